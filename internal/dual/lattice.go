package dual

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/linalg/lattice"
)

const (
	latticeTries     = 4
	latticeVariables = 24  // that move
	latticeRows      = 128 // whose gradients are levelled
	// Moving a variable by this share of its room costs as much as a gradient that is off by the tolerance.
	latticeReach = 1e-10
)

// roundTogether changes the last digits of some free variables of a linear dual, and reports whether it did.
//
// With a feature near 10⁸, one unit in a coefficient's last place moves the gradients by far more than the
// tolerance, so the nearest float64 to each optimal coefficient is no solution. Several of those units
// together can cancel, and finding them is a search for a near point of a lattice.
func (d *Dual) roundTogether(tolerance float64) bool {
	var free []int
	for v, beta := range d.beta {
		if d.lower[v] < beta && beta < d.upper[v] {
			free = append(free, v)
		}
	}
	if len(free) < 2 || d.gram.peers.Group != nil {
		return false
	}
	room := func(v int) float64 { return min(d.beta[v]-d.lower[v], d.upper[v]-d.beta[v]) }
	slices.SortStableFunc(free, func(a, b int) int { return cmp.Compare(room(b), room(a)) })
	free = free[:min(len(free), latticeRows)]
	movers := free[:min(len(free), latticeVariables)]

	// A vector has the differences of the gradients from their group's mean, and then the cost of each move.
	vectorOf := func(gradient func(v int) float64) []float64 {
		vector := make([]float64, len(free)+len(movers))
		var sums, counts [2]float64
		for i, v := range free {
			l, _ := d.locate(v)
			vector[i] = gradient(v)
			sums[l.group], counts[l.group] = sums[l.group]+vector[i], counts[l.group]+1
		}
		for i, v := range free {
			l, _ := d.locate(v)
			vector[i] -= sums[l.group] / counts[l.group]
		}
		return vector
	}
	basis, units := make([][]float64, len(movers)), make([]float64, len(movers))
	for j, mover := range movers {
		size, rows := math.Abs(d.beta[mover]), d.gram.tiles.Rows
		units[j] = math.Nextafter(size, math.Inf(1)) - size
		basis[j] = vectorOf(func(v int) float64 {
			return units[j] * d.gram.kernel.Eval(rows[d.row[d.positionOf(v)]], rows[d.row[d.positionOf(mover)]])
		})
		basis[j][len(free)+j] = units[j] * tolerance / (latticeReach * room(mover))
	}
	moves := lattice.Nearest(basis, vectorOf(func(v int) float64 { return -d.product[d.positionOf(v)] - d.linear[v] }))
	floats.Mul(moves, units)
	for j, mover := range movers {
		if !(math.Abs(moves[j]) <= 10*latticeReach*room(mover)) { // the sums would suffer, and the fault is not one of rounding
			return false
		}
	}
	for j, mover := range movers {
		d.set(mover, d.beta[mover]+moves[j])
	}
	return floats.Norm(moves, 1) > 0
}
