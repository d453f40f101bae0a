package qp

import "strconv"

// A Status says how a solve ended.
type Status int

// The zero Status belongs to a solve that has not ended.
const (
	Solved         Status = iota + 1 // the tolerance is met
	Infeasible                       // no point meets the constraints
	Unbounded                        // the objective has no lower bound
	Stalled                          // rounding errors prevent further progress
	IterationLimit                   // the allowed steps are used up
	TimeLimit                        // the allowed time is used up
)

// These end a run of the core, but not the solve.
const (
	suspect  Status = -1 - iota // the problem looks infeasible or unbounded
	handOver                    // another inner solver would be quicker
)

var statusNames = []string{"unsolved", "solved", "infeasible", "unbounded", "stalled", "iteration limit", "time limit"}

func (s Status) String() string { return nameOf(statusNames, int(s)) }

func nameOf(names []string, i int) string {
	if i < 0 || i >= len(names) {
		return strconv.Itoa(i)
	}
	return names[i]
}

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
