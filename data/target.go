package data

import (
	"errors"
	"math"
	"slices"
)

// A Target maps a regression's labels to the values that its machine learns, and those back. A nil one changes nothing.
type Target struct {
	// Edges is the range of the training labels, without a few that lie far out. Those count as the edge.
	Edges Interval `json:"edges"`
	// With Log, the machine learns ln(label + Shift) − Centre, and otherwise label − Centre.
	Log    bool    `json:"log,omitempty"`
	Shift  float64 `json:"shift,omitempty"`
	Centre float64 `json:"centre,omitempty"`
	// Smearing is added before the logarithm is undone, so that a prediction is a mean and not a median (Duan, 1983).
	Smearing float64 `json:"smearing,omitempty"`
	// Extrapolates lets an exponential pass the edges, from 0 to where it lies far out.
	Extrapolates bool `json:"extrapolates,omitempty"`
}

// FitTarget returns the target of some finite labels, or nil if they are best learned as they are.
// Their logarithm needs some that are positive, and none that is negative.
func FitTarget(labels []float64, log bool) (*Target, error) {
	const rowsPerSlip, fewSlips, farFromZero = 500, 2, 1e4 // the last in lengths of the range
	if len(labels) == 0 || slices.ContainsFunc(labels, func(label float64) bool { return !finite(label) }) {
		return nil, errors.New("a target needs finite labels")
	}
	rising := slices.Sorted(slices.Values(labels))
	t, all := &Target{Edges: edgesOf(rising, 0), Log: log}, Interval{rising[0], rising[len(rising)-1]}
	if len(t.Far(labels)) > max(len(labels)/rowsPerSlip, fewSlips) { // then they are a second mode, and no slips
		t.Edges = all
	}
	switch middle := medianOf(rising); {
	case log && (all.Min < 0 || t.Edges.Max == 0):
		return nil, errors.New("the labels' logarithm needs some above 0, and none below")
	case log && all.Min == 0:
		t.Shift = rising[slices.IndexFunc(rising, func(label float64) bool { return label > 0 })]
	case log:
	case t.Edges.Min < t.Edges.Max && math.Abs(middle) > farFromZero*(t.Edges.Max-t.Edges.Min):
		t.Centre = middle
	case t.Edges == all:
		return nil, nil //nolint:nilnil // a nil target changes nothing
	}
	return t, nil
}

// Far returns the places of the labels beyond the edges.
func (t *Target) Far(labels []float64) (rows []int) {
	for row, label := range labels {
		if t != nil && (label < t.Edges.Min || label > t.Edges.Max) {
			rows = append(rows, row)
		}
	}
	return rows
}

// Apply returns the set with the values to learn for labels. It shares the rows.
func (t *Target) Apply(set *Set) *Set {
	if t == nil || set == nil {
		return set
	}
	learned := *set
	learned.Labels = convert(set.Labels, func(label float64) float64 {
		label = t.Edges.clamp(label)
		if t.Log {
			label = math.Log(label + t.Shift)
		}
		return label - t.Centre
	})
	return &learned
}

// Label returns the prediction for a machine's value. An exponential is kept within its [Target.Bounds].
func (t *Target) Label(value float64) float64 {
	switch {
	case t == nil:
		return value
	case t.Log:
		return t.Bounds().clamp(math.Exp(value+t.Centre+t.Smearing) - t.Shift)
	}
	return value + t.Centre
}

// Bounds returns what an exponential is kept within.
func (t *Target) Bounds() Interval {
	switch {
	case t == nil:
		return Interval{math.Inf(-1), math.Inf(1)}
	case t.Extrapolates:
		return Interval{0, min(t.Edges.Max+farLengths*(t.Edges.Max-t.Edges.Min), math.MaxFloat64)}
	}
	return t.Edges
}

// Validate returns an error unless every label has a finite value.
func (t *Target) Validate() error {
	if t == nil || !(t.Edges.Min <= t.Edges.Max && finite(t.Edges.Min) && finite(t.Edges.Max) && finite(t.Shift+t.Centre+t.Smearing) && (!t.Log || t.Edges.Min+t.Shift > 0)) {
		return errors.New("the target is nil, has an empty range, or gives values that are not finite")
	}
	return nil
}
