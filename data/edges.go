package data

import (
	"math"
	"slices"
)

func (from Interval) clamp(value float64) float64 { return max(from.Min, min(value, from.Max)) }

// edgesOf returns the range of some values and zeros, without those that lie far out.
//
// It starts from all but the outermost few, and grows while the next value lies within some
// lengths of the range so far. So a long tail stays whole, and a slip such as 65535 does not.
func edgesOf(values []float64, zeros int) Interval {
	const (
		leastValues = 10   // to call one of them far
		sampled     = 2000 // for the start
		outerShare  = 0.02 // at each end
		farLengths  = 3
	)
	count := len(values) + zeros
	some := make([]float64, min(count, sampled))
	for i := range some {
		if at := int(float64(i) * float64(count) / float64(len(some))); at < len(values) {
			some[i] = values[at]
		}
	}
	slices.Sort(some)
	outer := int(math.Ceil(outerShare * float64(len(some))))
	edges := Interval{some[min(outer, len(some)-1)], some[max(len(some)-1-outer, 0)]}
	keepsAll := count < leastValues || edges.Min >= edges.Max // there is no length to measure by
	if keepsAll {
		edges = Interval{some[0], some[0]}
	}
	var outside []float64
	for _, list := range [][]float64{values, make([]float64, min(zeros, 1))} {
		for _, value := range list {
			if keepsAll {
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
