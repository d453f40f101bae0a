package qp

import "fmt"

// A Status says how a solve ended.
type Status int

// The zero Status belongs to a solve that has not ended.
const (
	Solved         Status = iota + 1 // the tolerance is met
	Stalled                          // rounding errors prevent further progress
	IterationLimit                   // the allowed steps are used up
)

var statusNames = []string{0: "unsolved", Solved: "solved", Stalled: "stalled", IterationLimit: "iteration limit"}

func (s Status) String() string {
	if s < 0 || int(s) >= len(statusNames) {
		return fmt.Sprintf("Status(%d)", int(s))
	}
	return statusNames[s]
}
