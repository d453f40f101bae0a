package tiles

import (
	"context"
	"slices"
	"sync"

	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/simd"
	"github.com/alfpgm/alsvm/internal/workset"
)

// An engine spreads the tiles of one matrix over the threads. A value or a sum
// is always computed whole by one thread, so their number does not change it.
type engine[T simd.Float] struct {
	matrix     *matrix[T]
	columns    columns[T]
	packed     []int32 // what columns holds, so that it is not packed twice
	packedFrom *matrix[T]
	weights    []T
	scratches  sync.Pool
}

const (
	columnsPerPass = 1024    // bounds the memory of the panels
	cyclesPerTask  = 400_000 // long enough to hide loading the panels, short enough to balance
)

// A tour is a way to visit the tiles.
type tour int

const (
	byRows         tour = iota // one thread sees all the tiles of a row
	byRowsUnfilled             // the same, but the visitor computes their products
	byBlocks                   // threads may share a row
)

// visit streams rows past the packed columns.
func (e *engine[T]) visit(ctx context.Context, rows []int32, how tour, use func(first int, t *tile[T])) error {
	c := &e.columns
	panels, span := c.panelCount(), c.panelCount()
	if panels == 0 {
		return nil
	}
	if how == byBlocks && c.panelled() {
		span = min(panels, 4)
	}
	height := tileRows * min(max(int(cyclesPerTask/(c.cost+1)/float64(tileRows*span*simd.Width[T]())), 2), 8)
	if !c.panelled() {
		height = tileRows / 2
	}
	strips := (panels + span - 1) / span
	parallel.From(ctx).For((len(rows)+height-1)/height*strips, func(task int) {
		if ctx.Err() != nil {
			return
		}
		s := e.takeScratch(how == byRowsUnfilled)
		defer e.scratches.Put(s)
		first, from := task/strips*height, task%strips*span
		c.stream(e.matrix, rows[first:min(first+height, len(rows))], from, min(from+span, panels), s,
			func(t *tile[T]) { use(first+t.row, t) })
	})
	return ctx.Err()
}

// accumulate adds Σⱼ weights[j]·K(rows[i], columns[j]) to each sums[i]. The columns are rows of source.
func (e *engine[T]) accumulate(ctx context.Context, sums []float64, rows []int32, source *matrix[T], columns []int32, weights []float64) error {
	perPass := columnsPerPass
	if e.matrix.layout == inverted { // which has no panels, and a fixed cost for each pass
		perPass *= 4
	}
	for from := 0; from < len(columns) && len(rows) > 0; from += perPass {
		to := min(from+perPass, len(columns))
		e.pack(ctx, source, columns[from:to])
		e.weights = simd.Zeros(e.weights, len(e.columns.terms))
		for j, weight := range weights[from:to] {
			e.weights[j] = T(weight)
		}
		if err := e.sumPacked(ctx, sums, rows); err != nil {
			return err
		}
	}
	return nil
}

// sumPacked is accumulate for the packed columns and their weights.
func (e *engine[T]) sumPacked(ctx context.Context, sums []float64, rows []int32) error {
	m := e.matrix
	if m.layout == dense && !onGrid[T](m.space) && !m.hasNearPairs() {
		return e.visit(ctx, rows, byRowsUnfilled, func(first int, t *tile[T]) {
			t.DenseSum(m.values, m.features, e.columns.panel(t.column/simd.Width[T]()), t.function, e.weights[t.column:], sums[first:])
		})
	}
	return e.visit(ctx, rows, byRows, func(first int, t *tile[T]) {
		t.Sum(t.function, e.weights[t.column:], sums[first:])
	})
}

func (e *engine[T]) pack(ctx context.Context, source *matrix[T], columns []int32) {
	if e.packedFrom == source && slices.Equal(e.packed, columns) {
		return
	}
	e.packedFrom, e.packed = source, append(e.packed[:0], columns...)
	e.columns.pack(source, columns, parallel.From(ctx))
}

// store writes the kernel values between rows[i] and the packed columns to
// line(i), with the last panel's padding as far as that has room.
func (e *engine[T]) store(ctx context.Context, rows []int32, line func(i int) []T) error {
	return e.visit(ctx, rows, byBlocks, func(first int, t *tile[T]) {
		t.Map(t.function)
		for i := range t.Rows {
			copy(line(first + i)[t.column:], t.line(i))
		}
	})
}

// block fills the Hessian of b with the values among the rows. With lowerOnly, it may leave out what a [simd.Symmetric] matrix lacks.
func (e *engine[T]) block(ctx context.Context, rows []int32, b *workset.Block, lowerOnly bool) error {
	values, stride := workset.Hessian[T](b)
	e.pack(ctx, e.matrix, rows)
	c := &e.columns
	if !lowerOnly || !c.panelled() || c.hasNearPairs() {
		return e.store(ctx, rows, func(i int) []T { return values[i*stride:] })
	}
	parallel.From(ctx).For(c.panelCount(), func(p int) {
		s, first := e.takeScratch(true), p*simd.Width[T]()
		defer e.scratches.Put(s)
		c.stream(e.matrix, rows[first:], p, p+1, s, func(t *tile[T]) {
			t.Values, t.Stride = values[(first+t.row)*stride+first:], stride
			c.fill(t, e.matrix, c.panel(p))
			t.Map(t.function)
		})
	})
	return ctx.Err()
}

func (e *engine[T]) takeScratch(unfilled bool) *scratch[T] {
	s, _ := e.scratches.Get().(*scratch[T])
	if s == nil {
		s = new(scratch[T])
	}
	s.unfilled = unfilled
	return s
}
