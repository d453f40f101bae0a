// Package sparse stores matrices by compressed rows.
package sparse

import (
	"math"
	"slices"
)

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
	byColumn := &Matrix{Rows: columns, Columns: rows}
	byColumn.fill(len(entries), func(put func(int, int, float64)) {
		for _, e := range entries {
			put(e.Column, e.Row, e.Value)
		}
	})
	m, kept := byColumn.Transpose(), 0
	for i := range rows {
		at, end := m.Start[i], m.Start[i+1]
		for m.Start[i] = kept; at < end; {
			column, sum := m.Index[at], 0.0
			for ; at < end && m.Index[at] == column; at++ {
				sum += m.Value[at]
			}
			if sum != 0 {
				m.Index[kept], m.Value[kept] = column, sum
				kept++
			}
		}
	}
	m.Start[rows], m.Index, m.Value = kept, m.Index[:kept], m.Value[:kept]
	return m
}

// fill sorts entries into rows by counting, and keeps their order within a row.
func (m *Matrix) fill(count int, each func(put func(row, column int, value float64))) {
	next := make([]int, m.Rows+2)
	each(func(row, _ int, _ float64) { next[row+2]++ })
	for i := range m.Rows {
		next[i+2] += next[i+1]
	}
	m.Index, m.Value = make([]int32, count), make([]float64, count)
	each(func(row, column int, value float64) {
		m.Index[next[row+1]], m.Value[next[row+1]] = int32(column), value
		next[row+1]++
	})
	m.Start = next[:m.Rows+1]
}

// Each visits the entries, row by row.
func (m *Matrix) Each(visit func(row, column int, value float64)) {
	for i := range m.Rows {
		for at := m.Start[i]; at < m.Start[i+1]; at++ {
			visit(i, int(m.Index[at]), m.Value[at])
		}
	}
}

// Transpose returns a new matrix.
func (m *Matrix) Transpose() *Matrix {
	t := &Matrix{Rows: m.Columns, Columns: m.Rows}
	t.fill(len(m.Value), func(put func(int, int, float64)) {
		m.Each(func(row, column int, value float64) { put(column, row, value) })
	})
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

// Scaled returns factor·diag(left)·m·diag(right), which shares m's pattern.
func (m *Matrix) Scaled(factor float64, left, right []float64) *Matrix {
	s := *m
	s.Value = make([]float64, 0, len(m.Value))
	m.Each(func(i, j int, value float64) { s.Value = append(s.Value, factor*left[i]*value*right[j]) })
	return &s
}

// Mul sets dst to m·x.
func (m *Matrix) Mul(dst, x []float64) {
	index, value, at := m.Index, m.Value[:len(m.Index)], 0
	for i, end := range m.Start[1:] {
		sum := 0.0
		for ; at < end; at++ {
			sum += value[at] * x[index[at]]
		}
		dst[i] = sum
	}
}

// AddProduct adds m·x to sums.
func (m *Matrix) AddProduct(sums []Sum, x []float64) {
	m.Each(func(i, j int, value float64) { sums[i].AddProduct(value, x[j]) })
}

// A Sum accumulates in twice the precision of a float64 (Ogita, Rump and Oishi, 2005).
type Sum struct{ High, Low float64 }

// Add adds a number.
func (s *Sum) Add(value float64) {
	sum := s.High + value
	part := sum - s.High
	s.Low += (s.High - (sum - part)) + (value - part)
	s.High = sum
}

// AddProduct adds a·b.
func (s *Sum) AddProduct(a, b float64) {
	product := float64(a * b)
	s.Low += math.FMA(a, b, -product)
	s.Add(product)
}

// Value rounds the sum.
func (s Sum) Value() float64 { return s.High + s.Low }
