package tiles

import (
	"context"

	"github.com/alfpgm/alsvm/internal/simd"
	"github.com/alfpgm/alsvm/internal/workset"
)

// A Source gives one dual the kernel values among its rows, which it names by position.
// Where the rows lie on several ranks, the three sums are collective.
type Source interface {
	// Block fills the Hessian of b, in float64 if b needs that. In float32 it may leave out what a [simd.Symmetric] matrix lacks.
	Block(ctx context.Context, set []int32, b *workset.Block) error
	// Add adds Σⱼ weights[j]·K(first+i, columns[j]) to each sums[i].
	Add(ctx context.Context, sums []float64, first int, columns []int32, weights []float64) error
	// AddOnce is Add from the first position on, for columns of which few will be wanted again.
	AddOnce(ctx context.Context, sums []float64, columns []int32, weights []float64) error
	// AddExactly adds Σⱼ weights[j]·K(rows[i], columns[j]) to each sums[i], in float64.
	AddExactly(ctx context.Context, sums []float64, rows, columns []int32, weights []float64) error

	Traits() Traits
}

// Traits are what a dual must know of its source.
type Traits struct {
	Float32Blocks, Float32Sums bool
	FixedPositions             bool // the rows must not be reordered, which rules out shrinking
}

// A Request describes the source that a dual wants.
type Request struct {
	// Rows has the Gram's row at each position. The source sees any later change of their order.
	Rows []int32
	// FirstClass counts the rows of one class, if those of another follow and the Gram has more classes.
	FirstClass int
	CacheBytes int
	// Repeats says that the same columns are wanted in step after step, so that even cheap ones are worth keeping.
	Repeats bool
}

// Sources is the memory of one source of each kind. The zero value is ready.
type Sources struct {
	view   view
	single sources[float32]
	double sources[float64]
}

type sources[T simd.Float] struct {
	streamed streamed[T]
	cached   cached[T]
	linear   linear[T]
	spread   spread[T]
}

// Open returns the quickest source for the request. It ends the use of the last one.
func (s *Sources) Open(ctx context.Context, g *Gram, r Request, inFloat32 bool) Source {
	s.view.reset(g, r.Rows, inFloat32)
	if inFloat32 {
		return s.single.choose(ctx, &s.view, g.single, r)
	}
	return s.double.choose(ctx, &s.view, g.double, r)
}

func (s *sources[T]) choose(ctx context.Context, v *view, encoded func() *matrix[T], r Request) Source {
	base := s.streamed.open(v, encoded)
	switch lines := cachedLines[T](v.gram.space, r); {
	case v.gram.Peers != nil:
		return s.spread.open(base)
	case v.gram.space.isLinear():
		return s.linear.open(base)
	case lines > 0:
		return s.cached.open(ctx, base, lines, r)
	}
	return base
}
