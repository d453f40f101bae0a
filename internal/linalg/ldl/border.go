package ldl

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/simd"
)

// A Border solves with a factorised matrix M = UᵀU that has gained rows and columns, and leaves its factor as it is:
//
//	[ M   B ]
//	[ Bᵀ  D ]
//
// A column of B that is a unit vector, with zeros in D, takes a variable out. The border keeps Z = U⁻ᵀB, and
// factorises the small D − ZᵀZ. Unlike updates of U, that is matrix products, which pays on a large matrix.
type Border struct {
	base    *Dense
	panels  [][]float64 // of Z; each Extend begins a new one
	used    int         // panels
	gram    [][]float64 // by slot, up to the end of its panel: ZᵀZ
	chosen  []int       // the slots that the small factor has
	lower   [][]float64 // its unit triangle, by rows
	pivots  []float64
	scratch []float64
}

// Reset empties the border, and puts it on a matrix that has just been factorised.
func (b *Border) Reset(base *Dense) { b.base, b.used, b.chosen = base, 0, b.chosen[:0] }

// Slots counts the columns of B so far, with those that pad their panels.
func (b *Border) Slots() int { return b.used * denseWidth }

// Extend adds columns to B, and returns the first one's slot. column must set dst, which
// arrives zeroed, to new column k, and be safe for concurrent use.
func (b *Border) Extend(pool *parallel.Pool, count int, column func(dst []float64, k int)) (first int) {
	const w = denseWidth
	old, height := b.used, b.base.panels()*w
	b.used += (count + w - 1) / w
	for len(b.panels) < b.used {
		b.panels, b.gram = append(b.panels, nil), append(b.gram, make([][]float64, w)...)
	}
	pool.For(b.used-old, func(i int) {
		panel, line := simd.Zeros(b.panels[old+i], height*w), make([]float64, b.base.order)
		for k := i * w; k < min((i+1)*w, count); k++ {
			clear(line)
			column(line, k)
			for row, value := range line {
				panel[row*w+k%w] = value
			}
		}
		b.panels[old+i] = panel
		b.base.forwardPanel(panel)
	})
	for slot := old * w; slot < b.Slots(); slot++ {
		b.gram[slot] = simd.Resize(b.gram[slot], (slot/w+1)*w)
	}
	pool.For((b.used-old)*b.used, func(task int) {
		if p, q := old+task/b.used, task%b.used; q <= p {
			var tile simd.Square
			b.base.addTransposedProduct(&tile, b.panels[p], b.panels[q])
			for i := range w {
				copy(b.gram[p*w+i][q*w:], tile[i*w:][:w])
			}
		}
	})
	return old * w
}

// addTransposedProduct adds leftᵀ·right for two panels, in parts that stay in the first-level cache.
func (f *Dense) addTransposedProduct(tile *simd.Square, left, right []float64) {
	const w, part = denseWidth, 64 * denseWidth
	for from := 0; from < len(right); from += part {
		simd.AddProducts(simd.Matrix[float64]{Tier: f.tier, Values: tile[:], Stride: w}, w, simd.Strided{Values: left[from:], LineStep: 1, DepthStep: w}, right[from:min(from+part, len(right))])
	}
}

// forwardPanel multiplies a panel by U⁻ᵀ. Leading zeros cost nothing.
func (f *Dense) forwardPanel(panel []float64) {
	const w = denseWidth
	first := max(slices.IndexFunc(panel, func(value float64) bool { return value != 0 }), 0) / (w * w)
	var tile simd.Square
	var inverses [w]float64
	for p := first; p < f.panels(); p++ {
		block, diagonal := (*simd.Square)(panel[p*w*w:]), (*simd.Square)(f.block(p, p))
		clear(tile[:])
		f.addTransposedProduct(&tile, f.panel(p)[first*w*w:], panel[first*w*w:p*w*w])
		floats.Sub(block[:], tile[:])
		for i := range inverses {
			inverses[i] = 1 / diagonal[i*w+i]
		}
		block.Substitute(f.tier, diagonal, &inverses)
	}
}

// Choose readies the solves for some rising slots. corner gives D, whose diagonal must be positive or zero.
// It reports false if the matrix is not positive definite on the variables that are in.
func (b *Border) Choose(slots []int, corner func(slot, earlier int) float64) bool {
	kept := 0
	for kept < min(len(slots), len(b.chosen)) && slots[kept] == b.chosen[kept] {
		kept++
	}
	b.chosen, b.pivots = append(b.chosen[:0], slots...), b.pivots[:kept]
	for i := kept; i < len(slots); i++ {
		if i == len(b.lower) {
			b.lower = append(b.lower, make([]float64, i))
		}
		slot, row := slots[i], b.lower[i]
		for j, earlier := range slots[:i] {
			row[j] = corner(slot, earlier) - b.gram[slot][earlier] - floats.Dot(b.lower[j], row[:j])
		}
		own := corner(slot, slot)
		pivot := own - b.gram[slot][slot]
		for j, value := range row {
			row[j] = value / b.pivots[j]
			pivot -= value * row[j]
		}
		if pivot == 0 || math.IsNaN(pivot) || pivot > 0 != (own > 0) {
			b.chosen = b.chosen[:0]
			return false
		}
		b.pivots = append(b.pivots, pivot)
	}
	return true
}

// Solve replaces x, and y with an entry for each chosen slot, by the bordered matrix's inverse times them.
func (b *Border) Solve(x, y []float64) {
	const w = denseWidth
	f, minusZ := b.base, b.base.forward(x)
	rows := f.numbers[:len(minusZ)]
	b.scratch = simd.Zeros(b.scratch, b.Slots())
	for p, panel := range b.panels[:b.used] {
		simd.Matrix[float64]{Tier: f.tier, Values: panel, Stride: w}.Combine(b.scratch[p*w:][:w], rows, minusZ)
	}
	for i, slot := range b.chosen {
		y[i] += b.scratch[slot] - floats.Dot(b.lower[i], y[:i])
	}
	floats.Div(y, b.pivots[:len(y)])
	clear(b.scratch)
	for i, slot := range slices.Backward(b.chosen) {
		floats.AddScaled(y[:i], -y[i], b.lower[i])
		b.scratch[slot] = y[i]
	}
	for p, panel := range b.panels[:b.used] {
		simd.AddDots(minusZ, simd.Matrix[float64]{Tier: f.tier, Values: panel, Stride: w}, rows, b.scratch[p*w:][:w])
	}
	copy(x, f.backward(minusZ))
}
