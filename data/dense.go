package data

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/internal/argument"
)

// FromSlices returns the set whose row i has the features rows[i], numbered from 1.
func FromSlices(rows [][]float64, labels []float64) (*Set, error) {
	set := &Set{Labels: labels}
	for i, values := range rows {
		if len(values) != len(rows[0]) {
			return nil, &RowError{Row: i, Err: fmt.Errorf("%d values, but the first row has %d", len(values), len(rows[0]))}
		}
		set.Rows = append(set.Rows, DenseRow(values...))
	}
	if err := set.Validate(); err != nil {
		return nil, err
	}
	return set, nil
}

// FromMatrix is [FromSlices] for the rows of a matrix.
func FromMatrix(x mat.Matrix, labels []float64) (*Set, error) {
	if err := argument.NotNil("matrix", x); err != nil {
		return nil, err
	}
	count, _ := x.Dims()
	rows := make([][]float64, count)
	for i := range rows {
		rows[i] = mat.Row(nil, i, x)
	}
	return FromSlices(rows, labels)
}
