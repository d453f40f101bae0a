package tiles

import (
	"context"
	"slices"
	"sync"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/simd"
)

// A Gram is the kernel matrix of a list of rows, which is never formed. Any number of sources may use it at once.
type Gram struct {
	Rows  []data.Row
	Peers *cluster.Group // the ranks that have the other rows, or nil
	factors

	space         *space
	sensitivities []float64 // by row
	engines       sync.Pool // for Values
	single        func() *matrix[float32]
	double        func() *matrix[float64]
}

// NewGram prepares valid rows, which must not change afterwards. It is collective.
func NewGram(ctx context.Context, k Kernel, rows []data.Row, tier simd.Tier) (*Gram, error) {
	pool, peers := parallel.From(ctx), cluster.RowGroup(ctx)
	s := newSpace(k, rows, tier, pool, peers)
	s.findCounts(rows, peers)
	if simd.GridIsFaster(tier) && peers == nil {
		s.findGrid(rows, pool)
	}
	g := &Gram{Rows: rows, space: s, Peers: peers, single: onDemand[float32](s, rows, pool.Threads()), double: onDemand[float64](s, rows, pool.Threads())}
	g.engines.New = func() any { return new(engine[float64]) }
	g.sensitivities = make([]float64, len(rows))
	for r, norm := range s.norms {
		g.sensitivities[r] = s.sensitivity(norm)
	}
	g.prepareFactors(pool.Threads())
	return g, peers.Err()
}

// onDemand encodes in a pool of its own: in the caller's, it might take up work that waits for it.
func onDemand[T simd.Float](s *space, rows []data.Row, threads int) func() *matrix[T] {
	return sync.OnceValue(func() *matrix[T] {
		m := new(matrix[T])
		pool := parallel.NewPool(min(threads, 1+len(rows)/(4*rowsPerTask)))
		defer pool.Close()
		m.encode(s, rows, pool)
		return m
	})
}

// Sensitivity estimates the rounding error of a row's kernel values, in units of the precision.
func (g *Gram) Sensitivity(row int32) float64 { return g.sensitivities[row] }

// LargestSensitivity is that of the longest row. No kernel value is much larger, unless the Gram is pairwise.
func (g *Gram) LargestSensitivity() float64 { return g.space.sensitivity(g.space.largestNorm) }

// IsPairwise reports whether values come from [Kernel.Eval], one at a time.
func (g *Gram) IsPairwise() bool { return g.space.layout == pairwise }

// InFloat32Range reports whether float32 can hold a size, its square and sums of those.
func InFloat32Range(size float64) bool { return 1e-12 < size && size < 1e12 }

// SuitsFloat32 reports whether float32 gets single kernel values about right, and has the range for them.
func (g *Gram) SuitsFloat32() bool {
	const largestError = 1e-4 // in a value of at most 1
	s, largest := g.space, g.LargestSensitivity()
	if g.IsPairwise() || s.isBounded() && largest*0x1p-24 > largestError {
		return false
	}
	return InFloat32Range(largest) && InFloat32Range(max(s.largestNorm, 1))
}

func (g *Gram) appendRows(rows []data.Row, numbers []int32) []data.Row {
	for _, r := range numbers {
		rows = append(rows, g.Rows[r])
	}
	return rows
}

// CountTo extends a list of 0, 1, 2, … to at least n numbers.
func CountTo(numbers []int32, n int) []int32 {
	numbers = slices.Grow(numbers, max(n-len(numbers), 0))
	for len(numbers) < n {
		numbers = append(numbers, int32(len(numbers)))
	}
	return numbers
}

// Value returns K(a, b) of two rows, from the definition.
func (g *Gram) Value(a, b int32) float64 { return g.space.Eval(g.Rows[a], g.Rows[b]) }

// Values sets dst[i·len(columns) + j] to K(rows[i], columns[j]), in float64. The columns are packed, so they should be the fewer.
func (g *Gram) Values(ctx context.Context, dst []float64, rows, columns []int32) error {
	e, width := g.engines.Get().(*engine[float64]), len(columns)
	defer g.engines.Put(e)
	e.matrix = g.double()
	e.pack(ctx, e.matrix, columns)
	return e.store(ctx, rows, func(i int) []float64 { return dst[i*width:][:width] })
}
