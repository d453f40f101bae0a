package svm

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/setting"
	"github.com/alfpgm/alsvm/internal/split"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
)

// These are shares of what a class would have if all were even.
const (
	rareShare  = 0.2 // below it, accuracy says little of the class
	smallShare = 0.5 // below it, accuracy may be best served by never predicting the class
)

// classesBelow lists the labels that have less than a share of an even class's rows, but for stray ones.
func classesBelow(share float64, set *data.Set) []float64 {
	counts := countLabels(set.Labels)
	for _, label := range counts.strays() {
		delete(counts.rows, label)
	}
	return counts.below(share)
}

func (t labelCounts) below(share float64) []float64 {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(t.rows)), func(label float64) bool { return float64(t.rows[label]*len(t.rows)) >= share*float64(t.total) })
}

// strays lists the small classes that have too few rows to be scored. Where they would leave one class, only a single row is too few.
func (t labelCounts) strays() []float64 {
	withFewer := func(rows int) []float64 {
		return slices.DeleteFunc(t.below(smallShare), func(label float64) bool { return t.rows[label] >= rows })
	}
	if strays := withFewer(defaultFolds); len(t.rows)-len(strays) > 1 {
		return strays
	}
	return withFewer(2)
}

// strayWarnings names the first rows of such classes.
func strayWarnings(set *data.Set, t models.Type) []*diag.Message {
	if !t.IsClassifier() {
		return nil
	}
	var lines []string
	strays := countLabels(set.Labels).strays()
	for row, label := range set.Labels {
		if _, isStray := slices.BinarySearch(strays, label); isStray {
			lines = append(lines, fmt.Sprintf("line %d (%s)", lineOf(set, row), text.Quote(set.Schema.LabelName(label))))
		}
	}
	if lines == nil {
		return nil
	}
	return warning("stray-label", "the label on %s has too few rows to be learned and scored; if it is a slip, correct it", someOf(lines))
}

// findIgnoredClass returns a small class that the model predicts for none of that class's own training rows.
func findIgnoredClass(ctx context.Context, set *data.Set, m *models.Model) (label float64, found bool, err error) {
	const mostTried = 2000
	for _, label := range classesBelow(smallShare, set) {
		rows := slices.DeleteFunc(split.All(len(set.Rows)), func(row int) bool { return set.Labels[row] != label || set.Weight(row) == 0 })
		p, err := m.PredictAll(cluster.Alone(ctx), set.Subset(split.Among(rows, mostTried)).Rows, models.PredictSettings{})
		if err != nil || len(rows) > 0 && !slices.Contains(p.Values, label) {
			return label, err == nil, err
		}
	}
	return 0, false, nil
}

func (a *automation) mindsSmallClasses() bool {
	return a.settings.Type.IsClassifier() && a.given.Search.Metric != Accuracy
}

// balance makes every class count the same in the score and, unless weights are given, in training. It reports whether that is new.
func (a *automation) balance() bool {
	metric, balanced := a.search.Metric, a.settings.Balanced
	a.search.Metric = cmp.Or(metric, BalancedAccuracy)
	a.settings.Balanced = balanced || a.settings.Type == models.CSVC && len(a.settings.ClassWeights) == 0
	if a.settings.Balanced != balanced {
		a.settings.ClassWeights = strayWeights(countLabels(a.set.Labels))
	}
	return a.search.Metric != metric || a.settings.Balanced != balanced
}

// strayWeights undo the balancing of stray classes, so that a slip weighs no more than any row did.
func strayWeights(t labelCounts) map[float64]float64 {
	weights := map[float64]float64{}
	for _, label := range t.strays() {
		weights[label] = float64(t.rows[label]*len(t.rows)) / float64(t.total)
	}
	return weights
}

// predictSmallClasses mends a model that ignores a small class: by a search with balanced classes, and then by
// a larger C, since a constant model can tie with the best on noise. If neither helps, it refuses the model.
func (a *automation) predictSmallClasses(ctx context.Context, r *AutoResult) (*AutoResult, error) {
	for r.Status != qp.TimeLimit {
		label, found, err := findIgnoredClass(ctx, a.set, r.Model)
		if !found {
			return r, err
		}
		a.settings.Checkpoint = "" // which is the first search's
		s, costs := &r.Tuning.Settings, r.Tuning.Search.Grid.Costs
		switch next := slices.Index(costs, s.Cost) + 1; {
		case a.balance():
			r, err = a.fit(ctx)
		case next < len(costs):
			s.Cost = costs[next]
			err = a.train(ctx, r)
		default:
			err = diag.New("rare-class", "no model that was found predicts the rare class %s; %v accepts one that does not", text.Show(a.set.Schema.LabelName(label)), setting.Accuracy)
		}
		if err != nil {
			return nil, err
		}
	}
	return r, nil
}
