package cli

import (
	"cmp"
	"fmt"
	"strconv"
	"time"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/svm"
)

// A partReport describes one class pair, or all of them.
type partReport struct {
	Status string `json:"status"`
	certificateReport
	Vectors int `json:"support_vectors"`
	Rounds  int `json:"rounds"`
	Steps   int `json:"steps"`

	InnerSteps innerStepsReport `json:"inner_steps"`
}

type innerStepsReport struct {
	FPGM      int `json:"fpgm"`
	Newton    int `json:"newton"`
	Factored  int `json:"factored"`
	ActiveSet int `json:"active_set"`
}

// line divides the given steps. A checkpoint may not say which solver took its own.
func (r innerStepsReport) line(steps int) string {
	line := fmt.Sprintf("Steps by solver: FPGM %d, Newton %d, factored %d, active set %d", r.FPGM, r.Newton, r.Factored, r.ActiveSet)
	if unknown := steps - r.FPGM - r.Newton - r.Factored - r.ActiveSet; unknown > 0 {
		line += fmt.Sprintf(", not recorded %d", unknown)
	}
	return line + "\n"
}

type trainReport struct {
	partReport
	Method  string  `json:"method"`
	Label   string  `json:"label,omitempty"`
	Rows    int     `json:"rows"`
	Seconds float64 `json:"seconds"`
	Model   string  `json:"model"`
	warningsReport
	Parts []partReport   `json:"parts"`
	Test  *scoreReport   `json:"test,omitempty"`
	MPI   *trafficReport `json:"mpi,omitempty"`

	result *svm.Result
}

func newTrainReport(o *problemOptions, set *data.Set, r *svm.Result, took time.Duration) *trainReport {
	describe := func(p svm.Part) partReport {
		return partReport{statusWord(p.Status), newCertificateReport(p.Certificate, p.Status == qp.Solved, o.settings.Tolerance), p.Vectors, p.Rounds, p.Steps, innerStepsReport(p.InnerSteps)}
	}
	report := &trainReport{
		partReport: describe(svm.Part{Status: r.Status, Certificate: r.Certificate, Vectors: r.Vectors, Rounds: r.Rounds, Steps: r.Steps, InnerSteps: r.InnerSteps}),
		Method:     o.settings.Method.String(), Label: labelName(set.Schema), Rows: len(set.Rows), Seconds: took.Seconds(), Model: o.model, result: r,
		warningsReport: newWarningsReport(o.notices, o.warnings, r.Warnings), Parts: []partReport{},
	}
	for _, p := range r.Parts {
		report.Parts = append(report.Parts, describe(p))
	}
	return report
}

func (r *trainReport) summary() string {
	classes := ""
	switch m := r.result.Model; {
	case speaksLIBSVM && m.Type.IsRegressor() && m.HasProbabilities():
		return laplaceNotice(m, " ")
	case speaksLIBSVM:
		return ""
	case m.Type.IsClassifier():
		classes = fmt.Sprintf(" of %d classes", len(m.Labels))
	}
	return fmt.Sprintf("Trained on %d rows%s in %d rounds, %d steps\n%sTotal nSV = %d\n", r.Rows, classes, r.Rounds, r.Steps, r.line(), r.Vectors) +
		r.InnerSteps.line(r.Steps) + labelLine(r.result.Model.Schema) + savedLine(r.Model)
}

// labelName returns a table's label column as --label takes it, or nothing if there is none.
func labelName(schema *data.Schema) string {
	if schema == nil || schema.Label.Position == 0 {
		return ""
	}
	return cmp.Or(schema.Label.Name, strconv.Itoa(schema.Label.Position))
}

// labelLine names that column, since the default may not be the one that the user meant.
func labelLine(schema *data.Schema) string {
	if labelName(schema) == "" {
		return ""
	}
	return fmt.Sprintf("The label is column %v\n", schema.Label)
}
