package workset

import (
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/simd"
)

// A triangleProduct multiplies by a block of which only the lower triangle is read. FPGM's steps
// wait for the caches, and a triangle of 512 rows about fits the second level where the square does not.
type triangleProduct struct {
	x    []float32
	sums [2][]float32 // of the upper rows, and of the lower
}

// From so many rows on, a triangle is two parts of equal area. Each can stay in the cache of one core.
const leastSplitTriangle = 384

// multiply gives the same bits with any number of threads.
func (p *triangleProduct) multiply(dst []float64, m simd.Symmetric, x []float64, pool *parallel.Pool) {
	rows := simd.BandEnd(len(x) - 1)
	p.x = simd.Resize(p.x, rows)
	simd.Narrow(m.Tier, p.x, x)
	clear(p.x[len(x):])
	clear(dst)
	if rows < leastSplitTriangle {
		p.sums[0] = simd.Zeros(p.sums[0], rows)
		m.AddProduct(p.sums[0], p.x, 0, rows)
		simd.AddWidened(m.Tier, dst, p.sums[0])
		return
	}
	bounds := [...]int{0, simd.BandEnd(rows * 7 / 10), rows}
	pool.For(len(p.sums), func(part int) {
		p.sums[part] = simd.Zeros(p.sums[part], bounds[part+1])
		m.AddProduct(p.sums[part], p.x, bounds[part], bounds[part+1])
	})
	simd.AddWidened(m.Tier, dst[:bounds[1]], p.sums[0])
	simd.AddWidened(m.Tier, dst, p.sums[1])
}
