package workset

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/linalg/fixedsum"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
	"github.com/alfpgm/alsvm/internal/simd"
)

// A subproblem gives a Block to the core, as a problem in the step d from the
// block's X: minimise ½dᵀHd + gᵀd, with Σd = 0 in each group and X + d in the box.
type subproblem struct {
	blockHessian
	core   alm.Core
	inner  alm.FPGM
	newton newton
	last   activeSet

	ladder ladder
	steps  InnerSteps // on the last block

	group          []int
	members        [][]float64 // the rows of A: 1 on a group, 0 elsewhere
	start, initial []float64   // X and the gradient at d = 0
	metric         []float64
	step, product  []float64

	tolerance      float64        // on each entry of the projected gradient
	residualWeight float64        // what removing a unit of residual may do to a gradient
	noise          float64        // what rounding X may do to the objective
	damping        float64        // raised by a round that fails; see project
	halving        alm.StallWatch // of the residual, by outer step
}

const (
	// These three are relative to the estimate of the largest eigenvalue, which is about half the truth.
	blockProximal  = 1e-7
	blockPenalty   = 2
	firstLipschitz = 2

	// FPGM's first 100 + 1.5n steps cost about what Newton's method needs for a block of n.
	fpgmSteps, fpgmStepsPerVariable = 100, 1.5

	stepsPerBlock = 3000 // a new working set is then the better use of time
	leastDamping  = 1.0 / 1024
	patience      = 10 // outer steps
)

// solve moves b.X until its violation is about target or ctx ends, and returns the fall in the objective.
func (s *subproblem) solve(ctx context.Context, tier simd.Tier, b *Block, target float64) (fall float64, err error) {
	if block, ok := b.hessian.(*denseBlock[float64]); ok && s.ladder.rung == onActiveSet {
		fall = s.last.solve(ctx, tier, b, block, target)
		s.steps = InnerSteps{ActiveSet: s.last.steps}
		return fall, nil
	}
	if err := s.pose(ctx, tier, b, target); err != nil {
		return 0, err
	}
	c := &s.core
	s.minimise(ctx, b)
	promised := -(floats.Dot(c.X, s.initial) + floats.Dot(c.X, c.Gradient)) / 2
	s.takeStep(b)
	fall = s.fallAt(b.X)

	// Where H is not convex, the multipliers can cycle, and restoring the sums can undo the gain.
	switch {
	case fall <= math.Abs(promised)/4:
		s.damping = min(max(4*s.damping, leastDamping), 1)
	case s.damping/4 < leastDamping:
		s.damping = 0
	default:
		s.damping /= 4
	}
	if fall < -s.noise {
		copy(b.X, s.start)
	}
	return max(fall, 0), nil
}

// restart readies s for another problem.
func (s *subproblem) restart(inner Inner, variables int) {
	s.damping, s.newton.weight, s.newton.holdsAllFree, s.ladder = 0, 0, false, newLadder(inner, variables)
}

// minimise runs the core, whose only error is the end of ctx. The point that it leaves is then still of use.
func (s *subproblem) minimise(ctx context.Context, b *Block) {
	c := &s.core
	if block, ok := b.hessian.(*denseBlock[float64]); ok && b.NeedsFloat64 {
		s.ladder.afterNewton(s.newton.solve(ctx, s, block))
		s.steps = InnerSteps{Newton: c.InnerSteps}
		return
	}
	if s.ladder.rung == onFirstFPGM {
		// Newton's method would not stay on a starter set.
		n := max(len(b.X), min(s.ladder.variables, smallestSet))
		c.PauseAt = fpgmSteps + int(fpgmStepsPerVariable*float64(n))
		c.MaxInnerSteps = c.PauseAt
	}
	status, _ := c.Run(ctx, &s.inner, s)
	s.steps = InnerSteps{FPGM: c.InnerSteps}
	if s.ladder.rung == onFirstFPGM {
		s.ladder.afterFPGM(status)
	}
}

func (s *subproblem) pose(ctx context.Context, tier simd.Tier, b *Block, target float64) error {
	if b.hessian == nil {
		return errors.New("workset: the problem's Block method did not call Hessian")
	}
	c, n, groups := &s.core, len(b.X), slices.Max(b.Group)+1
	c.Resize(n, groups)
	vec.Zeros(n, &s.step, &s.product)
	c.Matrices, s.blockHessian, s.group = s, b.hessian, b.Group
	c.PauseAt, c.MaxInnerSteps = stepsPerBlock, stepsPerBlock
	s.members = slices.Grow(s.members[:0], groups)[:groups]
	for g := range s.members {
		vec.Zeros(n, &s.members[g])
	}
	width := 0.0
	for i, g := range b.Group {
		s.members[g][i] = 1
		c.Lower[i], c.Upper[i] = b.Lower[i]-b.X[i], b.Upper[i]-b.X[i]
		width = max(width, b.Upper[i]-b.Lower[i])
	}
	for g := range groups {
		floats.AddScaled(c.Gradient, -b.level(g), s.members[g]) // so that y = 0 is a good start
	}
	floats.Add(c.Gradient, b.Gradient)
	s.start, s.initial = append(s.start[:0], b.X...), append(s.initial[:0], c.Gradient...)

	// Where the Hessian is too small to matter, the box sets the scale of a step.
	metric, eigenvalue := s.project(tier, parallel.From(ctx), b.Group, s.members, min(target/width, 1e250), s.damping)
	if !(eigenvalue+vec.Peak(c.Gradient) <= math.MaxFloat64) {
		return errors.New("workset: a block holds values that are too large, or not numbers")
	}
	diagonal := floats.Sum(metric) / float64(n)
	for g, member := range s.members {
		c.Penalty[g] = blockPenalty * eigenvalue / max(floats.Sum(floats.DivTo(s.step, member, metric)), 1/diagonal)
	}
	c.Proximal = blockProximal * eigenvalue * slices.Min(metric)
	s.metric, s.tolerance, s.residualWeight = metric, target/2, max(diagonal/4, vec.Peak(c.Penalty))
	s.halving, s.noise = alm.NewStallWatch(0.5), 1e-13*width*vec.Peak(s.initial)
	s.inner.Start(c, tier, metric, firstLipschitz*eigenvalue)
	return nil
}

// fallAt returns how much lower the objective is at x than at the start.
func (s *subproblem) fallAt(x []float64) float64 {
	s.TimesQ(s.product, floats.SubTo(s.step, x, s.start))
	return -floats.Dot(s.step, s.initial) - floats.Dot(s.step, s.product)/2
}

// level is minus the estimate of a group's multiplier.
func (b *Block) level(group int) float64 {
	level := fixedsum.NewLevel()
	for i, g := range b.Group {
		if g == group {
			level.Include(b.X[i], b.Lower[i], b.Upper[i], b.Gradient[i])
		}
	}
	return level.Value()
}

func (s *subproblem) TimesA(dst, x []float64) {
	for g, member := range s.members {
		dst[g] = floats.Dot(member, x)
	}
}

func (s *subproblem) TimesATransposed(dst, y []float64) {
	floats.ScaleTo(dst, y[0], s.members[0])
	for g := 1; g < len(y); g++ {
		floats.AddScaled(dst, y[g], s.members[g])
	}
}

// Precise is the adaptive precision of Dostál, Friedlander and Santos: there is
// no use in a gradient that is smaller than the multiplier's next change.
func (s *subproblem) Precise(c *alm.Core) bool {
	for g, residual := range c.Residual {
		if c.Violation <= c.Penalty[g]*math.Abs(residual) {
			return true
		}
	}
	return c.Violation <= s.tolerance
}

// Verdict asks for a residual whose removal can spoil neither the gradient nor the step.
func (s *subproblem) Verdict(c *alm.Core) alm.Status {
	residual := vec.Peak(c.Residual)
	if c.Violation <= s.tolerance && residual*s.residualWeight <= s.tolerance && residual <= floats.Norm(c.X, 1)/16 {
		return alm.Solved
	}
	return 0
}

// Adjust raises the penalties when the residual stays put, as it can on a block that is not convex.
func (s *subproblem) Adjust(c *alm.Core) {
	s.halving.Observe(c.OuterSteps, vec.Peak(c.Residual), false)
	if s.halving.Idle(c.OuterSteps) == patience {
		s.halving.Record, s.halving.LastGain = math.Inf(1), c.OuterSteps
		floats.Scale(2, c.Penalty)
	}
}
