package ldl

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/simd"
)

// Dense is the Cholesky factor UᵀU of a dense matrix. The zero value is ready,
// and reuse saves allocations.
type Dense struct {
	tier       simd.Tier
	order      int
	values     []float64 // U by panels of columns, each down to its diagonal block
	transposed []float64
	tiles      []float64
	numbers    []int32 // 0, 1, 2, …
	solution   []float64
	rotations  []rotation
	inverses   [denseWidth]float64 // of the last diagonal block's diagonal
}

const denseWidth = 32 // columns in a float64 panel

func (f *Dense) panels() int { return (f.order + denseWidth - 1) / denseWidth }

func (f *Dense) panel(p int) []float64 {
	return f.values[p*(p+1)/2*denseWidth*denseWidth:][:(p+1)*denseWidth*denseWidth]
}

// Factorise reports whether the matrix of order n is positive definite. entries
// must fill line with row i from column first on, and be safe for concurrent use.
func (f *Dense) Factorise(tier simd.Tier, pool *parallel.Pool, n int, entries func(line []float64, i, first int)) bool {
	const w = denseWidth
	f.tier, f.order = tier, n
	f.reserve()
	f.transposed, f.tiles = simd.Resize(f.transposed, f.panels()*w*w), simd.Resize(f.tiles, f.panels()*w*w)
	for b := range f.panels() {
		above := b * w
		transpose(f.transposed, f.panel(b), above)
		f.load(b, b, n, entries)
		if !f.factoriseDiagonal(b) {
			return false
		}
		threads := pool
		if (f.panels()-b)*(b+4) < 32 { // too little work to share
			threads = nil
		}
		threads.For(f.panels()-b-1, func(i int) {
			f.load(b, b+1+i, n, entries)
			(*simd.Square)(f.block(b, b+1+i)).Substitute(tier, (*simd.Square)(f.block(b, b)), &f.inverses)
		})
	}
	return true
}

// reserve makes room for the panels, and may drop their values.
func (f *Dense) reserve() {
	const w = denseWidth
	if need := f.panels() * (f.panels() + 1) / 2 * w * w; need > len(f.values) {
		f.values = simd.Resize[float64](nil, need+need/2)
	}
	for len(f.numbers) < f.panels()*w {
		f.numbers = append(f.numbers, int32(len(f.numbers)))
	}
}

// transpose writes the first lines of a panel column by column, a cache line at a time.
func transpose(dst, panel []float64, lines int) {
	const w = denseWidth
	for k := 0; k < lines; k += 8 {
		from := (*[8 * w]float64)(panel[k*w:])
		for i := range w {
			to := (*[8]float64)(dst[i*lines+k:])
			to[0], to[1], to[2], to[3], to[4], to[5], to[6], to[7] = from[i], from[w+i], from[2*w+i], from[3*w+i], from[4*w+i], from[5*w+i], from[6*w+i], from[7*w+i]
		}
	}
}

// block returns the rows of panel p that lie beside the diagonal block b.
func (f *Dense) block(b, p int) []float64 {
	return f.panel(p)[b*denseWidth*denseWidth:][:denseWidth*denseWidth]
}

// load sets a block to the matrix's entries, less the product of the rows above it.
// The identity pads the matrix to whole panels.
func (f *Dense) load(b, p, n int, entries func(line []float64, i, first int)) {
	const w = denseWidth
	block, tile := f.block(b, p), f.tiles[p*w*w:][:w*w]
	if (p+1)*w > n {
		clear(block)
	}
	for i := range w {
		if b*w+i < n {
			entries(block[i*w:][:min(w, n-p*w)], b*w+i, p*w)
		} else {
			block[i*w+i] = 1
		}
	}
	if b > 0 {
		simd.Tile[float64]{Tier: f.tier, Values: tile, Stride: w, Rows: f.numbers[:w]}.DenseDots(f.transposed, b*w, f.panel(p))
		floats.Sub(block, tile)
	}
}

// eliminate subtracts from row i of a diagonal block the earlier rows, weighted by column i.
func (f *Dense) eliminate(block []float64, i int) (line []float64) {
	const w = denseWidth
	var weights [w]float64
	for k := range i {
		weights[k] = -block[k*w+i]
	}
	line = block[i*w:][:w]
	simd.Matrix[float64]{Tier: f.tier, Values: block, Stride: w}.Combine(line, f.numbers[:i], weights[:i])
	return line
}

func (f *Dense) factoriseDiagonal(b int) bool {
	block := f.block(b, b)
	for i := range denseWidth {
		line := f.eliminate(block, i)
		if !(line[i] > 0) {
			return false
		}
		clear(line[:i])
		f.inverses[i] = 1 / math.Sqrt(line[i])
		floats.Scale(f.inverses[i], line)
	}
	return true
}

// forward returns −U⁻ᵀx, padded to whole panels.
func (f *Dense) forward(x []float64) []float64 {
	const w = denseWidth
	f.solution = simd.Zeros(f.solution, f.panels()*w)
	z := f.solution
	copy(z, x)
	for p := range f.panels() {
		part, diagonal := z[p*w:][:w], f.block(p, p)
		simd.Matrix[float64]{Tier: f.tier, Values: f.panel(p), Stride: w}.Combine(part, f.numbers[:p*w], z[:p*w])
		for i := range part {
			part[i] /= -diagonal[i*w+i]
			for j := i + 1; j < w; j++ {
				part[j] += part[i] * diagonal[i*w+j]
			}
		}
	}
	return z
}

// Solve replaces x by the matrix's inverse times x.
func (f *Dense) Solve(x []float64) { copy(x, f.backward(f.forward(x))) }

// backward replaces z by −U⁻¹z, and returns it.
func (f *Dense) backward(z []float64) []float64 {
	const w = denseWidth
	for p := f.panels() - 1; p >= 0; p-- {
		part, diagonal := z[p*w:][:w], f.block(p, p)
		for i := w - 1; i >= 0; i-- {
			sum := part[i]
			for j := i + 1; j < w; j++ {
				sum += diagonal[i*w+j] * part[j]
			}
			part[i] = -sum / diagonal[i*w+i]
		}
		simd.Tile[float64]{Tier: f.tier, Values: f.panel(p), Stride: w, Rows: f.numbers[:p*w]}.Sum(simd.Function[float64]{Shape: simd.Identity}, part, z)
	}
	return z
}
