package dual

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/linalg/lowrank"
	"github.com/alfpgm/alsvm/internal/memory"
	"github.com/alfpgm/alsvm/internal/tiles"
)

// An outlook foresees the work of a factored solve, in cycles. It is the same on all ranks.
type outlook struct {
	rows, vectors float64 // the latter as expected at the end
	width         float64 // of a variable's box, in the mean
	valueCycles   float64
	tolerance     float64
	violation     float64 // at which the working sets linger; it stands for the size of the gradients
	remaining     float64 // for the working sets, if they go on as they are

	builtSlabs, plannedSlabs, mostSlabs int
}

// mostColumns of a Cholesky factor are beyond what has been seen to pay.
const mostColumns = 2048

// allGuessOutlook is for a problem on which no working sets have run. It takes it to be noisy and hard.
func (d *Dual) allGuessOutlook(tolerance float64) outlook {
	const passes = 10 // over the support vectors
	o := outlook{rows: float64(len(d.row)), valueCycles: d.gram.tiles.ValueCycles(), tolerance: tolerance, builtSlabs: d.handOver.builtSlabs}
	movable := float64(d.movableVariables())
	for v, lower := range d.lower {
		o.width += d.upper[v] - lower
	}
	bytesPerSlab := 8 * (tiles.SlabColumns + 1) * float64(len(d.gram.tiles.Rows))
	minusSlabs := -cmp.Or(float64(d.FactorBytes), memory.ForFactors()) / bytesPerSlab
	d.gram.peers.AllReduceSum(&o.rows, &o.width, &movable)
	d.gram.peers.AllReduceMax(&minusSlabs)
	o.width, o.vectors, o.mostSlabs = o.width/max(movable, 1), o.rows/2, int(min(-minusSlabs, mostColumns/tiles.SlabColumns))
	o.violation = cmp.Or(d.handOver.outlook.violation, d.allSpreadOfLinear(), 1)
	o.remaining = passes * o.rows * o.vectors * o.valueCycles
	return o
}

func (d *Dual) allSpreadOfLinear() float64 {
	highest, minusLowest := floats.Max(d.linear), -floats.Min(d.linear)
	d.gram.peers.AllReduceMax(&highest, &minusLowest)
	return highest + minusLowest
}

// linearCycles is the work of a factored solve on the rows themselves.
func (d *Dual) linearCycles(o outlook) float64 {
	const mostSlowdown, setUpCycles = 10, 1e7
	columns, dot, outer := d.gram.tiles.LinearCycles()
	cycles, direct := lowrank.SolveCycles(int(o.rows), columns, dot, outer)
	if direct {
		return cycles + setUpCycles
	}
	// The steps of conjugate gradients grow as the root of the condition, which follows C‖x‖².
	return cycles * min(max(math.Sqrt(o.width*d.gram.tiles.LargestSensitivity()), 1), mostSlowdown)
}

// doubt is the bound on a gradient's error that this mean diagonal is likely to give, in tolerances.
func (o outlook) doubt(mean float64) float64 { return mean * o.width * o.rows / o.tolerance }

// suffices reports whether such a factor is likely to need no working sets after it.
func (o outlook) suffices(mean float64) bool { return o.doubt(mean) <= 1 }

// buildCycles is the work of a factor's slabs on so many rows.
func (o outlook) buildCycles(rows float64, slabs int) float64 {
	const pivotCycles = 1.5e6 // for one slab
	r := float64(slabs * tiles.SlabColumns)
	return rows*r*(r/12+2*o.valueCycles+12) + float64(slabs)*pivotCycles
}

// cycles is all the work that is left if the factor gets so many slabs, which leave that mean diagonal.
func (o outlook) cycles(slabs int, mean float64) float64 {
	dot, outer := lowrank.DenseCycles(slabs * tiles.SlabColumns)
	total, _ := lowrank.SolveCycles(int(o.rows), slabs*tiles.SlabColumns, dot, outer)
	total += max(o.buildCycles(o.rows, slabs)-o.buildCycles(o.rows, o.builtSlabs), 0)
	if o.suffices(mean) { // only the rows in doubt are computed, in float64
		return total + o.rows*o.vectors*o.valueCycles*o.doubt(mean)
	}
	return total + 1.2*o.rows*o.vectors*o.valueCycles + o.remaining*o.shareLeft(mean) // the working sets first compute the gradient
}

// shareLeft is the share of a cold start's work that the working sets have after a factor with this mean
// diagonal. It follows the factor's error in a gradient, beside the size of those.
func (o outlook) shareLeft(mean float64) float64 {
	const halfway = 0.02
	coarseness := o.width * mean / (halfway * o.violation)
	return coarseness / (1 + coarseness)
}

// foresight times the slabs seen is as far as the diagonal is foretold.
const foresight = 4

// foretell returns the mean diagonal after so many slabs, given that after none, one and so on. Beyond
// those it is taken to fall as the same power of the columns as in their last doubling, times a hope.
func foretell(means []float64, slabs int, hope float64) float64 {
	seen := len(means) - 1
	if slabs <= seen || means[seen] == 0 {
		return means[min(slabs, seen)]
	}
	doubling := float64(tiles.SlabColumns)
	if seen > 1 {
		doubling = float64(seen) / float64(seen/2)
	}
	power := math.Log(means[seen]/means[seen/2]) / math.Log(doubling)
	return means[seen] * math.Pow(float64(slabs)/float64(seen), hope*min(power, 0))
}

// isPromising reports whether a factor would take most of the work, if its diagonal fell twice as fast as so far.
func (o outlook) isPromising(means []float64) bool {
	seen := len(means) - 1
	return seen < 2 || o.shareLeft(foretell(means, foresight*seen, 2)) < 1.0/3
}

// bestSlabs returns the cheapest size of a factor, and its cycles.
func (o outlook) bestSlabs(means []float64) (best int, least float64) {
	best, least = 1, math.Inf(1)
	for slabs := 1; slabs <= min(foresight*(len(means)-1), o.mostSlabs); slabs++ {
		if cycles := o.cycles(slabs, foretell(means, slabs, 1)); cycles < least {
			best, least = slabs, cycles
		}
	}
	return best, least
}
