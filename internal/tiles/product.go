package tiles

import (
	"context"

	"gonum.org/v1/gonum/floats"
)

// A Product multiplies by the kernel matrix of some rows in float64, for a method that moves all variables at once.
// The matrix is cached where that pays and fits, and otherwise computed again each time.
type Product struct {
	source        Source
	sums, weights []float64
	columns       []int32
}

// Product takes rows of the Gram. It ends the use of the last source.
func (s *Sources) Product(ctx context.Context, g *Gram, rows []int32, cacheBytes int) *Product {
	source := s.Open(ctx, g, Request{Rows: rows, CacheBytes: cacheBytes, Repeats: true}, false)
	return &Product{source: source, sums: make([]float64, len(rows))}
}

// Multiply sets dst to Kx, where variable v belongs to row v modulo the rows.
func (p *Product) Multiply(ctx context.Context, dst, x []float64) {
	n := len(p.sums)
	clear(p.sums)
	for from := 0; from < len(x); from += n {
		floats.Add(p.sums, x[from:][:n])
	}
	p.columns, p.weights = p.columns[:0], p.weights[:0]
	for row, weight := range p.sums {
		if weight != 0 {
			p.columns, p.weights = append(p.columns, int32(row)), append(p.weights, weight)
		}
	}
	clear(p.sums)
	_ = p.source.Add(ctx, p.sums, 0, p.columns, p.weights) // it fails only once ctx has ended, which the solver sees
	for from := 0; from < len(dst); from += n {
		copy(dst[from:], p.sums)
	}
}
