package svm_test

import (
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/svm"
)

func tabulate(rows int, row func(i int) (label float64, features data.Row)) *data.Set {
	set := new(data.Set)
	for i := range rows {
		label, features := row(i)
		set.Labels, set.Rows, set.Lines = append(set.Labels, label), append(set.Rows, features), append(set.Lines, i+1)
	}
	return set
}

func TestWarningsAboutAConvergedModel(t *testing.T) {
	prices := tabulate(100, func(i int) (float64, data.Row) { return 1 + 3000*float64(i), data.DenseRow(float64(i) / 100) })
	people := tabulate(200, func(i int) (float64, data.Row) {
		return float64(1 + i%50/25), data.DenseRow(float64(20+i%50), float64(20000+500*i))
	})
	counts := tabulate(200, func(i int) (float64, data.Row) {
		return float64(1 + i%2), data.Row{Indices: []int32{int32(1 + i%2), int32(3 + i)}, Values: []float64{1, float64(1 + i%9/8*500)}}
	})
	for name, c := range map[string]struct {
		set      *data.Set
		settings svm.Settings
		want     []string
	}{
		"one class wins":     {lopsided(), svm.Settings{Cost: 0.1}, []string{"it predicts 1 for all"}},
		"balanced":           {lopsided(), svm.Settings{Cost: 1, Balanced: true}, nil},
		"bounded, but right": {parse(t, "1 1:1\n1 1:2\n2 1:-1\n2 1:-2\n"), svm.Settings{Cost: 1e-3}, nil},
		"tiny C":             {prices, svm.Settings{Type: models.EpsilonSVR}, []string{"nearly constant", "C is 1, which is tiny beside the labels' standard deviation of 8.66e+04"}},
		"tiny C for nu":      {prices, svm.Settings{Type: models.NuSVR}, []string{"nearly constant", "tiny"}},
		"wide epsilon":       {prices, svm.Settings{Type: models.EpsilonSVR, Cost: 1e5, Epsilon: 1e6}, []string{"nearly constant"}},
		"fitting C":          {prices, svm.Settings{Type: models.EpsilonSVR, Cost: 1e5, Kernel: kernel.Linear}, nil},
		"unscaled":           {people, svm.Settings{}, []string{"feature 2 (2e+04 to 1.195e+05)"}},
		"scaled":             {people, svm.Settings{Scale: data.ScaleMinMax}, nil},
		"sparse counts":      {counts, svm.Settings{Kernel: kernel.Linear}, nil},
	} {
		got := mustTrain(t, c.set, c.settings).Warnings
		matches := len(got) == len(c.want)
		for i := 0; matches && i < len(got); i++ {
			matches = strings.Contains(got[i].Error(), c.want[i])
		}
		if !matches {
			t.Errorf("%s: the warnings are %q, want %q", name, got, c.want)
		}
	}
	for want, settings := range map[string]svm.Settings{"it predicts 1 for all": {Cost: 0.1}, "tiny": {Type: models.EpsilonSVR, Cost: 1e-4}} {
		if r, err := trainOnShares(t.Context(), lopsided(), settings); err != nil || !hasWarning(r.Warnings, want) {
			t.Errorf("on shares: %+v, %v; want a warning with %q", r, err, want)
		}
	}
}
