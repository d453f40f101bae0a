package tiles

import (
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/memory"
	"github.com/alfpgm/alsvm/internal/simd"
)

// A matrix holds rows in a space's coordinates, ready to stream past columns.
type matrix[T simd.Float] struct {
	*space
	source  []data.Row
	terms   []T
	values  []T           // the nonzeros, row after row; in the dense layout the zeros too
	present []int32       // the feature of each nonzero
	start   []int         // where each row begins
	counted simd.Counts   // in place of the nonzeros, where the tiles use bytes
	classes classCache[T] // of a Gram's matrix, whose rows never change
}

func (m *matrix[T]) sparseRow(r int32) (features []int32, values []T) {
	return m.present[m.start[r]:m.start[r+1]], m.values[m.start[r]:m.start[r+1]]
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
		m.encodeSparse(pool)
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

// encodeSparse counts each row's entries first, so that all threads can then write theirs.
func (m *matrix[T]) encodeSparse(pool *parallel.Pool) {
	rows := len(m.source)
	m.start = append(m.start[:0], make([]int, rows+1)...)
	if pool == nil { // a closure would allocate
		m.countSparseRows(0, rows)
		m.allot()
		m.encodeSparseRows(0, rows)
		return
	}
	pool.Ranges(rows, rowsPerTask, m.countSparseRows)
	m.allot()
	pool.Ranges(rows, rowsPerTask, m.encodeSparseRows)
}

// countSparseRows puts row r's count in start[r+1].
func (m *matrix[T]) countSparseRows(from, to int) {
	for r := from; r < to; r++ {
		row, count := m.source[r], 0
		for i, index := range row.Indices {
			if row.Values[i] != 0 && m.feature(index) >= 0 {
				count++
			}
		}
		m.start[r+1] = count
	}
}

// allot turns those counts into starts, and makes room for the entries.
func (m *matrix[T]) allot() {
	entries := 0
	for r, count := range m.start {
		entries += count
		m.start[r] = entries
	}
	m.values = simd.Resize(m.values, entries)
	if entries > cap(m.present) {
		memory.Expect(4 * entries)
		m.present = slices.Grow(m.present[:0], entries)
		memory.PreferHugePages(m.present)
	}
	m.present = m.present[:entries]
}

func (m *matrix[T]) encodeSparseRows(from, to int) {
	s, at := m.space, m.start[from]
	for r := from; r < to; r++ {
		row, norm := m.source[r], 0.0
		for i, index := range row.Indices {
			value := T(s.form.scale * row.Values[i])
			norm += float64(value) * float64(value)
			if f := s.feature(index); f >= 0 && row.Values[i] != 0 {
				m.present[at], m.values[at] = f, value
				at++
			}
		}
		m.setTerm(r, norm)
	}
}
