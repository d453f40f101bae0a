// Package lowrank holds tall matrices L that stand for LLᵀ, and multiplies by chosen rows of them.
// Its types implement factored.Factor.
package lowrank

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/simd"
)

// Dense is slabs of columns side by side. Each slab is stored by rows, and its stride is its
// width. All but the last are whole panels wide.
type Dense []simd.Matrix[float64]

// PanelWidth is the number of columns that the vector code multiplies at once.
const PanelWidth = 32

// Columns returns the width of all slabs together.
func (l Dense) Columns() (columns int) {
	for _, slab := range l {
		columns += slab.Stride
	}
	return columns
}

// Cycles is [DenseCycles] for this width.
func (l Dense) Cycles() (dot, outer float64) { return DenseCycles(l.Columns()) }

// DenseCycles estimates what one row costs in a product, which waits for memory, and in AddOuter.
func DenseCycles(columns int) (dot, outer float64) {
	r := float64(columns)
	return 8 + 1.5*r, 4*r + r*(r+PanelWidth)/14
}

// Times sets each dst[i] to the dot product of w and row rows[i].
func (l Dense) Times(dst []float64, rows []int32, w []float64) {
	clear(dst[:len(rows)])
	for _, slab := range l {
		simd.AddDots(dst, slab, rows, w[:slab.Stride])
		w = w[slab.Stride:]
	}
}

// AddTransposed adds Σᵢ x[i]·(row rows[i]) to w.
func (l Dense) AddTransposed(w []float64, rows []int32, x []float64) {
	for _, slab := range l {
		whole := slab.Stride / simd.CombineColumns * simd.CombineColumns
		slab.Combine(w[:whole], rows, x)
		if tail := w[whole:slab.Stride]; len(tail) > 0 {
			for i, r := range rows {
				for j, value := range rowOf(slab, r)[whole:][:len(tail)] {
					tail[j] += x[i] * value
				}
			}
		}
		w = w[slab.Stride:]
	}
}

func rowOf(slab simd.Matrix[float64], r int32) []float64 {
	return slab.Values[int(r)*slab.Stride:][:slab.Stride]
}

// AppendRow appends row r to dst.
func (l Dense) AppendRow(dst []float64, r int32) []float64 {
	for _, slab := range l {
		dst = append(dst, rowOf(slab, r)...)
	}
	return dst
}

// AddSquares adds the diagonal of what AddOuter adds.
func (l Dense) AddSquares(diagonal []float64, rows []int32, x []float64) {
	for _, slab := range l {
		for i, r := range rows {
			for j, value := range rowOf(slab, r) {
				diagonal[j] += x[i] * value * value
			}
		}
		diagonal = diagonal[slab.Stride:]
	}
}

// outerDepth rows are packed at a time, so that two panels of them fit the first-level cache.
const outerDepth = 64

// AddOuter adds Σᵢ x[i]·lᵢlᵢᵀ to the upper triangle of h, where lᵢ is row rows[i].
func (l Dense) AddOuter(ctx context.Context, h []float64, stride int, rows []int32, x []float64) {
	const w, size = PanelWidth, outerDepth * PanelWidth
	columns := l.Columns()
	panels := (columns + w - 1) / w
	_, cycles := l.Cycles()
	inSlices(ctx, h, len(rows), cycles, func(h []float64, from, to int) {
		plain, weighted := simd.Zeros[float64](nil, panels*size), simd.Zeros[float64](nil, panels*size)
		for ; from < to && ctx.Err() == nil; from += outerDepth {
			depth := min(outerDepth, to-from)
			l.pack(plain, weighted, rows[from:][:depth], x[from:])
			forPanels(ctx, panels, func(p int) {
				lines := min(w, (columns-p*w+3)/4*4)
				for q := p; q < panels; q++ {
					square := simd.Matrix[float64]{Tier: l[0].Tier, Values: h[p*w*stride+q*w:], Stride: stride}
					simd.AddProducts(square, lines, simd.Strided{Values: plain[p*size:], LineStep: 1, DepthStep: w}, weighted[q*size:][:depth*w])
				}
			})
		}
	})
}

// forPanels shares the panels among the threads if there are enough to repay that.
func forPanels(ctx context.Context, panels int, body func(p int)) {
	const leastShared = 8
	pool := parallel.From(ctx)
	if panels < leastShared {
		pool = nil
	}
	pool.For(panels, body)
}

// pack lays the rows out as panels, once as they are and once times x.
func (l Dense) pack(plain, weighted []float64, rows []int32, x []float64) {
	at := 0
	for _, slab := range l {
		for first := 0; first < slab.Stride; first, at = first+PanelWidth, at+outerDepth*PanelWidth {
			for i, r := range rows {
				line := rowOf(slab, r)[first:min(first+PanelWidth, slab.Stride)]
				copy(plain[at+i*PanelWidth:], line)
				floats.ScaleTo(weighted[at+i*PanelWidth:][:len(line)], x[i], line)
			}
		}
	}
}
