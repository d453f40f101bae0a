package svm

import (
	"context"
	"math"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/dual"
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

// tolerance returns that for the dual at hand, and the spread of decision values below which it shrinks.
func (s *solver) tolerance() (tolerance, ordinary float64) {
	tolerance, ordinary = s.settings.tolerance(), ordinaryScale
	switch kind := s.settings.Type; {
	case kind == models.NuSVC, kind == models.NuSVR:
		tolerance /= 2 // the two equalities' violations can add up in the model
	case kind == models.CSVC && s.calibrating:
		tolerance = max(tolerance, min(10*tolerance, 0.01)) // the errors average out in the sigmoid's two parameters
	}
	if s.calibrating {
		ordinary = 1 // the sigmoid stretches the errors with the decision values
	}
	return tolerance, ordinary
}

// solveToScale solves the dual to the tolerance, and then further if its decision
// values are so small that this means little, as with a tiny C, ν, kernel or target.
func (s *solver) solveToScale(ctx context.Context) (total workset.Result, solution dual.Solution, err error) {
	tolerance, ordinary := s.tolerance()
	solve := func(tolerance float64, steps int) (qp.Status, error) {
		r, err := s.dual.Solve(ctx, dual.Method(s.settings.Method), workset.Settings{
			Tolerance: tolerance, MaxSteps: steps, Deadline: s.settings.deadline, MemoryBytes: s.settings.newtonBytes(), Progress: s.progress.round,
		})
		total.Rounds, total.Steps, total.InnerSteps = total.Rounds+r.Rounds, total.Steps+r.Steps, total.InnerSteps.Plus(r.InnerSteps)
		return r.Status, err
	}
	total.Status, err = solve(tolerance, 0)
	if err != nil {
		return total, solution, err
	}
	solution = s.dual.Solution()
	mostSteps, status := 3*total.Steps+tighteningSteps, total.Status
	if s.isFold {
		mostSteps = 2*total.Steps + tighteningStepsOfFold
	}
	for pass := 0; pass < tighteningPasses && status == qp.Solved; pass++ {
		wanted, steps := tolerance*solution.Scale/ordinary, s.allOfFirstRank(mostSteps-total.Steps)
		if s.isUnresolved(solution) {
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
		if finer := s.dual.Solution(); finer.Violation+finer.Fragility < solution.Violation+solution.Fragility {
			solution = finer
		}
	}
	return total, solution, nil
}

// isCoarse reports whether tightening has left a violation that is not small beside the decision values.
func (s *solver) isCoarse(solution dual.Solution) bool {
	return solution.Scale < ordinaryScale && solution.Violation > max(solution.Scale/4, 32*solution.Resolution, 1e-15*s.targetScale)
}

// isUnresolved reports whether the solution is part of the model itself, and too coarse for [problem.checkResolved].
func (s *solver) isUnresolved(solution dual.Solution) bool {
	switch {
	case s.isFold || s.calibrating:
		return false
	case s.settings.Type == models.NuSVC:
		return solution.Violation > math.Abs(solution.Margin)/4
	}
	return s.isCoarse(solution)
}

// isNoise reports whether a fit meets the tolerance, but has a violation as large as what decides its predictions.
func (f *fit) isNoise(t models.Type) bool {
	if t == models.NuSVC { // whose margin is 1 over the equivalent C
		return f.Status == qp.Solved && f.equivalent*f.Violation > 1
	}
	return f.Status == qp.Solved && f.coarse > 0
}

// checkResolved refuses a model with such a fit, unless its status says already that it is unfinished.
func (p *problem) checkResolved(total summary) error {
	switch {
	case total.Status != qp.Solved || !total.hasNoise:
		return nil
	case p.settings.Type == models.NuSVC:
		return p.inPair(total.noisyPair, diag.New("noise", "the margin of nu-SVC is smaller than the violation, so the model may be mere noise; use a larger %v, or %v", setting.Nu, setting.CSVC))
	}
	return diag.New("noise", "the decision values differ by little more than the violation, so the model may be mere noise; use a smaller %v, or features and kernel parameters that give smaller values", setting.Tolerance)
}
