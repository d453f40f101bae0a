package tiles

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/linalg/lowrank"
	"github.com/alfpgm/alsvm/internal/simd"
)

// SlabColumns are added to a Cholesky factor at a time.
const SlabColumns = lowrank.PanelWidth

// A Cholesky is a pivoted Cholesky factorisation K ≈ LLᵀ, which grows as far as any of its users asks.
// Its first slabs never change, so what one user sees does not depend on the others.
type Cholesky struct {
	encoded func() *matrix[float64]
	peers   *cluster.Group
	threads int

	mutex  sync.Mutex
	slabs  lowrank.Dense
	stages []Approximation // by the number of slabs
	ended  bool            // no pivot is left above rounding

	numbers    []int32 // 0, 1, 2, …
	candidates transient[float64]
	engine     engine[float64]
}

// An Approximation is K = LLᵀ + R, with the first slabs of a [Cholesky].
type Approximation struct {
	L lowrank.Dense
	// Diagonal is R's, as far as that is above zero.
	Diagonal []float64
	// Mean is that of Diagonal over the rows of all ranks that are not pivots. It is NaN if the factorisation broke down.
	Mean float64
	// Deficit is the most that an entry of R's diagonal has fallen below zero, over K's. Only
	// rounding does that to a positive semidefinite kernel, so it shows how large rounding is.
	Deficit float64

	ofK []float64 // K's diagonal
}

// Grow returns the approximation with the given number of slabs, or with fewer if those are exact but for rounding. It is collective.
func (c *Cholesky) Grow(ctx context.Context, slabs int) (Approximation, error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if len(c.stages) <= slabs && !c.ended {
		// In the caller's pool, the threads that wait for the mutex would be missed.
		pool := parallel.NewPool(c.threads)
		defer pool.Close()
		for len(c.stages) <= slabs && !c.ended {
			if err := c.allAddStage(parallel.With(ctx, pool)); err != nil {
				return Approximation{}, err
			}
		}
	}
	return c.stages[min(slabs, len(c.stages)-1)], nil
}

func (c *Cholesky) allAddStage(ctx context.Context) error {
	m := c.encoded()
	if len(c.stages) == 0 {
		c.numbers, c.engine.matrix = CountTo(nil, len(m.source)), m
		diagonal := diagonalOf(m, parallel.From(ctx))
		c.allRecord(Approximation{Diagonal: slices.Clone(diagonal), ofK: diagonal})
		return c.peers.Err()
	}
	last := c.stages[len(c.stages)-1]
	pivots, err := c.allChoosePivots(ctx, last)
	if err != nil || len(pivots.rows) == 0 {
		c.ended = err == nil
		return err
	}
	slab, diagonal, err := c.nextSlab(ctx, pivots, last.Diagonal)
	if err != nil {
		return err
	}
	c.slabs = append(c.slabs, slab)
	c.allRecord(Approximation{L: slices.Clip(c.slabs), Diagonal: diagonal, Deficit: last.Deficit, ofK: last.ofK})
	return c.peers.Err()
}

func diagonalOf(m *matrix[float64], pool *parallel.Pool) []float64 {
	if m.isRadial() {
		return slices.Repeat([]float64{1}, len(m.source))
	}
	diagonal := make([]float64, len(m.source))
	pool.Ranges(len(diagonal), rowsPerTask, func(from, to int) {
		for r := from; r < to; r++ {
			diagonal[r] = m.Eval(m.source[r], m.source[r])
		}
	})
	return diagonal
}

// allRecord completes a stage whose diagonal may still be negative.
func (c *Cholesky) allRecord(a Approximation) {
	for r, d := range a.Diagonal {
		if d < 0 {
			a.Deficit, a.Diagonal[r] = max(a.Deficit, -d/math.Abs(a.ofK[r])), 0
		}
	}
	sum, rows := floats.Sum(a.Diagonal), float64(len(a.Diagonal))
	c.peers.AllReduceSum(&sum, &rows)
	c.peers.AllReduceMax(&a.Deficit)
	a.Mean = sum / max(rows-float64(a.L.Columns()), 1)
	if !(a.Mean+a.Deficit <= math.MaxFloat64) {
		a.Mean, c.ended = math.NaN(), true
	}
	c.stages = append(c.stages, a)
}

// pivots are the rows that make one slab: (K(:, pivots) − L·L(pivots)ᵀ)·U⁻¹, where UᵀU is R among them.
type pivots struct {
	rows    []data.Row
	minusL  []float64 // −L(pivots)ᵀ, as a panel
	inverse []float64 // U⁻¹, as a panel
}

// nextSlab works tile by tile, so that each value goes from the kernel function to the factor within the cache.
func (c *Cholesky) nextSlab(ctx context.Context, p pivots, last []float64) (slab simd.Matrix[float64], diagonal []float64, err error) {
	const w = SlabColumns
	m := c.engine.matrix
	slab, diagonal = simd.Matrix[float64]{Tier: m.tier, Values: simd.Zeros[float64](nil, len(last)*w), Stride: w}, make([]float64, len(last))
	c.candidates.encode(ctx, m.space, p.rows)
	c.engine.packedFrom = nil
	c.engine.pack(ctx, &c.candidates.encoded, c.candidates.numbers)
	err = c.engine.visit(ctx, c.numbers, byRows, func(first int, t *tile[float64]) {
		t.Map(t.function)
		residual, lines := simd.Matrix[float64]{Tier: m.tier, Values: t.Values, Stride: t.Stride}, len(t.Rows)
		for s, earlier := range c.slabs {
			simd.AddProducts(residual, lines, simd.Strided{Values: earlier.Values[first*w:], LineStep: w, DepthStep: 1}, p.minusL[s*w*w:][:w*w])
		}
		out := slab
		out.Values = slab.Values[first*w:]
		simd.AddProducts(out, lines, simd.Strided{Values: t.Values, LineStep: t.Stride, DepthStep: 1}, p.inverse[:len(p.rows)*w])
		for i := range lines {
			line := out.Values[i*w:][:w]
			diagonal[first+i] = last[first+i] - floats.Dot(line, line)
		}
	})
	return slab, diagonal, err
}
