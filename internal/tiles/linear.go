package tiles

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/simd"
	"github.com/alfpgm/alsvm/internal/workset"
)

// isLinear reports whether a weighted sum of kernel values is one dot product.
func (s *space) isLinear() bool { return s.Kind == Linear && s.layout != pairwise }

// linear is the [Source] for the linear kernel. Only its blocks come from tiles, and all its sums are in float64.
type linear[T simd.Float] struct {
	*streamed[T]
	normal normal
	blocks GatheredBlocks
}

func (l *linear[T]) open(base *streamed[T]) *linear[T] {
	l.streamed, l.normal = base, simd.Resize(l.normal, base.gram.space.features)
	return l
}

func (l *linear[T]) Traits() Traits { return Traits{Float32Blocks: l.inFloat32()} }

// Block spares a long problem the copy of all rows in float32. Encoding each block afresh costs little beside its products.
func (l *linear[T]) Block(ctx context.Context, set []int32, b *workset.Block) error {
	if len(l.rows) < manyRows {
		return l.streamed.Block(ctx, set, b)
	}
	return l.blocks.Block(ctx, l.gram, l.Traits(), l.gram.appendRows(nil, l.rowsAt(set)), b)
}

func (l *linear[T]) Add(ctx context.Context, sums []float64, first int, columns []int32, weights []float64) error {
	return l.addTo(ctx, sums, l.rows[first:][:len(sums)], columns, weights)
}

func (l *linear[T]) AddOnce(ctx context.Context, sums []float64, columns []int32, weights []float64) error {
	return l.Add(ctx, sums, 0, columns, weights)
}

func (l *linear[T]) AddExactly(ctx context.Context, sums []float64, rows, columns []int32, weights []float64) error {
	return l.addTo(ctx, sums, l.rowsAt(rows), columns, weights)
}

// addTo takes rows of the Gram, and columns by position.
func (l *linear[T]) addTo(ctx context.Context, sums []float64, rows, columns []int32, weights []float64) error {
	if len(columns) == 0 {
		return nil
	}
	m := l.gram.double()
	return l.normal.accumulate(ctx, m, sums, rows, m, l.columnsAt(columns), weights)
}

// A normal is the vector w = Σⱼ weightⱼ·zⱼ, by feature. It is all zeros between uses.
type normal []float64

// accumulate is the engine's for the linear kernel, where Σⱼ weightⱼ·xᵀzⱼ = xᵀw.
// It costs the nonzeros of the rows and of the columns.
func (w normal) accumulate(ctx context.Context, m *matrix[float64], sums []float64, rows []int32, source *matrix[float64], columns []int32, weights []float64) error {
	for j, r := range columns {
		w.add(source, weights[j], r)
	}
	const entriesPerTask = 1 << 15
	parallel.From(ctx).Ranges(len(rows), 1+entriesPerTask*len(m.terms)/(len(m.values)+1), func(from, to int) {
		for i := from; i < to; i++ {
			sums[i] += w.dot(m, rows[i])
		}
	})
	w.clear(source, columns)
	return ctx.Err()
}

func (w normal) add(m *matrix[float64], weight float64, r int32) {
	if m.layout == dense {
		floats.AddScaled(w, weight, m.denseRow(r))
		return
	}
	features, values := m.sparseRow(r)
	for i, f := range features {
		w[f] += weight * values[i]
	}
}

func (w normal) dot(m *matrix[float64], r int32) (sum float64) {
	if m.layout == dense {
		return floats.Dot(w, m.denseRow(r))
	}
	features, values := m.sparseRow(r)
	for i, f := range features {
		sum += w[f] * values[i]
	}
	return sum
}

func (w normal) clear(m *matrix[float64], columns []int32) {
	if m.layout == dense {
		clear(w)
		return
	}
	for _, r := range columns {
		features, _ := m.sparseRow(r)
		for _, f := range features {
			w[f] = 0
		}
	}
}
