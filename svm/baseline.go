package svm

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

// trivialGuess is the best prediction that looks at no feature: the commonest class, or the mean.
func trivialGuess(set *data.Set, t models.Type) float64 {
	if t.IsRegressor() {
		return stat.Mean(set.Labels, nil)
	}
	rows := tallyLabels(set.Labels).rows
	return slices.MaxFunc(slices.Sorted(maps.Keys(rows)), func(a, b float64) int { return rows[a] - rows[b] })
}

// trivialScores are those of always predicting the trivial guess.
func trivialScores(set *data.Set, t models.Type) (models.Scores, error) {
	classes, err := findClasses(set, t)
	if err != nil {
		return models.Scores{}, err
	}
	scorer := (&models.Model{Type: t, Labels: classes.labels}).NewScorer()
	err = scorer.Add(set.Labels, &models.Predictions{Values: slices.Repeat([]float64{trivialGuess(set, t)}, len(set.Labels))})
	return scorer.Scores(), err
}

// trivialWarning says so if the best cell is hardly better than the trivial guess. tied reports that it is not better at all.
func (t *Tuning) trivialWarning(set *data.Set, settings Settings) (warning *diag.Message, tied bool) {
	const leastGain, clearGain = 0.25, 1 // standard errors
	scores, err := trivialScores(set, settings.Type)
	metric := t.Search.Metric
	baseline := metric.of(scores)
	if metric == AUC {
		baseline = 0.5
	}
	gain := (metric.loss(baseline) - metric.loss(t.Cells[0].Score)) / metric.noise(baseline, t.Rows)
	if err != nil || len(tallyLabels(set.Labels).rows) < 2 || !(gain < clearGain) {
		return nil, false
	}
	verdict, tied := "hardly", gain < leastGain
	if tied {
		verdict = "no"
	}
	guess := "the mean"
	if !settings.Type.IsRegressor() {
		guess = "the commonest class, " + text.Show(set.Schema.LabelName(trivialGuess(set, settings.Type)))
	}
	warning = diag.New("trivial-model", "the best model is %s better than always predicting %s; the features may say too little of this label", verdict, guess)
	const lopsided = 0.7
	if metric == Accuracy && settings.Type == models.CSVC && baseline > lopsided && !settings.Balanced {
		warning = diag.New(warning.Code, "%w, or to find the rarer classes try %v with %v", warning, setting.Balanced, setting.BalancedAccuracy)
	}
	return warning, tied
}
