package cli

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/svm"
)

type autoReport struct {
	Rows     int             `json:"rows"`
	Skipped  int             `json:"skipped"`
	Label    string          `json:"label"`
	Task     string          `json:"task"`
	Dropped  []droppedReport `json:"dropped"`
	Metric   string          `json:"metric"`
	Score    figure          `json:"score"`
	Baseline figure          `json:"baseline"`
	HeldOut  *scoreReport    `json:"held_out"`
	Flags    string          `json:"flags"`
	warningsReport
	Model    string       `json:"model"`
	Training *trainReport `json:"training"`

	result     *svm.AutoResult
	labelGiven bool
}

type droppedReport struct {
	Position int    `json:"position"`
	Name     string `json:"name"`
	Reason   string `json:"reason"`
}

func newAutoReport(a *svm.AutoResult, training *trainReport, labelGiven bool) *autoReport {
	set, s := a.Set, a.Tuning.Settings
	r := &autoReport{
		Rows: len(set.Rows), Skipped: set.Skipped, Label: labelName(set.Schema), Task: "classification", Dropped: []droppedReport{}, Metric: a.Tuning.Search.Metric.String(),
		HeldOut: newScoreReport(s.Type, set.Schema, a.Tuning.Rows, a.Scores), warningsReport: training.warningsReport, Model: training.Model, Training: training,
		Flags:  chosenFlags(a.Tuning, training.Tolerance),
		result: a, labelGiven: labelGiven,
	}
	for _, c := range set.Dropped {
		r.Dropped = append(r.Dropped, droppedReport{c.Position, c.Name, c.Reason})
	}
	switch a.Tuning.Search.Metric {
	case svm.MeanSquaredError:
		r.Task, r.Metric, r.Score = "regression", "r2", figure(a.Scores.R2)
	case svm.BalancedAccuracy:
		r.Score, r.Baseline = figure(a.Scores.BalancedAccuracy), figure(a.Baseline.BalancedAccuracy)
	case svm.F1:
		r.Score, r.Baseline = figure(a.Scores.F1), figure(a.Baseline.F1)
	case svm.AUC:
		r.Score, r.Baseline = figure(a.Tuning.Cells[0].Score), 0.5
	default:
		r.Score, r.Baseline = figure(a.Scores.Accuracy), figure(a.Baseline.Accuracy)
	}
	return r
}

func chosenFlags(t *svm.Tuning, tolerance figure) string {
	s, best := t.Settings, newTuneReport(t, 0).Best
	best.Linear = false // -t is always given
	return fmt.Sprintf("-s %d -t %d %s-e %v --scale %v", s.Type, slices.Index(kernelsByNumber, s.Kernel), best.flags(), tolerance, s.Scale)
}

// summary is for a reader who has never heard of a dual.
func (r *autoReport) summary() string {
	return r.describeData() + "\n" + r.describeScore() + "\n" + r.describeModel()
}

func (r *autoReport) describeData() string {
	var b strings.Builder
	set, model := r.result.Set, r.result.Model
	fmt.Fprintf(&b, "Read %d rows of %s", r.Rows, set.Source)
	if r.Skipped > 0 {
		fmt.Fprintf(&b, ", and left out %d more", r.Skipped)
	}
	b.WriteString(".\n")
	if set.Schema != nil {
		fmt.Fprintf(&b, "Label: column %v%s.\n", set.Schema.Label, r.whyThisLabel())
	}
	if model.Type.IsRegressor() {
		b.WriteString("Task: regression, which predicts a number (-s 0 classifies).\n")
	} else {
		fmt.Fprintf(&b, "Task: classification into %s%s.\n", countClasses(len(r.HeldOut.Classes)), r.howToRegress())
	}
	if set.Schema == nil {
		return b.String()
	}
	fmt.Fprintf(&b, "Features: %s.\n", countColumns(set.Schema.Columns))
	for _, c := range set.Dropped {
		fmt.Fprintf(&b, "Dropped column %v: %s.\n", data.Column{Name: c.Name, Position: c.Position}, c.Reason)
	}
	return b.String()
}

func (r *autoReport) whyThisLabel() string {
	switch {
	case r.labelGiven:
		return ""
	case data.NamesALabel(r.result.Set.Schema.Label.Name):
		return ", by its name (--label names another)"
	}
	return ", the last that could be one (--label names another)"
}

func (r *autoReport) howToRegress() string {
	if schema := r.result.Set.Schema; len(r.HeldOut.Classes) > 2 && (schema == nil || len(schema.Classes) == 0) {
		return " (-s 3 predicts the label as a number)"
	}
	return ""
}

func countClasses(n int) string {
	if n == 1 {
		return "1 class"
	}
	return fmt.Sprintf("%d classes", n)
}

func countColumns(columns []data.Column) string {
	counts := map[data.Kind]int{}
	for _, c := range columns {
		counts[c.Kind]++
	}
	var parts []string
	for _, kind := range slices.Sorted(maps.Keys(counts)) {
		what := cmp.Or(map[data.Kind]string{data.Category: "categories", data.Text: "text"}[kind], kind.String()+"s")
		parts = append(parts, fmt.Sprintf("%d %s of %s", counts[kind], map[bool]string{true: "column", false: "columns"}[counts[kind] == 1], what))
	}
	if last := len(parts) - 1; last > 0 {
		return strings.Join(parts[:last], ", ") + " and " + parts[last]
	}
	return strings.Join(parts, "")
}

// mostClassesShown fit a confusion matrix on a terminal.
const mostClassesShown = 20

func (r *autoReport) describeScore() string {
	a := r.result
	rows := "rows"
	if a.Tuning.Rows < r.Rows {
		rows = fmt.Sprintf("rows of a sample of %d", a.Tuning.Rows)
	}
	heading := fmt.Sprintf("On %s that training did not see (%d-fold cross-validation):\n", rows, a.Tuning.Search.Folds)
	const caveat = "The same rows chose the settings, so this is a little hopeful.\n"
	if a.Model.Type.IsRegressor() {
		line := func(name, format string, model, baseline float64) []string {
			return []string{name, figure(model).format(format), figure(baseline).format(format)}
		}
		return heading + aligned([][]string{
			{"", "the model", "always the mean"},
			line("R2 (1 is perfect)", "%.3f", a.Scores.R2, 0),
			line("mean error", "%.5g", a.Scores.MeanAbsoluteError, a.Baseline.MeanAbsoluteError),
			line("root mean squared error", "%.5g", math.Sqrt(a.Scores.MeanSquaredError), math.Sqrt(a.Baseline.MeanSquaredError)),
		}) + caveat
	}
	score := fmt.Sprintf("%s %.1f%%, where always guessing %s gets %.1f%%.\n",
		strings.ReplaceAll(r.Metric, "_", " "), 100*r.Score, text.Quote(a.Set.Schema.LabelName(a.Guess)), 100*r.Baseline)
	if len(r.HeldOut.Classes) > mostClassesShown {
		return heading + score + caveat
	}
	return heading + score + caveat + "\n" + r.HeldOut.confusionTable()
}

func (r *autoReport) describeModel() string {
	verdict := "was checked: training reached the optimum for these settings"
	if !r.Training.Converged {
		verdict = "is not finished (" + r.result.Status.String() + ")"
	}
	kept := fmt.Sprint(r.Training.Vectors)
	if r.result.Model.SavesWeights() {
		kept = "none"
	}
	description := fmt.Sprintf("The model was trained on all rows with %s, and keeps %s of them.\nIt %s.\n", r.Flags, kept, verdict)
	if r.Model == standard {
		return description
	}
	return description + savedLine(r.Model) + fmt.Sprintf("\nTo predict new rows:\n  alsvm predict NEW_ROWS %s predictions.csv\n", shellWord(r.Model))
}
