package qp

import (
	"cmp"
	"context"
	"math"
)

// A rateMonitor decides, from FPGM's rate of convergence, when it should hand over.
// It counts operations and not seconds, so that a solve is repeatable.
type rateMonitor struct {
	lastSteps int
	lastScore float64
}

// tooSlow measures the rate whenever the steps have doubled. At that rate, the score
// reaches 1 in span·ln(score)/fall more steps, which must not cost more than the successor.
func (m *rateMonitor) tooSlow(steps int, score float64, successorSteps func() float64) bool {
	if steps < 2*m.lastSteps+10 {
		return false
	}
	span, fall, first := float64(steps-m.lastSteps), math.Log(m.lastScore/score), m.lastSteps == 0
	m.lastSteps, m.lastScore = steps, score
	if first {
		return false
	}
	// Early rates are noisy, so FPGM may always use a tenth of its successor's time.
	budget := successorSteps()
	return float64(steps) > budget || float64(steps) > budget/10 && !(span*math.Log(score) <= budget*fall)
}

const (
	leastFPGMSteps = 400  // are about what it needs where it does well, so it starts only if its successor costs more
	newtonSteps    = 14   // about what the interior-point method takes
	stepsBeforeCG  = 4000 // what FPGM may expect to need, where there is nothing to factorise

	// Rough cycles of an FPGM step: for each entry in its products, one with Q and
	// three with A, and for its passes over the vectors.
	fpgmEntryCycles, fpgmVariableCycles, fpgmRowCycles = 2, 15, 25

	// An ordering may visit freeVisits edges, enough for a small problem, and one
	// more for every cyclesPerVisit that FPGM has used or is sure to use.
	freeVisits, cyclesPerVisit = 1e5, 10
)

// successorSteps returns how many steps of FPGM cost as much as a solve by its successor.
// Finding that out takes an ordering, which may cost a few times what FPGM has so far.
func (s *Solver) successorSteps(ctx context.Context, d *driver) float64 {
	m := d.meter.model
	if !m.stored() {
		return stepsBeforeCG
	}
	stepCycles := fpgmEntryCycles*float64(len(m.q.stored.Value)+3*len(m.a.stored.Value)) + fpgmVariableCycles*float64(m.n) + fpgmRowCycles*float64(m.m)
	system, err := s.system(ctx, d, freeVisits+float64(d.core.InnerSteps+leastFPGMSteps)*stepCycles/cyclesPerVisit)
	switch {
	case err != nil: // too slow for now; or the context has ended, which the core sees itself
		return math.Inf(1)
	case system == nil:
		return stepsBeforeCG
	}
	return newtonSteps * system.work() / stepCycles
}

// suitsActiveSet compares the cycles of the active-set method with the least that the interior-point method could take.
func (s *Solver) suitsActiveSet() bool {
	const mostVariables, mostMB = 1500, 256
	m := s.model
	if s.settings.Inner != Auto || s.settings.NoProximal || m.n > mostVariables {
		return false
	}
	var equalities, inequalities, flat float64
	for i := range m.n + m.m {
		if lower, upper := m.bounds(i); lower == upper {
			equalities++
		} else if !math.IsInf(lower, 0) || !math.IsInf(upper, 0) {
			inequalities++
		}
		if i < m.n && m.diagonal[i] == 0 {
			flat++
		}
	}
	n, inQ, inA := float64(m.n), float64(len(m.q.stored.Value)), float64(len(m.a.stored.Value))
	if 8*n*(3*n+float64(m.m)) > cmp.Or(s.settings.FactorMB, mostMB)*(1<<20) {
		return false
	}
	// Half of the inequalities are taken to end up active, and a variable without curvature to need one, by a detour.
	members := min(equalities+inequalities/2, n)
	steps := members + 2*min(flat, inequalities)
	const productsPerCycle, leastNewtonSteps = 3, 8
	dense := (n*n*math.Sqrt(inQ)/3 + steps*(members*(n+members)+n*inA/float64(m.m+1)+(n*n+3*inA)/4)) / productsPerCycle
	unknowns, entries := n+float64(m.m), inQ/2+inA
	// Those are the terms of kkt.work, for a factor without fill. Its passes and solves visit each entry about a dozen times.
	const entryCycles, solveCycles = 20, 50
	newton := leastNewtonSteps * (entries*entries/unknowns/2/productsPerCycle + entryCycles*entries + (unknownCycles+solveCycles)*unknowns)
	return dense < 2*newton
}
