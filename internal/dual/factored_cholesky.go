package dual

import (
	"context"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/internal/factored"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/tiles"
	"github.com/alfpgm/alsvm/internal/workset"
	"github.com/alfpgm/alsvm/qp"
)

// solveOnCholesky solves the problem with LLᵀ and the diagonal of the rest in the place of K, and tries to certify that answer.
func (d *Dual) solveOnCholesky(ctx context.Context, settings workset.Settings) (workset.Result, error) {
	a, err := d.handOver.growFactor(ctx, settings.Deadline)
	if err != nil || len(a.L) == 0 || math.IsNaN(a.Mean) {
		return workset.Result{}, err
	}
	p, tolerance := factored.Problem{Whole: d.whole(), Factor: a.L, Rows: d.itemRows()}, settings.Tolerance
	diagonal, effect := make([]float64, len(p.Rows)), 0.0
	for v := range d.beta {
		item := v % len(p.Rows)
		diagonal[item] = a.Diagonal[p.Rows[item]]
		effect = max(effect, diagonal[item]*d.width(v))
	}
	d.peers.AllReduceMax(&effect)
	if effect > tolerance/16 {
		p.Diagonal = diagonal
	}
	p.Diagonal = d.withRidge(p.Diagonal)
	// Digits beyond the factor's own error would be lost on the working sets.
	if o := d.handOver.forecast; !o.suffices(a.Mean) {
		settings.Tolerance = max(tolerance, min(o.width*a.Mean, 50*tolerance))
	}
	result, err := d.minimise(ctx, p, settings)
	if err != nil || !d.gram.IsSemidefinite() {
		return result, err
	}
	demand := tolerance
	if result.Status == qp.TimeLimit || result.Status == qp.IterationLimit {
		demand = math.Inf(1)
	}
	violation, known, err := d.checkWithin(ctx, d.approximateProducts(ctx, a), demand)
	if known {
		d.conclude(&result, violation)
	}
	return result, err
}

// approximateProducts sets the product to (LLᵀ + diag R)β, and returns a bound on its error at each position.
//
// R = K − LLᵀ is positive semidefinite, so |Rᵢⱼ| ≤ √(RᵢᵢRⱼⱼ), and row i is off by at most √Rᵢᵢ·Σⱼ|βⱼ|√Rⱼⱼ.
// Each Rᵢᵢ is first raised by what rounding may have taken from it.
func (g *gradient) approximateProducts(ctx context.Context, a tiles.Approximation) (bounds []float64) {
	gram, coefficients := g.gram, g.coefficients(g.beta)
	w := g.timesTransposed(a.L, coefficients)
	const rowsPerTask = 256
	parallel.From(ctx).Ranges(len(g.row), rowsPerTask, func(from, to int) { a.L.Times(g.product[from:to], g.row[from:to], w) })

	rounding, reach := 4*a.Deficit+0x1p-52*float64(len(w)), 0.0
	bounds = make([]float64, len(g.row))
	for p, row := range g.row {
		g.product[p] += a.Diagonal[row] * coefficients[p]
		bounds[p] = math.Sqrt(a.Diagonal[row] + rounding*gram.Sensitivity(row))
		reach += math.Abs(coefficients[p]) * bounds[p]
	}
	g.peers.AllReduceSum(&reach)
	for p := range bounds {
		bounds[p] *= reach
	}
	return bounds
}

// checkWithin finds the exact violation from products that are right within the given bounds. It recomputes the rows that
// decide it, until no other can. It gives up if the violation is above the demand, if
// a bound fails, or if so many rows are undecided that all may as well be computed.
func (g *gradient) checkWithin(ctx context.Context, bounds []float64, demand float64) (violation float64, known bool, err error) {
	const mostUndecided = 0.25 // of the rows
	g.source = g.sources.Open(ctx, g.gram, tiles.Request{Rows: g.row}, false)
	g.restartEstimate()
	g.findExtremes()
	rows, checked, approximate := g.peers.AllReduceCount(len(g.row)), make([]bool, len(g.row)), slices.Clone(g.product)
	for total := 0; ; {
		count := g.listUndecided(checked, func(p int) float64 { return bounds[p] })
		if count == 0 {
			g.estimateObjectiveError(checked)
			return g.boundViolation(demand), true, g.peers.Err()
		}
		if total > 0 && g.violation() > demand || float64(total+count) > mostUndecided*float64(rows)+2*probeRows {
			return 0, false, nil
		}
		total += count
		if _, err := g.recompute(ctx, g.precision.near, true); err != nil {
			return 0, false, err
		}
		breaksBound := func(p int32) bool { return !(math.Abs(g.product[p]-approximate[p]) <= bounds[p]) }
		if g.peers.AllReduceAny(slices.ContainsFunc(g.precision.near, breaksBound)) {
			return 0, false, nil
		}
	}
}
