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

// Baseline returns the best prediction that looks at no feature, the commonest class or the mean, and its scores.
func Baseline(set *data.Set, t models.Type, classes []float64) (guess float64, _ models.Scores) {
	guess = stat.Mean(set.Labels, nil)
	if !t.IsRegressor() {
		rows := map[float64]int{}
		for _, label := range set.Labels {
			rows[label]++
		}
		guess = slices.MaxFunc(slices.Sorted(maps.Keys(rows)), func(a, b float64) int { return rows[a] - rows[b] })
	}
	scorer := (&models.Model{Type: t, Labels: classes}).NewScorer()
	_ = scorer.Add(set.Labels, &models.Predictions{Values: slices.Repeat([]float64{guess}, len(set.Labels))}) // the lengths agree
	return guess, scorer.Scores()
}

// baselineWarning says so if the best cell is hardly better than the baseline. tied reports that it is not better at all.
func (p Problem) baselineWarning(r Result) (warnings []*diag.Message, tied bool) {
	const leastGain, clearGain = 0.25, 1 // standard errors
	guess, scores := Baseline(p.Set, p.Type, p.Classes)
	baseline := Score(p.Metric, scores)
	if p.Metric == AUC {
		baseline = 0.5
	}
	gain := (p.Metric.loss(baseline) - p.Metric.loss(r.Cells[0].Score)) / p.Metric.noise(baseline, r.Rows)
	if slices.Min(p.Set.Labels) == slices.Max(p.Set.Labels) || !(gain < clearGain) {
		return nil, false
	}
	better, what := "hardly", "the mean"
	if gain < leastGain {
		better = "no"
	}
	if !p.Type.IsRegressor() {
		what = "the commonest class, " + text.Show(p.Set.Schema.LabelName(guess))
	}
	warning := diag.New("trivial-model", "the best model is %s better than always predicting %s; the features may say too little of this label", better, what)
	const lopsided = 0.7
	if p.Metric == Accuracy && p.Type == models.CSVC && baseline > lopsided && !p.Balanced {
		warning = diag.New(warning.Code, "%w, or to find the rarer classes try %v with %v", warning, setting.Balanced, setting.BalancedAccuracy)
	}
	return []*diag.Message{warning}, gain < leastGain
}
