package dual

import (
	"cmp"
	"context"

	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/workset"
	"github.com/alfpgm/alsvm/qp"
)

// Solve minimises the problem over one working set after another. The solver's memory is reused.
// With [workset.Auto] it hands over to [Dual.SolveFactored] once counted work says that this is cheaper.
func (d *Dual) solveOnWorkingSets(ctx context.Context, solver *workset.Solver, settings workset.Settings) (workset.Result, error) {
	if err := d.checkSolve(ctx, solver); err != nil {
		return workset.Result{}, err
	}
	if d.certified {
		d.restartAt(d.beta)
	}
	if !d.mayHandOver(settings) {
		return d.allSolveInRounds(ctx, solver, settings)
	}
	ctx, leave := parallel.Enter(ctx, settings.Threads)
	defer leave()
	h := &d.handOver
	if h.taken {
		return d.allSolveFactored(ctx, solver, settings, d.allGuessOutlook(toleranceOf(settings)))
	}
	counted := d.allWatchWork(settings)
	var result workset.Result
	var err error
	h.taken, err = d.allWeighStart(ctx)
	if err == nil && !h.taken {
		result, err = d.allSolveInRounds(ctx, solver, counted)
	}
	h.watching = false
	if err != nil || !h.taken && !d.allLeaveToFactored(result.Status, h.tolerance) {
		return result, err
	}
	more, err := d.allSolveFactored(ctx, solver, after(result, settings), h.outlook)
	return followedBy(result, more), err
}

// allLeaveToFactored reports whether the working sets have ended a linear problem badly: stalled,
// or with far more free variables than the features call for, where it costs little to mend that.
func (d *Dual) allLeaveToFactored(status qp.Status, tolerance float64) bool {
	if !d.gram.tiles.IsLinear() || status != qp.Solved {
		return d.gram.tiles.IsLinear() && status == qp.Stalled
	}
	free := 0
	for v, beta := range d.beta {
		free += boolCount(d.lower[v] < beta && beta < d.upper[v])
	}
	columns, _, _ := d.gram.tiles.LinearCycles()
	if d.gram.peers.AllReduceCount(free) <= 2*(columns+d.groups) {
		return false
	}
	const trifle = 1e8 // cycles
	spent := d.handOver.spent
	d.gram.peers.AllReduceSum(&spent)
	return d.allSpreadOfLinear() > tolerance && d.linearCycles(d.allGuessOutlook(tolerance)) <= spent+trifle
}

// toleranceOf fills in the default that [workset.Settings] documents.
func toleranceOf(settings workset.Settings) float64 { return cmp.Or(settings.Tolerance, 1e-3) }

// Variables returns how many the problem has: one or two for each row. Variable v belongs to row v modulo the rows.
func (d *Dual) Variables() int {
	if d == nil {
		return 0
	}
	return len(d.beta)
}

// movableVariables leaves out those that ν-SVC fixes at zero.
func (d *Dual) movableVariables() (count int) {
	for v, lower := range d.lower {
		if lower < d.upper[v] {
			count++
		}
	}
	return count
}

func (d *Dual) watchedValues() []float64 {
	if d.Watch == nil {
		return nil
	}
	return d.beta
}

// solveInRounds runs the solver on p, which is d or stands for it, and starts at the given values.
func (d *Dual) solveInRounds(ctx context.Context, solver *workset.Solver, p workset.Problem, start []float64, variables int, settings workset.Settings) (workset.Result, error) {
	d.sources.ForOwnSolver(true)
	defer d.sources.ForOwnSolver(false)
	if d.Watch != nil {
		d.watchAll(start)
		p = watched{p, d.Watch}
	}
	return solver.Solve(ctx, p, variables, settings)
}

// watchAll tells d.Watch, if it is set, the values of all variables.
func (d *Dual) watchAll(values []float64) {
	if d.Watch == nil {
		return
	}
	all := make([]int, len(values))
	for v := range all {
		all[v] = v
	}
	d.Watch(all, values)
}

type watched struct {
	workset.Problem
	watch func(variables []int, values []float64)
}

func (w watched) Apply(ctx context.Context, set []int, x []float64) error {
	w.watch(set, x)
	return w.Problem.Apply(ctx, set, x)
}
