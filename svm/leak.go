package svm

import (
	"cmp"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/setting"
	"github.com/alfpgm/alsvm/internal/split"
)

// leakWarnings names the columns of a table that each all but reproduce the label.
//
// The rows are sorted by one column, and each is predicted by its nearer neighbour. That
// is compared with predicting it by a row at random, so a rare class is no excuse. A good predictor
// passes that test too, so the column must also look like the label in another form.
func leakWarnings(set *data.Set, regression bool) (warnings []*diag.Message) {
	const leastRows, leakShare, mostNamed = 20, 0.01, 3 // of the random guess's error
	if set.Schema == nil || set.Frame.Len() != len(set.Rows) || len(set.Rows) < leastRows {
		return nil
	}
	miss := func(a, b int) float64 {
		if regression {
			return (set.Labels[a] - set.Labels[b]) * (set.Labels[a] - set.Labels[b])
		}
		if set.Labels[a] != set.Labels[b] {
			return 1
		}
		return 0
	}
	shuffled, chance := split.NewShuffler(0).Shuffle(split.All(len(set.Rows))), 0.0
	for i, row := range shuffled {
		chance += miss(row, shuffled[(i+1)%len(shuffled)])
	}
	keys := make([]float64, len(set.Rows))
	for at, column := range set.Frame.Columns() {
		if _, isFeature := slices.BinarySearchFunc(set.Schema.Columns, column, func(a, b data.Column) int { return a.Position - b.Position }); !isFeature || column.Kind == data.Text {
			continue
		}
		for r := range keys {
			keys[r] = -math.MaxFloat64
			if cell := set.Frame.Cell(r, at); !cell.Missing {
				keys[r] = cell.Number
			}
		}
		order, missed := slices.SortedStableFunc(slices.Values(shuffled), func(a, b int) int { return cmp.Compare(keys[a], keys[b]) }), 0.0
		for i, row := range order {
			nearer := i - 1
			if i == 0 || i+1 < len(order) && keys[order[i+1]]-keys[row] < keys[row]-keys[order[i-1]] {
				nearer = i + 1
			}
			missed += miss(row, order[nearer])
		}
		isRecoded := regression && isMonotone(set.Labels, order) || !regression && marksClasses(set.Labels, keys)
		if missed < leakShare*chance && isRecoded && len(warnings) < mostNamed {
			warnings = append(warnings, diag.New("leak", "column %v all but reproduces the label; is it known before the label is? If not, %s leaves it out", column, setting.Ignore.Column(column.Position)))
		}
	}
	return warnings
}

// isMonotone reports whether nearly all changes of the labels, in the given order, go one way.
func isMonotone(labels []float64, order []int) bool {
	const mostAgainst = 0.02
	steps := map[int]float64{}
	for i, row := range order[1:] {
		steps[cmp.Compare(labels[row], labels[order[i]])]++
	}
	return min(steps[1], steps[-1]) <= mostAgainst*(steps[1]+steps[-1])
}

// marksClasses reports whether each class but one has a key that nearly all its rows share, as a refund is 0 without a claim.
func marksClasses(labels, keys []float64) bool {
	const leastShare = 0.95
	rows, counts, marked := countLabels(labels).rows, map[[2]float64]float64{}, map[float64]bool{}
	for row, label := range labels {
		pair := [2]float64{label, keys[row]}
		counts[pair]++
		if counts[pair] >= leastShare*float64(rows[label]) {
			marked[label] = true
		}
	}
	return len(marked) >= len(rows)-1
}
