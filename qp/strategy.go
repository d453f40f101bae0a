package qp

import (
	"context"
	"errors"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/linalg/ldl"
)

// A solver's patience is how many steps it may take without progress, before it
// counts as stalled and gives way to the next.
const (
	warmPatience          = 10   // a good start needs only a few semismooth steps
	interiorPointPatience = 15   // it gains at almost every step, until rounding stops it
	finishPatience        = 30   // the last semismooth steps have no successor
	publishedPatience     = 1000 // a published rule may raise k slowly

	// In a least-squares solve, the distance can creep down for long before it proves anything.
	distancePatience = 4 * interiorPointPatience

	// First-order methods are slow and not monotone. They get leastPatience steps,
	// and patienceGrowth more for each step up to their last gain.
	leastPatience, patienceGrowth = 100_000, 3
	acceptedPatience              = 1000 // once only the last digits are missing
)

// gapMargin is how far below the tolerance the interior-point method may drive its gap.
const gapMargin = 100

// solve takes the problem through the inner solvers that the settings allow.
func (d *driver) solve(ctx context.Context, r Rule, warm bool) (Status, error) {
	s, start := d.solver, &d.best
	if s.next == Auto && r == Adaptive && s.successorSteps(ctx, d) < leastFPGMSteps {
		s.next = Newton
	}
	if s.next == Auto || s.next == FPGM {
		if s.next == Auto {
			d.monitor = &rateMonitor{successorSteps: func() float64 { return s.successorSteps(ctx, d) }}
		}
		status, err := d.runFirstOrder(ctx, FPGM, r, start)
		d.monitor = nil
		if err != nil || s.next == FPGM || status != alm.HandOver && status != Stalled {
			return status, err
		}
		s.next, start, warm = Newton, &d.current, false
	}
	if s.next == Newton {
		system, err := s.system(ctx, d, 0)
		if err != nil {
			return 0, err
		}
		if system != nil {
			return d.runNewton(ctx, system, r, start, warm)
		}
	}
	return d.runFirstOrder(ctx, CG, r, start)
}

func (d *driver) run(ctx context.Context, inner alm.InnerSolver) (Status, error) {
	d.running = inner
	status, err := d.core.Run(ctx, inner, d)
	s := d.solver
	s.counts.OuterSteps += d.core.OuterSteps
	s.counts.Steps += d.core.InnerSteps
	s.lastInner = d.inner
	return status, err
}

func (d *driver) runFirstOrder(ctx context.Context, inner Inner, r Rule, start *point) (Status, error) {
	s, m := d.solver, d.meter.model
	d.meter.setAllowances(start, s.goal())
	var chosen rule = &firstOrderRule{meter: d.meter, noProximal: s.settings.NoProximal}
	if r != Adaptive {
		chosen = s.settings.publishedRule()
	}
	d.restart(start, inner, chosen, func(steps int) int {
		if d.best.scores.accepted {
			return acceptedPatience + steps/2
		}
		return leastPatience + patienceGrowth*steps
	})
	if inner == CG {
		return d.run(ctx, s.newCG(m, r != Adaptive))
	}
	f := s.newFPGM(&d.core, m, r != Adaptive)
	s.lipschitz = &f.Lipschitz
	return d.run(ctx, f)
}

// runNewton uses the interior-point method, and semismooth Newton where the active
// set is about right: at a warm start, and for the last digits.
func (d *driver) runNewton(ctx context.Context, system *kkt, r Rule, start *point, warm bool) (Status, error) {
	s, m := d.solver, d.meter.model
	semismooth := func(start *point, r rule, patience int) (Status, error) {
		d.restart(start, Newton, r, func(int) int { return patience })
		return d.run(ctx, newNewton(m, system))
	}
	if r != Adaptive {
		return semismooth(start, s.settings.publishedRule(), publishedPatience)
	}
	if warm {
		if status, err := semismooth(start, &newtonRule{model: m, noProximal: s.settings.NoProximal}, warmPatience); err != nil || status != Stalled {
			return status, err
		}
	}
	ip := newInteriorPoint(m, system)
	patience := interiorPointPatience
	ip.equalSteps = d.distanceWeight > 0
	if ip.equalSteps {
		patience = distancePatience
	} else {
		ip.leastGap = func() float64 { return d.meter.wantedGap(&d.current) / gapMargin }
	}
	d.restart(start, Newton, ip, func(int) int { return patience })
	if !ip.equalSteps {
		p := &polisher{ip: ip}
		d.polish = func(isSolved bool) *point { return p.try(ctx, d, isSolved) }
	}
	status, err := d.run(ctx, ip)
	d.polish = nil
	if err != nil || status != Stalled {
		return status, err
	}
	return semismooth(&d.best, &newtonRule{model: m, noProximal: s.settings.NoProximal}, finishPatience)
}

// system returns the driver's Newton system, or nil if it has none that fits in memory.
func (s *Solver) system(ctx context.Context, d *driver, visits float64) (*kkt, error) {
	if !s.model.stored() {
		return nil, nil
	}
	hasQ := len(d.meter.q.stored.Value) > 0
	system, known := s.systems[hasQ]
	if known {
		return system, nil
	}
	system, err := newKKT(ctx, d.meter.model, s.tier, ldl.Limits{Bytes: s.factorBytes(), Visits: visits, Threads: s.settings.Threads})
	if err == nil {
		system.counts = &s.counts
	} else if !errors.Is(err, ldl.ErrTooLarge) {
		return nil, err
	}
	s.systems[hasQ] = system
	return system, nil
}
