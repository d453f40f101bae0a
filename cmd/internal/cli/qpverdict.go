package cli

import (
	"fmt"

	"github.com/alfpgm/alsvm/qp"
)

// conclude warns of what qualifies the result, and returns an error unless the problem is solved.
func (r qpReport) conclude(name string) error {
	if r.Ridge > 0 {
		warnf("%s: %.3g was added to the diagonal of Q, to make the problem convex", name, r.Ridge)
	}
	switch r.Status {
	case qp.Solved:
		return nil
	case qp.Infeasible:
		return verdict{fmt.Errorf("%s: the problem is infeasible", name), exitInfeasible}
	case qp.Unbounded:
		return verdict{fmt.Errorf("%s: the problem is unbounded", name), exitUnbounded}
	}
	suspicion := ""
	if r.Suspected != 0 {
		suspicion = fmt.Sprintf("; the problem looks %v, but no certificate proves it, and its answer may just be far away", r.Suspected)
	}
	return unfinished{fmt.Errorf("stopped (%v) before the tolerance was met%s", r.Status, suspicion)}
}

// suspectedWord is empty if nothing is suspected.
func (r qpReport) suspectedWord() string {
	if r.Suspected == 0 {
		return ""
	}
	return statusWord(r.Suspected)
}
