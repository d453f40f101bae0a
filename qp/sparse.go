package qp

import (
	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/internal/linalg/sparse"
)

// A Sparse is a matrix that stores only the entries that it is given.
type Sparse struct {
	rows, columns int
	entries       []sparse.Entry
}

// NewSparse returns a matrix of zeros.
func NewSparse(rows, columns int) *Sparse { return &Sparse{rows: rows, columns: columns} }

// Add adds value to entry (i, j). An entry outside the matrix is reported when the problem is solved.
func (s *Sparse) Add(i, j int, value float64) {
	s.entries = append(s.entries, sparse.Entry{Row: i, Column: j, Value: value})
}

// Dims implements [mat.Matrix].
func (s *Sparse) Dims() (rows, columns int) { return s.rows, s.columns }

// At implements [mat.Matrix]. It goes through all entries, so prefer [Sparse.DoNonZero].
func (s *Sparse) At(i, j int) (value float64) {
	for _, e := range s.entries {
		if e.Row == i && e.Column == j {
			value += e.Value
		}
	}
	return value
}

// T implements [mat.Matrix].
func (s *Sparse) T() mat.Matrix { return mat.Transpose{Matrix: s} }

// DoNonZero implements [mat.NonZeroDoer]. It repeats the calls of Add.
func (s *Sparse) DoNonZero(visit func(i, j int, value float64)) {
	for _, e := range s.entries {
		visit(e.Row, e.Column, e.Value)
	}
}
