package dual

import (
	"context"
	"errors"
	"time"

	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/workset"
)

// A Method is the user's choice among the solvers. The numbers are those of svm.Method.
type Method int

// The methods.
const (
	Auto Method = iota
	FPGM
	Newton
	Published
	Factored
)

// A solver is one way to the solution. Class pairs of a few rows have another: see [SmallSolver].
type solver int

const (
	workingSets      solver = iota // AL-FPGM on one working set after another, and Newton's or an active-set method where that is slow
	workingSetsFirst               // the same, until counted work says that the factored solver is cheaper
	factoredNewton                 // Newton's method on a low-rank factor of K
	published                      // AL-FPGM on the whole dual
)

// choose returns the solver that begins, and the inner solver of any working sets.
func (d *Dual) choose(method Method, deadline time.Time) (solver, workset.Inner) {
	isLate := !deadline.IsZero() && !time.Now().Before(deadline)
	switch {
	case method == FPGM:
		return workingSets, workset.FPGM
	case method == Newton:
		return workingSets, workset.Newton
	case method == Factored:
		return factoredNewton, workset.Auto
	case method == Published && !isLate: // or else one round makes some model, and far sooner
		return published, workset.Auto
	case !d.gram.IsSemidefinite() || d.gram.IsPairwise(): // K has no factor, or no cheap one
		return workingSets, workset.Auto
	case d.handOver.taken: // at a smaller C, or a looser tolerance
		return factoredNewton, workset.Auto
	}
	return workingSetsFirst, workset.Auto
}

// Solve takes the dual from its present values to a solution. Each solver goes on from the point that the last has left:
//
//	working sets → factored      when that is cheaper, or they end a linear problem badly
//	factored     → working sets  when the factor is too coarse for the tolerance, or K may be indefinite
func (d *Dual) Solve(ctx context.Context, method Method, settings workset.Settings) (result workset.Result, err error) {
	settings = settings.WithDefaults()
	ctx, leave := parallel.Enter(ctx, settings.Threads)
	defer leave()
	var first solver
	first, settings.Inner = d.choose(method, settings.Deadline)
	d.tolerance = settings.Tolerance
	if d.precision.certified {
		d.restartAt(d.beta)
	}

	switch first {
	case published:
		return d.solvePublished(ctx, settings)
	case workingSets:
		return d.solveOnWorkingSets(ctx, settings, false)
	case workingSetsFirst:
		result, err = d.solveOnWorkingSets(ctx, settings, true)
		handsOver := errors.Is(err, errHandOver) || err == nil && d.handOver.isDueAtEnd(result.Status)
		if !handsOver {
			return result, err
		}
	case factoredNewton:
		d.handOver.guessForecast(d.tolerance)
	}

	more, err := d.solveFactored(ctx, after(result, settings))
	result = followedBy(result, more)
	if err != nil || d.precision.certified {
		return result, err
	}
	d.restartAt(d.beta)
	more, err = d.solveOnWorkingSets(ctx, after(result, settings), false)
	return followedBy(result, more), err
}

// after returns the settings for a solve that goes on from an earlier one.
func after(earlier workset.Result, settings workset.Settings) workset.Settings {
	report := settings.Progress
	settings.Progress = func(r workset.Result) { report(followedBy(earlier, r)) }
	settings.MaxSteps = max(settings.MaxSteps-earlier.Steps, 1)
	return settings
}

func followedBy(earlier, later workset.Result) workset.Result {
	later.Rounds, later.Steps, later.InnerSteps = earlier.Rounds+later.Rounds, earlier.Steps+later.Steps, earlier.InnerSteps.Plus(later.InnerSteps)
	return later
}
