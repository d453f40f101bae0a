package svm

import (
	"maps"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/setting"
	"github.com/alfpgm/alsvm/internal/split"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
)

// checkLabelColumn returns an error if a table's labels plainly do not suit the type.
func checkLabelColumn(set *data.Set, t models.Type) error {
	schema := set.Schema
	switch {
	case schema == nil || t == models.OneClass:
		return nil
	case schema.Label.Position == 0:
		return diag.New("no-label", "%v needs a label column; only one_class (%v) does without", t, setting.OneClass)
	case t.IsRegressor() && len(schema.Classes) > 0:
		return diag.New("label-kind", "the label column %v holds text such as %s, but a regression needs numbers; name another with %v, or classify with %v",
			schema.Label, text.Quote(schema.Classes[0]), setting.Label, setting.CSVC)
	case t.IsRegressor() || len(schema.Classes) > 0:
		return nil
	}
	if counts := countLabels(set.Labels); counts.looksContinuous() {
		return diag.New("label-kind", "the label column %v looks continuous, with %d different values such as %s in %d rows; use %v for regression, %v for another column, or %s if they are classes",
			schema.Label, len(counts.rows), schema.LabelName(set.Labels[0]), counts.total, setting.EpsilonSVR, setting.Label, setting.Categorical.Column(schema.Label.Position))
	}
	return nil
}

// labelCounts has the rows of each label.
type labelCounts struct {
	rows  map[float64]int
	total int
	whole bool // all are whole numbers
}

func countLabels(labels []float64) labelCounts {
	t := labelCounts{map[float64]int{}, len(labels), true}
	for _, label := range labels {
		t.rows[label]++
		t.whole = t.whole && label == math.Trunc(label)
	}
	return t
}

// looksContinuous reports whether the labels are too many to be classes.
func (t labelCounts) looksContinuous() bool {
	count, rows := len(t.rows), t.total
	return !t.whole && (count > 10 || count > 2 && 2*count > rows) || count > 20 && 5*count > rows || count > 200 && 20*count > rows || count > 8 && count == rows
}

// looksLikeCounts reports whether the labels are many whole numbers whose frequencies thin
// out at an end, as those of an age or a count do. Numbered classes have no such tail.
func (t labelCounts) looksLikeCounts() bool {
	const mostClasses, thinTail = 10, 5 // the latter: times rarer than the mean
	if len(t.rows) <= mostClasses {
		return false
	}
	values := slices.Sorted(maps.Keys(t.rows))
	last, spread := len(values)-1, values[len(values)-1]-values[0]
	tail := min(t.rows[values[0]]+t.rows[values[1]], t.rows[values[last]]+t.rows[values[last-1]])
	return thinTail*tail*len(values) < 2*t.total || spread > 2*float64(len(values)) && len(values) > 2*mostClasses
}

// looksLikeAmounts reports whether the labels are years, or too few of each to be classes and not numbered as classes are.
func (t labelCounts) looksLikeAmounts() bool {
	values := slices.Sorted(maps.Keys(t.rows))
	count, first, last := len(values), values[0], values[len(values)-1]
	areYears := count > 10 && first >= 1700 && last <= 2100
	return areYears || count > 2 && 3*count > t.total && last-first >= float64(2*count)
}

// areOrdered reports whether many whole numbers are points on a scale: a row's nearest neighbour
// mostly has another label, but a much closer one than a row at random. Among classes, any other is as far as the next.
func (t labelCounts) areOrdered(set *data.Set) bool {
	const mostClasses, sampleRows, closer = 10, 500, 0.6
	if len(t.rows) <= mostClasses || set.Schema == nil {
		return false
	}
	sample := set.Subset(split.Even(len(set.Rows), sampleRows))
	sample, err := data.ScaleMaxAbs.Fit(sample).Apply(sample)
	if err != nil {
		return false
	}
	similarity := kernel.Kernel{Type: kernel.RBF, Gamma: 1 / max(largestIndex(sample.Rows), 1)}
	var misses, near, pairs, far float64
	for i, row := range sample.Rows {
		best, gap := -1.0, 0.0
		for j, other := range sample.Rows {
			difference := math.Abs(sample.Labels[i] - sample.Labels[j])
			pairs, far = pairs+min(difference, 1), far+difference
			if value := similarity.Eval(row, other); j != i && value > best {
				best, gap = value, difference
			}
		}
		misses, near = misses+min(gap, 1), near+gap
	}
	return 2*misses > float64(len(sample.Rows)) && near/misses < closer*far/pairs
}

// findType returns the type that the labels call for.
func findType(set *data.Set) models.Type {
	if set.Schema != nil && set.Schema.Label.Position == 0 {
		return models.OneClass
	}
	if counts := countLabels(set.Labels); (set.Schema == nil || len(set.Schema.Classes) == 0) && (counts.looksContinuous() || counts.looksLikeCounts() || counts.looksLikeAmounts() || counts.areOrdered(set)) {
		return models.EpsilonSVR
	}
	return models.CSVC
}

// labelAdvice warns of a classifier on a table whose labels are more likely amounts.
func labelAdvice(set *data.Set, t models.Type) []*diag.Message {
	if set.Schema == nil || len(set.Schema.Classes) > 0 || !t.IsClassifier() {
		return nil
	}
	counts := countLabels(set.Labels)
	if !counts.looksLikeCounts() {
		return nil
	}
	return []*diag.Message{diag.New("label-kind", "the label column %v looks like counts or amounts, but each of its %d values is taken as a class; %v predicts it as a number", set.Schema.Label, len(counts.rows), setting.EpsilonSVR)}
}
