package qp

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A stage is one problem on its way through the core: the user's own, or one
// that decides whether that is infeasible or unbounded. It is the core's policy,
// and leaves the precision and the penalties to a rule.
type stage struct {
	rule
	solver *Solver
	meter  *meter
	core   core

	// score is at most 1 at a point that ends the stage. It may measure again.
	score func(p *point) float64
	// watch may end the run early, with a status of its own.
	watch func(c *core) Status
	// A distanceWeight keeps y at zero, and k at that value in the user's units. The
	// stage then minimises the objective plus k/2 times the squared distance from the rows' bounds.
	distanceWeight float64

	current, best point
	bestScore     float64

	inner    Inner
	pacer    *pacer // nil unless FPGM may hand over
	patience func(stepsAtLastGain int) int
	records  [4]float64 // the lowest score and residuals so far
	lastGain int
}

// A rule is the part of a policy that the papers differ in.
type rule interface {
	start(c *core)
	precise(c *core) bool
	adjust(c *core)
}

func (s *Solver) newStage(m *model, start *point) *stage {
	st := &stage{solver: s, meter: newMeter(m), bestScore: math.Inf(1)}
	c := &st.core
	c.resize(m.n, m.m)
	c.matrices, c.lower, c.upper, c.rowLower, c.rowUpper = m, m.lower, m.upper, m.rowLower, m.rowUpper
	st.best.copyFrom(start)
	st.current.copyFrom(start)
	st.score = st.optimality
	return st
}

// optimality is the score of an ordinary solve.
func (st *stage) optimality(p *point) float64 {
	tolerance := st.solver.settings.tolerance()
	if max(p.Primal, p.Dual) <= 4*tolerance && p.Gap <= 4*tolerance+1e-11*math.Abs(p.objective) {
		st.meter.certify(p, st.inner != Newton, tolerance)
	}
	return p.worst() / tolerance
}

// restart puts the core at a point, ready for an inner solver.
func (st *stage) restart(p *point, inner Inner, r rule, patience func(int) int) {
	c := &st.core
	for j, x := range p.x {
		c.x[j] = clip(x, c.lower[j], c.upper[j])
	}
	copy(c.y, p.y)
	c.z = append(c.z[:0], p.z...)
	st.refresh()
	st.inner, st.rule, st.patience, st.lastGain = inner, r, patience, 0
	if st.distanceWeight > 0 {
		st.rule = &leastSquaresRule{model: st.meter.model, weight: st.distanceWeight}
	}
	fill(st.records[:], math.Inf(1))
	c.outerSteps, c.innerSteps = 0, 0
	c.maxInnerSteps = st.solver.maxSteps() - st.solver.counts.Steps
	st.schedulePause()
	st.start(c)
}

// refresh recomputes what the inner solvers update step by step.
func (st *stage) refresh() {
	c := &st.core
	c.timesQ(c.gradient, c.x)
	floats.Add(c.gradient, st.meter.linear)
	c.timesA(c.rows, c.x)
}

// schedulePause has a long subproblem interrupted now and then, to be looked at.
// A published rule is left alone for longer, since a pause moves the anchor.
func (st *stage) schedulePause() {
	c, length := &st.core, 25
	if _, published := st.rule.(*publishedRule); published && st.pacer == nil {
		length = 10_000
	}
	c.pauseAt = min(c.innerSteps+max(length, c.innerSteps/8), c.maxInnerSteps)
}

func (st *stage) verdict(c *core) Status {
	p := &st.current
	copy(p.y, c.estimate)
	copy(p.z, c.z)
	for j, x := range c.x {
		p.x[j] = clip(x, c.lower[j], c.upper[j])
	}
	st.meter.measure(p, st.inner != Newton, false)
	score := st.score(p)
	if score < st.bestScore {
		st.bestScore = score
		st.best.copyFrom(p)
	}
	st.solver.report(st)
	if score <= 1 {
		return Solved
	}
	if math.IsNaN(score) || st.stalled(score) {
		return Stalled
	}
	if st.watch != nil {
		if status := st.watch(c); status != 0 {
			return status
		}
	}
	if st.pacer != nil && st.pacer.tooSlow(c.innerSteps, st.bestScore) {
		return handOver
	}
	st.refresh()
	st.schedulePause()
	return 0
}

// stalled reports whether no measure that still matters has set a record for too long.
func (st *stage) stalled(score float64) bool {
	p, steps, tolerance := &st.current, st.core.innerSteps, st.solver.settings.tolerance()
	for i, value := range [...]float64{score * tolerance, p.Primal, p.Dual, p.Gap} {
		if value < 0.9*st.records[i] && st.records[i] > tolerance {
			st.records[i], st.lastGain = value, steps
		}
	}
	return steps-st.lastGain > st.patience(st.lastGain)
}
