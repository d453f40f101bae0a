// Package sparse stores matrices by compressed rows.
package sparse

import "slices"

// An Entry is one value of a matrix.
type Entry struct {
	Row, Column int
	Value       float64
}

// A Matrix has row i at positions Start[i] up to Start[i+1], by rising column.
type Matrix struct {
	Rows, Columns int
	Start         []int
	Index         []int32
	Value         []float64
}

// New sums entries that share a place, and drops zeros. All must lie inside the matrix.
func New(rows, columns int, entries []Entry) *Matrix {
	m := &Matrix{Rows: rows, Columns: columns}
	next := make([]int, rows+2)
	for _, e := range entries {
		next[e.Row+2]++
	}
	index, value := m.reserve(next)
	for _, e := range entries {
		at := next[e.Row+1]
		index[at], value[at], next[e.Row+1] = int32(e.Column), e.Value, at+1
	}
	for i := range rows {
		if row, _ := m.Row(i); !slices.IsSorted(row) { // entries that come by rows or by columns need no sorting
			m = m.Transpose().Transpose()
			break
		}
	}
	m.compact()
	return m
}

// reserve makes room for next[i+2] entries in each row i. It leaves the place of
// the first in next[i+1], which the caller advances as it fills the row.
func (m *Matrix) reserve(next []int) ([]int32, []float64) {
	for i := range m.Rows {
		next[i+2] += next[i+1]
	}
	count := next[m.Rows+1]
	m.Start, m.Index, m.Value = next[:m.Rows+1], make([]int32, count), make([]float64, count)
	return m.Index, m.Value
}

// compact sums the neighbours that share a place, and drops zeros.
func (m *Matrix) compact() {
	index, value, at, kept := m.Index, m.Value[:len(m.Index)], 0, 0
	for i, end := range m.Start[1:] {
		for at < end {
			column, sum := index[at], value[at]
			for at++; at < end && index[at] == column; at++ {
				sum += value[at]
			}
			if sum != 0 {
				index[kept], value[kept] = column, sum
				kept++
			}
		}
		m.Start[i+1] = kept
	}
	m.Index, m.Value = index[:kept], value[:kept]
}

// Each visits the entries, row by row.
func (m *Matrix) Each(visit func(row, column int, value float64)) {
	for i := range m.Rows {
		for at := m.Start[i]; at < m.Start[i+1]; at++ {
			visit(i, int(m.Index[at]), m.Value[at])
		}
	}
}

// Entries lists the entries, row by row.
func (m *Matrix) Entries() []Entry {
	entries := make([]Entry, 0, len(m.Value))
	m.Each(func(i, j int, value float64) { entries = append(entries, Entry{i, j, value}) })
	return entries
}

// Transpose returns a new matrix.
func (m *Matrix) Transpose() *Matrix {
	t := &Matrix{Rows: m.Columns, Columns: m.Rows}
	next := make([]int, t.Rows+2)
	for _, column := range m.Index {
		next[column+2]++
	}
	index, value := t.reserve(next)
	for i := range m.Rows {
		columns, values := m.Row(i)
		for k, column := range columns {
			at := next[column+1]
			index[at], value[at], next[column+1] = int32(i), values[k], at+1
		}
	}
	return t
}

// Row returns the columns and values of row i.
func (m *Matrix) Row(i int) ([]int32, []float64) {
	from, to := m.Start[i], m.Start[i+1]
	return m.Index[from:to], m.Value[from:to]
}

// At returns one entry.
func (m *Matrix) At(i, j int) float64 {
	columns, values := m.Row(i)
	if at, found := slices.BinarySearch(columns, int32(j)); found {
		return values[at]
	}
	return 0
}

// Clone returns a matrix with values of its own, which shares m's pattern.
func (m *Matrix) Clone() *Matrix {
	c := *m
	c.Value = slices.Clone(m.Value)
	return &c
}

// Scale makes m factor·diag(left)·m·diag(right).
func (m *Matrix) Scale(factor float64, left, right []float64) {
	for i := range m.Rows {
		columns, values := m.Row(i)
		scale := factor * left[i]
		for at, column := range columns {
			values[at] = scale * values[at] * right[column]
		}
	}
}
