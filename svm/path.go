package svm

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/decision"
	"github.com/alfpgm/alsvm/internal/jobs"
	"github.com/alfpgm/alsvm/internal/tiles"
	"github.com/alfpgm/alsvm/models"
)

// solvePath returns the fits for each C of the path, C by C and then pair by pair. A pair goes through all C at once.
// If the trainer ends overdue, only those of the first C are all there.
func (t *trainer) solvePath(ctx context.Context, path []Parameters) ([]fit, error) {
	ctx, err := t.prepare(ctx)
	if err != nil {
		return nil, err
	}
	fits := make([]fit, len(path)*t.pairs.count)
	t.progress.plan(len(fits))
	return fits, jobs.ForEach(ctx, len(t.batches), func(ctx context.Context, i int) error {
		b, s := t.batches[i], t.solvers.take(t.problem, &t.progress)
		defer t.solvers.put(s)
		for number := b.first.number; number < b.first.number+b.pairs; number++ {
			if err := t.followPath(ctx, s, t.pairAt(number), path, fits); err != nil {
				return t.inPair(t.pairAt(number), err)
			}
		}
		return nil
	})
}

// followPath fills in the fits of one pair.
func (t *trainer) followPath(ctx context.Context, s *solver, p pair, path []Parameters, fits []fit) (err error) {
	warm := false
	cells := jobs.Tasks[fit]{Code: fitCode(len(t.set.Rows)), Deadline: t.settings.deadline, Run: func(ctx context.Context, at int) (f fit, err error) {
		if settings := t.settings.with(path[at/t.pairs.count]); warm {
			f, err = s.raiseCost(ctx, settings)
		} else {
			f, err = s.solvePair(ctx, p, settings)
		}
		f.coefficients, warm = slices.Clone(f.coefficients), true
		return f, err
	}}
	for i := 0; i < len(path) && err == nil && (i == 0 || !t.isOverdue()); i++ {
		at := i*t.pairs.count + p.number
		fits[at], err = cells.One(ctx, at)
		t.progress.finish(1)
	}
	return err
}

// expand makes the fits into one expansion, since they have most of their support vectors in common.
func (t *trainer) expand(ctx context.Context, fits []fit) (*tiles.Expansion, error) {
	var vectors, weights []data.Row
	place := make([]int, len(t.set.Rows)) // 1 + that among the vectors
	for _, f := range fits {
		for _, c := range f.coefficients {
			place[c.row] = 1
		}
	}
	for _, members := range t.pairs.members { // class by class, so that a panel serves few pairs
		for _, row := range members {
			if place[row] != 0 {
				vectors, weights = append(vectors, t.vector(row)), append(weights, data.Row{})
				place[row] = len(vectors)
			}
		}
	}
	for output, f := range fits {
		for _, c := range f.coefficients {
			w := &weights[place[c.row]-1]
			w.Indices, w.Values = append(w.Indices, int32(output)), append(w.Values, c.value)
		}
	}
	basis, err := t.kernel.Basis(ctx, vectors)
	if err != nil {
		return nil, err
	}
	return basis.Expansion(ctx, weights, len(fits)), ctx.Err()
}

// scorePath scores the given number of models, whose fits are those of solvePath.
func (t *trainer) scorePath(ctx context.Context, fits []fit, count int, test *data.Set, withDecisions bool) ([]*models.Scorer, error) {
	if t.pairs.againstRest {
		return t.scoreByClass(ctx, fits, test, withDecisions)
	}
	expansion, err := t.expand(ctx, fits)
	if err == nil && t.scaling != nil {
		test, err = t.scaling.Apply(test)
	}
	if err != nil {
		return nil, err
	}
	scorers := make([]*models.Scorer, count)
	for i := range scorers {
		scorers[i] = (&models.Model{Type: t.settings.Type, Labels: t.classes.labels}).NewScorer()
	}
	batch, pairs := decision.BatchRows(len(fits)), t.pairs.count
	rho, votes := make([]float64, len(fits)), make([]float64, len(t.classes.labels))
	for i, f := range fits {
		rho[i] = f.rho
	}
	var values []float64
	for from := 0; from < len(test.Rows) && err == nil; from += batch {
		rows := test.Rows[from:min(from+batch, len(test.Rows))]
		values, err = decision.Values(values, expansion, rho, rows)
		err = errors.Join(ctx.Err(), decision.InBatch(from, err))
		for i := 0; i < count && err == nil; i++ {
			p, decisions := &models.Predictions{Values: make([]float64, len(rows))}, make([]float64, 0, len(rows)*pairs)
			for r := range rows {
				decisions = append(decisions, values[r*len(fits)+i*pairs:][:pairs]...)
				p.Values[r] = decision.Prediction(t.settings.Type, t.classes.labels, decisions[r*pairs:], votes)
			}
			if withDecisions && pairs > 0 {
				p.Decisions = mat.NewDense(len(rows), pairs, decisions)
			}
			err = scorers[i].Add(test.Labels[from:][:len(rows)], p)
		}
	}
	return scorers, test.Locate(err)
}
