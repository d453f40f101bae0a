// Package decision computes decision values a batch of rows at a time, and turns them into predictions.
package decision

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/tiles"
)

// A Type is a models.Type.
type Type interface {
	IsClassifier() bool
	IsRegressor() bool
}

// BatchRows returns how many rows to evaluate at once, given how many values each has.
func BatchRows(outputs int) int {
	const mostRows, mostValues = 96, 1 << 20 // two tiles' rows, and 8 MB
	return min(max(mostValues/(outputs+1), 1), mostRows)
}

// Values returns the expansion's values less rho, row by row, in the given memory.
func Values(memory []float64, e *tiles.Expansion, rho []float64, rows []data.Row) ([]float64, error) {
	values := slices.Grow(memory[:0], len(rows)*len(rho))[:len(rows)*len(rho)]
	err := e.Eval(values, rows)
	for i := range rows {
		floats.Sub(values[i*len(rho):][:len(rho)], rho)
	}
	return values, err
}

// InBatch renumbers any [data.RowError] of a batch that begins at the given row.
func InBatch(first int, err error) error {
	if fault, ok := errors.AsType[*data.RowError](err); ok {
		fault.Row += first
	}
	return err
}

// Prediction returns a classifier's label, a regression's value, or ±1 for one-class.
func Prediction(t Type, labels, decisions, votes []float64) float64 {
	switch {
	case t.IsClassifier():
		return labels[winner(decisions, votes)]
	case t.IsRegressor():
		return decisions[0]
	case decisions[0] > 0:
		return 1
	}
	return -1
}

// winner returns the class with the most votes, and the earlier of two with equally many. The decision
// values are those of the pairs (0,1), (0,2), …, (1,2), …, and votes has room for each class.
func winner(decisions, votes []float64) int {
	clear(votes)
	for i := range votes {
		for j := i + 1; j < len(votes); j++ {
			if decisions[0] > 0 {
				votes[i]++
			} else {
				votes[j]++
			}
			decisions = decisions[1:]
		}
	}
	return floats.MaxIdx(votes)
}
