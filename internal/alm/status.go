package alm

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
	Suspect  Status = -1 - iota // the problem looks infeasible or unbounded
	HandOver                    // another inner solver would be quicker
)

var statusNames = []string{"unsolved", "solved", "infeasible", "unbounded", "stalled", "iteration limit", "time limit"}

func (s Status) String() string {
	if s < 0 || int(s) >= len(statusNames) {
		return strconv.Itoa(int(s))
	}
	return statusNames[s]
}
