package tiles

import (
	"context"

	"github.com/alfpgm/alsvm/internal/simd"
	"github.com/alfpgm/alsvm/internal/workset"
)

// streamed is the [Source] that computes each value when it is needed, and stores none. The others build on it.
type streamed[T simd.Float] struct {
	*view
	encoded func() *matrix[T]
	engine  engine[T]
}

func (s *streamed[T]) open(v *view, encoded func() *matrix[T]) *streamed[T] {
	s.view, s.encoded = v, encoded
	return s
}

func (s *streamed[T]) inFloat32() bool { return simd.SizeOf[T]() == 4 }

func (s *streamed[T]) Traits() Traits {
	return Traits{Float32Blocks: s.inFloat32(), Float32Sums: s.inFloat32()}
}

// ready returns the engine on the Gram's rows, which are encoded at their first use.
func (s *streamed[T]) ready() *engine[T] {
	s.engine.matrix = s.encoded()
	return &s.engine
}

// tooCoarse reports whether the block needs more precision than T has.
func (s *streamed[T]) tooCoarse(b *workset.Block) bool { return b.NeedsFloat64 && s.inFloat32() }

func (s *streamed[T]) Block(ctx context.Context, set []int32, b *workset.Block) error {
	if s.tooCoarse(b) {
		s.exact.matrix = s.gram.double()
		return s.exact.block(ctx, s.rowsAt(set), b, false)
	}
	return s.ready().block(ctx, s.rowsAt(set), b, s.inFloat32())
}

func (s *streamed[T]) Add(ctx context.Context, sums []float64, first int, columns []int32, weights []float64) error {
	if len(columns) == 0 {
		return nil
	}
	return s.ready().accumulate(ctx, sums, s.rows[first:][:len(sums)], s.encoded(), s.columnsAt(columns), weights)
}

func (s *streamed[T]) AddOnce(ctx context.Context, sums []float64, columns []int32, weights []float64) error {
	return s.Add(ctx, sums, 0, columns, weights)
}
