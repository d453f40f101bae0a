package ldl

import (
	"math"

	"github.com/alfpgm/alsvm/internal/parallel"
	"github.com/alfpgm/alsvm/internal/simd"
)

// Dense is the Cholesky factor UᵀU of a dense matrix. The zero value is ready,
// and reuse saves allocations.
type Dense struct {
	tier       simd.Tier
	panels     int
	values     []float64 // U by panels of columns, each down to its diagonal block
	transposed []float64
	tiles      []float64
	numbers    []int32 // 0, 1, 2, …
	solution   []float64
}

const denseWidth = 32 // columns in a float64 panel

func (f *Dense) panel(p int) []float64 {
	return f.values[p*(p+1)/2*denseWidth*denseWidth:][:(p+1)*denseWidth*denseWidth]
}

// Factorise reports whether the matrix of order n is positive definite. entries
// must fill line with row i from column first on, and be safe for concurrent use.
func (f *Dense) Factorise(tier simd.Tier, pool *parallel.Pool, n int, entries func(line []float64, i, first int)) bool {
	const w = denseWidth
	f.tier, f.panels = tier, (n+w-1)/w
	if need := f.panels * (f.panels + 1) / 2 * w * w; need > cap(f.values) {
		f.values = simd.Resize[float64](nil, need+need/2)
	}
	f.values = f.values[:cap(f.values)]
	f.transposed, f.tiles = simd.Resize(f.transposed, f.panels*w*w), simd.Resize(f.tiles, f.panels*w*w)
	for len(f.numbers) < f.panels*w {
		f.numbers = append(f.numbers, int32(len(f.numbers)))
	}
	for b := range f.panels {
		above := b * w
		for k := range above {
			for i, value := range f.panel(b)[k*w:][:w] {
				f.transposed[i*above+k] = value
			}
		}
		f.load(b, b, n, entries)
		if !f.factoriseDiagonal(b) {
			return false
		}
		threads := pool
		if (f.panels-b)*(b+4) < 32 { // too little work to share
			threads = nil
		}
		threads.For(f.panels-b-1, func(i int) {
			f.load(b, b+1+i, n, entries)
			f.divide(b, b+1+i)
		})
	}
	return true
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
	clear(block)
	for i := range w {
		if b*w+i < n {
			entries(block[i*w:][:min(w, n-p*w)], b*w+i, p*w)
		} else {
			block[i*w+i] = 1
		}
	}
	if b > 0 {
		simd.Tile[float64]{Tier: f.tier, Values: tile, Stride: w, Rows: f.numbers[:w]}.DenseDots(f.transposed, b*w, f.panel(p))
		for i, product := range tile {
			block[i] -= product
		}
	}
}

// eliminate subtracts from row i of a block the earlier rows, weighted by column i of the diagonal block.
func (f *Dense) eliminate(block, diagonal []float64, i int) (line []float64) {
	const w = denseWidth
	var weights [w]float64
	for k := range i {
		weights[k] = -diagonal[k*w+i]
	}
	line = block[i*w:][:w]
	simd.Matrix[float64]{Tier: f.tier, Values: block, Stride: w}.Combine(line, f.numbers[:i], weights[:i])
	return line
}

func (f *Dense) factoriseDiagonal(b int) bool {
	block := f.block(b, b)
	for i := range denseWidth {
		line := f.eliminate(block, block, i)
		if !(line[i] > 0) {
			return false
		}
		clear(line[:i])
		scale(line, 1/math.Sqrt(line[i]))
	}
	return true
}

func (f *Dense) divide(b, p int) {
	block, diagonal := f.block(b, p), f.block(b, b)
	for i := range denseWidth {
		scale(f.eliminate(block, diagonal, i), 1/diagonal[i*denseWidth+i])
	}
}

func scale(line []float64, factor float64) {
	for j := range line {
		line[j] *= factor
	}
}

// Solve replaces x by the matrix's inverse times x.
func (f *Dense) Solve(x []float64) {
	const w = denseWidth
	f.solution = simd.Zeros(f.solution, f.panels*w)
	z := f.solution
	copy(z, x)
	for p := range f.panels { // leaves −U⁻ᵀx
		part, diagonal := z[p*w:][:w], f.block(p, p)
		simd.Matrix[float64]{Tier: f.tier, Values: f.panel(p), Stride: w}.Combine(part, f.numbers[:p*w], z[:p*w])
		for i := range part {
			part[i] /= -diagonal[i*w+i]
			for j := i + 1; j < w; j++ {
				part[j] += part[i] * diagonal[i*w+j]
			}
		}
	}
	for p := f.panels - 1; p >= 0; p-- {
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
	copy(x, z)
}
