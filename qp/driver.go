package qp

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// A driver takes one problem through the core: the user's own, or one that decides
// whether that is infeasible or unbounded. It is the core's policy: it keeps the best
// point and says when to stop, and leaves the precision and the penalties to a rule.
type driver struct {
	rule
	solver *Solver
	meter  *meter
	core   alm.Core

	// score is at most 1 at a point that ends the solve. It sets the point's scores, and may measure again.
	score func(p *point) float64
	// watch may end the run early, with a status of its own.
	watch func(c *alm.Core) Status
	// A distanceWeight keeps y at zero, and k at that value in the user's units. The
	// driver then minimises the objective plus k/2 times the squared distance from the rows' bounds.
	distanceWeight float64

	current, best point
	bestScore     float64
	lastScores    scores // when the run was last watched for trouble

	stage    stage
	inner    Inner // the stage's
	running  alm.InnerSolver
	system   *kkt
	polisher *polisher   // of the interior-point method's points, or nil
	monitor  rateMonitor // of FPGM

	newton     *newton // kept with its rule, so that a re-solve allocates nothing
	newtonRule newtonRule

	measures [4]alm.StallWatch // the score and the residuals, by step
}

// A rule is the part of a policy that the papers differ in.
type rule interface {
	Start(c *alm.Core)
	Precise(c *alm.Core) bool
	Adjust(c *alm.Core)
}

func (s *Solver) newDriver(m *model, start *point) *driver {
	d := &driver{solver: s, meter: newMeter(m)}
	c := &d.core
	c.Resize(m.n, m.m)
	c.Matrices, c.Lower, c.Upper, c.RowLower, c.RowUpper = m, m.lower, m.upper, m.rowLower, m.rowUpper
	d.rewind(start)
	d.score = d.optimality
	return d
}

// rewind forgets the points of the last solve.
func (d *driver) rewind(start *point) {
	a := &d.meter.allowed
	d.bestScore, a.uses, a.due, a.lengths = math.Inf(1), 0, 0, lengths{}
	d.best.copyFrom(start)
	d.best.scores = scores{gap: math.Inf(1)}
	d.current.copyFrom(start)
}

// optimality is the score of an ordinary solve.
func (d *driver) optimality(p *point) float64 {
	return d.meter.optimality(p, d.solver.goal(), d.inner.isFirstOrder())
}

// restart puts the core at a point, ready for an inner solver.
func (d *driver) restart(p *point) {
	c := &d.core
	for j, x := range p.x {
		c.X[j] = vec.Clip(x, c.Lower[j], c.Upper[j])
	}
	copy(c.Y, p.y)
	c.Z = append(c.Z[:0], p.z...)
	d.refresh()
	for i := range d.measures {
		d.measures[i] = alm.NewStallWatch(0.9)
	}
	c.OuterSteps, c.InnerSteps = 0, 0
	c.MaxInnerSteps = d.solver.maxSteps() - d.solver.counts.Steps
	d.schedulePause()
	d.Start(c)
}

// run takes the present stage to its end.
func (d *driver) run(ctx context.Context) (Status, error) {
	status, err := d.core.Run(ctx, d.running, d)
	s := d.solver
	s.counts.OuterSteps += d.core.OuterSteps
	s.counts.Steps += d.core.InnerSteps
	return status, err
}

// refresh recomputes what the inner solvers update step by step.
func (d *driver) refresh() {
	c := &d.core
	c.TimesQ(c.Gradient, c.X)
	floats.Add(c.Gradient, d.meter.linear)
	c.TimesA(c.Rows, c.X)
}

// schedulePause has a long subproblem interrupted now and then, to be looked at.
// A published rule is left alone for longer, since a pause moves the anchor.
func (d *driver) schedulePause() {
	c, length := &d.core, 25
	if _, published := d.rule.(*alm.PublishedRule); published && d.solver.next != Auto {
		length = 10_000
	}
	c.PauseAt = min(c.InnerSteps+max(length, c.InnerSteps/8), c.MaxInnerSteps)
}

func (d *driver) Verdict(ctx context.Context, c *alm.Core) Status {
	p := &d.current
	copy(p.y, c.Estimate)
	copy(p.z, c.Z)
	for j, x := range c.X {
		p.x[j] = vec.Clip(x, c.Lower[j], c.Upper[j])
	}
	d.meter.measure(p, d.inner.isFirstOrder(), false)
	score := d.score(p)
	if accepted := p.scores.accepted; score <= 1 || accepted && !d.best.scores.accepted || accepted == d.best.scores.accepted && score < d.bestScore {
		d.bestScore = score
		d.best.copyFrom(p)
	}
	d.solver.report(d)
	if score <= 1 {
		d.takePolished(ctx, true)
		return Solved
	}
	if math.IsNaN(score) || d.stalled(score) {
		return Stalled
	}
	if d.watch != nil {
		if status := d.watch(c); status != 0 {
			return status
		}
	}
	if d.handsOver(ctx) {
		return alm.HandOver
	}
	if d.takePolished(ctx, false) {
		return Solved
	}
	d.refresh()
	d.schedulePause()
	return 0
}

// takePolished makes a polished point the best, if there is one that ends the solve.
func (d *driver) takePolished(ctx context.Context, isSolved bool) bool {
	if d.polisher == nil {
		return false
	}
	p := d.polisher.try(ctx, d, isSolved)
	if p == nil {
		return false
	}
	score := d.score(p)
	if score <= 1 {
		d.bestScore = score
		d.best.copyFrom(p)
	}
	return score <= 1
}

// stalled reports whether no measure that still matters has set a record for too long.
func (d *driver) stalled(score float64) bool {
	p, steps := &d.current, d.core.InnerSteps
	lastGain := 0
	for i, measure := range [...]struct{ value, score float64 }{{score, score}, {p.scores.primal, p.scores.primal}, {p.scores.dual, p.scores.dual}, {p.Gap, p.scores.gap}} {
		watch := &d.measures[i]
		if measure.score > 1 {
			watch.Observe(steps, measure.value, false)
		}
		lastGain = max(lastGain, watch.LastGain)
	}
	return steps-lastGain > d.idleSteps(lastGain)
}
