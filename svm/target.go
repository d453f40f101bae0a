package svm

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/split"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
)

// A LabelScale says what a regression learns of its labels. The model keeps that as its [data.Target], and
// predicts in the labels' own units. C, ε, the tolerance and the scores of a search's cells are in those that are learned.
type LabelScale int

// The scales of labels.
const (
	LabelsDefault LabelScale = iota // as given in training, linear in the search on a table, and chosen by [Auto]
	LabelsAsGiven
	LabelsLinear // a few labels that lie far out count as the edge of the others, and labels far from 0 are centred
	LabelsLog    // the logarithm, within those edges
)

// String returns the scale's name, such as "log".
func (l LabelScale) String() string {
	if l < LabelsDefault || l > LabelsLog {
		return fmt.Sprintf("LabelScale(%d)", int(l))
	}
	return [...]string{"default", "none", "linear", "log"}[l]
}

// fitTarget returns the settings' target for a set, which may be nil.
func (s Settings) fitTarget(set *data.Set) (*data.Target, error) {
	if s.LabelScale < LabelsLinear || !s.Type.IsRegressor() {
		return nil, nil //nolint:nilnil // a nil target changes nothing
	}
	return data.FitTarget(set.Labels, s.LabelScale == LabelsLog)
}

// guardingLabels takes the linear scale in place of the default, if it would change a label.
func (s Settings) guardingLabels(set *data.Set) Settings {
	if s.LabelScale == LabelsDefault && s.Type.IsRegressor() {
		if target, _ := data.FitTarget(set.Labels, false); target != nil { // the labels are finite
			s.LabelScale = LabelsLinear
		}
	}
	return s
}

// setTarget gives a model the target under which it learned the set. The smearing is ln mean(exp(residual)).
func setTarget(ctx context.Context, m *models.Model, target *data.Target, learned *data.Set) error {
	const sampleRows = 2000
	if target != nil && target.Log {
		sample := learned.Subset(split.Even(len(learned.Rows), sampleRows))
		p, err := m.PredictAll(cluster.Alone(ctx), sample.Rows, models.PredictSettings{})
		if err != nil {
			return sample.Locate(err)
		}
		floats.Sub(sample.Labels, p.Values)
		target.Smearing = floats.LogSumExp(sample.Labels) - math.Log(float64(len(sample.Rows)))
	}
	if target != nil && target.Log && m.Kernel.Type == kernel.Linear && m.Schema != nil { // growth goes on in later rows
		target.Extrapolates = slices.ContainsFunc(m.Schema.Columns, func(c data.Column) bool { return c.Kind == data.Time })
	}
	m.Target = target
	return nil
}

// farLabelWarnings names the first of the labels that count as the edge.
func farLabelWarnings(set *data.Set, target *data.Target) []*diag.Message {
	far := target.Far(set.Labels)
	if len(far) == 0 {
		return nil
	}
	var lines []string
	for _, row := range far {
		lines = append(lines, fmt.Sprintf("line %d (%.6g)", lineOf(set, row), set.Labels[row]))
	}
	return warning("far-label", "the label on %s lies far from the others, which are from %.6g to %.6g; it counts as their edge in training, but in full in the score, so correct it if it is a slip", someOf(lines), target.Edges.Min, target.Edges.Max)
}

// isSkewed reports whether labels have a logarithm, and a long tail that it would shorten.
func isSkewed(set *data.Set) bool {
	const leastSkew = 1
	target, _ := data.FitTarget(set.Labels, false) // the labels are finite
	return slices.Min(set.Labels) >= 0 && stat.Skew(target.Apply(set).Labels, nil) > leastSkew
}

// chooseLabelScale takes the logarithm if held-out rows prefer it at the usual cell, in the labels' own units. A few rows decide
// the squared error of a long tail, so the absolute error counts as much.
func chooseLabelScale(ctx context.Context, set *data.Set, search Search, settings Settings) (LabelScale, error) {
	const sampleRows = 1500
	if !isSkewed(set) {
		return settings.LabelScale, nil
	}
	sample, err := settings.sampleOf(set, sampleRows)
	if err != nil {
		return settings.LabelScale, err
	}
	loss := func(scale LabelScale) float64 {
		s := settings
		s.LabelScale, s.Progress, s.Checkpoint = scale, nil, ""
		_, _, s = search.usual(sample, s)
		cells, least := []Settings{s}, math.Inf(1)
		if s.Split.Kind == SplitTime && s.Kernel == kernel.RBF { // only the linear kernel follows a trend
			s.Kernel = kernel.Linear
			cells = append(cells, s)
		}
		for _, cell := range cells {
			if v, err := crossValidate(ctx, sample, search.Folds, cell); err == nil { // the search on all rows will tell of any that matters
				least = min(least, math.Sqrt(v.Scores.MeanSquaredError)*v.Scores.MeanAbsoluteError)
			}
		}
		return least
	}
	if loss(LabelsLog) < loss(LabelsLinear) {
		return LabelsLog, ctx.Err()
	}
	return settings.LabelScale, ctx.Err()
}
