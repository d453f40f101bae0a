package qp

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/argument"
	"github.com/alfpgm/alsvm/internal/simd"
)

// published is AL-FPGM as in Figures 1 to 3 of Griva's paper: the proximal term 1/k, a fixed L, no
// restart, and the schedule of ε and k. It is the core's matrices, inner solver and policy.
type published struct {
	WholeProblem
	rule     publishedRule
	fpgm     fpgm
	settings BlockSettings
	product  func(dst, x []float64)
	norm     float64 // ‖Q‖

	inner, outer stallWatch // of the subproblem's violation by step, and of the problem's by outer step
	result       BlockResult
}

// The paper leaves k, ε, θ and δ open. With a smaller θ, subproblems are solved far beyond what the outer steps can use.
var publishedSchedule = Schedule{Penalty: 1, Precision: 1, Decay: 0.8, Growth: 1.1}

const (
	powerSteps = 50   // for ‖Q‖,
	normMargin = 1.05 // which they underestimate

	// FPGM without restarts makes progress in waves, which grow longer as it goes on.
	leastStepPatience = 20_000
	outerPatience     = 200 // k grows 10⁸ times in these

	stepsPerReport = 64
)

// SolvePublished minimises p by AL-FPGM exactly as published, with one product by Q in each step.
// A round is an outer step. It is far slower than a [BlockSolver], and is there for comparison.
func SolvePublished(ctx context.Context, p WholeProblem, timesQ func(dst, x []float64), settings BlockSettings) (BlockResult, error) {
	settings, err := settings.withDefaults()
	tier, tierErr := simd.Selected()
	if err := errors.Join(err, tierErr, argument.NotNil("context", ctx), p.validate()); err != nil {
		return BlockResult{}, err
	}
	if timesQ == nil {
		return BlockResult{}, errors.New("qp: the product by Q is missing")
	}
	inTime, cancel := settings.untilDeadline(ctx)
	defer cancel()

	s := &published{WholeProblem: p, settings: settings, product: timesQ, outer: newStallWatch(0.9)}
	c := s.start(inTime, tier)
	s.result.Status, err = c.run(inTime, s, s)
	if err != nil {
		s.result.Status = TimeLimit
	}
	return s.result, ctx.Err()
}

func (s *published) start(ctx context.Context, tier simd.Tier) *core {
	n, c := len(s.X), new(core)
	c.resize(n, s.Groups)
	c.matrices, c.x, c.lower, c.upper = s, s.X, s.Lower, s.Upper
	c.maxInnerSteps = s.settings.MaxSteps
	s.timesA(c.rowLower, c.x)
	copy(c.rowUpper, c.rowLower)
	s.norm = normMargin * largestEigenvalue(n, powerSteps, func(dst, x []float64) {
		if ctx.Err() == nil {
			s.product(dst, x)
		}
	})
	s.rule.Settings = Settings{Rule: Griva, Schedule: publishedSchedule, Tolerance: s.settings.Tolerance}
	s.rule.start(c)
	s.fpgm.fixed, s.fpgm.noRestart = true, true
	s.fpgm.start(c, tier, ones(n), 1)
	s.refresh(c)
	s.result.Violation = 2 * s.accuracy(c)
	return c
}

func (s *published) timesQ(dst, x []float64) { s.product(dst, x) }

// refresh recomputes what FPGM updates step by step.
func (s *published) refresh(c *core) {
	s.product(c.gradient, c.x)
	floats.Add(c.gradient, s.Linear)
	s.timesA(c.rows, c.x)
}

// minimise is Figure 3. L is the sum of the norms of Q, kAᵀA and I/k.
func (s *published) minimise(ctx context.Context, c *core, p policy) {
	s.fpgm.lipschitz = s.norm + s.rule.k*float64(len(c.x)/s.Groups) + c.proximal
	s.fpgm.forgetMomentum()
	s.inner, c.pauseAt = newStallWatch(0.9), c.maxInnerSteps
	s.inner.lastGain = c.innerSteps
	s.fpgm.minimise(ctx, c, p)
}

// precise is asked after every step, so it also reports progress and ends a subproblem that has stalled.
func (s *published) precise(c *core) bool {
	if c.innerSteps/stepsPerReport > s.result.Steps/stepsPerReport {
		s.count(c)
		s.settings.report(s.result)
	}
	s.inner.observe(c.innerSteps, c.violation, false)
	if s.subproblemStalled(c) {
		c.pauseAt = c.innerSteps
	}
	return s.rule.precise(c)
}

func (s *published) subproblemStalled(c *core) bool {
	return s.inner.idle(c.innerSteps) > leastStepPatience+s.inner.lastGain/4
}

func (s *published) count(c *core) {
	s.result.Rounds, s.result.Steps, s.result.InnerSteps = c.outerSteps, c.innerSteps, InnerSteps{FPGM: c.innerSteps}
}

// accuracy is the paper's "accur": the projected gradient of the Lagrangian, or the residual of the sums.
// The residual is weighted by the most that removing it can do to the gradient.
func (s *published) accuracy(c *core) float64 {
	worst := peak(c.residual) * s.norm
	for i, x := range c.x {
		if g := c.gradient[i] + c.y[i/(len(c.x)/s.Groups)]; g > 0 && x > c.lower[i] || g < 0 && x < c.upper[i] {
			worst = max(worst, math.Abs(g))
		}
	}
	return worst
}

// verdict asks for a quarter of the tolerance: a violation spans two gradients, and the residual may move both.
func (s *published) verdict(c *core) Status {
	s.refresh(c)
	s.count(c)
	accuracy := s.accuracy(c)
	s.result.Violation = 2 * accuracy
	s.settings.report(s.result)
	s.outer.observe(c.outerSteps, accuracy, false)
	switch {
	case accuracy <= s.settings.Tolerance/4:
		return Solved
	case math.IsNaN(accuracy) || s.subproblemStalled(c) || s.outer.idle(c.outerSteps) > outerPatience:
		return Stalled
	}
	return 0
}

// adjust keeps the rule's floor of a tenth of the tolerance, without which ε/k would soon fall below rounding.
func (s *published) adjust(c *core) {
	floor := s.rule.floor
	s.rule.adjust(c)
	s.rule.floor = floor
}
