package svm

import (
	"cmp"
	"maps"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/parameter"
	"github.com/alfpgm/alsvm/models"
)

// This file has the settings that are learnt from a trainer's own rows, so that no fold sees those held out.

func (s Settings) balances() bool { return s.Balanced && s.Type == models.CSVC }

func (s Settings) scalesGamma() bool {
	return s.ScaleGamma && parameter.UsedBy(s.Type, s.kernelFor(0).Type).Gamma
}

// balanceClasses multiplies the class weights so that each class weighs the same, and all together as much as before.
func (t *trainer) balanceClasses() {
	if !t.settings.balances() {
		return
	}
	mine := make([]float64, len(t.classes.labels))
	for row, class := range t.classes.ofRow {
		mine[class] += t.set.Weight(row)
	}
	labels := cluster.AllGather(t.peers, t.classes.labels, wire.Floats) // a share may lack a class
	totals, all := map[float64]float64{}, 0.0
	for rank, part := range cluster.AllGather(t.peers, mine, wire.Floats) {
		for class, weight := range part[:min(len(part), len(labels[rank]))] {
			totals[labels[rank][class]] += weight
			all += weight
		}
	}
	weights := map[float64]float64{} // the given map is the caller's, and the other folds'
	maps.Copy(weights, t.settings.ClassWeights)
	for label, total := range totals {
		weights[label] = cmp.Or(weights[label], 1) * (all / (float64(len(totals)) * total))
	}
	t.settings.ClassWeights = weights
}

// scaleGamma sets γ from the scaled rows. The given ones tell the number of features, since a scaling drops constant ones.
func (t *trainer) scaleGamma(given *data.Set) {
	if !t.settings.scalesGamma() {
		return
	}
	features := t.countFeatures(given)
	entries, stored, sum := features*float64(len(t.set.Rows)), 0.0, 0.0
	for _, row := range t.set.Rows {
		stored += float64(len(row.Values))
		for _, value := range row.Values {
			sum += value
		}
	}
	t.peers.AllReduceSum(&entries, &stored, &sum)
	mean, squares := sum/entries, 0.0
	for _, row := range t.set.Rows { // a second pass, since the mean may dwarf the deviations
		for _, value := range row.Values {
			squares += (value - mean) * (value - mean)
		}
	}
	t.peers.AllReduceSum(&squares)
	variance := (squares + (entries-stored)*mean*mean) / entries
	t.kernel.Gamma = 1 // as in scikit-learn, where nothing varies
	if variance > 0 {
		t.kernel.Gamma = min(1/(features*variance), largestSetting)
	}
}

// countFeatures returns the width of the rows as a matrix, which has a column 0 only if some row does.
func (t *trainer) countFeatures(set *data.Set) float64 {
	last, zeroth := max(largestIndex(set.Rows), float64(len(set.Schema.FeatureNames()))), 0.0
	for _, row := range set.Rows {
		if len(row.Indices) > 0 && row.Indices[0] == 0 {
			zeroth = 1
		}
	}
	t.peers.AllReduceMax(&last, &zeroth)
	return last + zeroth
}
