package kernel

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// RaiseBounds turns a solved problem into the one with higher bounds, all in one
// proportion, as for a larger C. The next solve starts near the old solution, and
// keeps the stored kernel values.
func (d *Dual) RaiseBounds(ctx context.Context, bounds []float64) error {
	n := len(d.position)
	if d.hessian == nil || len(bounds) != n || d.active != n {
		return errors.New("kernel: raising the bounds needs a solved problem, and a bound for each of its rows")
	}
	factor := bounds[0] / max(d.upper[0]-d.lower[0], d.upper[len(d.beta)-n]-d.lower[len(d.beta)-n])
	if !(factor >= 1 && floats.Max(bounds) <= 1e300) {
		return fmt.Errorf("kernel: the bounds would change by a factor of %v", factor)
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
		d.define(v/n, v%n, limit, d.linear[v], beta)
	}
	p := &d.precision
	if scales {
		floats.Scale(factor, d.product)
		p.squares *= factor * factor
	}
	d.shrinking.reset(len(d.beta))
	if p.checks, p.probedAt = 0, 0; p.inFloat32 && !d.suitsFloat32() {
		return d.moveToFloat64(ctx)
	}
	return nil
}

// StartAt moves a problem that has just been built to the given values, such as
// [Dual.Watch] has seen. It changes them as far as the bounds and the fixed sums require.
func (d *Dual) StartAt(values []float64) error {
	if d.gram == nil || d.hessian != nil || len(values) != len(d.beta) || floats.HasNaN(values) {
		return errors.New("kernel: a start needs a problem that has just been built, and a number for each variable")
	}
	var lacking, size [2]float64 // by group
	for v, value := range values {
		l, _ := d.locate(v)
		value = min(max(value, d.lower[v]), d.upper[v])
		lacking[l.group] += d.beta[v] - value
		size[l.group] += math.Abs(value)
		d.set(v, value)
	}
	d.gram.holders.AllReduceSum(&lacking[0], &lacking[1], &size[0], &size[1])
	for group := range d.groups {
		if math.Abs(lacking[group]) > 1e-13*size[group] {
			d.shiftSum(group, lacking[group])
		}
	}
	return nil
}

// shiftSum adds to a group's sum, through free variables if they have the room. Each rank adds its share.
func (d *Dual) shiftSum(group int, change float64) {
	for _, onlyFree := range [...]bool{true, false} {
		limits, here := d.upper, 0.0
		if change < 0 {
			limits = d.lower
		}
		room := func(v int) float64 {
			if l, _ := d.locate(v); l.group != group || onlyFree && (d.beta[v] == d.lower[v] || d.beta[v] == d.upper[v]) {
				return 0
			}
			return math.Abs(limits[v] - d.beta[v])
		}
		for v := range d.beta {
			here += room(v)
		}
		all := here
		if d.gram.holders.AllReduceSum(&all); onlyFree && all < math.Abs(change) {
			continue
		}
		for v, left := 0, math.Abs(change)*here/all; v < len(d.beta) && left > 0; v++ {
			moved := d.beta[v] + math.Copysign(take(&left, room(v)), change)
			d.set(v, min(max(moved, d.lower[v]), d.upper[v]))
		}
		return
	}
}
