package dual

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/factored"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/workset"
	"github.com/alfpgm/alsvm/qp"
)

// SolveFactored minimises the problem by [factored.Solve], in time linear in the rows. The factor is the rows themselves
// for the linear kernel, and otherwise a pivoted Cholesky factor, which all duals of the Gram share.
//
// The answer is that of the exact kernel. Where the factor is too coarse for the
// tolerance, or the kernel may be indefinite, its solution starts the working sets of [Dual.Solve].
func (d *Dual) SolveFactored(ctx context.Context, solver *workset.Solver, settings workset.Settings) (workset.Result, error) {
	if err := d.checkSolve(ctx, solver); err != nil {
		return workset.Result{}, err
	}
	ctx, leave := parallel.Enter(ctx, settings.Threads)
	defer leave()
	return d.allSolveFactored(ctx, solver, settings, d.allGuessOutlook(toleranceOf(settings)))
}

func (d *Dual) allSolveFactored(ctx context.Context, solver *workset.Solver, settings workset.Settings, o outlook) (result workset.Result, err error) {
	d.handOver.taken = true
	d.restartAt(d.beta)
	if d.gram.tiles.IsLinear() {
		result, err = d.allSolveLinear(ctx, settings)
	} else {
		result, err = d.allSolveOnCholesky(ctx, settings, o)
	}
	if err != nil || d.certified {
		return result, err
	}
	d.restartAt(d.beta)
	more, err := d.allSolveInRounds(ctx, solver, after(result, settings))
	return followedBy(result, more), err
}

// after returns the settings for a solve that goes on from an earlier one.
func after(earlier workset.Result, settings workset.Settings) workset.Settings {
	if report := settings.Progress; report != nil {
		settings.Progress = func(r workset.Result) { report(followedBy(earlier, r)) }
	}
	if settings.MaxSteps > 0 {
		settings.MaxSteps = max(settings.MaxSteps-earlier.Steps, 1)
	}
	return settings
}

func followedBy(earlier, later workset.Result) workset.Result {
	later.Rounds, later.Steps, later.InnerSteps = earlier.Rounds+later.Rounds, earlier.Steps+later.Steps, earlier.InnerSteps.Plus(later.InnerSteps)
	return later
}

// allMinimise moves the dual to the solution of p, which stands for it. If that solve ends early, the dual
// moves only if it gains: a point in the middle of an outer step can be far worse than the start.
func (d *Dual) allMinimise(ctx context.Context, p factored.Problem, settings workset.Settings) (workset.Result, error) {
	start, report := slices.Clone(d.beta), settings.Progress
	d.allWatch(start)
	settings.Progress = func(r workset.Result) {
		d.allWatch(p.X)
		if report != nil {
			report(r)
		}
	}
	result, err := factored.Solve(ctx, p, settings)
	if err != nil {
		return result, err
	}
	if !d.gram.peers.AllReduceAny(floats.HasNaN(p.X)) {
		d.moveTo(p.X)
	}
	if result.Status != qp.Solved && !(d.allObjective(p, d.beta) <= d.allObjective(p, start)) {
		d.moveTo(start)
	}
	return result, d.gram.peers.Err()
}

func boolCount(b bool) int {
	if b {
		return 1
	}
	return 0
}

// coefficients returns the sum of each position's variables.
func (d *Dual) coefficients(values []float64) []float64 {
	sums := make([]float64, len(d.position))
	for v, value := range values {
		sums[d.positionOf(v)] += value
	}
	return sums
}

// allTimesTransposed returns Lᵀ times the coefficients of all ranks.
func (d *Dual) allTimesTransposed(l factored.Factor, coefficients []float64) []float64 {
	var rows []int32
	var weights []float64
	for p, weight := range coefficients {
		if weight != 0 {
			rows, weights = append(rows, d.row[p]), append(weights, weight)
		}
	}
	const batch = 64 // rows, which stay in the cache
	w := make([]float64, l.Columns())
	for from := 0; from < len(rows); from += batch {
		l.AddTransposed(w, rows[from:min(from+batch, len(rows))], weights[from:])
	}
	d.gram.peers.AllReduceVector(w)
	return w
}

func (d *Dual) allObjective(p factored.Problem, x []float64) float64 {
	w, rest := d.allTimesTransposed(p.Factor, d.coefficients(x)), floats.Dot(p.Linear, x)
	for v := 0; v < len(x) && p.Diagonal != nil; v++ {
		rest += p.Diagonal[v%len(p.Rows)] * x[v] * x[v] / 2
	}
	d.gram.peers.AllReduceSum(&rest)
	return floats.Dot(w, w)/2 + rest
}

// factoredProblem returns the dual with LLᵀ in the place of K.
func (d *Dual) factoredProblem(l factored.Factor) factored.Problem {
	rows := make([]int32, len(d.position))
	for item, p := range d.position {
		rows[item] = d.row[p]
	}
	return factored.Problem{Whole: d.whole(), Factor: l, Rows: rows}
}

// allConclude gives a result the violation that the dual has found, and marks the dual as certified if no working sets need follow.
func (d *Dual) allConclude(result *workset.Result, violation, tolerance float64) {
	result.Violation, d.precision.violation, d.tolerance = violation, violation, tolerance
	if violation <= tolerance {
		result.Status = qp.Solved
	} else if result.Status == qp.Solved {
		result.Status = qp.Stalled
	}
	d.certified = result.Status != qp.Stalled && !math.IsNaN(violation)
	d.allWatch(d.beta)
}
