package svm

import (
	"context"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/jobs"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
)

// isAgainstRest reports whether each class is trained against all others. Text has so many features that a w for
// each pair of classes would dwarf the data, and one for each class does as well. The usual ν would be infeasible.
func isAgainstRest(c classes, s Settings) bool {
	return len(c.labels) > 2 && s.Type == models.CSVC && s.kernelFor(0).Type == kernel.Linear && c.schema.HasText()
}

// byClass returns the fit of each class, given the support vectors' rows.
func (s *solutions) byClass(rows []int) []fit {
	fits := make([]fit, s.pairs.count)
	for class := range fits {
		fits[class].rho = s.rho[class]
	}
	for _, row := range rows {
		for class, value := range s.ofRow(row) {
			if value != 0 {
				fits[class].coefficients = append(fits[class].coefficients, coefficient{row, value})
			}
		}
	}
	return fits
}

// modelByClass takes the fit of each class. A pair's decision value is the difference of theirs, so the largest wins the vote.
func (p *problem) modelByClass(ctx context.Context, fits []fit) (*models.Model, error) {
	m := &models.Model{Type: p.settings.Type, Kernel: p.kernel, Schema: p.set.Schema, Scaling: p.scaling, Labels: p.classes.labels, Weights: make([]data.Row, len(fits)), ByClass: true}
	for i := range fits {
		for j := i + 1; j < len(fits); j++ {
			m.Rho = append(m.Rho, fits[i].rho-fits[j].rho)
		}
	}
	return m, jobs.ForEach(ctx, len(fits), func(_ context.Context, class int) error {
		w, err := p.decisionModel(&fits[class]).LinearWeights()
		if err == nil {
			m.Weights[class] = w[0]
		}
		return err
	})
}

// scoreByClass is [trainer.scorePath] for classes against the rest.
func (p *problem) scoreByClass(ctx context.Context, fits []fit, test *data.Set, withDecisions bool) (scorers []*models.Scorer, err error) {
	for fits := range slices.Chunk(fits, p.pairs.count) {
		m, err := p.modelByClass(ctx, fits)
		if err != nil {
			return nil, err
		}
		predictions, err := m.PredictAll(ctx, test.Rows, models.PredictSettings{Decisions: withDecisions})
		if err != nil {
			return nil, test.Locate(err)
		}
		scorer := m.NewScorer()
		if err := scorer.Add(test.Labels, predictions); err != nil {
			return nil, err
		}
		scorers = append(scorers, scorer)
	}
	return scorers, nil
}

// keepHeldOut takes a class's decision values of rows that its folds held out.
func (c *calibration) keepHeldOut(class int, rows []int, values []float64) {
	c.heldOut[class] = make([]float64, len(c.set.Rows))
	for i, row := range rows {
		c.heldOut[class][row] = values[i]
	}
}

// fitDifferences calibrates each pair of classes by the differences of those values.
func (c *calibration) fitDifferences(noise float64) {
	c.probA, c.probB = nil, nil
	ofTwo := pairs{count: c.classes.pairs(), members: c.pairs.members}
	for p := range ofTwo.all {
		rows := ofTwo.appendRows(nil, p)
		values := make([]float64, len(rows))
		for i, row := range rows {
			values[i] = c.heldOut[p.positive][row] - c.heldOut[p.negative][row]
		}
		a, b := c.fitPair(p, rows, values, 2*noise)
		c.probA, c.probB = append(c.probA, a), append(c.probB, b)
	}
}
