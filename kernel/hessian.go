package kernel

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/simd"
	"github.com/alfpgm/alsvm/qp"
)

// A hessian is the kernel matrix of a Dual's rows, in one precision. Rows and
// columns are named by their position in the Dual.
type hessian interface {
	// block fills the Hessian of b.
	block(ctx context.Context, set []int32, b *qp.Block) error
	// add adds Σⱼ weights[j]·K(first+i, columns[j]) to each sums[i].
	add(ctx context.Context, sums []float64, first int, columns []int32, weights []float64) error
}

// streamed computes each value when it is needed, and stores none.
type streamed[T simd.Float] struct {
	engine[T]
	rows   []int32 // position → row of the matrix
	picked []int32
}

// pick returns the rows at the positions, in memory that the next call reuses.
func (h *streamed[T]) pick(positions []int32) []int32 {
	h.picked = h.picked[:0]
	for _, p := range positions {
		h.picked = append(h.picked, h.rows[p])
	}
	return h.picked
}

func (h *streamed[T]) block(ctx context.Context, set []int32, b *qp.Block) error {
	values, stride := qp.BlockHessian[T](b)
	rows := h.pick(set)
	h.pack(ctx, h.matrix, rows)
	return h.store(ctx, rows, func(i int) []T { return values[i*stride:] })
}

func (h *streamed[T]) add(ctx context.Context, sums []float64, first int, columns []int32, weights []float64) error {
	return h.accumulate(ctx, sums, h.rows[first:first+len(sums)], h.matrix, h.pick(columns), weights)
}

// cached keeps whole columns of the kernel matrix, which pays where a value costs
// more to compute than to load, or where all of them stay near the core. Positions must not move, so it rules out shrinking.
type cached[T simd.Float] struct {
	streamed[T]            // for the products that pass the cache by
	filler      engine[T]  // has every row packed
	shared      sharing[T] // or, where it has classes, those do
	lines       simd.Matrix[T]
	slot        []int32 // position → line, or −1
	owner       []int32 // line → position
	lastUsed    []int   // by line
	uses        int
	hand        int // where the search for a line to reuse goes on

	slots, missing []int32
	sums           []float64
}

const (
	leastCachedCost  = 3    // cycles for a dot product
	leastCachedLines = 2048 // two of the largest working sets
)

// cachedLines returns how many columns of n rows to keep within the budget, or 0.
func cachedLines[T simd.Float](s *space, n, budgetBytes int) int {
	lines := min(n, budgetBytes/(simd.Padded[T](n)*simd.SizeOf[T]()))
	if s.cost < leastCachedCost && (n < leastCachedLines/4 || n > leastCachedLines) || s.collapses() || lines < min(n, leastCachedLines) {
		return 0
	}
	return lines
}

func (h *cached[T]) reset(ctx context.Context, lines int, memory *[]float32) {
	if h.filler.matrix = h.matrix; h.shared.classes == nil {
		h.filler.pack(ctx, h.matrix, h.rows)
	}
	stride := simd.Padded[T](len(h.rows))
	if need := lines * stride * simd.SizeOf[T]() / 4; need > cap(*memory) {
		*memory = simd.Resize[float32](nil, need+need/8) // the next problem may be a little larger
	}
	h.lines = simd.Matrix[T]{Tier: h.matrix.tier, Stride: stride, Values: simd.Recast[T](*memory)[:lines*stride]}
	h.slot, h.owner = slices.Repeat([]int32{-1}, len(h.rows)), slices.Repeat([]int32{-1}, lines)
	h.lastUsed, h.uses, h.hand = make([]int, lines), 0, 0
	h.sums = simd.Resize(h.sums, stride)
}

func (h *cached[T]) line(slot int32) []T { return h.lines.Values[int(slot)*h.lines.Stride:] }

// fetch sets h.slots to the lines that hold the columns, which must not be more than there are lines.
func (h *cached[T]) fetch(ctx context.Context, columns []int32) error {
	h.uses++
	h.slots, h.missing = h.slots[:0], h.missing[:0]
	for _, p := range columns {
		if h.slot[p] >= 0 {
			h.lastUsed[h.slot[p]] = h.uses
		}
	}
	for _, p := range columns {
		if h.slot[p] < 0 {
			h.slot[p], h.missing = h.claim(p), append(h.missing, p)
		}
		h.slots = append(h.slots, h.slot[p])
	}
	if h.shared.classes != nil {
		return h.fillByClass(ctx)
	}
	return h.filler.store(ctx, h.pick(h.missing), func(i int) []T { return h.line(h.slot[h.missing[i]]) })
}

// claim takes a line by the clock rule: one used since the hand last passed gets a second chance.
func (h *cached[T]) claim(position int32) int32 {
	for ; h.lastUsed[h.hand] != 0; h.hand = (h.hand + 1) % len(h.owner) {
		if h.lastUsed[h.hand] != h.uses {
			h.lastUsed[h.hand] = 0
		}
	}
	if old := h.owner[h.hand]; old >= 0 {
		h.slot[old] = -1
	}
	h.owner[h.hand], h.lastUsed[h.hand] = position, h.uses
	return int32(h.hand)
}

func (h *cached[T]) block(ctx context.Context, set []int32, b *qp.Block) error {
	if len(set) > len(h.owner) && len(h.owner) < len(h.rows) || h.matrix.cost < leastCachedCost {
		return h.streamed.block(ctx, set, b)
	}
	if err := h.fetch(ctx, set); err != nil {
		return err
	}
	values, stride := qp.BlockHessian[T](b)
	parallel.From(ctx).Ranges(len(set), 64, func(from, to int) {
		for i := from; i < to; i++ {
			out, line := values[i*stride:][:len(set)], h.line(h.slots[i])
			for j, p := range set {
				out[j] = line[p]
			}
		}
	})
	return nil
}

func (h *cached[T]) add(ctx context.Context, sums []float64, first int, columns []int32, weights []float64) error {
	if len(columns) > len(h.owner) && len(h.owner) < len(h.rows) {
		return h.streamed.add(ctx, sums, first, columns, weights)
	}
	if err := h.fetch(ctx, columns); err != nil {
		return err
	}
	clear(h.sums)
	parallel.From(ctx).Ranges(len(h.sums), 2048, func(from, to int) {
		part := h.lines
		part.Values = part.Values[from:]
		part.Combine(h.sums[from:to], h.slots, weights)
	})
	floats.Add(sums, h.sums[first:][:len(sums)])
	return nil
}

// open returns the Hessian of the rows: h itself if a cache pays and fits, and otherwise its streamed part.
func (h *cached[T]) open(ctx context.Context, m *matrix[T], rows []int32, firstClass int, memory *[]float32, budgetBytes int) (_ hessian, isCached bool) {
	h.matrix, h.rows, h.lines.Values = m, rows, nil
	lines := cachedLines[T](m.space, len(rows), budgetBytes)
	if lines == 0 {
		return &h.streamed, false
	}
	h.shared.join(m, rows, firstClass, budgetBytes)
	h.reset(ctx, lines, memory)
	return h, true
}
