package cli

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/svm"
)

type autoReport struct {
	Rows    int             `json:"rows"`
	Skipped int             `json:"skipped"`
	Label   string          `json:"label"`
	Task    string          `json:"task"`
	Dropped []droppedReport `json:"dropped"`
	Metric  string          `json:"metric"`
	assessmentReport
	Flags string `json:"flags"`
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
		assessmentReport: newAssessmentReport(a.Assessment, set, a.Tuning), warningsReport: training.warningsReport, Model: training.Model, Training: training,
		Flags:  chosenFlags(a.Tuning, set.Schema, training.Tolerance),
		result: a, labelGiven: labelGiven,
	}
	for _, c := range set.Dropped {
		r.Dropped = append(r.Dropped, droppedReport{c.Position, c.Name, c.Reason})
	}
	if s.Type.IsRegressor() {
		r.Task, r.Metric = "regression", "r2"
	}
	return r
}

func chosenFlags(t *svm.Tuning, schema *data.Schema, tolerance figure) string {
	s, best := t.Settings, newTuneReport(t, 0).Best
	best.Linear = false // -t is always given
	if t.Search.Grid.Costs != nil {
		best.Cost = figure(s.Cost) // which a rare class may have raised
	}
	flags := fmt.Sprintf("-s %d -t %d %s-e %v --scale %v", s.Type, slices.Index(kernelsByNumber, s.Kernel), best.flags(), tolerance, s.Scale)
	if s.Kernel == kernel.Laplace {
		flags += fmt.Sprint(" --delta ", max(s.Delta, 0))
	}
	if s.Loss != svm.LossHinge {
		flags += " --loss " + s.Loss.String()
	}
	if s.Balanced {
		flags += " --class-weight balanced"
	}
	for _, label := range slices.Sorted(maps.Keys(s.ClassWeights)) {
		flags += " --class-weight " + shellWord(fmt.Sprint(text.Show(schema.LabelName(label)), "=", s.ClassWeights[label]))
	}
	if s.LabelScale >= svm.LabelsLinear {
		flags += " --label-scale " + s.LabelScale.String()
	}
	return flags
}

// summary is for a reader who has never heard of a dual.
func (r *autoReport) summary() string {
	return r.describeData() + splitLine(r.result.Split) + "\n" + r.describeScore() + r.describeClasses() + "\n" + r.describeModel()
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
		if model.Target != nil && model.Target.Log {
			b.WriteString("The model learns the label's logarithm, and predicts in the label's own units (--label-scale linear does not).\n")
		}
	} else {
		fmt.Fprintf(&b, "Task: classification into %s%s.\n", countClasses(len(r.HeldOut.Classes)), r.howToRegress())
	}
	if set.Schema == nil {
		return b.String()
	}
	fmt.Fprintf(&b, "Features: %s.\n", countColumns(set.Schema.Columns))
	for i, c := range set.Schema.Columns {
		if step, isTime := set.Schema.Transform[i].(interface{ Parts() []string }); isTime {
			fmt.Fprintf(&b, "Column %v holds times, and gives %s.\n", c, inWords(step.Parts()))
		} else if c.Kind == data.Duration {
			fmt.Fprintf(&b, "Column %v holds durations or times of day%s, and gives a number.\n", c, map[string]string{"m:ss": " (56:07 is minutes and seconds)"}[c.Clock])
		}
	}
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
	return inWords(parts)
}

// inWords joins the parts of a list as a sentence does.
func inWords(parts []string) string {
	if last := len(parts) - 1; last > 0 {
		return strings.Join(parts[:last], ", ") + " and " + parts[last]
	}
	return strings.Join(parts, "")
}

// mostClassesShown fit a confusion matrix on a terminal.
const mostClassesShown = 20

// describeClasses adds each class's precision and recall where the accuracy would hide them.
func (r *autoReport) describeClasses() string {
	switch {
	case r.HeldOut.classifierScores == nil || len(r.HeldOut.Classes) > mostClassesShown:
		return ""
	case r.result.Tuning.Search.Metric == svm.Accuracy:
		return "\n" + r.HeldOut.confusionTable()
	}
	lines := [][]string{{"class", "precision", "recall"}}
	for _, c := range r.HeldOut.Classes {
		lines = append(lines, []string{text.Show(c.Name), (100 * c.Precision).format("%.1f%%"), (100 * c.Recall).format("%.1f%%")})
	}
	return "Every class counts the same in this score (--metric accuracy counts every row the same).\n\n" + r.HeldOut.confusionTable() + "\n" + aligned(lines)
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
