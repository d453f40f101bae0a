package qp

import (
	"errors"
	"fmt"
	"math"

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

// SparseFromTriplets returns the matrix that has values[k] in row i[k] and column j[k], counted from 0.
// Values for the same place are added. The slices are copied.
func SparseFromTriplets(rows, columns int, i, j []int, values []float64) (*Sparse, error) {
	if len(i) != len(values) || len(j) != len(values) {
		return nil, fmt.Errorf("qp: there are %d row indices and %d column indices for %d values", len(i), len(j), len(values))
	}
	s, err := sparseWithRoom(rows, columns, len(values))
	if err != nil {
		return nil, err
	}
	for k, value := range values {
		if err := s.addChecked(i[k], j[k], value); err != nil {
			return nil, fmt.Errorf("qp: triplet %d: %w", k, err)
		}
	}
	return s, nil
}

// SparseFromColumns returns a matrix that is given as compressed sparse columns (CSC): for k from starts[j] up to,
// but without, starts[j+1], column j has values[k] in row i[k]. These are SciPy's indptr, indices and data.
// Rows are counted from 0 and may come in any order. Values for the same place are added. The slices are copied.
//
// For compressed rows, swap rows and columns, and take the result's [Sparse.T].
func SparseFromColumns(rows, columns int, starts, i []int, values []float64) (*Sparse, error) {
	s, err := sparseWithRoom(rows, columns, len(values))
	switch {
	case err != nil:
		return nil, err
	case len(i) != len(values):
		return nil, fmt.Errorf("qp: there are %d row indices for %d values", len(i), len(values))
	case len(starts)-1 != columns:
		return nil, fmt.Errorf("qp: starts has %d entries, but needs one more than the %d columns", len(starts), columns)
	case starts[0] != 0:
		return nil, fmt.Errorf("qp: starts[0] is %d, but must be 0", starts[0])
	case starts[columns] != len(values):
		return nil, fmt.Errorf("qp: starts[%d] is %d, but must be the number of values, %d", columns, starts[columns], len(values))
	}
	for j := range columns {
		if starts[j+1] < starts[j] || starts[j+1] > len(values) {
			return nil, fmt.Errorf("qp: starts[%d] is %d, but must lie between %d and %d", j+1, starts[j+1], starts[j], len(values))
		}
		for k := starts[j]; k < starts[j+1]; k++ {
			if err := s.addChecked(i[k], j, values[k]); err != nil {
				return nil, fmt.Errorf("qp: value %d: %w", k, err)
			}
		}
	}
	return s, nil
}

// SparseFromTriangle returns the symmetric matrix of which m holds the diagonal and one
// triangle, the upper or the lower. It makes a [Problem]'s Q of one that is stored as for OSQP.
// Nonzeros on both sides of the diagonal are an error.
func SparseFromTriangle(m mat.Matrix) (*Sparse, error) {
	switch m.(type) {
	case Operator, *Operator:
		return nil, errors.New("qp: an Operator does not give the entries of a triangle")
	}
	if sparse.IsNil(m) {
		return nil, errors.New("qp: the triangle is nil")
	}
	rows, columns := m.Dims()
	if rows != columns || rows < 0 {
		return nil, fmt.Errorf("qp: the triangle is %d×%d, but must be square", rows, columns)
	}
	s := NewSparse(rows, columns)
	var first sparse.Entry // off the diagonal
	var err error
	sparse.Visit(m, func(i, j int, value float64) {
		if err != nil || value == 0 {
			return
		}
		err = s.addChecked(i, j, value)
		if err != nil || i == j {
			return
		}
		if first.Value == 0 {
			first = sparse.Entry{Row: i, Column: j, Value: value}
		} else if (i < j) != (first.Row < first.Column) {
			err = fmt.Errorf("entries [%d, %d] and [%d, %d] lie on opposite sides of the diagonal", first.Row, first.Column, i, j)
		}
		s.Add(j, i, value)
	})
	if err != nil {
		return nil, fmt.Errorf("qp: the triangle: %w", err)
	}
	return s, nil
}

func sparseWithRoom(rows, columns, entries int) (*Sparse, error) {
	if rows < 0 || columns < 0 {
		return nil, fmt.Errorf("qp: a matrix cannot be %d×%d", rows, columns)
	}
	return &Sparse{rows: rows, columns: columns, entries: make([]sparse.Entry, 0, entries)}, nil
}

func (s *Sparse) addChecked(i, j int, value float64) error {
	if i < 0 || i >= s.rows || j < 0 || j >= s.columns {
		return fmt.Errorf("entry [%d, %d] is outside the %d×%d matrix", i, j, s.rows, s.columns)
	}
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return fmt.Errorf("entry [%d, %d] is %v", i, j, value)
	}
	s.Add(i, j, value)
	return nil
}

// Add adds value to entry (i, j). An entry outside the matrix is reported when the problem is solved.
// Like a nil map, a nil Sparse can be read, but adding to it panics.
func (s *Sparse) Add(i, j int, value float64) {
	s.entries = append(s.entries, sparse.Entry{Row: i, Column: j, Value: value})
}

// Dims implements [mat.Matrix].
func (s *Sparse) Dims() (rows, columns int) {
	if s == nil {
		return 0, 0
	}
	return s.rows, s.columns
}

// At implements [mat.Matrix]. It goes through all entries, so prefer [Sparse.DoNonZero].
func (s *Sparse) At(i, j int) (value float64) {
	s.DoNonZero(func(row, column int, entry float64) {
		if row == i && column == j {
			value += entry
		}
	})
	return value
}

// T implements [mat.Matrix].
func (s *Sparse) T() mat.Matrix { return mat.Transpose{Matrix: s} }

// DoNonZero implements [mat.NonZeroDoer]. It repeats the calls of Add.
func (s *Sparse) DoNonZero(visit func(i, j int, value float64)) {
	if s == nil || visit == nil {
		return
	}
	for _, e := range s.entries {
		visit(e.Row, e.Column, e.Value)
	}
}
