package qp

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// An answer is a Result in the model's units.
type answer struct {
	status, suspected             Status
	point                         *point
	shift, certificate, direction []float64
}

func (s *Solver) answer(ctx context.Context) (answer, error) {
	s.feasible, s.lastInner = false, s.next
	if !s.convex {
		if err := s.checkConvex(ctx); err != nil {
			return answer{point: &s.start}, err
		}
		s.convex = true
	}
	a, err := s.attempt(ctx)
	if err != nil || a.status != Stalled || s.settings.Rule != Adaptive {
		return a, err
	}
	if s.model.stored() {
		second, err := s.attemptRescaled(ctx)
		if err == nil && second.status < Stalled {
			return second, nil
		}
		a.status, a.suspected = second.status, cmp.Or(second.suspected, a.suspected)
		if second.shift == nil && second.point.worst() < a.point.worst() {
			a.point = second.point
		}
		if err != nil || a.status != Stalled {
			return a, err
		}
	}
	// Rows that contradict each other by less than the tolerance leave no gap to close.
	nearest, err := s.smallestShift(ctx, goal{absolute: math.SmallestNonzeroFloat64, relative: roundingLevel}, true)
	if nearest.status != Infeasible {
		return a, err
	}
	return s.closest(ctx, nearest, nil)
}

// attempt solves the model as it is scaled, and diagnoses it if that goes badly.
func (s *Solver) attempt(ctx context.Context) (a answer, err error) {
	d, resumed := s.paused, s.paused != nil
	if !resumed {
		d = s.newDriver(s.model, &s.start)
	}
	defer func() {
		s.paused = nil
		if d.running != nil && (a.status == IterationLimit || err != nil) {
			s.paused = d
		}
	}()
	a.point = &d.best
	d.watch = func(c *core) Status { return d.watchForTrouble(ctx, c, &a) }
	if resumed {
		a.status, err = d.resume(ctx)
	} else {
		a.status, err = d.solve(ctx, s.settings.Rule, s.warm)
	}
	if err != nil || a.status != suspect && a.status != Stalled {
		return a, err
	}
	found, err := s.diagnose(ctx, d)
	if err != nil || found.status != 0 {
		found.point = cmp.Or(found.point, a.point)
		return found, err
	}
	a.suspected = found.suspected
	d.meter.measure(a.point, false, true)
	if d.optimality(a.point) <= 1 { // now that the rows are known to be feasible
		a.status = Solved
	} else if a.status == suspect {
		d.watch = nil
		a.status, err = d.solve(ctx, s.settings.Rule, false)
	}
	return a, err
}

// fill reuses the memory of the result's point.
func (s *Solver) fill(r *Result, a answer) {
	m := s.model
	p := point{x: r.X, y: r.Y, z: r.Z}
	*r = Result{Status: a.status, Counts: s.counts, Inner: s.lastInner, Ridge: s.ridge}
	r.Certificate, r.Direction = normalised(a.certificate, m.rowScale), normalised(a.direction, m.columnScale)
	if a.status >= Stalled {
		r.Suspected = a.suspected
	}
	if a.shift != nil {
		r.LeastShift = m.leastShift(a.certificate)
		r.Shift, m = floats.DivTo(make([]float64, m.m), a.shift, m.rowScale), m.shifted(a.shift)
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
