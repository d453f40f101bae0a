package svm

import (
	"cmp"
	"maps"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/parameter"
	"github.com/alfpgm/alsvm/models"
)

// This file has the settings that are fitted to a problem's own rows, so that no fold sees those held out.

func (s Settings) balances() bool { return s.Balanced && s.Type == models.CSVC }

func (s Settings) scalesGamma() bool {
	return s.ScaleGamma && parameter.UsedBy(s.Type, s.kernelFor(0).Type).Gamma
}

// balanceClasses multiplies the class weights so that each class weighs the same, and all together as much as before.
func (p *problem) balanceClasses() {
	if !p.settings.balances() {
		return
	}
	totals, all := p.classes.weights(p.set), 0.0
	p.peers.AllReduceVector(totals)
	for _, total := range totals {
		all += total
	}
	weights := map[float64]float64{} // the given map is the caller's, and the other folds'
	maps.Copy(weights, p.settings.ClassWeights)
	for class, label := range p.classes.labels {
		weights[label] = cmp.Or(weights[label], 1) * (all / (float64(len(totals)) * totals[class]))
	}
	p.settings.ClassWeights = weights
}

// scaleGamma sets γ from the scaled rows. The given ones tell the number of features, since a scaling drops constant ones.
func (p *problem) scaleGamma(given *data.Set) {
	if !p.settings.scalesGamma() {
		return
	}
	features := p.countFeatures(given)
	entries, stored, sum := features*float64(len(p.set.Rows)), 0.0, 0.0
	for _, row := range p.set.Rows {
		stored += float64(len(row.Values))
		for _, value := range row.Values {
			sum += value
		}
	}
	p.peers.AllReduceSum(&entries, &stored, &sum)
	mean, squares := sum/entries, 0.0
	for _, row := range p.set.Rows { // a second pass, since the mean may dwarf the deviations
		for _, value := range row.Values {
			squares += (value - mean) * (value - mean)
		}
	}
	p.peers.AllReduceSum(&squares)
	variance := (squares + (entries-stored)*mean*mean) / entries
	p.kernel.Gamma = 1 // as in scikit-learn, where nothing varies
	if variance > 0 {
		p.kernel.Gamma = min(1/(features*variance), largestSetting)
	}
}

// countFeatures returns the width of the rows as a matrix, which has a column 0 only if some row does.
func (p *problem) countFeatures(set *data.Set) float64 {
	last, zeroth := max(largestIndex(set.Rows), float64(len(set.Schema.FeatureNames()))), 0.0
	for _, row := range set.Rows {
		if len(row.Indices) > 0 && row.Indices[0] == 0 {
			zeroth = 1
		}
	}
	p.peers.AllReduceMax(&last, &zeroth)
	return last + zeroth
}
