package tiles

import (
	"slices"
	"sync/atomic"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/memory"
	"github.com/alfpgm/alsvm/internal/simd"
)

// A matrix holds rows in a space's coordinates, ready to stream past columns.
type matrix[T simd.Float] struct {
	*space
	source      []data.Row
	terms       []T
	nonzeros[T]               // the dense layout has only the values, with zeros too
	common      nonzeros[T]   // inverted layout: those of the common features, by their own numbers
	counted     simd.Counts   // in place of the nonzeros, where the tiles use bytes
	classes     classCache[T] // of a Gram's matrix, whose rows never change
}

// nonzeros holds sparse rows one after another.
type nonzeros[T simd.Float] struct {
	values  []T
	present []int32 // the feature of each value
	start   []int   // where each row begins
}

func (z *nonzeros[T]) reset(rows, entries int) {
	z.values, z.present = simd.Resize(z.values, entries)[:0], slices.Grow(z.present[:0], entries)
	z.start = append(slices.Grow(z.start[:0], rows+1), 0)
}

func (z *nonzeros[T]) add(feature int32, value T) {
	z.present, z.values = append(z.present, feature), append(z.values, value)
}

func (z *nonzeros[T]) endRow() { z.start = append(z.start, len(z.values)) }

func (z *nonzeros[T]) sparseRow(r int32) (features []int32, values []T) {
	return z.present[z.start[r]:z.start[r+1]], z.values[z.start[r]:z.start[r+1]]
}

// encode fills m with the rows, reusing its memory. Features that the space
// lacks count only in a row's norm.
func (m *matrix[T]) encode(s *space, rows []data.Row, pool *parallel.Pool) {
	m.space, m.source, m.terms = s, rows, simd.Resize(m.terms, len(rows))
	switch {
	case s.layout == pairwise:
	case inCounts[T](s):
		m.encodeCounts()
	case onGrid[T](s):
		m.values = simd.Resize(m.values, len(rows)*simd.GridWords(s.features))
		pool.Ranges(len(rows), rowsPerTask, m.encodeGridRows)
	case s.layout == dense:
		m.values = simd.Resize(m.values, len(rows)*s.features)
		if pool == nil { // a closure would allocate
			m.encodeDenseRows(0, len(rows))
		} else {
			pool.Ranges(len(rows), rowsPerTask, m.encodeDenseRows)
		}
	default:
		if pool.Threads() == 1 || s.commonFeatures > 0 || len(rows) < manyRows {
			m.encodeSparseRows()
		} else {
			m.encodeManySparseRows(pool)
		}
	}
}

func (m *matrix[T]) setTerm(row int, norm float64) {
	term := m.form.constant
	if m.form.normFactor != 0 {
		term += m.form.normFactor * norm
	}
	m.terms[row] = T(term)
}

func (m *matrix[T]) denseRow(r int32) []T { return m.values[int(r)*m.features:][:m.features] }

func (m *matrix[T]) encodeDenseRows(from, to int) {
	for r := from; r < to; r++ {
		m.setTerm(r, encodeDense(m.space, m.source[r], m.denseRow(int32(r))))
	}
}

// encodeDense returns the squared norm of the row as rounded, which makes the
// tile's distances those of slightly moved points.
func encodeDense[T simd.Float](s *space, row data.Row, line []T) (norm float64) {
	scale, centre, values := s.form.scale, s.centre, row.Values[:len(row.Indices)]
	clear(line[len(centre):])
	for f, mean := range centre {
		line[f] = T(-scale * mean)
	}
	for i, index := range row.Indices {
		switch f, value := s.feature(index), values[i]; {
		case f < 0:
			norm += (scale * value) * (scale * value)
		case int(f) < len(centre):
			line[f] = T(scale * (value - centre[f]))
		default:
			line[f] = T(scale * value)
		}
	}
	var even, odd float64
	for ; len(line) >= 2; line = line[2:] {
		even += float64(line[0]) * float64(line[0])
		odd += float64(line[1]) * float64(line[1])
	}
	for _, value := range line {
		even += float64(value) * float64(value)
	}
	return norm + even + odd
}

func countEntries(rows []data.Row) (entries int) {
	for _, row := range rows {
		entries += len(row.Indices)
	}
	return entries
}

func (m *matrix[T]) encodeSparseRows() {
	scale := m.form.scale
	m.reset(len(m.source), countEntries(m.source))
	hasCommon := m.commonFeatures > 0
	if hasCommon {
		m.common.reset(len(m.source), 0)
	}
	for r, row := range m.source {
		norm := 0.0
		for i, index := range row.Indices {
			value := T(scale * row.Values[i])
			norm += float64(value) * float64(value)
			switch f := m.feature(index); {
			case f < 0 || value == 0:
			case hasCommon && m.commonNumber[f] >= 0:
				m.common.add(m.commonNumber[f], value)
			default:
				m.add(f, value)
			}
		}
		m.endRow()
		if hasCommon {
			m.common.endRow()
		}
		m.setTerm(r, norm)
	}
}

// encodeManySparseRows is encodeSparseRows on all threads, for a space without common features.
func (m *matrix[T]) encodeManySparseRows(pool *parallel.Pool) {
	m.start = append(m.start[:0], make([]int, len(m.source)+1)...)
	for r, row := range m.source {
		m.start[r+1] = m.start[r] + len(row.Indices)
	}
	entries := m.start[len(m.source)]
	m.values = simd.Resize(m.values, entries)
	memory.Expect(4 * (entries - cap(m.present)))
	m.present = slices.Grow(m.present[:0], entries)[:entries]
	memory.PreferHugePages(m.present)
	var leavesGaps atomic.Bool
	pool.Ranges(len(m.source), rowsPerTask, func(from, to int) {
		for r, row := range m.source[from:to] {
			features, values := m.sparseRow(int32(from + r))
			norm := 0.0
			for i, index := range row.Indices {
				features[i], values[i] = m.feature(index), T(m.form.scale*row.Values[i])
				norm += float64(values[i]) * float64(values[i])
				if features[i] < 0 || values[i] == 0 {
					leavesGaps.Store(true)
				}
			}
			m.setTerm(from+r, norm)
		}
	})
	if leavesGaps.Load() { // stored zeros, or features that the space lacks
		m.encodeSparseRows()
	}
}
