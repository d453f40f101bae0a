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
	core      alm.Core
	fpgm      alm.FPGM
	newton    newton
	activeSet activeSet

	tier      simd.Tier
	variables int        // of the whole problem
	target    float64    // the violation at which a block's solve stops
	steps     InnerSteps // on the last block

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

	stepsPerBlock   = 3000 // a new working set is then the better use of time
	leastDamping    = 1.0 / 1024
	stallOuterSteps = 10
)

// restart readies s for another problem.
func (s *subproblem) restart(variables int) {
	s.variables, s.damping, s.newton.weight, s.newton.holdsAllFree = variables, 0, firstWeight, false
}

// Each method moves b.X until its violation is about the target or ctx ends, and returns the fall in the objective.

func (s *subproblem) byActiveSet(ctx context.Context, b *Block) (float64, alm.Status, error) {
	fall := s.activeSet.solve(ctx, s.tier, b, s.target)
	s.steps = InnerSteps{ActiveSet: s.activeSet.steps}
	return fall, alm.Solved, nil
}

func (s *subproblem) byNewton(ctx context.Context, b *Block) (float64, alm.Status, error) {
	if err := s.pose(ctx, b); err != nil {
		return 0, 0, err
	}
	status := s.newton.solve(ctx, s, &b.double)
	s.steps = InnerSteps{Newton: s.core.InnerSteps}
	return s.finish(b), status, nil
}

func (s *subproblem) byBriefFPGM(ctx context.Context, b *Block) (float64, alm.Status, error) {
	n := max(len(b.X), min(s.variables, usualSet)) // Newton's method would not stay on a starter set
	return s.runFPGM(ctx, b, fpgmSteps+int(fpgmStepsPerVariable*float64(n)))
}

func (s *subproblem) byFPGM(ctx context.Context, b *Block) (float64, alm.Status, error) {
	fall, _, err := s.runFPGM(ctx, b, stepsPerBlock)
	return fall, alm.Solved, err // an unfinished block is no failure
}

func (s *subproblem) runFPGM(ctx context.Context, b *Block, steps int) (float64, alm.Status, error) {
	if err := s.pose(ctx, b); err != nil {
		return 0, 0, err
	}
	s.core.PauseAt, s.core.MaxInnerSteps = steps, steps
	status, _ := s.core.Run(ctx, &s.fpgm, s) // at the end of ctx, the point is still of use
	s.steps = InnerSteps{FPGM: s.core.InnerSteps}
	return s.finish(b), status, nil
}

// finish gives b the core's step, unless that does harm, and returns the fall in the objective.
func (s *subproblem) finish(b *Block) float64 {
	c := &s.core
	promised := -(floats.Dot(c.X, s.initial) + floats.Dot(c.X, c.Gradient)) / 2
	s.takeStep(b)
	fall := s.fallAt(b.X)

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
	return max(fall, 0)
}

// takeStep sets b.X to the start plus d, landing exactly on the bounds that d has
// reached, and restores each group's sum.
func (s *subproblem) takeStep(b *Block) {
	c := &s.core
	clear(c.Residual)
	for i, d := range c.X {
		x := vec.Clip(s.start[i]+d, b.Lower[i], b.Upper[i])
		switch d {
		case c.Lower[i]:
			x = b.Lower[i]
		case c.Upper[i]:
			x = b.Upper[i]
		}
		c.Residual[b.Group[i]] += x - s.start[i]
		b.X[i] = x
	}
	for g, excess := range c.Residual {
		fixedsum.Group{X: b.X, Lower: b.Lower, Upper: b.Upper, Of: b.Group, Number: g}.Absorb(excess, c.Gradient)
	}
}

func (s *subproblem) pose(ctx context.Context, b *Block) error {
	c, n, groups := &s.core, len(b.X), slices.Max(b.Group)+1
	c.Resize(n, groups)
	vec.Zeros(n, &s.step, &s.product)
	c.Matrices, s.blockHessian, s.group = s, b.hessian, b.Group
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
	metric, eigenvalue := s.project(s.tier, parallel.From(ctx), b.Group, s.members, min(s.target/width, 1e250), s.damping)
	if !(eigenvalue+vec.Peak(c.Gradient) <= math.MaxFloat64) {
		return errors.New("workset: a block holds values that are too large, or not numbers")
	}
	diagonal := floats.Sum(metric) / float64(n)
	for g, member := range s.members {
		c.Penalty[g] = blockPenalty * eigenvalue / max(floats.Sum(floats.DivTo(s.step, member, metric)), 1/diagonal)
	}
	c.Proximal = blockProximal * eigenvalue * slices.Min(metric)
	s.metric, s.tolerance, s.residualWeight = metric, s.target/2, max(diagonal/4, vec.Peak(c.Penalty))
	s.halving, s.noise = alm.NewStallWatch(0.5), 1e-13*width*vec.Peak(s.initial)
	s.fpgm.Start(c, s.tier, metric, firstLipschitz*eigenvalue)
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
func (s *subproblem) Verdict(_ context.Context, c *alm.Core) alm.Status {
	residual := vec.Peak(c.Residual)
	if c.Violation <= s.tolerance && residual*s.residualWeight <= s.tolerance && residual <= floats.Norm(c.X, 1)/16 {
		return alm.Solved
	}
	return 0
}

// Adjust raises the penalties when the residual stays put, as it can on a block that is not convex.
func (s *subproblem) Adjust(c *alm.Core) {
	s.halving.Observe(c.OuterSteps, vec.Peak(c.Residual), false)
	if s.halving.Idle(c.OuterSteps) == stallOuterSteps {
		s.halving.Record, s.halving.LastGain = math.Inf(1), c.OuterSteps
		floats.Scale(2, c.Penalty)
	}
}
