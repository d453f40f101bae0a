package qp

import (
	"context"

	"github.com/alfpgm/alsvm/internal/alm"
)

// resume takes up a run that a limit has cut short, with its momentum, penalties and
// slacks. A start from its best point would lose those, and short solves would never get on.
func (d *driver) resume(ctx context.Context) (Status, error) {
	s, c := d.solver, &d.core
	mayHandOver := s.settings.Inner == Auto && d.inner == FPGM
	if mayHandOver {
		d.resumedMonitor.successorSteps = func() float64 { return s.successorSteps(ctx, d) }
		d.monitor = &d.resumedMonitor
	}
	// The core's counts go on, and run adds all of them to this solve's.
	s.counts.Steps, s.counts.OuterSteps = s.counts.Steps-c.InnerSteps, s.counts.OuterSteps-c.OuterSteps
	c.MaxInnerSteps = s.maxSteps() - s.counts.Steps
	d.refresh()
	d.schedulePause()
	if d.Precise(c) {
		d.Adjust(c)
	}
	status, err := d.run(ctx, d.running)
	d.monitor = nil
	if err != nil || status != Stalled && status != alm.HandOver {
		return status, err
	}
	if mayHandOver {
		s.next = Newton
	} else if d.inner != Newton {
		return status, nil
	}
	_, nearSolution := d.running.(*interiorPoint)
	return d.solve(ctx, s.settings.Rule, nearSolution)
}
