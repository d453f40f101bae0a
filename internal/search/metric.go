package search

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/models"
)

// A Metric is the figure of [models.Scores] by which cells are compared.
type Metric int

// The metrics.
const (
	defaultMetric Metric = iota // MeanSquaredError for a regression, and otherwise Accuracy
	Accuracy
	BalancedAccuracy
	F1
	AUC
	MeanSquaredError
)

// String returns the metric's name, such as "balanced_accuracy".
func (m Metric) String() string {
	if m < defaultMetric || m > MeanSquaredError {
		return fmt.Sprintf("Metric(%d)", int(m))
	}
	return [...]string{"default", "accuracy", "balanced_accuracy", "f1", "auc", "mse"}[m]
}

// MetricFor resolves the default, and refuses a metric that does not suit the type.
func MetricFor(t models.Type, m Metric) (Metric, error) {
	switch {
	case m == defaultMetric && t.IsRegressor():
		return MeanSquaredError, nil
	case m == defaultMetric:
		return Accuracy, nil
	case m < defaultMetric || m > MeanSquaredError || t.IsRegressor() != (m == MeanSquaredError):
		return m, fmt.Errorf("the metric %v does not apply to %v", m, t)
	}
	return m, nil
}

// Score picks the metric's figure.
func Score(m Metric, s models.Scores) float64 {
	return [...]float64{Accuracy: s.Accuracy, BalancedAccuracy: s.BalancedAccuracy, F1: s.F1, AUC: s.AUC, MeanSquaredError: s.MeanSquaredError}[m]
}

// loss is lower for a better score, and equal for scores that differ only by rounding.
func (m Metric) loss(score float64) float64 {
	fraction, exponent := math.Frexp(score)
	score = math.Ldexp(math.Round(fraction*1e11)/1e11, exponent)
	switch {
	case math.IsNaN(score):
		return math.Inf(1)
	case m == MeanSquaredError:
		return score
	}
	return -score
}

// sort puts the best cells first, and of equal ones that with the smaller C.
func (m Metric) sort(cells []Cell) {
	slices.SortStableFunc(cells, func(a, b Cell) int {
		return cmp.Or(cmp.Compare(m.loss(a.Score), m.loss(b.Score)), cmp.Compare(a.Cost, b.Cost))
	})
}

// noise is about the standard error of a score on so many rows.
func (m Metric) noise(score float64, rows int) float64 {
	if m == MeanSquaredError {
		return 2 * score / math.Sqrt(float64(rows))
	}
	return math.Sqrt((score*(1-score) + 1/float64(rows)) / float64(rows))
}
