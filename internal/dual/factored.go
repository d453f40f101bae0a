package dual

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/factored"
	"github.com/alfpgm/alsvm/internal/workset"
	"github.com/alfpgm/alsvm/qp"
)

// solveFactored minimises the problem by [factored.Solve], in time linear in the rows. The factor is the rows themselves
// for the linear kernel, and otherwise a pivoted Cholesky factor, which all duals of the Gram share.
// It sets precision.certified if its answer holds for the exact kernel.
func (d *Dual) solveFactored(ctx context.Context, settings workset.Settings) (workset.Result, error) {
	d.handOver.taken = true
	d.restartAt(d.beta)
	if d.gram.IsLinear() {
		return d.solveOnRows(ctx, settings)
	}
	return d.solveOnCholesky(ctx, settings)
}

// minimise moves the dual to the solution of p, which stands for it. If that solve ends early, the dual
// moves only if it gains: a point in the middle of an outer step can be far worse than the start.
func (d *Dual) minimise(ctx context.Context, p factored.Problem, settings workset.Settings) (workset.Result, error) {
	start := slices.Clone(d.beta)
	d.watchAll(start)
	result, err := factored.Solve(ctx, p, observed(settings, func(workset.Result) { d.watchAll(p.X) }))
	if err != nil {
		return result, err
	}
	if !d.peers.AllReduceAny(floats.HasNaN(p.X)) {
		d.moveTo(p.X)
	}
	if result.Status != qp.Solved && !(d.factoredObjective(p, d.beta) <= d.factoredObjective(p, start)) {
		d.moveTo(start)
	}
	return result, d.peers.Err()
}

// conclude gives a result the violation that the dual has found, and marks the dual as certified if no working sets need follow.
func (d *Dual) conclude(result *workset.Result, violation float64) {
	result.Violation, d.precision.violation = violation, violation
	if violation <= d.tolerance {
		result.Status = qp.Solved
	} else if result.Status == qp.Solved {
		result.Status = qp.Stalled
	}
	d.precision.certified = result.Status != qp.Stalled && !math.IsNaN(violation)
	d.watchAll(d.beta)
}

// solveOnRows takes the rows as the factor, and certifies the answer on them as they were given.
func (d *Dual) solveOnRows(ctx context.Context, settings workset.Settings) (workset.Result, error) {
	rows, tolerance := d.gram.Centred(), settings.Tolerance
	p := factored.Problem{Whole: d.whole(), Factor: rows.Factor, Rows: d.itemRows(), Diagonal: d.ridge}

	// With x = x̃ + centre and Σβ = s, ½βᵀKβ is ½βᵀK̃β + s·Σβᵢx̃ᵢᵀcentre and a constant.
	sum, size := floats.Sum(d.beta), floats.Norm(d.beta, 1)
	d.peers.AllReduceSum(&sum, &size)
	if rows.Centre != nil && math.Abs(sum) > size/2 { // s is otherwise zero but for rounding
		shift := make([]float64, len(p.Rows))
		rows.Times(shift, p.Rows, rows.Centre)
		p.Linear = make([]float64, len(d.linear))
		for v, linear := range d.linear {
			p.Linear[v] = linear + sum*shift[v%len(shift)]
		}
	}
	result, err := d.minimise(ctx, p, settings)
	if err != nil {
		return result, err
	}
	d.precision.floor = d.gram.AllLinearProducts(ctx, d.product, d.row, d.coefficients(d.beta))
	d.findExtremes()
	d.restartEstimate()
	if estimate := d.precision.float64Estimate(); estimate > tolerance/100 {
		d.precision.fragility = estimate
	}
	d.conclude(&result, max(d.violation()+d.precision.floor, 0))
	// Working sets cannot reach a smaller violation than what rounding the coefficients does.
	d.precision.certified = d.precision.certified || d.precision.fragility > tolerance
	return result, ctx.Err()
}

// timesTransposed returns Lᵀ times the coefficients of all ranks.
func (g *gradient) timesTransposed(l factored.Factor, coefficients []float64) []float64 {
	var rows []int32
	var weights []float64
	for p, weight := range coefficients {
		if weight != 0 {
			rows, weights = append(rows, g.row[p]), append(weights, weight)
		}
	}
	const batch = 64 // rows, which stay in the cache
	w := make([]float64, l.Columns())
	for from := 0; from < len(rows); from += batch {
		l.AddTransposed(w, rows[from:min(from+batch, len(rows))], weights[from:])
	}
	g.peers.AllReduceVector(w)
	return w
}

func (g *gradient) factoredObjective(p factored.Problem, x []float64) float64 {
	w, rest := g.timesTransposed(p.Factor, g.coefficients(x)), floats.Dot(p.Linear, x)
	for v := 0; v < len(x) && p.Diagonal != nil; v++ {
		rest += p.Diagonal[v%len(p.Rows)] * x[v] * x[v] / 2
	}
	g.peers.AllReduceSum(&rest)
	return floats.Dot(w, w)/2 + rest
}
