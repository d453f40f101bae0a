package data

import (
	"math"
	"slices"
)

func (from Interval) clamp(value float64) float64 {
	switch {
	case value < from.Min:
		return from.Min
	case value > from.Max:
		return from.Max
	}
	return value
}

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
	const farLengths = 3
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
