package svm

import (
	"context"

	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/qp"
)

const (
	// The tolerance is meant for decision values that differ by this much or more. It shrinks with smaller ones.
	ordinaryScale = 0.1

	tighteningPasses = 8
	tighteningFall   = 100    // at most, in one pass, since the scale is not known beforehand
	tighteningSteps  = 10_000 // for all passes, beyond twice those of the first solve
)

// solveToScale solves the workspace's dual to the tolerance, and then further if its decision
// values are so small that this means little, as with a tiny C, ν, kernel or target.
func (t *trainer) solveToScale(ctx context.Context, w *workspace, calibrating bool) (total qp.BlockResult, solution kernel.Solution, err error) {
	tolerance, ordinary := t.tolerance(calibrating), ordinaryScale
	if calibrating { // the tolerance is looser, and the sigmoid stretches the errors with the decision values
		ordinary = 1
	}
	solve := func(tolerance float64, steps int) error {
		r, err := methods[t.settings.Method].solve(ctx, w, qp.BlockSettings{
			Tolerance: tolerance, MaxSteps: steps, Deadline: t.settings.deadline, MemoryBytes: t.settings.cacheBytes(), Progress: t.report,
		})
		total.Status, total.Rounds, total.Steps, total.InnerSteps = r.Status, total.Rounds+r.Rounds, total.Steps+r.Steps, total.InnerSteps.Plus(r.InnerSteps)
		if err == nil {
			solution = w.dual.Solution()
		}
		return err
	}
	if err := solve(tolerance, 0); err != nil || total.Status != qp.Solved {
		return total, solution, err
	}
	mostSteps, passes := 3*total.Steps+tighteningSteps, 0
	for ; passes < tighteningPasses && total.Status == qp.Solved && solution.Scale < ordinary; passes++ {
		wanted := max(tolerance*solution.Scale/ordinary, 16*solution.Resolution)
		steps := allOfFirstRank(ctx, mostSteps-total.Steps)
		if solution.Violation <= 2*wanted || steps <= 0 {
			break
		}
		if err := solve(max(wanted, solution.Violation/tighteningFall), steps); err != nil {
			return total, solution, err
		}
	}
	if passes > 0 && total.Status != qp.Solved { // the violation does not fall steadily, so it may have left the tolerance
		err = solve(tolerance, 0)
	}
	return total, solution, err
}
