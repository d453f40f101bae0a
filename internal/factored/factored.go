// Package factored minimises a QP with a box and fixed sums whose Hessian is LLᵀ + D, in time linear in the rows of L.
package factored

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/simd"
	"github.com/alfpgm/alsvm/internal/workset"
)

// A Factor is a tall matrix L, with rows lᵢ. Its methods must be safe for concurrent use.
type Factor interface {
	Columns() int
	// Cycles estimates what one row costs in Times, and in AddOuter.
	Cycles() (dot, outer float64)
	// Times sets each dst[i] to the dot product of w and row rows[i].
	Times(dst []float64, rows []int32, w []float64)
	// AddTransposed adds Σᵢ x[i]·(row rows[i]) to w.
	AddTransposed(w []float64, rows []int32, x []float64)
	// AddOuter adds Σᵢ x[i]·lᵢlᵢᵀ, over the given rows, to the upper triangle of h. Entry (j, k) is
	// h[j·stride + k]. h is square, with a stride that is a multiple of 32; its other entries are scratch space.
	AddOuter(ctx context.Context, h []float64, stride int, rows []int32, x []float64)
	// AddSquares adds the diagonal of that sum.
	AddSquares(diagonal []float64, rows []int32, x []float64)
}

// A Problem is a [Whole] with Q = LLᵀ + D, where D is diagonal.
type Problem struct {
	workset.Whole
	Factor Factor
	// Rows lists rows of the factor. Variable v has the one at v modulo their number, so
	// that several variables may share a row. There must be as many for each, and at least one for each group.
	Rows []int32
	// Diagonal has D's entry for each of Rows, which must not be negative. If it is nil, D is zero, and
	// the solution need not be unique: one with few variables between their bounds is then preferred.
	Diagonal []float64
}

// Solve minimises p by the proximal augmented Lagrangian method, with Newton's method on the
// factor's columns inside. It takes some tens of steps, each linear in the rows. A round is an outer step.
func Solve(ctx context.Context, p Problem, settings workset.Settings) (workset.Result, error) {
	settings = settings.WithDefaults()
	tier, err := simd.Selected()
	if err != nil {
		return workset.Result{}, err
	}
	ctx, leave := parallel.Enter(ctx, settings.Threads)
	defer leave()

	s := &policy{settings: settings}
	c := s.newton.start(ctx, p, tier, settings.MemoryBytes)
	c.MaxInnerSteps = settings.MaxSteps
	s.result.Status, err = s.run(ctx, c)
	// Without a linear term, many free variables mean gradients near zero, which even a small tilt would swamp.
	if err == nil && s.result.Status == alm.Solved && p.Diagonal == nil && s.newton.free > manyFree*s.vertexFree() && s.newton.allSpreadOfLinear() > settings.Tolerance {
		err = s.purify(ctx, c)
	}
	if err != nil {
		return workset.Result{}, err
	}
	return s.result, s.newton.peers.Err()
}

// policy makes the outer decisions of [Solve].
//
// The proximal weight of a variable is σ over the width of its box, so the proximal term holds back
// at most σ of any gradient. An outer step then leaves a violation of at most 2σ, and σ falls from step to step.
type policy struct {
	newton   newton
	settings workset.Settings
	result   workset.Result

	leastSigma float64
	progress   alm.StallWatch // of the violation, by outer step
	failures   int            // checks from scratch that found more than the running values had shown
}

const (
	firstSigma = 2  // times the violation, which frees all variables
	farStart   = 16 // times the spread of the linear term, from which the violation sets the scale
	sigmaFall  = 4  // after an outer step,
	sigmaLeap  = 16 // and after an easy one

	sigmaRange      = 1e-6 // of the tolerance, below which σ does not fall
	stallOuterSteps = 8
	mostFailures    = 3

	manyFree  = 2        // times those of a vertex, from which it pays to look for one
	tiltShare = 1.0 / 16 // of the tolerance
)

// vertexFree is the most free variables that a vertex of the set of solutions has.
func (s *policy) vertexFree() int { return s.newton.columns + s.newton.Groups }

func (s *policy) run(ctx context.Context, c *alm.Core) (alm.Status, error) {
	n := &s.newton
	s.leastSigma, n.mostFree = sigmaRange*s.settings.Tolerance, math.MaxInt
	s.progress, s.result.Violation = alm.NewStallWatch(0.9), c.Violation
	if c.Violation <= s.settings.Tolerance/2 {
		return alm.Solved, ctx.Err()
	}
	// A start on the way to the solution can be more violated than zero is, but needs no larger σ.
	scale := c.Violation
	if spread := n.allSpreadOfLinear(); spread > scale/farStart {
		scale = min(scale, spread)
	}
	n.tolerance, n.deadline, c.Proximal = s.settings.Tolerance, s.settings.Deadline, firstSigma*scale
	n.firstSigma = c.Proximal
	return c.Run(ctx, n, s)
}

// purify goes from a solution to one near a vertex. A small random cost on each variable's size leaves
// only a vertex optimal, and the proximal steps reach it as σ falls. If they fail, the first solution stands.
func (s *policy) purify(ctx context.Context, c *alm.Core) error {
	n, solution, violation := &s.newton, slices.Clone(c.X), s.result.Violation
	n.tolerance, n.deadline = s.settings.Tolerance, s.settings.Deadline
	c.Proximal = tiltShare * s.settings.Tolerance
	n.tilt(c, c.Proximal)
	n.mostFree, s.failures, s.progress = s.vertexFree(), 0, alm.NewStallWatch(0.9)
	status, err := c.Run(ctx, n, s)
	if status != alm.Solved {
		copy(c.X, solution)
		s.result.Violation = violation
	}
	return err
}

func (s *policy) Precise(*alm.Core) bool { return s.newton.finished }

func (s *policy) Verdict(_ context.Context, c *alm.Core) alm.Status {
	n, tolerance := &s.newton, s.settings.Tolerance
	s.result.Rounds, s.result.Steps, s.result.InnerSteps = c.OuterSteps, c.InnerSteps, workset.InnerSteps{Factored: c.InnerSteps}
	s.result.Violation = c.Violation
	s.settings.Progress(s.result)
	s.progress.Observe(c.OuterSteps, c.Violation, c.Proximal > s.leastSigma && n.fallen)
	nearEnd := c.Violation <= tolerance/2 && (n.free <= n.mostFree || c.Proximal <= s.leastSigma)
	switch {
	case nearEnd && n.exact:
		s.result.Violation = n.allCheck(c)
		if s.result.Violation <= tolerance*3/4 {
			return alm.Solved
		}
		s.failures++
	case n.late:
		return alm.TimeLimit
	}
	if s.failures == mostFailures || math.IsNaN(c.Violation) || !n.finished || s.progress.Idle(c.OuterSteps) > stallOuterSteps {
		return alm.Stalled
	}
	n.exact = nearEnd
	return 0
}

// Adjust lowers σ, unless the last step fell short of what σ allowed, or is only to be repeated more exactly.
func (s *policy) Adjust(c *alm.Core) {
	n := &s.newton
	n.fallen = !n.exact && c.Violation <= 4*c.Proximal
	switch {
	case n.fallen && n.steps == 1:
		c.Proximal /= sigmaLeap
	case n.fallen:
		c.Proximal /= sigmaFall
	}
	c.Proximal = max(c.Proximal, s.leastSigma)
}

// tilt adds a random cost, of up to the given size, on each variable's distance from zero.
func (n *newton) tilt(c *alm.Core, size float64) {
	n.forEachVariable(func(v *variable, index int) {
		v.u += math.Copysign(size*rand.New(rand.NewPCG(uint64(index), 0)).Float64(), c.Lower[index]+c.Upper[index])
	})
	n.drift, n.exact = max(n.drift, size), false
}
