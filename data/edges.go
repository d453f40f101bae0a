package data

import (
	"math"
	"slices"

	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// farLengths is how far from a range a value lies far out, in lengths of that range.
const farLengths = 3

func (from Interval) clamp(value float64) float64 { return vec.Clip(value, from.Min, from.Max) }

// coreOf returns the range of a sample of some values and zeros, without its outermost few.
// It reports false if they are too few, or too alike, to give a length to measure by.
func coreOf(values []float64, zeros int) (Interval, bool) {
	const leastValues, sampled, outerShare = 10, 2000, 0.02
	count := len(values) + zeros
	if count < leastValues || float64(len(values)) < outerShare*float64(count) {
		return Interval{}, false
	}
	some := make([]float64, min(count, sampled))
	for i := range some {
		if at := int(float64(i) * float64(count) / float64(len(some))); at < len(values) {
			some[i] = values[at]
		}
	}
	slices.Sort(some)
	outer := int(math.Ceil(outerShare * float64(len(some))))
	core := Interval{some[outer], some[len(some)-1-outer]}
	return core, core.Min < core.Max
}

// edgesOf returns the range of some values and zeros, without those that lie far out.
//
// It starts from their core, and grows while the next value lies within some lengths
// of the range so far. So a long tail stays whole, and a slip such as 65535 does not.
func edgesOf(values []float64, zeros int) Interval {
	edges, hasCore := coreOf(values, zeros)
	if !hasCore {
		edges = Interval{math.Inf(1), math.Inf(-1)}
	}
	var outside []float64
	for _, list := range [][]float64{values, make([]float64, min(zeros, 1))} {
		for _, value := range list {
			if !hasCore {
				edges = edges.with(value)
			} else if value < edges.Min || value > edges.Max {
				outside = append(outside, value)
			}
		}
	}
	slices.Sort(outside)
	above, _ := slices.BinarySearch(outside, edges.Max)
	for below := above - 1; ; {
		switch reach := farLengths * (edges.Max - edges.Min); {
		case above < len(outside) && outside[above]-edges.Max <= reach:
			edges.Max = outside[above]
			above++
		case below >= 0 && edges.Min-outside[below] <= reach:
			edges.Min = outside[below]
			below--
		default:
			return edges
		}
	}
}

// Extrapolating returns the scaling for a linear model, given the set that it was fitted to, whose rows it scales
// as before. Only a number that lies far out counts as the edge, and a time only on a side where the set has such a slip.
func (s *Scaling) Extrapolating(set *Set) *Scaling {
	if s == nil || s.fault != nil || set == nil || set.Schema == nil {
		return s
	}
	wide := &Scaling{To: s.To, Features: slices.Clone(s.Features), ScalesLabels: s.ScalesLabels, LabelsFrom: s.LabelsFrom, LabelsTo: s.LabelsTo}
	features := set.Schema.Features()
	for i := range wide.Features {
		f := &wide.Features[i]
		if f.Edges == (Interval{}) || f.Index < 1 || int(f.Index) > len(features) {
			continue
		}
		reach := min(farLengths*(f.Edges.Max-f.Edges.Min), math.MaxFloat64)
		f.Reach = Interval{max(f.Edges.Min-reach, -math.MaxFloat64), min(f.Edges.Max+reach, math.MaxFloat64)}
		if features[f.Index-1].Column.Kind != Time {
			continue
		}
		for _, times := range byIndex(slices.Values(set.Rows), []int32{f.Index}) {
			times = append(times, make([]float64, min(len(set.Rows)-len(times), 1))...)
			if slices.Min(times) >= f.Edges.Min {
				f.Reach.Min = -math.MaxFloat64
			}
			if slices.Max(times) <= f.Edges.Max {
				f.Reach.Max = math.MaxFloat64
			}
		}
	}
	return wide
}
