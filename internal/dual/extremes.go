package dual

import (
	"math"
	"math/bits"

	"github.com/alfpgm/alsvm/internal/simd"
)

// extremes are a group's least gradient that can rise, and its greatest that can fall.
type extremes struct{ lowest, highest float64 }

// near returns the ends that a variable reaches if it lies within the margin of one of e.
func (e extremes) near(margin float64) extremes {
	if math.IsInf(e.lowest-e.highest, 0) { // nothing can move, since one way is closed to all
		return e
	}
	return extremes{lowest: e.highest - margin, highest: e.lowest + margin}
}

// widened moves the ends by an error. Where one way is closed to all, the other's end sets the level, and stands for both.
func (e extremes) widened(by float64) extremes {
	switch {
	case math.IsInf(e.lowest, 0) && math.IsInf(e.highest, 0):
		return e
	case math.IsInf(e.lowest, 0):
		e.lowest = e.highest
	case math.IsInf(e.highest, 0):
		e.highest = e.lowest
	}
	return extremes{e.lowest - by, e.highest + by}
}

// findExtremes goes through the active variables.
func (x *variables) findExtremes() {
	x.ends = [2]extremes{{math.Inf(1), math.Inf(-1)}, {math.Inf(1), math.Inf(-1)}}
	for _, l := range x.lanes {
		e := &x.ends[l.group]
		lowest, highest := simd.Extremes(x.tier, x.product[:x.active], l.rise, l.fall)
		e.lowest, e.highest = min(e.lowest, lowest), max(e.highest, highest)
	}
	x.combineExtremes()
}

// violation is the largest difference between a group's extremes.
func (x *variables) violation() float64 {
	return max(x.ends[0].highest-x.ends[0].lowest, x.ends[1].highest-x.ends[1].lowest)
}

// near applies [extremes.near] to both groups.
func (x *variables) near(margin float64) [2]extremes {
	return [2]extremes{x.ends[0].near(margin), x.ends[1].near(margin)}
}

// mayViolate reports whether the position reaches the extremes, if its product is off by the given error.
func (x *variables) mayViolate(p int, by float64) bool {
	return x.reaches(p, [2]extremes{x.ends[0].widened(by), x.ends[1].widened(by)})
}

// reaches reports whether a variable at the position forms a violating pair with one of the extremes.
func (x *variables) reaches(p int, ends [2]extremes) bool {
	for i := range x.lanes {
		if l := &x.lanes[i]; x.product[p]+l.rise[p] <= ends[l.group].highest || x.product[p]+l.fall[p] >= ends[l.group].lowest {
			return true
		}
	}
	return false
}

// appendReaching lists the active positions that reach the ends, in rising order.
func (x *variables) appendReaching(positions []int32, ends [2]extremes) []int32 {
	tier := x.tier
	for from := 0; from < x.active; from += simd.MostMarks {
		product, marks := x.product[from:min(from+simd.MostMarks, x.active)], uint64(0)
		for _, l := range x.lanes {
			e := ends[l.group]
			marks |= simd.MarkBelow(tier, product, l.rise[from:], 1, math.Nextafter(e.highest, math.Inf(1)))
			marks |= simd.MarkBelow(tier, product, l.fall[from:], -1, math.Nextafter(-e.lowest, math.Inf(1)))
		}
		for ; marks != 0; marks &= marks - 1 {
			positions = append(positions, int32(from+bits.TrailingZeros64(marks)))
		}
	}
	return positions
}
