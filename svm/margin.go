package svm

import (
	"context"
	"errors"
	"math"

	"github.com/alfpgm/alsvm/internal/split"
)

var errNoMargin = errors.New("nu-SVC leaves no margin between the classes; use a larger nu")

func hasMargin(margin float64) bool { return math.Abs(margin) > 1e-100 }

// hasNarrowMargin reports whether a ν-SVC's margin is smaller than its violation.
func (f fit) hasNarrowMargin() bool { return f.Equivalent*f.Violation > 1 }

// scaleToMargin turns a ν-SVC solution into the C-SVC one that has its margin at 1.
func (f *fit) scaleToMargin(margin float64) error {
	if !hasMargin(margin) {
		return errNoMargin
	}
	// An indefinite kernel can make the margin negative. Its sign alone must not turn the classes round.
	margin = math.Abs(margin)
	for i := range f.coefficients {
		f.coefficients[i].value /= margin
	}
	f.ObjectiveError /= margin * margin
	f.rho, f.Objective, f.Gap, f.Equivalent = f.rho/margin, f.Objective/(margin*margin), f.Gap/(margin*margin), 1/margin
	return nil
}

// faceTheRows turns a ν-SVC fit round if most rows are then on their own side. With a negative margin, either way can be the better one.
func (t *trainer) faceTheRows(ctx context.Context, f *fit, p problem) error {
	const tried = 512
	var rows []int
	for _, i := range split.Even(len(p.rows), tried) {
		rows = append(rows, p.rows[i])
	}
	values, err := t.decisionValues(ctx, *f, rows)
	right := 0
	for i, value := range values {
		if value > 0 == (t.classes.ofRow[rows[i]] == p.pair.positive) {
			right++
		}
	}
	if err == nil && 2*right < len(rows) {
		f.rho = -f.rho
		for i := range f.coefficients {
			f.coefficients[i].value = -f.coefficients[i].value
		}
	}
	return err
}
