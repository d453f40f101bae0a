package tiles

import (
	"context"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/simd"
)

// A view is one dual's rows of a Gram, with what its sources share whatever their precision.
type view struct {
	gram *Gram
	rows []int32 // position → row of the Gram

	pickedRows, pickedColumns []int32

	exact engine[float64]
	// sparesCopy is set where a float64 copy of all rows would serve nothing but this dual's
	// checks. Rows and columns are then encoded as they are checked.
	sparesCopy                  bool
	checkedRows, checkedColumns transient[float64]

	cache [mostChunks][]float32 // the memory for cached columns of either precision
}

func (v *view) reset(g *Gram, rows []int32, inFloat32 bool) {
	v.gram, v.rows = g, rows
	v.sparesCopy = inFloat32 && !g.space.isLinear() && len(rows) == len(g.Rows)
}

// pick returns the Gram's rows at the positions, in the given memory.
func (v *view) pick(memory *[]int32, positions []int32) []int32 {
	picked := slices.Grow((*memory)[:0], len(positions))
	for _, p := range positions {
		picked = append(picked, v.rows[p])
	}
	*memory = picked
	return picked
}

// rowsAt and columnsAt each reuse the memory of their last result.
func (v *view) rowsAt(positions []int32) []int32    { return v.pick(&v.pickedRows, positions) }
func (v *view) columnsAt(positions []int32) []int32 { return v.pick(&v.pickedColumns, positions) }

// exactRows returns a float64 matrix that has the given rows of the Gram, and their numbers in it.
func (v *view) exactRows(ctx context.Context, rows []int32) (*matrix[float64], []int32) {
	if !v.sparesCopy {
		return v.gram.double(), rows
	}
	v.checkedRows.encode(ctx, v.gram.space, v.gram.appendRows(nil, rows))
	return &v.checkedRows.encoded, v.checkedRows.numbers
}

// columnsPerBatch are encoded at once where the Gram's own matrix lacks them.
const columnsPerBatch = 2 * columnsPerPass

// AddExactly implements [Source].
func (v *view) AddExactly(ctx context.Context, sums []float64, rows, columns []int32, weights []float64) (err error) {
	if len(columns) == 0 {
		return nil
	}
	m, rows := v.exactRows(ctx, v.rowsAt(rows))
	columns = v.columnsAt(columns)
	if !v.sparesCopy {
		v.exact.matrix = m
		return v.exact.accumulate(ctx, sums, rows, m, columns, weights)
	}
	var batch []data.Row
	for from := 0; from < len(columns) && err == nil; from += columnsPerBatch {
		batch = v.gram.appendRows(batch[:0], columns[from:min(from+columnsPerBatch, len(columns))])
		err = v.checkedColumns.addAsColumns(ctx, sums, m, rows, batch, weights[from:])
	}
	return err
}

// transient holds a few rows, which are encoded only while they are in use.
type transient[T simd.Float] struct {
	engine  engine[T]
	encoded matrix[T]
	numbers []int32 // 0, 1, 2, …
}

func (t *transient[T]) encode(ctx context.Context, s *space, rows []data.Row) {
	t.encoded.encode(s, rows, parallel.From(ctx))
	t.numbers, t.engine.packedFrom = CountTo(t.numbers[:0], len(rows)), nil
}

// addAsColumns adds Σⱼ weights[j]·K(rows[i] of m, columns[j]) to each sums[i].
func (t *transient[T]) addAsColumns(ctx context.Context, sums []float64, m *matrix[T], rows []int32, columns []data.Row, weights []float64) error {
	t.encode(ctx, m.space, columns)
	t.engine.matrix = m
	return t.engine.accumulate(ctx, sums, rows, &t.encoded, t.numbers, weights)
}
