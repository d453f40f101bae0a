package qp

import (
	"cmp"
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// An answer is a Result in the model's units.
type answer struct {
	status, suspected             Status
	point                         *point
	shift, certificate, direction []float64
	distance                      *model // in whose user's units the shift is shortest
}

func (s *Solver) answer(ctx context.Context) (answer, error) {
	if err := s.followDrift(); err != nil {
		return answer{point: &s.start}, err
	}
	s.feasible, s.bounded, s.lastInner = false, false, s.next
	if err := s.checkConvex(ctx); err != nil {
		return answer{point: &s.start}, err
	}
	a, err := s.attempt(ctx)
	if err != nil || a.status != Stalled || s.settings.Rule != Adaptive || s.lastInner.isFirstOrder() && a.point.scores.accepted {
		return a, err
	}
	return s.retry(ctx, a)
}

// accepts reports whether a point that has missed its aim meets the default tolerance all the same.
func (s *Solver) accepts(p *point) bool {
	if !p.scores.accepted {
		return false
	}
	m := newMeter(s.model)
	m.measure(p, false, true)
	m.score(p, s.goal())
	return p.scores.accepted
}

// retry follows a stall. It tries the units of the rows alone, and then looks for a contradiction below the tolerance.
func (s *Solver) retry(ctx context.Context, a answer) (answer, error) {
	if s.model.stored() && !s.feasible {
		second, err := s.attemptIn(ctx, s.model.normalised(s.model.naturalUnits(ctx, true)))
		if err == nil && second.status < Stalled {
			return second, nil
		}
		a.status, a.suspected = second.status, cmp.Or(second.suspected, a.suspected)
		if second.point.scores.better(a.point.scores) {
			a.point = second.point
		}
		if err != nil || a.status != Stalled {
			return a, err
		}
	}
	if a.point.scores.accepted {
		return a, nil
	}
	found, err := s.findSlightContradiction(ctx)
	if found.status != Infeasible {
		return a, err
	}
	return found, err
}

// attemptIn makes a fresh attempt in other units, and returns the answer in the model's own.
func (s *Solver) attemptIn(ctx context.Context, u units) (answer, error) {
	m := s.model.inUnits(u)
	other := &Solver{settings: s.settings, tier: s.tier, model: m, systems: map[bool]*kkt{}, next: s.settings.Inner, start: m.origin(), counts: s.counts, feasible: s.feasible}
	a, err := other.attempt(ctx)
	s.counts, s.lastInner = other.counts, other.lastInner
	floats.Mul(a.point.x, u.columns)
	floats.Mul(a.point.y, u.rows)
	floats.Div(a.point.z, u.columns)
	floats.Scale(1/u.cost, a.point.y)
	floats.Scale(1/u.cost, a.point.z)
	if a.shift != nil {
		floats.Div(a.shift, u.rows)
		floats.Mul(a.certificate, u.rows)
	}
	if a.direction != nil {
		floats.Mul(a.direction, u.columns)
	}
	return a, err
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
	d.watch = func(c *alm.Core) Status { return d.watchForTrouble(ctx, c, &a) }
	if resumed {
		a.status, err = d.resume(ctx)
	} else {
		a.status, err = d.solve(ctx, s.settings.Rule)
	}
	if err != nil || a.status != alm.Suspect && a.status != Stalled || d.inner.isFirstOrder() && a.status == Stalled && d.best.scores.accepted {
		return a, err
	}
	found, err := s.diagnose(ctx, d)
	if err != nil || found.status != 0 {
		found.point = cmp.Or(found.point, a.point)
		return found, err
	}
	a.suspected = found.suspected
	d.meter.measure(a.point, false, true)
	if d.optimality(a.point) <= 1 { // the diagnosis has ruled out that it ran away
		a.status = Solved
	} else if a.status == alm.Suspect {
		d.watch = nil
		a.status, err = d.solve(ctx, s.settings.Rule)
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
		m.remeasure(a.point)
	}
	m.unscale(&p, a.point)
	r.X, r.Y, r.Z, r.Residuals, r.Objective = p.x, p.y, p.z, p.Residuals, p.objective+m.constant
}

// remeasure brings a point within its bounds, and measures it in twice the precision.
func (m *model) remeasure(p *point) {
	for j, x := range p.x {
		p.x[j] = vec.Clip(x, m.lower[j], m.upper[j])
	}
	newMeter(m).measure(p, false, true)
}
