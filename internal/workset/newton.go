package workset

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// newton is the inner solver for blocks on which FPGM is slow: the
// semismooth Newton method on the dual of φ. It is its own policy.
//
// Let H be the block plus the penalties, w a step from the anchor, u the gradient
// there without the proximal term, and β(w) = clip(−u/ρ) the step that u asks for.
// φ is least where w = β(w). The weight ρ is per variable, in FPGM's metric.
type newton struct {
	*subproblem
	block  *denseBlock[float64]
	factor freeFactor

	weight, leastWeight float64 // ρ over the metric

	rho, w, u, direction, change []float64
	below, above                 []float64 // the box, from the anchor
	free                         []int32

	// holdsAllFree says that a factor is costly, and that the next block will be much like this one.
	holdsAllFree  bool
	lastViolation float64

	finished bool
	merit    alm.StallWatch // by outer step
}

const (
	firstWeight    = 1e-3
	weightFall     = 3    // after an outer step,
	weightLeap     = 10   // and where each fall costs the factor of all free variables
	weightRecovery = 1000 // from one block to the next
	keptGain       = 1.5  // in an outer step, for which a costly factor is kept
	newtonPenalty  = 4    // times the mean of the metric
	inexact        = 0.1  // see fullStepIsOptimal

	roundingWeight      = 1e-14 // below this, ρ is lost in the rounding of the diagonal
	concaveWeight       = 1e-7  // a block that needs more than this to factorise is not convex
	newtonStepsPerTurn  = 40    // for one outer step
	newtonStepsPerBlock = 400   // for one block
)

// solve runs the core on a posed subproblem, and ends with HandOver if the block is not convex.
func (n *newton) solve(ctx context.Context, s *subproblem, block *denseBlock[float64]) alm.Status {
	c := &s.core
	n.subproblem, n.block = s, block
	vec.Zeros(len(c.X), &n.rho, &n.w, &n.u, &n.direction, &n.change, &n.below, &n.above)
	if !n.holdsAllFree {
		n.weight = min(n.weight*weightRecovery, firstWeight)
	}
	n.leastWeight, n.lastViolation = roundingWeight, math.Inf(1)
	n.merit, n.factor.weight = alm.NewStallWatch(0.5), 0
	vec.Fill(c.Penalty, newtonPenalty*floats.Sum(s.metric)/float64(len(c.X)))
	c.MaxInnerSteps, c.Violation = newtonStepsPerBlock, math.Inf(1)
	status, _ := c.Run(ctx, n, n)
	return status
}

func (n *newton) Precise(*alm.Core) bool { return n.finished }

func (n *newton) Verdict(ctx context.Context, c *alm.Core) alm.Status {
	switch {
	case n.leastWeight > concaveWeight:
		return alm.HandOver
	case !n.finished:
		return 0
	}
	n.merit.Observe(c.OuterSteps, max(c.Violation, vec.Peak(c.Residual)*n.residualWeight), n.weight > n.leastWeight)
	if n.merit.Idle(c.OuterSteps) == stallOuterSteps {
		return alm.Stalled
	}
	return n.subproblem.Verdict(ctx, c)
}

// Adjust lowers ρ, unless only the equalities are left to meet, or a costly factor still gains well: it then serves again.
func (n *newton) Adjust(c *alm.Core) {
	fall := float64(weightFall)
	isFast := n.holdsAllFree && c.Violation < n.lastViolation/keptGain
	if n.holdsAllFree {
		n.lastViolation, fall = c.Violation, weightLeap
	}
	if c.Violation > n.tolerance && !isFast {
		n.weight = max(n.weight/fall, n.leastWeight)
	}
}

// Minimise leaves the core at its anchor if it cannot finish, and raises ρ for the next try.
func (n *newton) Minimise(ctx context.Context, c *alm.Core, _ alm.Policy) {
	n.finished = false
	for g := range c.Y {
		c.Estimate[g] = c.Y[g] + c.Penalty[g]*c.Rows[g]
	}
	n.TimesATransposed(n.u, c.Estimate)
	floats.Add(n.u, c.Gradient)
	floats.ScaleTo(n.rho, n.weight, n.metric)
	floats.SubTo(n.below, c.Lower, c.X)
	floats.SubTo(n.above, c.Upper, c.X)
	clear(n.w)
	for step := 0; step < newtonStepsPerTurn && ctx.Err() == nil; step++ {
		c.InnerSteps++
		if !n.findDirection(ctx, c) {
			n.leastWeight = 10 * n.weight
			break
		}
		n.finished = n.fullStepIsOptimal()
		if n.finished {
			n.moveCore(c)
			return
		}
		t := alm.SearchLine(1, 0, n.derivatives)
		floats.AddScaled(n.w, t, n.direction)
		floats.AddScaled(n.u, t, n.change)
	}
	n.weight *= 10
}

// findDirection sets d so that w + d is β(w) where that is clipped, and stationary
// elsewhere, and change to Hd. It reports whether the matrix had a factor.
func (n *newton) findDirection(ctx context.Context, c *alm.Core) bool {
	n.free = n.free[:0]
	for i, w := range n.w {
		step := -n.u[i] / n.rho[i]
		n.direction[i] = vec.Clip(step, n.below[i], n.above[i]) - w
		if n.below[i] < step && step < n.above[i] {
			n.free, n.direction[i] = append(n.free, int32(i)), 0
		}
	}
	if !n.factor.follow(ctx, n) {
		return false
	}
	n.timesH(n.change, n.direction, c)
	clear(n.step)
	for _, i := range n.free {
		n.step[i] = -(n.rho[i]*n.w[i] + n.u[i] + n.change[i])
	}
	n.factor.solve(n.step)
	floats.Add(n.direction, n.step)
	n.timesH(n.product, n.step, c)
	floats.Add(n.change, n.product)
	return true
}

// entriesOfH fills line with the given columns of row i.
func (n *newton) entriesOfH(line []float64, i int32, columns []int32) {
	row, group := n.block.Values[int(i)*n.block.Stride:], n.group[i]
	penalty, line := n.core.Penalty[group], line[:len(columns)]
	if len(n.members) == 1 {
		for at, j := range columns {
			line[at] = row[j] + penalty
		}
		return
	}
	for at, j := range columns {
		line[at] = row[j] + penalty*n.members[group][j]
	}
}

func (n *newton) timesH(dst, x []float64, c *alm.Core) {
	n.TimesQ(dst, x)
	for g, member := range n.members {
		floats.AddScaled(dst, c.Penalty[g]*floats.Dot(member, x), member)
	}
}

// fullStepIsOptimal reports whether w + d minimises φ, but for a small share of what the proximal term holds back.
func (n *newton) fullStepIsOptimal() bool {
	held, miss, outside := 0.0, 0.0, 0.0
	for i, d := range n.direction {
		step := n.w[i] + d
		held = max(held, math.Abs(n.rho[i]*step))
		outside += max(n.below[i]-step, step-n.above[i], 0) * n.metric[i]
		gradient := n.u[i] + n.change[i] + n.rho[i]*step
		if gradient > 0 && step > n.below[i]+0x1p-50*math.Abs(d) || gradient < 0 && step < n.above[i]-0x1p-50*math.Abs(d) {
			if _, isFree := slices.BinarySearch(n.free, int32(i)); !isFree { // a free one is stationary but for rounding
				miss = max(miss, math.Abs(gradient))
			}
		}
	}
	return max(miss, outside) <= max(inexact*held, n.tolerance/4)
}

// derivatives returns the dual's slope (Hd)ᵀ(w + td − β(w + td)) along the direction, and its curvature.
func (n *newton) derivatives(t float64) (slope, curvature float64) {
	for i, change := range n.change {
		step := -(n.u[i] + t*change) / n.rho[i]
		slope += change * (n.w[i] + t*n.direction[i] - vec.Clip(step, n.below[i], n.above[i]))
		curvature += change * n.direction[i]
		if n.below[i] < step && step < n.above[i] {
			curvature += change * change / n.rho[i]
		}
	}
	return slope, curvature
}

// moveCore takes the full step, and measures the violation there without the proximal term.
func (n *newton) moveCore(c *alm.Core) {
	for i, d := range n.direction {
		x := vec.Clip(c.X[i]+n.w[i]+d, c.Lower[i], c.Upper[i])
		if step := -n.u[i] / n.rho[i]; step <= n.below[i] {
			x = c.Lower[i]
		} else if step >= n.above[i] {
			x = c.Upper[i]
		}
		n.step[i], c.X[i] = x-c.X[i], x
	}
	n.TimesQ(n.product, n.step)
	floats.Add(c.Gradient, n.product)
	n.TimesA(c.Rows, c.X)
	for g, sum := range c.Rows {
		c.Estimate[g], c.Residual[g] = c.RowTerms(g, sum)
	}
	c.Violation = 0
	for i, x := range c.X {
		if g := c.Gradient[i] + c.Estimate[n.group[i]]; g > 0 && x > c.Lower[i] || g < 0 && x < c.Upper[i] {
			c.Violation = max(c.Violation, math.Abs(g))
		}
	}
}
