package data

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
	"sync"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/memory"
	"github.com/alfpgm/alsvm/internal/setting"
)

// An Interval is the numbers from Min to Max.
type Interval struct {
	Min float64 `json:"min"`
	Max float64 `json:"max"`
}

// mapTo moves a value of the interval to the same place in another. The ends map exactly.
func (from Interval) mapTo(value float64, to Interval) float64 {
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
	// Edges, unless they are the zero interval, bound the values: one beyond them counts as the nearer.
	Edges Interval
	// Reach, unless it is the zero interval, has the values that stay as they are, even beyond the Edges.
	Reach Interval
}

func (f *FeatureRange) clamp(value float64) float64 {
	if f.Edges == (Interval{}) || f.Reach != (Interval{}) && f.Reach.clamp(value) == value {
		return value
	}
	return f.Edges.clamp(value)
}

func (f *FeatureRange) scale(value float64, to Interval) float64 { return f.mapTo(f.clamp(value), to) }

// A Scaling maps each feature's range to one interval, as svm-scale does. It
// must not be changed once it has scaled a row. A nil Scaling leaves all as it is.
type Scaling struct {
	To       Interval
	Features []FeatureRange // by rising index; a feature without an entry is dropped

	// If ScalesLabels is set, labels are mapped too.
	ScalesLabels         bool
	LabelsFrom, LabelsTo Interval

	once        sync.Once
	shifts      []FeatureRange
	withoutZero []int32 // the features whose edges exclude 0
	fault       error   // of the set that it was fitted to
}

// Row returns the scaled row, without its zeros.
// A row whose indices and values differ in number stays so, for the next call to refuse.
func (s *Scaling) Row(row Row) Row { return s.AppendRow(Row{}, row) }

// AppendRow is [Scaling.Row] that appends the features to dst.
func (s *Scaling) AppendRow(dst, row Row) Row {
	if s == nil || row.isRagged() {
		return Row{append(dst.Indices, row.Indices...), append(dst.Values, row.Values...)}
	}
	add := func(f *FeatureRange, value float64) {
		put(&dst, f.Index, f.scale(value, s.To))
	}
	shifted := s.shifted()
	for i, index := range row.Indices {
		for ; len(shifted) > 0 && shifted[0].Index < index; shifted = shifted[1:] {
			add(&shifted[0], 0)
		}
		if len(shifted) > 0 && shifted[0].Index == index {
			add(&shifted[0], row.Values[i])
			shifted = shifted[1:]
		} else if at, found := s.find(index); found {
			add(&s.Features[at], row.Values[i])
		}
	}
	for i := range shifted {
		add(&shifted[i], 0)
	}
	return dst
}

// shifted returns the features that are not zero, once scaled, where a row lacks them.
func (s *Scaling) shifted() []FeatureRange {
	s.once.Do(func() {
		s.shifts = slices.DeleteFunc(slices.Clone(s.Features), func(f FeatureRange) bool { return f.scale(0, s.To) == 0 })
		for _, f := range s.Features {
			if f.Edges.clamp(0) != 0 {
				s.withoutZero = append(s.withoutZero, f.Index)
			}
		}
	})
	return s.shifts
}

// Apply returns a set with its features and any labels scaled. It is an error if
// a value overflows, or if sparse rows would fill in and not fit in memory.
func (s *Scaling) Apply(set *Set) (*Set, error) {
	if err := set.validateShape(); err != nil {
		return nil, err
	}
	if s == nil {
		return set, nil
	}
	if s.fault != nil {
		return nil, s.fault
	}
	const bytesPerValue = 12
	if size := float64(len(set.Rows)) * float64(len(s.shifted())) * bytesPerValue; size > memory.Available()/2 {
		return nil, diag.New("scaling-memory", "this scaling fills in the zeros, which takes %.1f GB, and %.1f GB are available; %v keeps sparse data sparse", size/1e9, memory.Available()/1e9, setting.ScaleMaxAbs)
	}
	if err := makeRoomForRows(len(set.Rows)); err != nil {
		return nil, err
	}
	scaled := *set
	scaled.Rows, scaled.Labels, scaled.Frame = make([]Row, len(set.Rows)), slices.Clone(set.Labels), nil
	for r, label := range set.Labels {
		scaled.Labels[r] = s.Label(label)
	}
	var buffer Row
	var blocks packer
	for r, row := range set.Rows {
		buffer = s.AppendRow(buffer.emptied(), row)
		if err := buffer.Validate(); err != nil {
			return nil, set.Locate(&RowError{Row: r, Err: fmt.Errorf("after scaling, %w", err)})
		}
		scaled.Rows[r] = blocks.packLike(buffer, row)
		if blocks.err != nil {
			return nil, blocks.err
		}
	}
	return &scaled, nil
}

// An Excess is a value beyond its feature's edges.
type Excess struct {
	Index   int32
	Lengths float64 // from the nearer edge, in lengths of the range
	Clamped bool    // it counts as that edge
}

// Beyond yields the values of a row that lie beyond their edges.
func (s *Scaling) Beyond(row Row) iter.Seq[Excess] {
	return func(yield func(Excess) bool) {
		if s == nil || row.isRagged() {
			return
		}
		s.shifted()
		for index, value := range row.including(s.withoutZero) {
			at, found := s.find(index)
			if !found || s.Features[at].Edges == (Interval{}) {
				continue
			}
			f := &s.Features[at]
			if past := math.Abs(value - f.Edges.clamp(value)); past != 0 && !yield(Excess{index, past / (f.Edges.Max - f.Edges.Min), f.clamp(value) != value}) {
				return
			}
		}
	}
}

// Label returns the scaled label.
func (s *Scaling) Label(label float64) float64 {
	if s == nil || !s.ScalesLabels {
		return label
	}
	return s.LabelsFrom.mapTo(label, s.LabelsTo)
}

// Keeps reports whether the scaling has a range for the feature.
func (s *Scaling) Keeps(index int32) bool {
	if s == nil {
		return true
	}
	_, found := s.find(index)
	return found
}

func (s *Scaling) find(index int32) (at int, found bool) {
	if index >= 1 && int(index) <= len(s.Features) && s.Features[index-1].Index == index {
		return int(index - 1), true
	}
	return slices.BinarySearchFunc(s.Features, index, func(f FeatureRange, index int32) int { return cmp.Compare(f.Index, index) })
}

// Outsized returns the features whose range is at least 100 times that of the
// narrowest quarter, the widest first. They drown the others in any kernel.
func (s *Scaling) Outsized() []FeatureRange {
	if s == nil || len(s.Features) == 0 {
		return nil
	}
	widest := slices.SortedStableFunc(slices.Values(s.Features), func(a, b FeatureRange) int { return cmp.Compare(b.Max-b.Min, a.Max-a.Min) })
	narrow := widest[len(widest)-1-(len(widest)-1)/4]
	return slices.DeleteFunc(widest, func(f FeatureRange) bool { return f.Max-f.Min < 100*(narrow.Max-narrow.Min) })
}
