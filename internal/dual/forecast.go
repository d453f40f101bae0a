package dual

import (
	"math"

	"github.com/alfpgm/alsvm/internal/linalg/lowrank"
	"github.com/alfpgm/alsvm/internal/tiles"
)

// A forecast estimates the work of a factored solve, in cycles. It is the same on all ranks.
type forecast struct {
	rows, vectors float64 // the latter as expected at the end
	width         float64 // of a variable's box, in the mean
	valueCycles   float64
	tolerance     float64
	violation     float64 // of the working sets; it stands for the size of the gradients
	remaining     float64 // for the working sets, if they go on as they are

	builtSlabs, plannedSlabs, mostSlabs int
}

// mostColumns of a Cholesky factor are beyond what has been seen to pay.
const mostColumns = 2048

// errorBound is the bound on a gradient's error that this mean diagonal is likely to give, in tolerances.
func (o forecast) errorBound(mean float64) float64 { return mean * o.width * o.rows / o.tolerance }

// suffices reports whether such a factor is likely to need no working sets after it.
func (o forecast) suffices(mean float64) bool { return o.errorBound(mean) <= 1 }

// buildCycles is the work of a factor's slabs on so many rows.
func (o forecast) buildCycles(rows float64, slabs int) float64 {
	const pivotCycles = 1.5e6 // for one slab
	r := float64(slabs * tiles.SlabColumns)
	return rows*r*(r/12+2*o.valueCycles+12) + float64(slabs)*pivotCycles
}

// cycles is all the work that is left if the factor gets so many slabs, which leave that mean diagonal.
func (o forecast) cycles(slabs int, mean float64) float64 {
	dot, outer := lowrank.DenseCycles(slabs * tiles.SlabColumns)
	total, _ := lowrank.SolveCycles(int(o.rows), slabs*tiles.SlabColumns, dot, outer)
	total += max(o.buildCycles(o.rows, slabs)-o.buildCycles(o.rows, o.builtSlabs), 0)
	if o.suffices(mean) { // only the undecided rows are computed, in float64
		return total + o.rows*o.vectors*o.valueCycles*o.errorBound(mean)
	}
	return total + 1.2*o.rows*o.vectors*o.valueCycles + o.remaining*o.shareLeft(mean) // the working sets first compute the gradient
}

// shareLeft is the share of a cold start's work that the working sets have after a factor with this mean
// diagonal. It follows the factor's error in a gradient, beside the size of those.
func (o forecast) shareLeft(mean float64) float64 {
	const halfway = 0.02
	coarseness := o.width * mean / (halfway * o.violation)
	return coarseness / (1 + coarseness)
}

// horizon times the slabs seen is as far as the diagonal is extrapolated.
const horizon = 4

// extrapolate returns the mean diagonal after so many slabs, given that after none, one and so on. Beyond
// those it is taken to fall as the same power of the columns as in their last doubling.
func extrapolate(means []float64, slabs int) float64 {
	seen := len(means) - 1
	if slabs <= seen || means[seen] == 0 {
		return means[min(slabs, seen)]
	}
	doubling := float64(tiles.SlabColumns)
	if seen > 1 {
		doubling = float64(seen) / float64(seen/2)
	}
	power := math.Log(means[seen]/means[seen/2]) / math.Log(doubling)
	return means[seen] * math.Pow(float64(slabs)/float64(seen), min(power, 0))
}

// bestSlabs returns the cheapest size of a factor, and its cycles.
func (o forecast) bestSlabs(means []float64) (best int, least float64) {
	best, least = 1, math.Inf(1)
	for slabs := 1; slabs <= min(horizon*(len(means)-1), o.mostSlabs); slabs++ {
		if cycles := o.cycles(slabs, extrapolate(means, slabs)); cycles < least {
			best, least = slabs, cycles
		}
	}
	return best, least
}
