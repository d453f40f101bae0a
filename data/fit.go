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

// Fit returns the method's scaling of a set, or nil if it leaves the set as it is.
// Each method maps an interval to [−1, 1], so that a range file can hold it. A table's
// indicators are scaled but not shifted, so they cost only their nonzeros. A faulty set is taken as in [FitScaling].
func (m ScaleMethod) Fit(set *Set) *Scaling {
	unit := Interval{-1, 1}
	switch {
	case m < ScaleDefault || m > ScaleMixed:
		return &Scaling{fault: fmt.Errorf("unknown %v", m)}
	case set == nil && m != ScaleNone:
		return FitScaling(set, unit)
	case m == ScaleMinMax || m == ScaleDefault && set.Schema != nil:
		return keepZeros(FitScaling(set, unit), set.Schema, false)
	case m == ScaleStandard || m == ScaleMixed:
		return keepZeros(fit(set, unit, func(t *tally) Interval {
			deviation := math.Sqrt(t.squares / t.weight)
			return Interval{t.mean - deviation, t.mean + deviation}
		}), set.Schema, m == ScaleMixed)
	case m == ScaleMaxAbs:
		return fit(set, unit, func(t *tally) Interval { return Interval{min(t.Min, -t.Max), max(t.Max, -t.Min)} })
	}
	return nil
}

// keepZeros moves the range of each indicator to lie around zero. Rows then stay
// sparse, at the same distances from each other. With unscaled set, an indicator keeps its size too.
func keepZeros(s *Scaling, schema *Schema, unscaled bool) *Scaling {
	if schema == nil {
		return s
	}
	isIndicator := []bool{false} // by feature, from 1
	for _, c := range schema.Columns {
		isIndicator = append(isIndicator, slices.Repeat([]bool{len(c.Categories) > 0}, len(c.Means))...)
	}
	for i, f := range s.Features {
		if f.Index >= 0 && int(f.Index) < len(isIndicator) && isIndicator[f.Index] {
			half := (f.Max - f.Min) / 2
			if unscaled {
				half = 1
			}
			s.Features[i].Interval = Interval{-half, half}
		}
	}
	return s
}

// FitScaling finds the ranges of a set's features and any labels. An absent value counts as 0, and a constant
// feature gets no entry. If the set is nil or its parts do not fit, [Scaling.Apply] and [Scaling.Write] give the cause.
func FitScaling(set *Set, to Interval) *Scaling {
	return fit(set, to, func(t *tally) Interval { return t.Interval })
}

// A tally is a feature's range, and its moments by West's update.
type tally struct {
	Interval
	rows                  int
	weight, mean, squares float64
}

func (t *tally) add(value, weight float64) {
	t.Interval, t.rows = t.with(value), t.rows+1
	if weight > 0 {
		t.weight += weight
		step := value - t.mean
		t.mean += step * weight / t.weight
		t.squares += weight * step * (value - t.mean)
	}
}

func fit(set *Set, to Interval, from func(*tally) Interval) *Scaling {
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
				t = &tally{Interval: empty}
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
			s.Features = append(s.Features, FeatureRange{index, interval})
		}
	}
	return s
}

func (from Interval) with(value float64) Interval {
	return Interval{min(from.Min, value), max(from.Max, value)}
}
