package dual

import (
	"context"
	"math"

	"github.com/alfpgm/alsvm/internal/workset"
	"github.com/alfpgm/alsvm/qp"
)

// solvePublished minimises the problem by [workset.SolvePublished], in float64.
func (d *Dual) solvePublished(ctx context.Context, settings workset.Settings) (workset.Result, error) {
	if d.source == nil { // the start may be a solution already, as from a checkpoint
		if err := d.begin(ctx, d.suitsFloat32(), false); err != nil {
			return workset.Result{}, err
		}
		violation, err := d.measure(ctx, settings.Tolerance)
		if err != nil || violation <= settings.Tolerance {
			return workset.Result{Status: qp.Solved, Violation: violation}, err
		}
	}
	p, watched := d.whole(), -1
	settings = observed(settings, func(r workset.Result) {
		if r.Rounds > watched {
			watched = r.Rounds
			d.watchAll(p.X)
		}
	})
	k := d.sources.Product(ctx, d.gram, d.itemRows(), d.CacheBytes)
	result, err := workset.SolvePublished(ctx, p, func(dst, x []float64) {
		k.Multiply(ctx, dst, x)
		for v, ridge := range d.ridge {
			dst[v] += ridge * x[v]
		}
	}, settings)
	if err != nil {
		return result, err
	}
	d.restartAt(p.X)
	d.watchAll(d.beta)
	if err := d.begin(ctx, false, false); err != nil {
		return result, err
	}
	result.Violation, err = d.measure(ctx, math.Inf(1))
	return result, err
}
