package tiles

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/simd"
	"github.com/alfpgm/alsvm/internal/workset"
)

// cached is the [Source] that keeps whole columns of the kernel matrix. That pays where a value
// costs more to compute than to load, or where all of them stay near the core.
type cached[T simd.Float] struct {
	*streamed[T]              // for the products that pass the cache by
	filler       engine[T]    // has every row packed
	shared       classPair[T] // or, where it has classes, those do
	lines        lineStore[T]
	slot         []int32 // position → line, or −1
	owner        []int32 // line → position
	lastUsed     []int   // by line
	uses         int
	hand         int // where the search for a line to reuse goes on

	slots, missing []int32
	targets        [][]T // where the values being computed go
	sums           []float64
}

const (
	leastCachedCost  = 3    // cycles for a dot product
	leastCachedLines = 2048 // two of the largest working sets
)

// cachedLines returns how many columns to keep within the budget, or 0.
func cachedLines[T simd.Float](s *space, r Request) int {
	n := len(r.Rows)
	lines := min(n, r.CacheBytes/(simd.Padded[T](n)*simd.SizeOf[T]()))
	staysNearCore := n <= leastCachedLines && (n >= leastCachedLines/4 || r.Repeats)
	if s.cost < leastCachedCost && !staysNearCore || lines < min(n, leastCachedLines) {
		return 0
	}
	return lines
}

// GainsByCache reports whether a dual on so many rows is better off with the larger of two caches.
// A cache rules out shrinking, so one that holds a small part of the columns is not.
func (g *Gram) GainsByCache(rows, smallerBytes, largerBytes int) bool {
	const leastShare, leastCost = 1.0 / 3, 2 * leastCachedCost // a new page costs about as much as a cheaper value
	whole := float64(rows) * float64(rows) * float64(simd.SizeOf[float32]())
	return g.space.cost >= leastCost && !g.space.isLinear() && g.Peers == nil &&
		float64(smallerBytes) < min(whole, float64(largerBytes)) && float64(largerBytes) >= leastShare*whole
}

func (h *cached[T]) open(ctx context.Context, base *streamed[T], lines int, r Request) *cached[T] {
	m := base.encoded()
	h.streamed, h.filler.matrix = base, m
	h.shared.join(m, h.rows, r.FirstClass, r.CacheBytes)
	if h.shared.classes == nil {
		h.filler.pack(ctx, m, h.rows)
	}
	stride := simd.Padded[T](len(h.rows))
	h.lines.reset(m.tier, lines, stride, &base.cache)
	h.slot, h.owner = slices.Repeat([]int32{-1}, len(h.rows)), slices.Repeat([]int32{-1}, lines)
	h.lastUsed, h.uses, h.hand = make([]int, lines), 0, 0
	h.sums = simd.Resize(h.sums, stride)
	return h
}

func (h *cached[T]) Traits() Traits {
	traits := h.streamed.Traits()
	traits.FixedPositions = true
	return traits
}

// holds reports whether so many columns fit at once.
func (h *cached[T]) holds(columns int) bool {
	return columns <= len(h.owner) || len(h.owner) == len(h.rows)
}

func (h *cached[T]) line(slot int32) []T { return h.lines.line(slot) }

func (h *cached[T]) target(i int) []T { return h.targets[i] }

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
	h.targets = h.targets[:0]
	for _, p := range h.missing {
		h.targets = append(h.targets, h.line(h.slot[p]))
	}
	return h.filler.store(ctx, h.rowsAt(h.missing), h.target)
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
	h.lines.provide(h.hand)
	return int32(h.hand)
}

func (h *cached[T]) Block(ctx context.Context, set []int32, b *workset.Block) error {
	if h.tooCoarse(b) || !h.holds(len(set)) || h.gram.space.cost < leastCachedCost {
		return h.streamed.Block(ctx, set, b)
	}
	if err := h.fetch(ctx, set); err != nil {
		return err
	}
	values, stride := workset.Hessian[T](b)
	parallel.From(ctx).Ranges(len(set), 64, func(from, to int) {
		for i := from; i < to; i++ {
			end := len(set)
			if h.inFloat32() {
				end = min(end, simd.BandEnd(i))
			}
			gather(values[i*stride:], h.line(h.slots[i]), set[:end])
		}
	})
	return nil
}

func (h *cached[T]) Add(ctx context.Context, sums []float64, first int, columns []int32, weights []float64) error {
	if !h.holds(len(columns)) {
		return h.streamed.Add(ctx, sums, first, columns, weights)
	}
	if err := h.fetch(ctx, columns); err != nil {
		return err
	}
	h.lines.combine(parallel.From(ctx), h.sums, h.slots, weights)
	floats.Add(sums, h.sums[first:][:len(sums)])
	return nil
}

func gather[T simd.Float](out, line []T, positions []int32) {
	out = out[:len(positions)]
	for j, p := range positions {
		out[j] = line[p]
	}
}
