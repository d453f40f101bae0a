package svm

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/dual"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/setting"
	"github.com/alfpgm/alsvm/internal/workset"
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
	unresolvedSteps                        = 1_000_000 // for each pass, while the model is of no use
)

func ordinaryScaleOf(calibrating bool) float64 {
	if calibrating { // the tolerance is looser, and the sigmoid stretches the errors with the decision values
		return 1
	}
	return ordinaryScale
}

// solveToScale solves the workspace's dual to the tolerance, and then further if its decision
// values are so small that this means little, as with a tiny C, ν, kernel or target.
func (t *trainer) solveToScale(ctx context.Context, w *workspace, calibrating bool) (total workset.Result, solution dual.Solution, err error) {
	tolerance, ordinary := t.tolerance(calibrating), ordinaryScaleOf(calibrating)
	solve := func(tolerance float64, steps int) (qp.Status, error) {
		r, err := w.dual.Solve(ctx, dual.Method(t.settings.Method), workset.Settings{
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
	for pass := 0; pass < tighteningPasses && status == qp.Solved; pass++ {
		wanted, steps := tolerance*solution.Scale/ordinary, allOfFirstRank(ctx, mostSteps-total.Steps)
		if t.isUnresolved(solution, calibrating) {
			wanted, steps = min(wanted, solution.Violation/tighteningFall), unresolvedSteps
		} else if !(solution.Scale < ordinary) {
			break
		}
		wanted = max(wanted, 16*solution.Resolution)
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
func (t *trainer) isCoarse(s dual.Solution) bool {
	return s.Scale < ordinaryScale && s.Violation > max(s.Scale/4, 32*s.Resolution, 1e-15*t.targetScale)
}

// isUnresolved reports whether the solution is part of the model itself, and too coarse for [trainer.checkResolved].
func (t *trainer) isUnresolved(s dual.Solution, calibrating bool) bool {
	switch {
	case !t.advises || calibrating:
		return false
	case t.settings.Type == models.NuSVC:
		return s.Violation > math.Abs(s.Margin)/4
	}
	return t.isCoarse(s)
}

// checkResolved refuses a model that meets the tolerance, but whose violation is as large as what decides its predictions.
func (t *trainer) checkResolved() error {
	switch isNu := t.settings.Type == models.NuSVC; {
	case isNu && t.total.hasNarrowMargin:
		narrowest := slices.Collect(t.pairs.all)[floats.MaxIdx(t.ledger.equivalents)]
		return t.inPair(narrowest, diag.New("noise", "the margin of nu-SVC is smaller than the violation, so the model may be mere noise; use a larger %v, or %v", setting.Nu, setting.CSVC))
	case !isNu && t.total.isCoarse:
		return diag.New("noise", "the decision values differ by little more than the violation, so the model may be mere noise; use a smaller %v, or features and kernel parameters that give smaller values", setting.Tolerance)
	}
	return nil
}

// allMeasureTargets sets targetScale.
func (t *trainer) allMeasureTargets(ctx context.Context) {
	t.targetScale = 1
	if t.settings.Type.IsRegressor() {
		t.targetScale = floats.Norm(t.targets, math.Inf(1))
		cluster.RowGroup(ctx).AllReduceMax(&t.targetScale)
	}
}
