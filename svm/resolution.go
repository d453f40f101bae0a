package svm

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
)

// The sigmoid stretches decision values to its own scale, and their errors with them. With a tiny C or a
// nearly constant kernel they all lie within the tolerance of each other, and the probabilities would be noise.
const (
	resolutionRows = 32 // tell how far the decision values range

	// The violation, as a share of that range.
	coarseShare = 0.02
	fineShare   = 0.002

	// leastShare of what one coefficient can move a decision value is always fine enough.
	// Without it, a problem whose optimum is constant would be solved to the last digit.
	leastShare     = 0.01
	leastTolerance = 1e-15 // the gradients are near 1
)

// solveFinely is solve, but for a classifier with probabilities it goes on until the violation is small beside the decision values.
func (t *trainer) solveFinely(ctx context.Context, p problem) (fit, error) {
	f, err := t.solve(ctx, p)
	if err != nil || !t.settings.Probabilities || !t.settings.Type.IsClassifier() {
		return f, err
	}
	var sample []int
	for _, i := range evenSample(len(p.rows), resolutionRows) {
		sample = append(sample, p.rows[i])
	}
	least := max(leastShare*t.coefficientReach(p, sample), leastTolerance)
	for f.Status == qp.Solved && f.Violation > least {
		values, err := t.decisionValues(ctx, f, sample)
		if err != nil {
			return f, err
		}
		span := floats.Max(values) - floats.Min(values)
		if t.settings.Type == models.NuSVC { // whose violation is that before the scaling to the margin
			span /= f.Equivalent
		}
		if f.Violation <= coarseShare*span {
			break
		}
		p.tolerance = max(fineShare*span, least/2)
		finer, err := t.solve(ctx, p)
		if errors.Is(err, errNoMargin) {
			break
		} else if err != nil {
			return f, err
		}
		if !(finer.Violation < f.Violation) {
			break
		}
		finer.Rounds, finer.Steps, finer.InnerSteps = finer.Rounds+f.Rounds, finer.Steps+f.Steps, finer.InnerSteps.Plus(f.InnerSteps)
		f = finer
		if f.Violation > p.tolerance { // it has stalled
			break
		}
	}
	return f, nil
}

// coefficientReach is the least bound times the rows' mean squared distance in feature space: about
// how much two decision values part when two coefficients cross their box.
func (t *trainer) coefficientReach(p problem, rows []int) float64 {
	bound, distance := math.Inf(1), 0.0
	for i, row := range rows {
		x, z := t.set.Rows[row], t.set.Rows[rows[(i+1)%len(rows)]]
		bound = min(bound, p.settings.bound(t.set, row))
		distance += math.Abs(t.kernel.Eval(x, x) + t.kernel.Eval(z, z) - 2*t.kernel.Eval(x, z))
	}
	return bound * distance / float64(len(rows))
}

func (t *trainer) decisionValues(ctx context.Context, f fit, rows []int) ([]float64, error) {
	m := &models.Model{Type: models.EpsilonSVR, Kernel: t.kernel, Rho: []float64{f.rho}} // which predicts the decision value
	for _, c := range f.coefficients {
		m.Vectors, m.Coefficients = append(m.Vectors, t.vector(c.row)), append(m.Coefficients, []float64{c.value})
	}
	part := t.set.Subset(rows)
	predictions, err := m.PredictAll(ctx, part.Rows, models.PredictSettings{})
	if err != nil {
		return nil, part.Locate(err)
	}
	return predictions.Values, nil
}
