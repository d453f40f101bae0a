// Package svm trains support vector machines with the augmented Lagrangian fast
// projected gradient method.
package svm

import (
	"context"
	"errors"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/parallel"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
)

// A Result is a trained model, and how its training went.
type Result struct {
	// Model shares its vectors' memory with the training set.
	Model *models.Model

	Status    qp.Status // Solved if every class pair met the tolerance
	Violation float64   // of optimality, in float64; the worst over the pairs
	Objective float64   // of the dual, summed over the pairs
	Rounds    int       // working sets solved
	Steps     int       // of FPGM
	Warnings  []string
}

// Train fits a C-support vector classifier, one against one where there are more
// than two classes. If the tolerance cannot be reached, it returns the last
// model and says so in the result's Status.
func Train(ctx context.Context, set *data.Set, settings Settings) (*Result, error) {
	if err := errors.Join(settings.Validate(), set.Validate()); err != nil {
		return nil, err
	}
	classes, err := findClasses(set)
	if err != nil {
		return nil, err
	}
	ctx, leave := parallel.Enter(ctx, settings.Threads)
	defer leave()

	t := &trainer{settings: settings, classes: classes, merged: mergeEqualRows(set, parallel.From(ctx))}
	k := settings.kernelFor(set.Rows)
	if t.gram, err = kernel.NewGram(ctx, k, t.merged.rows); err != nil {
		if fault, ok := errors.AsType[*data.RowError](err); ok {
			fault.Row = t.merged.first[fault.Row]
		}
		return nil, set.Locate(err)
	}
	pairs, err := t.solvePairs(ctx)
	if err != nil {
		return nil, err
	}
	result := &Result{Model: assemble(set, classes, k, pairs), Status: qp.Solved, Warnings: classes.warnings()}
	for _, p := range pairs {
		if p.Status != qp.Solved {
			result.Status = p.Status
		}
		result.Violation = max(result.Violation, p.Violation)
		result.Objective += p.objective
		result.Rounds += p.Rounds
		result.Steps += p.Steps
	}
	return result, nil
}

// assemble lays the pairs' solutions out as LIBSVM does: vectors class by class,
// and in file order within a class.
func assemble(set *data.Set, c classes, k kernel.Kernel, pairs []pair) *models.Model {
	m := &models.Model{Type: models.CSVC, Kernel: k, Labels: c.labels, Counts: make([]int, len(c.labels))}
	byRow := make([][]float64, len(set.Rows))
	for _, p := range pairs {
		m.Rho = append(m.Rho, p.rho)
		for _, coefficient := range p.coefficients {
			if byRow[coefficient.row] == nil {
				byRow[coefficient.row] = make([]float64, len(c.labels)-1)
				m.Counts[c.ofRow[coefficient.row]]++
			}
			column := p.positive
			if c.ofRow[coefficient.row] == p.positive {
				column = p.negative - 1
			}
			byRow[coefficient.row][column] = coefficient.value
		}
	}
	next, total := make([]int, len(c.labels)), 0
	for class, count := range m.Counts {
		next[class], total = total, total+count
	}
	m.Vectors, m.Coefficients = make([]data.Row, total), make([][]float64, total)
	for row, coefficients := range byRow {
		if at := &next[c.ofRow[row]]; coefficients != nil {
			m.Vectors[*at], m.Coefficients[*at] = set.Rows[row], coefficients
			*at++
		}
	}
	return m
}
