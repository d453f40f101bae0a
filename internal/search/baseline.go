package search

import (
	"maps"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/setting"
	"github.com/alfpgm/alsvm/models"
)

// baseline returns the best prediction that looks at no feature, the commonest class or the mean, and its scores.
func baseline(labels []float64, t models.Type, classes []float64) (guess float64, _ models.Scores) {
	guess = stat.Mean(labels, nil)
	if !t.IsRegressor() {
		rows := map[float64]int{}
		for _, label := range labels {
			rows[label]++
		}
		guess = slices.MaxFunc(slices.Sorted(maps.Keys(rows)), func(a, b float64) int { return rows[a] - rows[b] })
	}
	return guess, scoresOf(t, classes, labels, slices.Repeat([]float64{guess}, len(labels)))
}

// TrivialModel is the code of the warning that a model does not beat the baseline.
const TrivialModel = "trivial-model"

// NameGuess describes the baseline's prediction.
func NameGuess(set *data.Set, t models.Type, guess float64) string {
	if t.IsRegressor() {
		return "the mean"
	}
	return "the commonest class, " + text.Show(set.Schema.LabelName(guess))
}

// baselineWarning says so if the best cell is hardly better than the baseline. tied reports that it is not better at all.
func (p Problem) baselineWarning(r Result) (warnings []*diag.Message, tied bool) {
	const leastGain, clearGain = 0.25, 1 // standard errors
	guess, scores := baseline(p.Set.Labels, p.Type, p.Classes)
	baseline := Score(p.Metric, scores)
	if p.Metric == AUC {
		baseline = 0.5
	}
	gain := (p.Metric.loss(baseline) - p.Metric.loss(r.Cells[0].Score)) / p.Metric.noise(baseline, r.Rows)
	if slices.Min(p.Set.Labels) == slices.Max(p.Set.Labels) || !(gain < clearGain) {
		return nil, false
	}
	better := "hardly"
	if gain < leastGain {
		better = "no"
	}
	warning := diag.New(TrivialModel, "the best model is %s better than always predicting %s; the features may say too little of this label", better, NameGuess(p.Set, p.Type, guess))
	const lopsided = 0.7
	if p.Metric == Accuracy && p.Type == models.CSVC && baseline > lopsided && !p.Balanced {
		warning = diag.New(warning.Code, "%w, or to find the rarer classes try %v with %v", warning, setting.Balanced, setting.BalancedAccuracy)
	}
	return []*diag.Message{warning}, gain < leastGain
}
