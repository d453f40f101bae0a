package dual

import (
	"context"
	"math"
	"time"

	"github.com/alfpgm/alsvm/internal/tiles"
	"github.com/alfpgm/alsvm/internal/workset"
	"github.com/alfpgm/alsvm/qp"
)

// allSolveOnCholesky solves the problem with LLᵀ and the diagonal of the rest in the place of K, and tries to certify that answer.
func (d *Dual) allSolveOnCholesky(ctx context.Context, settings workset.Settings, o outlook) (workset.Result, error) {
	a, err := d.allGrowFactor(ctx, settings.Deadline, o)
	if err != nil || len(a.L) == 0 || math.IsNaN(a.Mean) {
		return workset.Result{}, err
	}
	p, tolerance := d.factoredProblem(a.L), toleranceOf(settings)
	diagonal, effect := make([]float64, len(p.Rows)), 0.0
	for v := range d.beta {
		item := v % len(p.Rows)
		diagonal[item] = a.Diagonal[p.Rows[item]]
		effect = max(effect, diagonal[item]*(d.upper[v]-d.lower[v]))
	}
	d.gram.peers.AllReduceMax(&effect)
	if effect > tolerance/16 {
		p.Diagonal = diagonal
	}
	// Digits beyond the factor's own error would be lost on the working sets.
	if !o.suffices(a.Mean) {
		settings.Tolerance = max(tolerance, min(o.width*a.Mean, 50*tolerance))
	}
	result, err := d.allMinimise(ctx, p, settings)
	if err != nil || !d.gram.tiles.IsSemidefinite() {
		return result, err
	}
	demand := tolerance
	if result.Status == qp.TimeLimit || result.Status == qp.IterationLimit {
		demand = math.Inf(1)
	}
	violation, known, err := d.allCheckWithin(ctx, d.allModelProducts(ctx, a), demand)
	if known {
		d.allConclude(&result, violation, tolerance)
	}
	return result, err
}

// allGrowFactor adds slabs for as long as the fall of the diagonal says that they will repay their work.
func (d *Dual) allGrowFactor(ctx context.Context, deadline time.Time, o outlook) (a tiles.Approximation, err error) {
	var means []float64
	for slabs := 0; slabs <= o.mostSlabs; slabs++ {
		a, err = d.gram.tiles.Cholesky.Grow(ctx, slabs)
		if err != nil || len(a.L) < slabs || math.IsNaN(a.Mean) {
			break
		}
		means, o.builtSlabs = append(means, a.Mean), max(o.builtSlabs, slabs)
		late := !deadline.IsZero() && d.gram.peers.AllReduceAny(time.Now().After(deadline))
		best, cycles := o.bestSlabs(means)
		if slabs < 2 || o.buildCycles(o.rows, slabs+1) < cycles/20 { // the first slabs foretell little, and cost little
			best = slabs + 1
		}
		if slabs >= max(best, o.plannedSlabs/2, 1) || late && slabs > 0 {
			break
		}
	}
	d.handOver.builtSlabs = max(d.handOver.builtSlabs, len(a.L))
	return a, err
}
