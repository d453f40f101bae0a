package workset

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
	"github.com/alfpgm/alsvm/internal/simd"
)

// published is AL-FPGM as in Figures 1 to 3 of Griva's paper: the proximal term 1/k, a fixed L, no
// restart, and the schedule of ε and k. It is the core's matrices, inner solver and policy.
type published struct {
	Whole
	rule     alm.PublishedRule
	fpgm     alm.FPGM
	settings Settings
	product  func(dst, x []float64)
	norm     float64 // ‖Q‖

	inner, outer alm.StallWatch // of the subproblem's violation by step, and of the problem's by outer step
	result       Result
}

// The paper leaves k, ε, θ and δ open. With a smaller θ, subproblems are solved far beyond what the outer steps can use.
var publishedSchedule = alm.Schedule{Penalty: 1, Precision: 1, Decay: 0.8, Growth: 1.1}

const (
	powerSteps = 50   // for ‖Q‖,
	normMargin = 1.05 // which they underestimate

	// FPGM without restarts makes progress in waves, which grow longer as it goes on.
	leastStallSteps          = 20_000
	publishedStallOuterSteps = 200 // k grows 10⁸ times in these

	stepsPerReport = 64
)

// SolvePublished minimises p by AL-FPGM exactly as published, with one product by Q in each step.
// A round is an outer step. It is far slower than a [Solver], and is there for comparison.
func SolvePublished(ctx context.Context, p Whole, timesQ func(dst, x []float64), settings Settings) (Result, error) {
	settings = settings.WithDefaults()
	tier, err := simd.Selected()
	if err != nil {
		return Result{}, err
	}
	inTime, cancel := settings.untilDeadline(ctx)
	defer cancel()

	s := &published{Whole: p, settings: settings, product: timesQ, outer: alm.NewStallWatch(0.9)}
	c := s.start(inTime, tier)
	s.result.Status, err = c.Run(inTime, s, s)
	if err != nil {
		s.result.Status = alm.TimeLimit
	}
	return s.result, ctx.Err()
}

func (s *published) start(ctx context.Context, tier simd.Tier) *alm.Core {
	n, c := len(s.X), new(alm.Core)
	c.Resize(n, s.Groups)
	c.Matrices, c.X, c.Lower, c.Upper = s, s.X, s.Lower, s.Upper
	c.MaxInnerSteps = s.settings.MaxSteps
	s.TimesA(c.RowLower, c.X)
	copy(c.RowUpper, c.RowLower)
	s.norm = normMargin * vec.LargestEigenvalue(n, powerSteps, func(dst, x []float64) {
		if ctx.Err() == nil {
			s.product(dst, x)
		}
	})
	s.rule = alm.PublishedRule{Rule: alm.Griva, Schedule: publishedSchedule, Tolerance: s.settings.Tolerance}
	s.rule.Start(c)
	s.fpgm.Fixed, s.fpgm.NoRestart = true, true
	s.fpgm.Start(c, tier, vec.Ones(n), 1)
	s.refresh(c)
	s.result.Violation = 2 * s.accuracy(c)
	return c
}

func (s *published) TimesQ(dst, x []float64) { s.product(dst, x) }

// refresh recomputes what FPGM updates step by step.
func (s *published) refresh(c *alm.Core) {
	s.product(c.Gradient, c.X)
	floats.Add(c.Gradient, s.Linear)
	s.TimesA(c.Rows, c.X)
}

// Minimise is Figure 3. L is the sum of the norms of Q, kAᵀA and I/k.
func (s *published) Minimise(ctx context.Context, c *alm.Core, p alm.Policy) {
	s.fpgm.Lipschitz = s.norm + s.rule.K*float64(len(c.X)/s.Groups) + c.Proximal
	s.fpgm.ForgetMomentum()
	s.inner, c.PauseAt = alm.NewStallWatch(0.9), c.MaxInnerSteps
	s.inner.LastGain = c.InnerSteps
	s.fpgm.Minimise(ctx, c, p)
}

// Precise is asked after every step, so it also reports progress and ends a subproblem that has stalled.
func (s *published) Precise(c *alm.Core) bool {
	if c.InnerSteps/stepsPerReport > s.result.Steps/stepsPerReport {
		s.count(c)
		s.settings.Progress(s.result)
	}
	s.inner.Observe(c.InnerSteps, c.Violation, false)
	if s.subproblemStalled(c) {
		c.PauseAt = c.InnerSteps
	}
	return s.rule.Precise(c)
}

func (s *published) subproblemStalled(c *alm.Core) bool {
	return s.inner.Idle(c.InnerSteps) > leastStallSteps+s.inner.LastGain/4
}

func (s *published) count(c *alm.Core) {
	s.result.Rounds, s.result.Steps, s.result.InnerSteps = c.OuterSteps, c.InnerSteps, InnerSteps{FPGM: c.InnerSteps}
}

// accuracy is the paper's "accur": the projected gradient of the Lagrangian, or the residual of the sums.
// The residual is weighted by the most that removing it can do to the gradient.
func (s *published) accuracy(c *alm.Core) float64 {
	worst := vec.Peak(c.Residual) * s.norm
	for i, x := range c.X {
		if g := c.Gradient[i] + c.Y[i/(len(c.X)/s.Groups)]; g > 0 && x > c.Lower[i] || g < 0 && x < c.Upper[i] {
			worst = max(worst, math.Abs(g))
		}
	}
	return worst
}

// Verdict asks for a quarter of the tolerance: a violation spans two gradients, and the residual may move both.
func (s *published) Verdict(_ context.Context, c *alm.Core) alm.Status {
	s.refresh(c)
	s.count(c)
	accuracy := s.accuracy(c)
	s.result.Violation = 2 * accuracy
	s.settings.Progress(s.result)
	s.outer.Observe(c.OuterSteps, accuracy, false)
	switch {
	case accuracy <= s.settings.Tolerance/4:
		return alm.Solved
	case math.IsNaN(accuracy) || s.subproblemStalled(c) || s.outer.Idle(c.OuterSteps) > publishedStallOuterSteps:
		return alm.Stalled
	}
	return 0
}

// Adjust keeps the rule's floor of a tenth of the tolerance, without which ε/k would soon fall below rounding.
func (s *published) Adjust(c *alm.Core) {
	floor := s.rule.Floor
	s.rule.Adjust(c)
	s.rule.Floor = floor
}
