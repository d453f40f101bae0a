package svm

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/models"
)

// classes numbers a set's labels as LIBSVM does: in order of first appearance,
// except that −1 and +1 alone always come as +1, −1.
type classes struct {
	labels []float64
	ofRow  []int
	schema *data.Schema
}

// findClasses puts all rows in one nameless class, unless the type is a classifier.
func findClasses(set *data.Set, t models.Type) (classes, error) {
	if !t.IsClassifier() {
		return classes{ofRow: make([]int, len(set.Labels))}, nil
	}
	c, numbers := classes{ofRow: make([]int, len(set.Labels)), schema: set.Schema}, map[float64]int{}
	for i, label := range set.Labels {
		number, found := numbers[label]
		if !found {
			number = len(c.labels)
			if number == models.MaxClasses {
				return c, set.Locate(&data.RowError{Row: i, Err: fmt.Errorf(
					`"%v": more than %d different labels; a classifier cannot learn a continuous target`, label, models.MaxClasses)})
			}
			numbers[label], c.labels = number, append(c.labels, label)
		}
		c.ofRow[i] = number
	}
	if slices.Equal(c.labels, []float64{-1, 1}) {
		slices.Reverse(c.labels)
		for i, number := range c.ofRow {
			c.ofRow[i] = 1 - number
		}
	}
	return c, nil
}

func (c classes) name(class int) string { return text.Show(c.schema.LabelName(c.labels[class])) }

// namedClasses is the most that a message lists.
const namedClasses = 5

// someOf lists the first few names, and counts the others.
func someOf(names []string) string {
	if len(names) <= namedClasses {
		return strings.Join(names, " ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:namedClasses], " "), len(names)-namedClasses)
}

// members lists each class's rows.
func (c classes) members() [][]int {
	members := make([][]int, max(len(c.labels), 1))
	for row, class := range c.ofRow {
		members[class] = append(members[class], row)
	}
	return members
}

// weights sums those of each class's rows.
func (c classes) weights(set *data.Set) []float64 {
	sums := make([]float64, max(len(c.labels), 1))
	for row, class := range c.ofRow {
		sums[class] += set.Weight(row)
	}
	return sums
}

func (c classes) warnings(weights map[float64]float64) (warnings []*diag.Message) {
	absent := slices.DeleteFunc(slices.Sorted(maps.Keys(weights)), func(label float64) bool { return slices.Contains(c.labels, label) })
	for _, label := range absent[:min(len(absent), namedClasses)] {
		warnings = append(warnings, diag.New("absent-class", "class label %v specified in weight is not found", label))
	}
	if len(absent) > namedClasses {
		warnings = append(warnings, diag.New("absent-class", "%d more class labels specified in weights are not found", len(absent)-namedClasses))
	}
	if len(c.labels) == 1 {
		warnings = append(warnings, diag.New("one-class", "the data has only one class, so the model always predicts %s", c.name(0)))
	}
	return warnings
}

func (c classes) pairs() int { return len(c.labels) * (len(c.labels) - 1) / 2 }
