package factored

import (
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
	"github.com/alfpgm/alsvm/internal/simd"
)

// newton is the inner solver for a [Problem]: the semismooth Newton method on
// the dual of φ, whose unknowns are w, one for each column of L, and the groups' multipliers b.
//
// With the anchor a, u = Lw + b + q + Da is the gradient there, and x = clip(a − u/(ρ + D)) the point
// that it asks for. The dual is smooth and convex, with
//
//	gradient  (w − Lᵀx, (b − y)/k − (Σx − target))
//	Hessian   diag(I, 1/k) + Σ (lᵢ, 1)(lᵢ, 1)ᵀ/(ρ + D)  over the variables that are not clipped.
//
// u and the gradient are updated rather than recomputed. Their rounding errors then
// act as a tiny change of q, where dividing fresh ones by ρ would magnify them.
//
// Where the rows lie on several ranks, all hold the same vectors and make the same calls.
type newton struct {
	Problem
	columns, lanes int // lanes is the variables of each row
	pool           *parallel.Pool
	peers          ranks
	system         newtonSystem

	groupOf   []int      // by lane: the place of its group in the vectors
	variables []variable // row by row
	parts     []part
	meanWidth float64 // of the boxes
	longest   float64 // ‖lᵢ‖ over all rows, or an estimate

	// These have an entry for each column, and then one for each group.
	point, gradient, direction []float64
	unseen                     []float64 // the move of point that the inactive rows have missed
	sum                        []float64

	// The policy sets these. σ is the core's proximal weight.
	tolerance, firstSigma float64
	mostFree              int // variables that a solution may have between their bounds
	deadline              time.Time
	exact                 bool // the subproblem is to be solved to the tolerance, and not just well enough to go on
	fallen                bool // σ is lower than in the last outer step

	// Of the last outer step.
	finished, late bool
	steps, free    int
	drift          float64 // the most that a gradient moved
}

// A newtonSystem solves for the direction.
type newtonSystem interface {
	// allSolve sets n.direction to about −Hessian⁻¹·gradient, leaving at most the
	// share forcing of the residual. It reports whether that is exact but for rounding.
	allSolve(ctx context.Context, n *newton, c *alm.Core, forcing float64) (exact bool)
}

const (
	factoredPenalty      = 1e6  // times the proximal weight of a typical variable
	exactPenalty         = 1e12 // for the last outer steps, whose sums must be right to rounding
	factoredStepsPerTurn = 200  // for one outer step
	lateSteps            = 8    // after the deadline, to reach a point that is of use
	roughShare           = 0.5  // of what the proximal term holds back, by which a last step may still move a gradient
	widestBand           = 12   // times σ
	fewFree              = 4    // a prediction pays once fewer than one row in so many has a free variable

	newtonForcing, predictorForcing = 0.2, 0.04 // a prediction gets no second try
)

// start returns a core that stands at p.X.
func (n *newton) start(ctx context.Context, p Problem, tier simd.Tier, memoryBytes int) *alm.Core {
	n.Problem, n.columns, n.lanes = p, p.Factor.Columns(), len(p.X)/len(p.Rows)
	n.pool, n.peers = parallel.From(ctx), ranksOf(ctx)
	vec.Zeros(n.columns+p.Groups, &n.point, &n.gradient, &n.direction, &n.unseen, &n.sum)
	c := &alm.Core{X: p.X, Lower: p.Lower, Upper: p.Upper, Anchor: make([]float64, len(p.X))}
	vec.Zeros(p.Groups, &c.RowLower, &c.Y, &c.Penalty, &c.Estimate, &c.Residual)
	for lane := range n.lanes {
		n.groupOf = append(n.groupOf, n.columns+lane*p.Groups/n.lanes)
	}
	n.divide()
	n.system = n.allChooseSystem(tier, memoryBytes)

	n.allTimesTransposed(c.X)
	copy(n.point, n.sum[:n.columns])
	copy(c.RowLower, n.sum[n.columns:])
	copy(n.unseen, n.point)
	ends := n.allReview(c)
	for g, e := range ends { // b puts the level of the gradients at zero
		if level := (e.lowest + e.highest) / 2; math.Abs(level) <= math.MaxFloat64 {
			c.Y[g] = -level
		}
	}
	copy(n.point[n.columns:], c.Y)
	n.forEachVariable(func(v *variable, index int) { v.u += c.Y[index*p.Groups/len(p.X)] })
	n.drift = math.Inf(1)
	return c
}

// Minimise solves the subproblem on the rows that lie near a kink, and then looks at all.
func (n *newton) Minimise(ctx context.Context, c *alm.Core, _ alm.Policy) {
	n.pose(c)
	if n.fallen && n.free < n.peers.AllReduceCount(len(n.Rows))/fewFree {
		n.allPredict(ctx, c)
	}
	n.allAnchor(c)
	n.finished, n.steps = false, 0
	for left := factoredStepsPerTurn; left > 0 && !n.finished; left-- {
		if n.peers.AllReduceAny(ctx.Err() != nil) {
			break
		}
		if !n.late && !n.deadline.IsZero() && n.peers.AllReduceAny(n.isPastDeadline()) {
			n.late, n.exact, left = true, true, min(left, lateSteps)
		}
		c.InnerSteps++
		n.steps++
		solved := n.system.allSolve(ctx, n, c, newtonForcing)
		line := n.allAim(c)
		if math.IsNaN(line.largest) {
			break
		}
		t := n.allSearch(line)
		held, crossed := n.allAdvance(c, t)
		optimal := solved && crossed == 0 && math.Abs(t-1) < flatShare || line.slope >= 0
		roughly := optimal || line.largest <= roughShare*held
		if held <= n.tolerance/4 && (roughly || line.largest <= n.tolerance) && n.free <= n.mostFree {
			n.exact = true // this may be the last outer step
		}
		n.finished = optimal || !n.exact && roughly || n.exact && line.largest <= n.tolerance && n.allError() <= n.tolerance/8
	}
	n.moveCore(c)
	n.allReview(c)
}

func (n *newton) isPastDeadline() bool {
	return !n.deadline.IsZero() && time.Now().After(n.deadline)
}

// pose sets the penalties, and chooses the active rows.
func (n *newton) pose(c *alm.Core) {
	penalty := factoredPenalty
	if n.exact {
		penalty = exactPenalty
	}
	vec.Fill(c.Penalty, penalty*c.Proximal/n.meanWidth)
	// A few long rows can set the drift. If one of them is missed, the next outer step has it.
	band := max(min(n.drift, widestBand*c.Proximal), c.Proximal, c.Violation)
	n.pool.For(len(n.parts), func(p int) { n.parts[p].pose(n, c, band) })
}

// allPredict takes the step that would solve the new subproblem if the free variables stayed free.
// At the old w, a lower σ throws most of them against their bounds, and Newton's method frees them again only slowly.
func (n *newton) allPredict(ctx context.Context, c *alm.Core) {
	n.setSumGradients(c)
	gradient := slices.Clone(n.gradient)
	n.pool.For(len(n.parts), func(p int) { n.parts[p].anchor(n, c, true) })
	n.allSumParts()
	floats.Sub(n.gradient, n.sum)
	c.InnerSteps++
	n.system.allSolve(ctx, n, c, predictorForcing)
	copy(n.gradient, gradient)
	n.pool.For(len(n.parts), func(p int) { n.parts[p].jump(n) })
	n.move(c, 1)
}

// setSumGradients gives b its gradient at the anchor.
func (n *newton) setSumGradients(c *alm.Core) {
	for g, residual := range c.Residual {
		n.gradient[n.columns+g] = (n.point[n.columns+g]-c.Y[g])/c.Penalty[g] - residual
	}
}

// allAdvance takes the step. It returns the most that the proximal term holds back of a
// gradient, and how many variables have met a bound or left one.
func (n *newton) allAdvance(c *alm.Core, t float64) (held float64, crossed int) {
	n.pool.For(len(n.parts), func(p int) { n.parts[p].advance(n, t, c.Proximal) })
	n.move(c, t)
	return n.allTakeInMoves(c)
}

// move adds t times the direction to the point, and to the gradient as far as the variables have no part in it.
func (n *newton) move(c *alm.Core, t float64) {
	floats.AddScaled(n.point, t, n.direction)
	floats.AddScaled(n.unseen, t, n.direction)
	floats.AddScaled(n.gradient[:n.columns], t, n.direction[:n.columns])
	for g, b := range n.direction[n.columns:] {
		n.gradient[n.columns+g] += t * b / c.Penalty[g]
	}
}

// allAnchor gives the active variables the steps that the present point asks for.
func (n *newton) allAnchor(c *alm.Core) {
	n.setSumGradients(c)
	n.pool.For(len(n.parts), func(p int) { n.parts[p].anchor(n, c, false) })
	n.allTakeInMoves(c)
}

// allTakeInMoves updates the gradient by the variables' last moves.
func (n *newton) allTakeInMoves(c *alm.Core) (held float64, crossed int) {
	var free, crossings float64
	for i := range n.parts {
		p := &n.parts[i]
		held, free, crossings = max(held, p.largest), free+float64(p.free), crossings+float64(p.crossed)
	}
	n.allSumParts()
	n.peers.AllReduceSum(&free, &crossings)
	n.peers.AllReduceMax(&held)
	floats.Sub(n.gradient, n.sum)
	floats.Add(c.Residual, n.sum[n.columns:])
	n.free = int(free)
	return held, int(crossings)
}

// allSumParts sets n.sum to the sum of the vectors of all parts, in a fixed order.
func (n *newton) allSumParts() {
	const entriesPerTask = 4096
	n.pool.Ranges(len(n.sum), entriesPerTask, func(from, to int) {
		copy(n.sum[from:to], n.parts[0].sum[from:])
		for i := 1; i < len(n.parts); i++ {
			floats.Add(n.sum[from:to], n.parts[i].sum[from:to])
		}
	})
	n.peers.AllReduceVector(n.sum)
}

// moveCore gives the core the present point, with the bounds met exactly.
func (n *newton) moveCore(c *alm.Core) {
	n.pool.For(len(n.parts), func(p int) { n.parts[p].moveCore(n, c) })
	copy(c.Estimate, n.point[n.columns:])
}
