package data

import (
	"fmt"
	"maps"
	"math"
	"slices"
)

// A ScaleMethod is a way to bring features to one size.
type ScaleMethod int

// The scale methods.
const (
	ScaleDefault  ScaleMethod = iota // ScaleMinMax for a set with a Schema, and otherwise ScaleNone
	ScaleNone                        // leave the features as they are
	ScaleMinMax                      // from −1 to 1
	ScaleStandard                    // mean 0 and standard deviation 1
	ScaleMaxAbs                      // divided by the largest size, which keeps zeros
	ScaleMixed                       // ScaleStandard, but a table's indicators stay 0 and 1
)

// String returns the method's name, such as "minmax".
func (m ScaleMethod) String() string {
	if m < ScaleDefault || m > ScaleMixed {
		return fmt.Sprintf("ScaleMethod(%d)", int(m))
	}
	return [...]string{"default", "none", "minmax", "standard", "maxabs", "mixed"}[m]
}

// Fit returns the method's scaling of a set, or nil if it leaves the set as it is. Each method maps an
// interval to [−1, 1], so that a range file can hold it. A faulty set is taken as in [FitScaling].
//
// A table's features are scaled as their [FeatureScale] says. The edges of a measured one
// leave out the cells that lie far from all others, so that a slip cannot squeeze the rest together.
func (m ScaleMethod) Fit(set *Set) *Scaling {
	unit := Interval{-1, 1}
	switch {
	case m < ScaleDefault || m > ScaleMixed:
		return &Scaling{fault: fmt.Errorf("unknown %v", m)}
	case m == ScaleNone || m == ScaleDefault && set != nil && set.Schema == nil:
		return nil
	case set.validateShape() != nil:
		return FitScaling(set, unit)
	}
	features := set.Schema.Features()
	s := fit(set, unit, edgesOfFeatures(set.Rows, features), m.interval)
	for i, f := range s.Features {
		if f.Index < 1 || int(f.Index) > len(features) {
			continue
		}
		switch scale := features[f.Index-1].Scale; {
		case scale == Prescaled || scale == Indicator && m == ScaleMixed:
			s.Features[i].Interval = unit
		case scale == Indicator && m != ScaleMaxAbs: // around zero, rows stay sparse at the same distances from each other
			s.Features[i].Interval = Interval{(f.Min - f.Max) / 2, (f.Max - f.Min) / 2}
		}
	}
	return s
}

// interval returns what the method maps to [−1, 1].
func (m ScaleMethod) interval(t *tally) Interval {
	switch m {
	case ScaleStandard, ScaleMixed:
		deviation := math.Sqrt(t.squares / t.weight)
		return Interval{t.mean - deviation, t.mean + deviation}
	case ScaleMaxAbs:
		return Interval{min(t.Min, -t.Max), max(t.Max, -t.Min)}
	default:
		return t.Interval
	}
}

// edgesOfFeatures returns those of the measured ones.
func edgesOfFeatures(rows []Row, features []Feature) map[int32]Interval {
	var measured []int32
	for i, f := range features {
		if f.Scale == Measured && len(rows) > 0 {
			measured = append(measured, int32(i+1))
		}
	}
	edges := map[int32]Interval{}
	for i, values := range byIndex(slices.Values(rows), measured) {
		edges[measured[i]] = edgesOf(values, max(len(rows)-len(values), 0))
	}
	return edges
}

// FitScaling finds the ranges of a set's features and any labels. An absent value counts as 0, and a constant
// feature gets no entry. If the set is nil or its parts do not fit, [Scaling.Apply] and [Scaling.Write] give the cause.
func FitScaling(set *Set, to Interval) *Scaling { return fit(set, to, nil, ScaleMinMax.interval) }

// A tally is a feature's range, and its moments by West's update.
type tally struct {
	FeatureRange
	rows                  int
	weight, mean, squares float64
}

func (t *tally) add(value, weight float64) {
	value = t.clamp(value)
	t.Interval, t.rows = t.with(value), t.rows+1
	if weight > 0 {
		t.weight += weight
		step := value - t.mean
		t.mean += step * weight / t.weight
		t.squares += weight * step * (value - t.mean)
	}
}

func fit(set *Set, to Interval, edges map[int32]Interval, from func(*tally) Interval) *Scaling {
	if err := set.validateShape(); err != nil {
		return &Scaling{fault: fmt.Errorf("the scaling could not be fitted: %w", err)}
	}
	empty := Interval{math.Inf(1), math.Inf(-1)}
	s, tallies, weight := &Scaling{To: to, LabelsFrom: empty}, map[int32]*tally{}, 0.0
	for _, label := range set.Labels {
		s.LabelsFrom = s.LabelsFrom.with(label)
	}
	for r, row := range set.Rows {
		weight += set.Weight(r)
		for i, index := range row.Indices {
			t := tallies[index]
			if t == nil {
				t = &tally{FeatureRange: FeatureRange{Index: index, Interval: empty, Edges: edges[index]}}
				tallies[index] = t
			}
			t.add(row.Values[i], set.Weight(r))
		}
	}
	for _, index := range slices.Sorted(maps.Keys(tallies)) {
		t := tallies[index]
		if t.rows < len(set.Rows) {
			t.add(0, weight-t.weight)
		}
		if interval := from(t); t.Min < t.Max && interval.Min < interval.Max {
			s.Features = append(s.Features, FeatureRange{Index: index, Interval: interval, Edges: t.Edges})
		}
	}
	return s
}

func (from Interval) with(value float64) Interval {
	return Interval{min(from.Min, value), max(from.Max, value)}
}
