package qp

import (
	"context"

	"github.com/alfpgm/alsvm/internal/alm"
)

// This file alone chooses the inner solver. cost.go has the estimates that it compares.
// To add one, give it a stage, a case in driver.begin, and a place in driver.successor.

// A stage is one run of an inner solver on the core.
type stage int

const (
	noStage stage = iota
	activeSetStage
	warmStage
	fpgmStage
	cgStage
	interiorPointStage
	distanceStage
	finalStage
	publishedStage
)

var stages = [...]struct {
	inner     Inner
	idleSteps int // without progress, after which the stage has stalled
}{
	activeSetStage:     {ActiveSet, 4},
	warmStage:          {Newton, 10},    // a good start needs only a few steps
	fpgmStage:          {FPGM, 100_000}, // first-order methods are slow, and not monotone
	cgStage:            {CG, 100_000},
	interiorPointStage: {InteriorPoint, 15}, // it gains at almost every step, until rounding stops it
	distanceStage:      {InteriorPoint, 60}, // a distance can creep down for long before it proves anything
	finalStage:         {Newton, 30},        // for the last digits
	publishedStage:     {Newton, 1000},      // a published rule may raise k slowly
}

// answerSoonest tries the two stages that allocate nothing in a re-solve. They can solve a problem, but never diagnose one.
func (s *Solver) answerSoonest(ctx context.Context) (a answer, err error) {
	const mostMisses = 2
	if err := ctx.Err(); err != nil {
		s.lastInner = s.next
		return answer{point: &s.start}, err
	}
	isFresh := s.paused == nil && s.settings.Rule == Adaptive && s.model.stored()
	if isFresh && s.activeSetMisses < mostMisses && (s.activeSet != nil || s.suitsActiveSet()) {
		a, err = s.answerByActiveSet(ctx)
		if a.status != 0 || err != nil {
			s.activeSetMisses = 0
			return a, err
		}
	}
	if isFresh && s.warm && s.settle(ctx, s.keptDriver(), Adaptive) == Newton {
		a, err = s.answerFromWarmStart(ctx)
	}
	if a.status == 0 && err == nil {
		a, err = s.answer(ctx)
	}
	if a.status == Solved && s.activeSet != nil {
		s.activeSetMisses++
	}
	return a, err
}

// settle returns the solver to begin with. Auto skips FPGM where a factor costs less than the steps that FPGM needs at best.
func (s *Solver) settle(ctx context.Context, d *driver, r Rule) Inner {
	if s.next == Auto && r == Adaptive && s.successorSteps(ctx, d) < leastFPGMSteps {
		s.next = Newton
	}
	return s.next
}

// successor returns the stage that follows one that has stalled or handed over, or else the first.
func (d *driver) successor(ctx context.Context, r Rule) (next stage, err error) {
	s := d.solver
	switch {
	case d.stage == interiorPointStage, d.stage == distanceStage:
		return finalStage, nil
	case d.stage == fpgmStage && s.settings.Inner == Auto:
		s.next = Newton
	case d.stage != noStage && d.stage != warmStage:
		return noStage, nil
	}
	switch s.settle(ctx, d, r) {
	case Auto, FPGM:
		return fpgmStage, nil
	case CG:
		return cgStage, nil
	}
	d.system, err = s.system(ctx, d, 0)
	switch {
	case d.system == nil:
		return cgStage, err
	case r != Adaptive:
		return publishedStage, nil
	case d.distanceWeight > 0:
		return distanceStage, nil
	}
	return interiorPointStage, nil
}

// solve takes the problem through the stages, from the first.
func (d *driver) solve(ctx context.Context, r Rule) (Status, error) {
	d.stage = noStage
	return d.carryOn(ctx, r, Stalled, nil)
}

// carryOn runs one stage after another, for as long as each stalls or hands over.
func (d *driver) carryOn(ctx context.Context, r Rule, status Status, err error) (Status, error) {
	for err == nil && (status == Stalled || status == alm.HandOver) {
		var next stage
		next, err = d.successor(ctx, r)
		if next == noStage || err != nil {
			return Stalled, err
		}
		d.begin(next, r)
		status, err = d.run(ctx)
	}
	return status, err
}

// begin sets up a stage's solver and rule, at the best point so far.
func (d *driver) begin(next stage, r Rule) {
	s, m, start := d.solver, d.meter.model, &d.best
	if d.stage == fpgmStage {
		start = &d.current
	}
	d.stage, d.inner, d.polisher, d.monitor = next, stages[next].inner, nil, rateMonitor{}
	s.lastInner = d.inner
	switch d.inner {
	case ActiveSet:
		d.running, d.rule = s.activeSet, s.activeSet
	case FPGM:
		d.running = s.newFPGM(&d.core, m, r != Adaptive)
	case CG:
		d.running = s.newCG(m, r != Adaptive)
	case InteriorPoint:
		ip := newInteriorPoint(m, d.system)
		d.running, d.rule, ip.equalSteps = ip, ip, next == distanceStage
		if !ip.equalSteps {
			const gapMargin = 100 // how far below the tolerance the gap may be driven
			ip.leastGap, d.polisher = func() float64 { return d.meter.wantedGap(&d.current) / gapMargin }, &polisher{ip: ip}
		}
	default:
		if d.newton == nil || d.newton.kkt != d.system {
			d.newton = newNewton(m, d.system)
		}
		d.newtonRule = newtonRule{model: m, noProximal: s.settings.NoProximal}
		d.running, d.rule = d.newton, &d.newtonRule
	}
	if d.inner.isFirstOrder() {
		d.meter.setAllowances(start, s.goal())
		d.rule = &firstOrderRule{meter: d.meter, noProximal: s.settings.NoProximal}
	}
	switch {
	case d.distanceWeight > 0:
		d.rule = &leastSquaresRule{model: m, weight: d.distanceWeight}
	case r != Adaptive:
		d.rule = s.settings.publishedRule()
	}
	d.restart(start)
}

// handsOver reports whether the stage should end before it stalls.
func (d *driver) handsOver(ctx context.Context) bool {
	const mostActiveSetOuterSteps = 40
	s := d.solver
	if d.stage == activeSetStage {
		return s.activeSet.failed || d.core.OuterSteps >= mostActiveSetOuterSteps
	}
	return d.stage == fpgmStage && s.settings.Inner == Auto &&
		d.monitor.tooSlow(d.core.InnerSteps, d.bestScore, func() float64 { return s.successorSteps(ctx, d) })
}

// idleSteps returns how long the stage may go without progress. A first-order method gets longer, the longer it has taken.
func (d *driver) idleSteps(lastGain int) int {
	const lastDigitsSteps = 1000
	switch {
	case !d.inner.isFirstOrder():
		return stages[d.stage].idleSteps
	case d.best.scores.accepted:
		return lastDigitsSteps + lastGain/2
	}
	return stages[d.stage].idleSteps + 3*lastGain
}
