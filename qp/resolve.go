package qp

import "context"

// keptDriver returns the driver whose memory serves one re-solve after another, at the start point.
func (s *Solver) keptDriver() *driver {
	if s.kept == nil {
		s.kept = s.newDriver(s.model, &s.start)
	}
	s.kept.rewind(&s.start)
	s.kept.watch, s.kept.stage, s.feasible = nil, noStage, false
	return s.kept
}

// answerByActiveSet returns no status where it leaves the problem to the other solvers.
func (s *Solver) answerByActiveSet(ctx context.Context) (answer, error) {
	const polishedScore = 1e-7
	if s.activeSet == nil {
		s.activeSet = newActiveSet(s.model, s.tier, s.goal())
	}
	d, inner := s.keptDriver(), s.activeSet
	if !inner.valid {
		ok, convex := inner.prepare(ctx)
		if !ok {
			return answer{}, nil
		}
		s.convex = s.convex || convex
		if err := s.checkConvex(ctx); err != nil {
			return answer{point: &d.best}, err
		}
	}
	d.begin(activeSetStage, Adaptive)
	status, err := d.run(ctx)
	if status == IterationLimit { // the last multipliers let another solve go on
		return answer{status: status, point: &d.current}, nil
	}
	if status != Solved {
		status = 0
	} else if inner.images.hasProximal && d.bestScore > polishedScore && s.counts.Steps < s.maxSteps() {
		// The proximal term has held the point back, and another outer step takes that out. A worse point is dropped.
		d.begin(activeSetStage, Adaptive)
		_, err = d.run(ctx)
	}
	return answer{status: status, point: &d.best}, err
}

// answerFromWarmStart is semismooth Newton. It returns no status where it leaves the problem to the other solvers.
func (s *Solver) answerFromWarmStart(ctx context.Context) (a answer, err error) {
	d := s.kept
	if known := s.systems[len(s.model.q.stored.Value) > 0]; known != nil && !s.convex {
		s.convex = known.showsConvexity(ctx, s.model)
	}
	a.point, err = &d.best, s.checkConvex(ctx)
	if err == nil {
		d.system, err = s.system(ctx, d, 0)
	}
	if err != nil || d.system == nil {
		return a, err
	}
	d.system.reserveRefinement(refineSteps)
	d.begin(warmStage, Adaptive)
	a.status, err = d.run(ctx)
	if a.status == Stalled {
		a.status = 0
	} else if a.status == IterationLimit || err != nil {
		s.paused = d
	}
	return a, err
}

// resume takes up a run that a limit has cut short, with its momentum, penalties and
// slacks. A start from its best point would lose those, and short solves would never get on.
func (d *driver) resume(ctx context.Context) (Status, error) {
	s, c := d.solver, &d.core
	// The core's counts go on, and run adds all of them to this solve's.
	s.counts.Steps, s.counts.OuterSteps = s.counts.Steps-c.InnerSteps, s.counts.OuterSteps-c.OuterSteps
	c.MaxInnerSteps, s.lastInner = s.maxSteps()-s.counts.Steps, d.inner
	d.refresh()
	d.schedulePause()
	if d.Precise(c) {
		d.Adjust(c)
	}
	status, err := d.run(ctx)
	return d.carryOn(ctx, s.settings.Rule, status, err)
}
