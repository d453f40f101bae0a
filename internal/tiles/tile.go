package tiles

import (
	"github.com/alfpgm/alsvm/internal/simd"
)

// A tile is the dot products of a few rows with one panel of columns, and the
// function that makes kernel values of them. It is small enough to stay in the
// first-level cache until its visitor has summed or stored it.
type tile[T simd.Float] struct {
	simd.Tile[T]
	function    simd.Function[T]
	row, column int // of the first entry, among the rows streamed and the columns packed
}

// line returns the values of the tile's i'th row.
func (t *tile[T]) line(i int) []T { return t.Values[i*t.Stride:][:simd.Width[T]()] }

// scratch is one thread's memory for tiles.
type scratch[T simd.Float] struct {
	values  []T
	tile    tile[T]
	matches matches[T]
	// unfilled leaves the products of each tile to its visitor, in a layout that has only panels.
	unfilled bool
}

const (
	tileRows      = 48       // a multiple of the six that the dense routine takes at once
	wideTileBytes = 32 << 10 // for the layouts that compute all of a row's products at once
)

// stream visits the tiles between the given rows of m and panels from up to to.
// Training, checking and prediction all go through here.
func (c *columns[T]) stream(m *matrix[T], rows []int32, from, to int, s *scratch[T], visit func(*tile[T])) {
	t, width := &s.tile, simd.Width[T]()
	t.Tier, t.function = c.tier, simd.Function[T]{Shape: c.form.shape, Degree: c.Degree, Gain: T(c.form.gain), Delta: T(c.form.delta), RowTerms: m.terms}
	if c.layout == pairwise || inCounts[T](c.space) { // these give the kernel's own values
		t.function.Shape = simd.Identity
	}
	if onGrid[T](c.space) {
		t.function.Gain = T(c.grid.gain(c.Gamma))
	}
	hasNearPairs := c.hasNearPairs()
	deliver := func(p int) {
		t.column, t.function.ColumnTerms = p*width, c.terms[p*width:]
		if hasNearPairs {
			c.evalNearPairs(t, m)
		}
		visit(t)
	}
	if c.panelled() {
		s.values = simd.Resize(s.values, tileRows*width)
		t.Values, t.Stride = s.values, width
		for p := from; p < to; p++ {
			for t.row = 0; t.row < len(rows); t.row += tileRows {
				t.Rows = rows[t.row:min(t.row+tileRows, len(rows))]
				if !s.unfilled {
					c.fill(t, m, c.panel(p))
				}
				deliver(p)
			}
		}
		return
	}
	t.Stride = len(c.terms)
	height := max(wideTileBytes/simd.SizeOf[T]()/max(t.Stride, 1), 4)
	for t.row = 0; t.row < len(rows); t.row += height {
		t.Rows = rows[t.row:min(t.row+height, len(rows))]
		s.values = simd.Resize(s.values, len(t.Rows)*t.Stride)
		clear(s.values)
		for i, r := range t.Rows {
			c.wholeLine(s.values[i*t.Stride:][:t.Stride], m, r, s)
		}
		for p := from; p < to; p++ {
			t.Values = s.values[p*width:]
			deliver(p)
		}
	}
}

// fill computes a tile in a layout that has only panels.
func (c *columns[T]) fill(t *tile[T], m *matrix[T], panel []T) {
	switch {
	case inCounts[T](c.space):
		t.Decays(&m.counted, simd.Reinterpret[uint8](panel), c.counts.decay)
	case onGrid[T](c.space):
		t.GridDistances(m.values, simd.GridWords(c.features), panel)
	case c.layout == dense:
		t.DenseDots(m.values, c.features, panel)
	default:
		t.SparseDots(m.start, m.present, m.values, panel)
	}
}

// wholeLine writes row r's products with every column to a line of zeros.
func (c *columns[T]) wholeLine(line []T, m *matrix[T], r int32, s *scratch[T]) {
	if c.layout == pairwise {
		for j, column := range c.source {
			line[j] = T(c.Eval(m.source[r], column))
		}
		return
	}
	features, values := m.sparseRow(r)
	c.index.addProducts(line, features, values, &s.matches)
}
