package alm

import "math"

const (
	lineTrials    = 60
	longestStep   = 1e8   // beyond which a line counts as unbounded
	stepPrecision = 1e-12 // relative
	bracketGrowth = 100   // for each trial, while no trial has overshot
)

// SearchLine returns the step in (0, longest] that minimises a convex, piecewise quadratic function.
// Its slope is piecewise linear and rising, so Newton's method inside a bracket finds the root.
// A slope of at most flat counts as zero. The first trial is the step 1.
func SearchLine(longest, flat float64, derivatives func(t float64) (slope, curvature float64)) float64 {
	t, low, high := 1.0, 0.0, longest
	for range lineTrials {
		slope, curvature := derivatives(t)
		if slope <= 0 {
			low = t
		} else {
			high = t
		}
		next := t - slope/curvature
		if math.Abs(slope) <= flat || low == high || math.Abs(next-t) <= stepPrecision*t || t > longestStep {
			break
		}
		t = next
		if !(low < t && t < high) {
			t = min((low+high)/2, bracketGrowth*max(low, 1))
		}
	}
	return t
}
