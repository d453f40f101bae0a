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
	solve := func(tolerance float64, steps int) (qp.Status, error) {
		r, err := methods[t.settings.Method].solve(ctx, w, qp.BlockSettings{
			Tolerance: tolerance, MaxSteps: steps, Deadline: t.settings.deadline, MemoryBytes: t.settings.cacheBytes(), Progress: t.report,
		})
		total.Rounds, total.Steps, total.InnerSteps = total.Rounds+r.Rounds, total.Steps+r.Steps, total.InnerSteps.Plus(r.InnerSteps)
		return r.Status, err
	}
	total.Status, err = solve(tolerance, 0)
	if err != nil {
		return total, solution, err
	}
	solution = w.dual.Solution()
	mostSteps, status := 3*total.Steps+tighteningSteps, total.Status
	for pass := 0; pass < tighteningPasses && status == qp.Solved && solution.Scale < ordinary; pass++ {
		wanted := max(tolerance*solution.Scale/ordinary, 16*solution.Resolution)
		steps := allOfFirstRank(ctx, mostSteps-total.Steps)
		if solution.Violation <= 2*wanted || steps <= 0 {
			break
		}
		status, err = solve(max(wanted, solution.Violation/tighteningFall), steps)
		if err != nil {
			return total, solution, err
		}
		if finer := w.dual.Solution(); finer.Violation+finer.Fragility < solution.Violation+solution.Fragility {
			solution = finer
		}
	}
	return total, solution, nil
}
