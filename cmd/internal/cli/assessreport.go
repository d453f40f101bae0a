package cli

import (
	"fmt"
	"math"
	"strings"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/svm"
)

// An assessmentReport is what auto and tune say of new rows. Its figures are the metric's, or R² in a regression.
type assessmentReport struct {
	Score         figure       `json:"score"`
	Baseline      figure       `json:"baseline"`
	StandardError figure       `json:"standard_error"`
	BeatsBaseline bool         `json:"beats_baseline"`
	HeldOut       *scoreReport `json:"held_out"`
	splitReport

	assessment *svm.Assessment
	metric     svm.Metric
	guess      string
}

func newAssessmentReport(a *svm.Assessment, set *data.Set, t *svm.Tuning) assessmentReport {
	return assessmentReport{
		figure(a.Score), figure(a.BaselineScore), figure(a.StandardError), a.BeatsBaseline, newScoreReport(t.Settings.Type, set.Schema, len(a.HeldOut), a.Scores),
		newSplitReport(a.Split), a, t.Search.Metric, text.Quote(set.Schema.LabelName(a.Guess)),
	}
}

func (r *assessmentReport) describeScore() string {
	a, guess := r.assessment, r.guess
	if r.metric == svm.MeanSquaredError {
		guess = map[bool]string{false: "the mean", true: "the period's mean"}[a.Split.Kind == svm.SplitTime]
	}
	verdict, rough := "", ""
	if !a.BeatsBaseline {
		verdict = fmt.Sprintf("The model is no better than always predicting %s.\n", guess)
	}
	if a.ScoreStatus != qp.Solved {
		rough = fmt.Sprintf(", from trainings that ended early (%v)", a.ScoreStatus)
	}
	rows := map[svm.SplitKind]string{svm.SplitGroup: "rows of other groups", svm.SplitTime: "later rows"}[a.Split.Kind]
	if rows == "" {
		rows = "rows"
	}
	heading := verdict + fmt.Sprintf("On %d %s that had no part in training or in any choice%s:\n", len(a.HeldOut), rows, rough)
	if r.metric != svm.MeanSquaredError {
		return heading + fmt.Sprintf("%s %s with a standard error of %s, where always guessing %s gets %s.\n", strings.ReplaceAll(r.metric.String(), "_", " "),
			(100*r.Score).format("%.1f%%"), (100*r.StandardError).format("%.1f%%"), guess, (100*r.Baseline).format("%.1f%%"))
	}
	line := func(name, format string, model, baseline float64) []string {
		return []string{name, figure(model).format(format), figure(baseline).format(format)}
	}
	return heading + aligned([][]string{
		{"", "the model", "always " + guess},
		line("R2 (1 is perfect)", "%.3f", a.Score, 0),
		line("its standard error", "%.3f", a.StandardError, 0),
		line("mean error", "%.5g", a.Scores.MeanAbsoluteError, a.Baseline.MeanAbsoluteError),
		line("root mean squared error", "%.5g", math.Sqrt(a.Scores.MeanSquaredError), math.Sqrt(a.Baseline.MeanSquaredError)),
	})
}
