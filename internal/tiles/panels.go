package tiles

import (
	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/simd"
)

// columns holds some rows of a matrix, packed to be the columns of tiles.
type columns[T simd.Float] struct {
	*space
	terms []T // padded to whole panels

	panels []T              // dense and sparse layouts
	index  invertedIndex[T] // inverted layout
	source []data.Row       // pairwise layout, and for near pairs
}

func (c *columns[T]) panelCount() int { return len(c.terms) / simd.Width[T]() }

func (c *columns[T]) panel(p int) []T {
	size := panelSize[T](c.space)
	return c.panels[p*size:][:size]
}

// panelled reports whether each panel's products can be computed apart from the others'.
func (s *space) panelled() bool { return s.layout == dense || s.layout == sparse }

// panelSize returns the memory of one panel, in elements of type T.
func panelSize[T simd.Float](s *space) int {
	switch {
	case inCounts[T](s):
		return simd.CountPanelBytes(s.features) / simd.SizeOf[T]()
	case onGrid[T](s):
		return simd.GridWords(s.features) * simd.Width[T]()
	case s.panelled():
		return s.features * simd.Width[T]()
	}
	return 0
}

// packedBytes returns about how much memory the rows take as columns.
func packedBytes[T simd.Float](m *matrix[T], rows []int32) int {
	values := simd.Padded[T](len(rows)) / simd.Width[T]() * (simd.Width[T]() + panelSize[T](m.space))
	if m.layout == inverted {
		entries := 0
		for _, r := range rows {
			entries += m.start[r+1] - m.start[r]
		}
		values += m.features/16 + 2*min(m.features, entries) + 2*entries
	}
	return values * simd.SizeOf[T]()
}

// pack fills c with the given rows of m, reusing its memory.
func (c *columns[T]) pack(m *matrix[T], rows []int32, pool *parallel.Pool) {
	c.space, c.terms = m.space, simd.Zeros(c.terms, simd.Padded[T](len(rows)))
	for j, r := range rows {
		c.terms[j] = m.terms[r]
	}
	if c.layout == pairwise || c.hasNearPairs() {
		c.source = c.source[:0]
		for _, r := range rows {
			c.source = append(c.source, m.source[r])
		}
	}
	switch c.layout {
	case pairwise:
		return
	case inverted:
		c.index.build(m, rows)
		return
	}
	width := simd.Width[T]()
	c.panels = simd.Resize(c.panels, c.panelCount()*panelSize[T](c.space))
	pool.Ranges(len(rows), width, func(from, to int) { c.packPanel(c.panel(from/width), m, rows[from:to]) })
}

func (c *columns[T]) packPanel(panel []T, m *matrix[T], rows []int32) {
	if inCounts[T](c.space) {
		m.counted.Pack(simd.Reinterpret[uint8](panel), rows)
		return
	}
	width := simd.Width[T]()
	if c.layout != dense || len(rows) < width {
		clear(panel)
	}
	if c.layout == dense {
		simd.PackDense(c.tier, panel, m.values, len(panel)/width, rows)
		return
	}
	for j := range rows {
		features, values := m.sparseRow(rows[j])
		for i, f := range features {
			panel[int(f)*width+j] = values[i]
		}
	}
}
