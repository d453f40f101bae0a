package kernel

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/data"
)

// serialNumber returns feature 0, or 0 if that is no valid number of a row.
func serialNumber(row data.Row) int32 {
	if len(row.Indices) == 0 || row.Indices[0] != 0 {
		return 0
	}
	if number := row.Values[0]; number >= 1 && number <= math.MaxInt32 && number == math.Trunc(number) {
		return int32(number)
	}
	return 0
}

// lookUp returns x's value for the training row z, or NaN if x ends before it.
func lookUp(x, z data.Row) float64 {
	j := serialNumber(z)
	if int(j) < len(x.Indices) && x.Indices[j] == j {
		return x.Values[j]
	}
	at, found := slices.BinarySearch(x.Indices, j)
	switch {
	case found:
		return x.Values[at]
	case at == len(x.Indices):
		return math.NaN()
	}
	return 0
}

var errShortRow = errors.New("the row of precomputed values ends before a support vector's column")

// checkSerialNumbers makes sure that the rows are numbered and, for training, hold each other's columns.
func checkSerialNumbers(rows []data.Row, training bool) error {
	largest := int32(0)
	for r, row := range rows {
		if serialNumber(row) == 0 {
			return &data.RowError{Row: r, Err: errors.New("a precomputed kernel needs the row's number, from 1, as feature 0")}
		}
		largest = max(largest, serialNumber(row))
	}
	for r, row := range rows {
		if last := row.Indices[len(row.Indices)-1]; training && last < largest {
			return &data.RowError{Row: r, Err: fmt.Errorf("the precomputed values end at column %d, but the rows are numbered up to %d", last, largest)}
		}
	}
	return nil
}
