package qp

import (
	"context"
	"errors"
	"math"

	"github.com/alfpgm/alsvm/internal/linalg/ldl"
)

const (
	newtonSteps = 25 // about what the barrier takes

	// Newton steps without progress, after which each of its forms gives way to the next.
	warmPatience, barrierPatience, finishPatience = 10, 15, 30

	stepsBeforeCG = 4000 // what FPGM may expect to need, where there is nothing to factorise
)

// solve takes the stage through the inner solvers that the settings allow.
func (st *stage) solve(ctx context.Context, r Rule, warm bool) (Status, error) {
	s, start := st.solver, &st.best
	if s.next == Auto || s.next == FPGM {
		if s.next == Auto {
			st.pacer = &pacer{rival: func() float64 { return s.rivalSteps(ctx, st) }}
		}
		status, err := st.runFirstOrder(ctx, FPGM, r, start)
		st.pacer = nil
		if err != nil || s.next == FPGM || status != handOver && status != Stalled {
			return status, err
		}
		s.next, start, warm = Newton, &st.current, false
	}
	if s.next == Newton {
		system, err := s.system(ctx, st, 0)
		if err != nil {
			return 0, err
		}
		if system != nil {
			return st.runNewton(ctx, system, r, start, warm)
		}
	}
	return st.runFirstOrder(ctx, CG, r, start)
}

func (st *stage) run(ctx context.Context, inner innerSolver) (Status, error) {
	status, err := st.core.run(ctx, inner, st)
	s := st.solver
	s.counts.OuterSteps += st.core.outerSteps
	s.counts.Steps += st.core.innerSteps
	s.lastInner = st.inner
	return status, err
}

func (st *stage) runFirstOrder(ctx context.Context, inner Inner, r Rule, start *point) (Status, error) {
	s, m := st.solver, st.meter.model
	var chosen rule = &firstOrderRule{model: m, tolerance: s.settings.tolerance(), noProximal: s.settings.NoProximal}
	if r != Adaptive {
		chosen = &publishedRule{Settings: s.settings}
	}
	st.restart(start, inner, chosen, func(steps int) int { return 100_000 + 3*steps })
	if inner == CG {
		return st.run(ctx, s.newCG(m, r != Adaptive))
	}
	f := s.newFPGM(&st.core, m, r != Adaptive)
	s.lipschitz = &f.lipschitz
	return st.run(ctx, f)
}

// runNewton smooths φ with the barrier, except where the active set is about right.
func (st *stage) runNewton(ctx context.Context, system *kkt, r Rule, start *point, warm bool) (Status, error) {
	s, m := st.solver, st.meter.model
	sharp := func(start *point, r rule, patience int) (Status, error) {
		st.restart(start, Newton, r, func(int) int { return patience })
		return st.run(ctx, newNewton(m, system))
	}
	if r != Adaptive {
		return sharp(start, &publishedRule{Settings: s.settings}, 1000)
	}
	if warm {
		if status, err := sharp(start, &newtonRule{model: m, noProximal: s.settings.NoProximal}, warmPatience); err != nil || status != Stalled {
			return status, err
		}
	}
	b := newBarrier(m, system)
	patience := barrierPatience
	b.coupled = st.distanceWeight > 0
	if b.coupled {
		patience *= 4 // the distance can creep down for long before it proves anything
	} else {
		b.leastGap = s.settings.tolerance() * m.costScale / 100
	}
	st.restart(start, Newton, b, func(int) int { return patience })
	if status, err := st.run(ctx, b); err != nil || status != Stalled {
		return status, err
	}
	return sharp(&st.best, &newtonRule{model: m, noProximal: s.settings.NoProximal}, finishPatience)
}

// system returns the stage's Newton system, or nil if it has none that fits in memory.
func (s *Solver) system(ctx context.Context, st *stage, visits float64) (*kkt, error) {
	if !s.model.stored() {
		return nil, nil
	}
	hasQ := len(st.meter.q.stored.Value) > 0
	system, known := s.systems[hasQ]
	if known {
		return system, nil
	}
	system, err := newKKT(ctx, st.meter.model, s.tier, ldl.Limits{Bytes: s.factorBytes(), Visits: visits})
	if err == nil {
		system.counts = &s.counts
	} else if !errors.Is(err, ldl.ErrTooLarge) {
		return nil, err
	}
	s.systems[hasQ] = system
	return system, nil
}

// rivalSteps returns how many steps of FPGM cost as much as a solve by its successor.
// Finding that out takes an ordering, which may cost a few times what FPGM has so far.
func (s *Solver) rivalSteps(ctx context.Context, st *stage) float64 {
	m := st.meter.model
	if !m.stored() {
		return stepsBeforeCG
	}
	stepCycles := 2*float64(len(m.q.stored.Value)+3*len(m.a.stored.Value)) + 15*float64(m.n) + 25*float64(m.m)
	system, err := s.system(ctx, st, 1e5+float64(st.core.innerSteps)*stepCycles/10)
	switch {
	case err != nil: // too slow for now; or the context has ended, which the core sees itself
		return math.Inf(1)
	case system == nil:
		return stepsBeforeCG
	}
	return newtonSteps * system.work() / stepCycles
}
