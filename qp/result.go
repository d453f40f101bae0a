package qp

import "github.com/alfpgm/alsvm/internal/alm"

// A Status says how a solve ended. The zero Status belongs to a solve that has not ended.
type Status = alm.Status

// The statuses.
const (
	Solved         = alm.Solved         // the tolerance is met
	Infeasible     = alm.Infeasible     // no point meets the constraints
	Unbounded      = alm.Unbounded      // the objective has no lower bound
	Stalled        = alm.Stalled        // rounding errors prevent further progress
	IterationLimit = alm.IterationLimit // the allowed steps are used up
	TimeLimit      = alm.TimeLimit      // the allowed time is used up
)

// Residuals measure how far a point is from optimal, in the problem's own units.
type Residuals struct {
	Primal float64 // the largest violation of a row's bounds
	Dual   float64 // the largest entry of Qx + q + Aᵀy + z
	Gap    float64 // the distance between the primal and dual objectives
}

func (r Residuals) worst() float64 { return max(r.Primal, r.Dual, r.Gap) }

// Counts describe the work of a solve.
type Counts struct {
	OuterSteps     int // updates of the multipliers
	Steps          int // of the inner solvers
	Factorisations int
}

// A Result is the outcome of a solve. After a limit or a stall it holds the best point seen.
type Result struct {
	Status Status

	// X lies within its bounds. Y and Z are the multipliers of the rows and of the
	// bounds, positive at an upper bound: Qx + q + Aᵀy + z = 0.
	X, Y, Z   []float64
	Objective float64
	Residuals
	Counts
	Inner Inner // the solver that ran last

	// Shift is set if the problem is infeasible. It is the shortest vector for which
	// l ≤ Ax + Shift ≤ u can be met. The point and its residuals then belong to that
	// closest feasible problem.
	Shift []float64
	// Certificate is set with Shift, and proves that the problem is infeasible. It has a
	// multiplier y for each row, with a largest of ±1. Let z = −Aᵀy, with zero for
	// what is only the rounding of that sum. Then Σyb + Σzb < 0, where each b is the
	// upper bound for a positive multiplier and the lower one for a negative.
	Certificate []float64
	// LeastShift is a length that the Certificate proves of every shift. If it is
	// well below that of Shift, rounding kept the solver from the shortest.
	LeastShift float64
	// Direction is set if the problem, or the closest feasible one, is unbounded.
	// X plus any positive multiple is feasible, and the objective falls along it.
	// Its largest entry is ±1.
	Direction []float64
	// Suspected is Infeasible or Unbounded if a solve that stalled or met a limit
	// looked so, but found no certificate. The answer may also be very far away.
	Suspected Status

	// Ridge is what RepairConvexity added to Q's diagonal. All else belongs to that Q.
	Ridge float64
}
