package dual

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// allScale returns the spread of Kβ. Where the optimum is a constant function, that is only what is left of the
// violation, so it is raised to a share of the spread that these coefficients would give with random signs.
func (d *Dual) allScale() float64 {
	highest, minusLowest := floats.Max(d.product), -floats.Min(d.product)
	d.gram.peers.AllReduceMax(&highest, &minusLowest)
	spread := highest + minusLowest
	if spread >= 1 {
		return spread
	}
	share, squares := 1e-2, 0.0
	if d.allSpreadOfLinear() == 0 { // the decision function is then of use however far its terms cancel
		share = 1e-6
	}
	for item := range d.position {
		squares += d.coefficient(item) * d.coefficient(item)
	}
	d.gram.peers.AllReduceSum(&squares)
	return max(spread, share*math.Sqrt(squares)*d.allTypicalDistance())
}

// allTypicalDistance is the median of K(x, x) + K(z, z) − 2K(x, z) over a few pairs of rows.
func (d *Dual) allTypicalDistance() float64 {
	const pairs = 5
	n, k := len(d.position), d.gram.kernel
	var distances [pairs]float64
	for i := range distances {
		item := i * n / pairs
		x, z := d.gram.tiles.Rows[d.row[d.position[item]]], d.gram.tiles.Rows[d.row[d.position[(item+(n+1)/2)%n]]]
		distances[i] = math.Abs(k.Eval(x, x) + k.Eval(z, z) - 2*k.Eval(x, z))
	}
	slices.Sort(distances[:])
	median := distances[pairs/2]
	d.gram.peers.AllReduceMax(&median)
	return median
}
