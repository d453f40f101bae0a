package tiles

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/alfpgm/alsvm/internal/simd"
)

// A classCache keeps what the class pairs of one Gram have in common. Half of a pair's kernel
// values lie within a class, and every other pair of that class needs many of them again.
// A value has the same bits whoever computes it, so no result depends on what is here.
type classCache[T simd.Float] struct {
	mutex   sync.Mutex
	classes map[int32]*class[T] // by first row
	bytes   atomic.Int64
}

// A class is some rows, packed once, with the values among them that have been computed.
type class[T simd.Float] struct {
	rows    []int32
	packed  sync.Once
	columns columns[T]
	lines   []atomic.Pointer[[]T] // by row of the class
}

// admits counts the bytes in, unless they would pass the budget.
func (s *classCache[T]) admits(bytes, budgetBytes int) bool {
	if s.bytes.Add(int64(bytes)) <= int64(budgetBytes) {
		return true
	}
	s.bytes.Add(-int64(bytes))
	return false
}

// class returns that of the rows, or nil if there is no room for it.
func (s *classCache[T]) class(m *matrix[T], rows []int32, budgetBytes int) *class[T] {
	s.mutex.Lock()
	c := s.classes[rows[0]]
	if c == nil && s.admits(packedBytes(m, rows), budgetBytes) {
		c = &class[T]{rows: slices.Clone(rows), lines: make([]atomic.Pointer[[]T], len(rows))}
		if s.classes == nil {
			s.classes = map[int32]*class[T]{}
		}
		s.classes[rows[0]] = c
	}
	s.mutex.Unlock()
	if c == nil || !slices.Equal(c.rows, rows) {
		return nil
	}
	// Without threads: in the pool, this one might take up work that waits for it.
	c.packed.Do(func() { c.columns.pack(m, rows, nil) })
	return c
}

// line returns the kept values of the class's i'th row, or nil. Any i is allowed.
func (c *class[T]) line(i int) []T {
	if i >= 0 && i < len(c.lines) {
		if kept := c.lines[i].Load(); kept != nil {
			return *kept
		}
	}
	return nil
}

// keep stores a copy of the values of the class's i'th row, if it has one and there is room.
func (s *classCache[T]) keep(c *class[T], i int, values []T, budgetBytes int) {
	if i >= 0 && i < len(c.lines) && s.admits(len(values)*simd.SizeOf[T](), budgetBytes) {
		kept := slices.Clone(values)
		c.lines[i].Store(&kept)
	}
}

// A classPair is one dual's use of the classCache.
type classPair[T simd.Float] struct {
	classes     []*class[T] // both, or none
	budgetBytes int
	borrower    engine[T] // of their columns, so it must never pack
	wanted      []int32
}

// join looks for two classes: the given number of rows, and the rest. With 0 there are none.
func (s *classPair[T]) join(m *matrix[T], rows []int32, firstClass, budgetBytes int) {
	s.classes, s.budgetBytes, s.borrower.matrix, s.borrower.columns = nil, budgetBytes, m, columns[T]{}
	if firstClass == 0 {
		return
	}
	both := []*class[T]{m.classes.class(m, rows[:firstClass], budgetBytes), m.classes.class(m, rows[firstClass:], budgetBytes)}
	if !slices.Contains(both, nil) {
		s.classes = both
	}
}

// fillByClass fills the missing lines, and computes only what the classCache lacks.
func (h *cached[T]) fillByClass(ctx context.Context) error {
	s, first := &h.shared, 0
	for _, c := range s.classes {
		part := func(p int32) []T { return h.line(h.slot[p])[first:][:len(c.rows)] }
		s.wanted, h.targets = s.wanted[:0], h.targets[:0]
		for _, p := range h.missing {
			if copy(part(p), c.line(int(p)-first)) == 0 {
				s.wanted, h.targets = append(s.wanted, p), append(h.targets, part(p))
			}
		}
		s.borrower.columns = c.columns
		if err := s.borrower.store(ctx, h.rowsAt(s.wanted), h.target); err != nil {
			return err
		}
		if h.gram.space.cost >= leastCachedCost { // cheaper values are computed sooner than fetched from memory
			for _, p := range s.wanted {
				h.encoded().classes.keep(c, int(p)-first, part(p), s.budgetBytes)
			}
		}
		first += len(c.rows)
	}
	for _, p := range h.missing {
		clear(h.line(h.slot[p])[first:])
	}
	return nil
}
