package svm

import (
	"cmp"
	"slices"
)

// A heavy row is held out whole, since its repeats in other folds would give its label away. Random folds then
// differ so much that the sigmoid comes out too flat, so those of rows with unequal weights are stratified.

func (t *trainer) stratifies() bool {
	weights := t.set.Weights
	return t.settings.Type.IsClassifier() && slices.ContainsFunc(weights, func(w float64) bool { return w != weights[0] })
}

// holdOutStratified is [trainer.holdOut] that deals out each class in its order along the line between the classes' means.
func (t *trainer) holdOutStratified(memory []int, p pair, fold int) (held, rest []int) {
	direction := map[int32]float64{}
	addMean := func(sign float64, rows []int) {
		for _, row := range rows {
			for i, index := range t.set.Rows[row].Indices {
				direction[index] += sign * t.set.Rows[row].Values[i] / float64(len(rows))
			}
		}
	}
	addMean(1, t.pairs.members[p.positive])
	addMean(-1, t.pairs.members[p.negative])
	rows, along := slices.Clone(t.pairs.shuffled[p.number]), map[int]float64{}
	for _, row := range rows {
		for i, index := range t.set.Rows[row].Indices {
			along[row] += direction[index] * t.set.Rows[row].Values[i]
		}
	}
	slices.SortStableFunc(rows, func(a, b int) int {
		return cmp.Or(t.classes.ofRow[a]-t.classes.ofRow[b], cmp.Compare(along[a], along[b]))
	})
	rest = memory[:0]
	for i, row := range rows {
		if i%calibrationFolds == fold {
			held = append(held, row)
		} else {
			rest = append(rest, row)
		}
	}
	return held, rest
}
