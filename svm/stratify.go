package svm

import (
	"cmp"
	"slices"
)

// A heavy row is held out whole, since its repeats in other folds would give its label away. Random folds then
// differ so much that the sigmoid comes out too flat, so those of rows with unequal weights are stratified.

func (p *problem) stratifies() bool {
	weights := p.set.Weights
	return p.settings.Type.IsClassifier() && slices.ContainsFunc(weights, func(w float64) bool { return w != weights[0] })
}

// holdOutStratified is [problem.holdOut] that deals out each class in its order along the line between the classes' means.
func (p *problem) holdOutStratified(memory []int, of pair, fold int) (held, rest []int) {
	direction := map[int32]float64{}
	addMean := func(sign float64, rows []int) {
		for _, row := range rows {
			for i, index := range p.set.Rows[row].Indices {
				direction[index] += sign * p.set.Rows[row].Values[i] / float64(len(rows))
			}
		}
	}
	addMean(1, p.pairs.members[of.positive])
	addMean(-1, p.pairs.negatives(of))
	rows, along := slices.Clone(p.pairs.shuffled[of.number]), map[int]float64{}
	for _, row := range rows {
		for i, index := range p.set.Rows[row].Indices {
			along[row] += direction[index] * p.set.Rows[row].Values[i]
		}
	}
	slices.SortStableFunc(rows, func(a, b int) int {
		return cmp.Or(p.classes.ofRow[a]-p.classes.ofRow[b], cmp.Compare(along[a], along[b]))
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
