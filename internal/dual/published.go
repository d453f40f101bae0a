package dual

import (
	"context"
	"math"

	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/tiles"
	"github.com/alfpgm/alsvm/internal/workset"
	"github.com/alfpgm/alsvm/qp"
)

// SolvePublished minimises the problem by [workset.SolvePublished], in float64. K is cached where
// that pays and fits, and otherwise computed again in every step.
func (d *Dual) SolvePublished(ctx context.Context, settings workset.Settings) (workset.Result, error) {
	if err := d.checkCall(ctx); err != nil {
		return workset.Result{}, err
	}
	ctx, leave := parallel.Enter(ctx, settings.Threads)
	defer leave()
	if d.certified {
		d.restartAt(d.beta)
	}
	d.tolerance = toleranceOf(settings)
	if d.source == nil { // the start may be a solution already, as from a checkpoint
		violation, err := d.review(ctx, 0, toleranceOf(settings))
		if err != nil || violation <= toleranceOf(settings) {
			return workset.Result{Status: qp.Solved, Violation: violation}, err
		}
	}
	d.source = d.sources.Open(ctx, d.gram.tiles, tiles.Request{Rows: d.row, CacheBytes: d.CacheBytes, Repeats: true}, false)
	p, report, watched := d.whole(), settings.Progress, -1
	settings.Progress = func(r workset.Result) {
		if r.Rounds > watched {
			watched = r.Rounds
			d.watchAll(p.X)
		}
		if report != nil {
			report(r)
		}
	}
	result, err := workset.SolvePublished(ctx, p, func(dst, x []float64) { d.timesK(ctx, dst, x) }, settings)
	if err != nil {
		return result, err
	}
	d.restartAt(p.X)
	d.watchAll(d.beta)
	if err := d.begin(ctx, false); err != nil {
		return result, err
	}
	result.Violation, err = d.review(ctx, 0, math.Inf(1))
	return result, err
}

// timesK sets dst to Kx, by variable. It overwrites the dual's own product.
func (d *Dual) timesK(ctx context.Context, dst, x []float64) {
	n := len(d.position)
	d.columns, d.weights = d.columns[:0], d.weights[:0]
	for p, item := range d.item {
		weight := 0.0
		for v := int(item); v < len(x); v += n {
			weight += x[v]
		}
		if weight != 0 {
			d.columns, d.weights = append(d.columns, int32(p)), append(d.weights, weight)
		}
	}
	clear(d.product)
	_ = d.source.Add(ctx, d.product, 0, d.columns, d.weights) // it fails only once ctx has ended, which the solver sees
	for v := range dst {
		dst[v] = d.product[d.positionOf(v)]
	}
}
