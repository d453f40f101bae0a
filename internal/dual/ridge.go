package dual

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
)

// enclose gives the variables of least squares, which have these costs cᵢ, the box that the solvers need.
//
// If K is semidefinite, no point better than 0 comes near it: from ½Σβᵢ²/cᵢ ≤ −pᵀβ and Σβ = 0 follows |βᵢ| ≤ spread(p)·√(cᵢ·Σc).
func (x *variables) enclose(costs []float64) {
	const room = 64 // for a K that is indefinite by less than the ridge
	total, spread := floats.Sum(costs), cmp.Or(x.spreadOfLinear(), 1)
	x.peers.AllReduceSum(&total)
	for v, cost := range costs {
		x.upper[v] = room * spread * math.Sqrt(cost*total)
		x.lower[v] = -x.upper[v]
		x.set(v, 0)
	}
}

// isUnbounded reports whether a variable of least squares has reached that box, which is no part of the problem.
func (x *variables) isUnbounded() bool {
	reached := false
	for v := range x.ridge {
		reached = reached || math.Abs(x.beta[v]) >= x.upper[v]
	}
	return x.ridge != nil && x.peers.AllReduceAny(reached)
}

// width stands for the size of a variable: that of its box, or in least squares its cost times an error of 1.
func (x *variables) width(v int) float64 {
	if x.ridge != nil {
		return 1 / x.ridge[v]
	}
	return x.upper[v] - x.lower[v]
}

// withRidge adds the ridge to a diagonal, which may be nil for zeros.
func (x *variables) withRidge(diagonal []float64) []float64 {
	if diagonal == nil {
		return x.ridge
	}
	floats.Add(diagonal[:len(x.ridge)], x.ridge)
	return diagonal
}
