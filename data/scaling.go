package data

import (
	"cmp"
	"maps"
	"math"
	"slices"
)

// An Interval is the numbers from Min to Max.
type Interval struct{ Min, Max float64 }

// Map moves a value of the interval to the same place in another. The ends map exactly.
func (from Interval) Map(value float64, to Interval) float64 {
	switch value {
	case from.Min:
		return to.Min
	case from.Max:
		return to.Max
	}
	return to.Min + (to.Max-to.Min)*(value-from.Min)/(from.Max-from.Min)
}

// A FeatureRange is the values that one feature took.
type FeatureRange struct {
	Index int32
	Interval
}

// A Scaling maps each feature's range to one interval, as svm-scale does.
type Scaling struct {
	To       Interval
	Features []FeatureRange // by rising index; a feature without an entry is dropped

	// If ScalesLabels is set, labels are mapped too.
	ScalesLabels         bool
	LabelsFrom, LabelsTo Interval
}

// FitScaling finds the ranges of a valid set's labels and features. An absent
// value counts as 0, and a constant feature gets no entry.
func FitScaling(set *Set, to Interval) *Scaling {
	type tally struct {
		Interval
		rows int
	}
	tallies := map[int32]*tally{}
	s := &Scaling{To: to, LabelsFrom: Interval{math.Inf(1), math.Inf(-1)}}
	for r, row := range set.Rows {
		s.LabelsFrom = s.LabelsFrom.with(set.Labels[r])
		for i, index := range row.Indices {
			t := tallies[index]
			if t == nil {
				t = &tally{Interval: Interval{row.Values[i], row.Values[i]}}
				tallies[index] = t
			}
			t.Interval, t.rows = t.with(row.Values[i]), t.rows+1
		}
	}
	for _, index := range slices.Sorted(maps.Keys(tallies)) {
		t := tallies[index]
		if t.rows < len(set.Rows) {
			t.Interval = t.with(0)
		}
		if t.Min < t.Max {
			s.Features = append(s.Features, FeatureRange{index, t.Interval})
		}
	}
	return s
}

func (from Interval) with(value float64) Interval {
	return Interval{min(from.Min, value), max(from.Max, value)}
}

// Row returns the scaled row, without its zeros. Values outside a range are not clipped.
func (s *Scaling) Row(row Row) (scaled Row) {
	at := 0
	for _, f := range s.Features {
		for at < len(row.Indices) && row.Indices[at] < f.Index {
			at++
		}
		value := 0.0
		if at < len(row.Indices) && row.Indices[at] == f.Index {
			value = row.Values[at]
		}
		if value = f.Map(value, s.To); value != 0 {
			scaled.Indices, scaled.Values = append(scaled.Indices, f.Index), append(scaled.Values, value)
		}
	}
	return scaled
}

// Label returns the scaled label.
func (s *Scaling) Label(label float64) float64 {
	if !s.ScalesLabels {
		return label
	}
	return s.LabelsFrom.Map(label, s.LabelsTo)
}

// Keeps reports whether the scaling has a range for the feature.
func (s *Scaling) Keeps(index int32) bool {
	_, found := slices.BinarySearchFunc(s.Features, index, func(f FeatureRange, index int32) int { return cmp.Compare(f.Index, index) })
	return found
}

// Outsized returns the features whose range is at least 100 times that of the
// narrowest quarter, the widest first. They drown the others in any kernel.
func (s *Scaling) Outsized() []FeatureRange {
	if len(s.Features) == 0 {
		return nil
	}
	widest := slices.SortedStableFunc(slices.Values(s.Features), func(a, b FeatureRange) int { return cmp.Compare(b.Max-b.Min, a.Max-a.Min) })
	narrow := widest[len(widest)-1-(len(widest)-1)/4]
	return slices.DeleteFunc(widest, func(f FeatureRange) bool { return f.Max-f.Min < 100*(narrow.Max-narrow.Min) })
}
