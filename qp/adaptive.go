package qp

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// firstOrderRule is Adaptive for FPGM and CG, whose subproblems get harder as k grows.
type firstOrderRule struct {
	meter      *meter
	noProximal bool

	floor, ceiling float64 // on the precision asked of a subproblem
	floorShare     float64 // of the least dual residual that is aimed at
	leastProximal  float64
	forceToRaise   float64
	lastResidual   []float64
	growth         float64 // of k so far
	persists       bool    // the last residual kept the direction and length of the one before
}

const (
	// A linear program has no curvature to set k by, so it takes this share of ‖q‖∞/(1 + ‖x‖∞).
	linearCurvature = 1e-2
	// ρ over the curvature: enough to give φ a minimiser, and too little to slow the outer steps.
	// It falls while it is what holds x back, as along a direction of very little curvature.
	firstOrderProximal, leastFirstOrderProximal = 1e-7, 1e-15

	// A subproblem is solved to this share of the force, since the next multipliers undo any more.
	forceShare = 0.3
	// A force within this factor of the floor is mostly the error of the solves, so the floor is halved.
	floorReach = 10
	// The ceiling falls at each outer step, so that the errors have a finite sum,
	// and stays within ceilingReach of what has been reached.
	ceilingDecay, ceilingReach = 0.95, 10

	// Where k is too small, doubling it doubles the force. Otherwise the multipliers only follow x on its way, and
	// a larger k would slow that. So the next doubling waits for a gain in force, a demand that fades.
	forceGain, forceDecay = 1.3, 0.97

	sameDirection = 0.95 // the least cosine between two residuals that point one way
	mostGrowth    = 1e10 // of k, past which it would drown Q in rounding
	// k rises only while the rows miss the tolerance over raiseMargin, and falls once they
	// meet it over lowerMargin. The gap between the two keeps k from swinging.
	raiseMargin, lowerMargin = 10, 1000
)

func (r *firstOrderRule) Start(c *alm.Core) {
	m := r.meter.model
	curvature, size := floats.Sum(m.diagonal)/float64(m.n), 1+vec.Peak(c.X)
	if floats.Min(m.diagonal) > 0 { // large costs then mean a large x, as far as the bounds allow
		size = max(size, min(vec.Peak(m.linear)/curvature, cmp.Or(m.largestBound(), math.Inf(1))))
	}
	curvature = cmp.Or(max(curvature, linearCurvature*vec.Peak(m.linear)/size), 1)
	for i, norm := range m.rowNorms {
		c.Penalty[i] = curvature / cmp.Or(norm, 1)
	}
	c.Proximal, r.leastProximal = firstOrderProximal*curvature, leastFirstOrderProximal*curvature
	if r.noProximal {
		c.Proximal = 0
	}
	r.floorShare, r.ceiling, r.growth = 0.5, math.Inf(1), 1
	r.floor = r.floorShare * r.meter.allowed.tightest
}

// largestBound returns the largest size of a finite bound.
func (m *model) largestBound() (largest float64) {
	for _, bounds := range [...][]float64{m.lower, m.upper, m.rowLower, m.rowUpper} {
		for _, bound := range bounds {
			if !math.IsInf(bound, 0) {
				largest = max(largest, math.Abs(bound))
			}
		}
	}
	return largest
}

// force is the size of the change that the next multipliers will make to the gradient.
func (r *firstOrderRule) force(c *alm.Core) (force float64) {
	for i, residual := range c.Residual {
		if size := c.Penalty[i] * math.Abs(residual); size > force {
			force = size
		}
	}
	return force
}

func (r *firstOrderRule) Precise(c *alm.Core) bool {
	return c.Violation <= r.floor || c.Violation <= r.ceiling && c.Violation <= forceShare*r.force(c)
}

// Adjust doubles k while the residual keeps its direction and most of its length.
// One that changes direction is the noise of inexact solves, which a larger k makes worse.
// With few rows, noise keeps its direction by chance, so it must do so twice, and turning about halves k.
// So does meeting the rows far better than is asked.
func (r *firstOrderRule) Adjust(c *alm.Core) {
	force := r.force(c)
	if c.Violation <= r.floor && force <= floorReach*r.floor {
		r.floorShare /= 2 // only digits are missing
	}
	if c.Proximal > r.leastProximal && c.Proximal*floats.Distance(c.X, c.Anchor, math.Inf(1)) > max(force, c.Violation, r.floor) {
		c.Proximal /= 10
	}
	r.floor = r.floorShare * r.meter.allowed.tightest
	r.ceiling = min(ceilingDecay*r.ceiling, ceilingReach*max(force, c.Violation))
	var now, before, overlap, primal float64
	for i, last := range r.lastResidual {
		k, residual := c.Penalty[i], c.Residual[i]
		now, before, overlap = now+k*residual*residual, before+k*last*last, overlap+k*residual*last
		primal = max(primal, math.Abs(residual)/r.meter.allowed.rows[i].aim)
	}
	factor, aligned := 1.0, now > before/2 && math.Abs(overlap) > sameDirection*math.Sqrt(now*before)
	persisted := r.persists
	r.persists = aligned && overlap > 0
	r.forceToRaise *= forceDecay
	if persisted && r.persists && force > r.forceToRaise && primal*raiseMargin > 1 && r.growth < mostGrowth {
		factor, r.forceToRaise = 2, forceGain*force
	} else if (aligned && overlap < 0 || primal*lowerMargin < 1) && r.growth > 1 {
		factor = 0.5
	}
	floats.Scale(factor, c.Penalty)
	r.growth *= factor
	r.lastResidual = append(r.lastResidual[:0], c.Residual...)
}

// newtonRule is Adaptive for Newton's method near a solution, where a large k costs nothing.
type newtonRule struct {
	model                  *model
	unit                   float64
	noProximal             bool
	lastResidual, lastMove float64 // their largest entries
}

const (
	// k and ρ, in units of the model's balance. They start where an outer step gains
	// several digits, and stop where the factor would lose too many.
	firstNewtonPenalty, greatestNewtonPenalty = 1e6, 1e12
	firstNewtonProximal, leastNewtonProximal  = 1e-8, 1e-12

	// An outer step should divide the residual by newtonGain. If not, k rises and ρ falls.
	newtonGain, newtonPenaltyRise, newtonProximalFall = 100, 10, 5
)

func (r *newtonRule) Start(c *alm.Core) {
	r.unit, r.lastResidual, r.lastMove = powerOfTwo(r.model.balance(c)), math.Inf(1), math.Inf(1)
	vec.Fill(c.Penalty, firstNewtonPenalty*r.unit)
	c.Proximal = firstNewtonProximal * r.unit
	if r.noProximal {
		c.Proximal = 0
	}
}

// Precise waits for the exact minimiser, which newton marks with a violation of 0.
func (*newtonRule) Precise(c *alm.Core) bool { return c.Violation == 0 }

func (r *newtonRule) Adjust(c *alm.Core) {
	residual, move := vec.Peak(c.Residual), floats.Distance(c.X, c.Anchor, math.Inf(1))
	slow := residual > r.lastResidual/newtonGain
	if slow {
		vec.Fill(c.Penalty, min(newtonPenaltyRise*c.Penalty[0], greatestNewtonPenalty*r.unit))
	}
	if slow || move > r.lastMove/newtonGain { // the dual residual is ρ times the move
		c.Proximal = min(c.Proximal, max(c.Proximal/newtonProximalFall, leastNewtonProximal*min(r.unit, r.model.balance(c))))
	}
	r.lastResidual, r.lastMove = residual, move
}

// leastSquaresRule makes φ half the squared distance from the rows' bounds, in the user's units.
type leastSquaresRule struct {
	model          *model
	weight, target float64
}

const (
	leastSquaresProximal = 1e-12 // the distance alone has no unique minimiser
	leastSquaresGain     = 10    // each subproblem gains a digit, and its point is then scored
)

func (r *leastSquaresRule) Start(c *alm.Core) {
	for i, scale := range r.model.rowScale {
		c.Penalty[i] = r.weight / (scale * scale)
	}
	clear(c.Y)
	c.Proximal, r.target = leastSquaresProximal, math.Inf(1)
}

func (r *leastSquaresRule) Precise(c *alm.Core) bool { return c.Violation <= r.target }

func (r *leastSquaresRule) Adjust(c *alm.Core) {
	clear(c.Y)
	r.target = c.Violation / leastSquaresGain
}
