package svm

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/setting"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
)

const (
	// The tolerance is meant for decision values that differ by this much or more. It shrinks with smaller ones.
	ordinaryScale = 0.1

	tighteningPasses = 8
	tighteningFall   = 100 // at most, in one pass, since the scale is not known beforehand
	// The steps for all passes, beyond a multiple of those of the first solve. A fold or a cell is worth fewer than the model.
	tighteningSteps, tighteningStepsOfFold = 30_000, 200
)

func ordinaryScaleOf(calibrating bool) float64 {
	if calibrating { // the tolerance is looser, and the sigmoid stretches the errors with the decision values
		return 1
	}
	return ordinaryScale
}

// solveToScale solves the workspace's dual to the tolerance, and then further if its decision
// values are so small that this means little, as with a tiny C, ν, kernel or target.
func (t *trainer) solveToScale(ctx context.Context, w *workspace, calibrating bool) (total qp.BlockResult, solution kernel.Solution, err error) {
	tolerance, ordinary := t.tolerance(calibrating), ordinaryScaleOf(calibrating)
	solve := func(tolerance float64, steps int) (qp.Status, error) {
		r, err := methods[t.settings.Method].solve(ctx, w, qp.BlockSettings{
			Tolerance: tolerance, MaxSteps: steps, Deadline: t.settings.deadline, MemoryBytes: t.settings.newtonBytes(), Progress: t.report,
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
	if !t.advises {
		mostSteps = 2*total.Steps + tighteningStepsOfFold
	}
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

// isCoarse reports whether tightening has left a violation that is not small beside the decision values.
func (t *trainer) isCoarse(s kernel.Solution) bool {
	return s.Scale < ordinaryScale && s.Violation > max(s.Scale/4, 32*s.Resolution, 1e-15*t.targetScale)
}

// coarseAdvice warns of such a model. ν-SVC has a warning of its own, about its margin.
func (t *trainer) coarseAdvice() []string {
	if t.settings.Type == models.NuSVC || !t.total.isCoarse {
		return nil
	}
	return []string{fmt.Sprintf("the decision values differ by little more than the violation, so the model may be far from optimal; use a smaller %v", setting.Tolerance)}
}

// allMeasureTargets sets targetScale.
func (t *trainer) allMeasureTargets(ctx context.Context) {
	t.targetScale = 1
	if t.settings.Type.IsRegressor() {
		t.targetScale = floats.Norm(t.targets, math.Inf(1))
		cluster.RowGroup(ctx).AllReduceMax(&t.targetScale)
	}
}
