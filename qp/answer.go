package qp

import (
	"cmp"
	"context"

	"gonum.org/v1/gonum/floats"
)

// An answer is a Result in the model's units.
type answer struct {
	status           Status
	point            *point
	shift, direction []float64
}

func (s *Solver) answer(ctx context.Context) (answer, error) {
	d := s.newDriver(s.model, &s.start)
	a := answer{point: &d.best}
	if !s.convex {
		if err := s.checkConvex(ctx); err != nil {
			return a, err
		}
		s.convex = true
	}
	d.watch = func(c *core) Status { return d.watchForTrouble(c, &a) }
	var err error
	a.status, err = d.solve(ctx, s.settings.Rule, s.warm)
	if err != nil || a.status != suspect && a.status != Stalled {
		return a, err
	}
	if found, err := s.diagnose(ctx, d); err != nil || found.status != 0 {
		found.point = cmp.Or(found.point, a.point)
		return found, err
	}
	if a.status == suspect {
		d.watch = nil
		a.status, err = d.solve(ctx, s.settings.Rule, false)
	}
	return a, err
}

// fill reuses the memory of the result's point.
func (s *Solver) fill(r *Result, a answer) {
	m := s.model
	p := point{x: r.X, y: r.Y, z: r.Z}
	*r = Result{Status: a.status, Counts: s.counts, Inner: s.lastInner}
	if a.shift != nil {
		r.Shift, m = floats.DivTo(make([]float64, m.m), a.shift, m.rowScale), m.shifted(a.shift)
	}
	if a.direction != nil {
		r.Direction = floats.MulTo(make([]float64, m.n), a.direction, m.columnScale)
		largest := peak(r.Direction)
		for j := range r.Direction {
			r.Direction[j] /= largest
		}
	}
	if a.status != Solved { // a solved point has been measured so already
		for j, x := range a.point.x {
			a.point.x[j] = clip(x, m.lower[j], m.upper[j])
		}
		newMeter(m).measure(a.point, false, true)
	}
	m.unscale(&p, a.point)
	r.X, r.Y, r.Z, r.Residuals, r.Objective = p.x, p.y, p.z, p.Residuals, p.objective+s.constant
}
