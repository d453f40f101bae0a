package dual

import (
	"context"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/linalg/exactsum"
)

// RaiseBounds turns a solved problem into the one with higher bounds, all in one
// proportion, as for a larger C. The next solve starts near the old solution, and
// keeps the stored kernel values.
func (d *Dual) RaiseBounds(ctx context.Context, bounds []float64) error {
	n := len(d.position)
	if d.source == nil && !d.precision.certified || len(bounds) != n || d.active != n {
		return errors.New("raising the bounds needs a solved problem, and a bound for each of its rows")
	}
	factor := bounds[0] / max(d.upper[0]-d.lower[0], d.upper[len(d.beta)-n]-d.lower[len(d.beta)-n])
	if !(factor >= 1 && floats.Max(bounds) <= 1e300) {
		return fmt.Errorf("the bounds would change by a factor of %v", factor)
	}
	// Scaling β keeps its variables at their bounds. Where few are, it is better left as it is.
	var bounded, free int
	for v, beta := range d.beta {
		if beta != 0 && (beta == d.lower[v] || beta == d.upper[v]) {
			bounded++
		} else if beta != 0 {
			free++
		}
	}
	scales := d.groups == 2 || 2*bounded > free
	for v, beta := range d.beta {
		old := d.lower[v] + d.upper[v]
		limit := 0.0
		if old != 0 {
			limit = bounds[v%n] * (old / max(old, -old))
		}
		if scales && beta == old {
			beta = limit
		} else if scales {
			beta = min(max(beta*factor, min(limit, 0)), max(limit, 0))
		}
		d.bound(v, limit, d.linear[v], beta)
	}
	p := &d.precision
	if scales {
		floats.Scale(factor, d.product)
		for group, sum := range d.sums {
			d.sums[group] = exactsum.Sum{High: factor * sum.High, Low: factor * sum.Low}
		}
		p.squares *= factor * factor
		p.inherited, p.seen, p.bias, p.nearRepaired = p.inherited*factor, p.seen*factor, p.bias*factor, false
	}
	d.shrinking.reset(len(d.beta))
	p.checks, p.probedAt = 0, 0
	if p.certified {
		d.restartAt(d.beta)
	} else if d.source.Traits().Float32Blocks && !d.suitsFloat32() {
		return d.moveToFloat64(ctx)
	}
	return nil
}

// StartAt moves a problem that has just been built to the given values, such as
// [Dual.Watch] has seen. It changes them as far as the bounds and the fixed sums require.
func (d *Dual) StartAt(values []float64) error {
	if d.source != nil || d.precision.certified || len(values) != len(d.beta) || floats.HasNaN(values) {
		return errors.New("a start needs a problem that has just been built, and a number for each variable")
	}
	d.moveTo(values)
	return nil
}
