package cli

import (
	"fmt"
	"math"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/svm"
)

// A scoreReport has the figures of a classifier, those of a regression, or neither if no row had a label.
type scoreReport struct {
	Rows   int `json:"rows"`
	Scored int `json:"scored"`
	Beyond int `json:"beyond_range,omitempty"` // cells
	*classifierScores
	*regressionScores
}

type classifierScores struct {
	Correct          int           `json:"correct"`
	Accuracy         figure        `json:"accuracy"`
	BalancedAccuracy figure        `json:"balanced_accuracy"`
	F1               figure        `json:"f1"`
	AUC              figure        `json:"auc"`
	Classes          []classScores `json:"classes"`
	Confusion        [][]int       `json:"confusion"`
}

type classScores struct {
	Name      string `json:"name"`
	Rows      int    `json:"rows"`
	Precision figure `json:"precision"`
	Recall    figure `json:"recall"`
	F1        figure `json:"f1"`
	AUC       figure `json:"auc"`
}

type regressionScores struct {
	MeanSquare         figure `json:"mse"`
	MeanAbsolute       figure `json:"mae"`
	R2                 figure `json:"r2"`
	SquaredCorrelation figure `json:"squared_correlation"`
}

func newScoreReport(t models.Type, schema *data.Schema, rows int, s models.Scores) *scoreReport {
	r := &scoreReport{Rows: rows, Scored: s.Rows}
	switch {
	case s.Rows == 0:
	case t.IsRegressor():
		r.regressionScores = &regressionScores{figure(s.MeanSquaredError), figure(s.MeanAbsoluteError), figure(s.R2), figure(s.SquaredCorrelation)}
	default:
		r.classifierScores = &classifierScores{Correct: s.Correct, Accuracy: figure(s.Accuracy), BalancedAccuracy: figure(s.BalancedAccuracy), F1: figure(s.F1), AUC: figure(s.AUC)}
		for _, c := range s.Classes {
			r.Classes = append(r.Classes, classScores{schema.LabelName(c.Label), c.Rows, figure(c.Precision), figure(c.Recall), figure(c.F1), figure(c.AUC)})
			r.Confusion = append(r.Confusion, c.Predicted)
		}
	}
	return r
}

// summary returns svm-predict's closing lines. alsvm adds R², since a constant model can have a high correlation.
func (r *scoreReport) summary() string {
	switch {
	case r.regressionScores != nil:
		lines := fmt.Sprintf("Mean squared error = %.6g (regression)\nSquared correlation coefficient = %.6g (regression)\n", r.MeanSquare, r.SquaredCorrelation)
		if speaksLIBSVM {
			return lines
		}
		return lines + fmt.Sprintf("R squared = %.6g (regression)\n", r.R2)
	case r.classifierScores != nil:
		return fmt.Sprintf("Accuracy = %.6g%% (%d/%d) (classification)\n", r.Accuracy*100, r.Correct, r.Scored)
	}
	return fmt.Sprintf("Predicted %d rows\n", r.Rows)
}

// metricLine gives a metric that the summary lacks.
func (r *scoreReport) metricLine(metric svm.Metric) string {
	switch {
	case r.classifierScores == nil:
	case metric == svm.BalancedAccuracy:
		return fmt.Sprintf("Balanced accuracy = %.6g%% (classification)\n", 100*r.BalancedAccuracy)
	case metric == svm.F1:
		return fmt.Sprintf("F1 = %.6g (classification)\n", r.F1)
	case metric == svm.AUC:
		return fmt.Sprintf("AUC = %.6g (classification)\n", r.AUC)
	}
	return ""
}

func (r *scoreReport) details() string {
	if r.regressionScores != nil {
		return fmt.Sprintf("Root mean squared error = %.6g\nMean absolute error = %.6g\nR2 = %.6g\n", math.Sqrt(float64(r.MeanSquare)), r.MeanAbsolute, r.R2)
	}
	classes := [][]string{{"class", "rows", "precision", "recall", "F1", "AUC"}}
	for _, c := range r.Classes {
		classes = append(classes, []string{text.Show(c.Name), fmt.Sprint(c.Rows), c.Precision.format("%.4f"), c.Recall.format("%.4f"), c.F1.format("%.4f"), c.AUC.format("%.4f")})
	}
	classes = append(classes, []string{"mean", "", "", r.BalancedAccuracy.format("%.4f"), r.F1.format("%.4f"), r.AUC.format("%.4f")})
	return "\n" + r.confusionTable() + "\n" + aligned(classes)
}

func (r *scoreReport) confusionTable() string {
	lines := [][]string{{`true \ predicted`}}
	for i, c := range r.Classes {
		name := text.Show(c.Name)
		if i < len(r.Confusion[0]) {
			lines[0] = append(lines[0], name)
		}
		line := []string{name}
		for _, count := range r.Confusion[i] {
			line = append(line, fmt.Sprint(count))
		}
		lines = append(lines, line)
	}
	return aligned(lines)
}
