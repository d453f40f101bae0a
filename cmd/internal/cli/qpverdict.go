package cli

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/qp"
)

// conclude warns of what qualifies the result, and returns an error if there is no verdict.
func (r qpReport) conclude(name string) error {
	if r.Ridge > 0 {
		warnf("%s: %.3g was added to the diagonal of Q, to make the problem convex", name, r.Ridge)
	}
	if length := floats.Norm(r.Shift, 2); r.LeastShift < 0.99*length {
		warnf("%s: the shift has length %.3g, but the shortest may be as little as %.3g", name, length, r.LeastShift)
	}
	if r.Status == qp.Solved || r.Status == qp.Infeasible || r.Status == qp.Unbounded {
		return nil
	}
	suspicion := ""
	if r.Suspected != 0 {
		suspicion = fmt.Sprintf("; the problem looks %v, but no certificate proves it, and its answer may just be far away", r.Suspected)
	}
	return unfinished{fmt.Errorf("stopped (%v) before the tolerance %g was met%s", r.Status, r.tolerance, suspicion)}
}

// suspectedWord is empty if nothing is suspected.
func (r qpReport) suspectedWord() string {
	if r.Suspected == 0 {
		return ""
	}
	return statusWord(r.Suspected)
}
