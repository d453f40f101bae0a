package qp

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
)

// firstOrderRule is Adaptive for FPGM and CG, whose subproblems get harder as k grows.
type firstOrderRule struct {
	model      *model
	tolerance  float64
	noProximal bool

	floor, ceiling float64 // on the precision asked of a subproblem
	lastResidual   []float64
	growth         float64 // of k so far
}

func (r *firstOrderRule) start(c *core) {
	m := r.model
	curvature := max(floats.Sum(m.diagonal)/float64(m.n), 1e-2*peak(m.linear)/(1+peak(c.x)))
	curvature = cmp.Or(curvature, 1)
	for i, norm := range m.rowNorms {
		c.penalty[i] = curvature / cmp.Or(norm, 1)
	}
	c.proximal = 1e-7 * curvature
	if r.noProximal {
		c.proximal = 0
	}
	r.floor = r.tolerance * m.costScale * floats.Min(m.columnScale) / 2
	r.ceiling, r.growth = math.Inf(1), 1
}

// force is the size of the change that the next multipliers will make to the gradient.
func (r *firstOrderRule) force(c *core) (force float64) {
	for i, residual := range c.residual {
		if size := c.penalty[i] * math.Abs(residual); size > force {
			force = size
		}
	}
	return force
}

func (r *firstOrderRule) precise(c *core) bool {
	return c.violation <= r.floor || c.violation <= r.ceiling && c.violation <= 0.3*r.force(c)
}

// adjust doubles k while the residual keeps its direction and most of its length.
// One that changes direction is the noise of inexact solves, which a larger k makes worse.
// k comes down again once the rows are met far better than is asked.
func (r *firstOrderRule) adjust(c *core) {
	force := r.force(c)
	if c.violation <= r.floor && force <= 10*r.floor {
		r.floor /= 2 // only digits are missing
	}
	r.ceiling = min(0.95*r.ceiling, 10*max(force, c.violation))
	var now, before, overlap, primal float64
	for i, last := range r.lastResidual {
		k, residual := c.penalty[i], c.residual[i]
		now, before, overlap = now+k*residual*residual, before+k*last*last, overlap+k*residual*last
		primal = max(primal, math.Abs(residual)/r.model.rowScale[i])
	}
	factor := 1.0
	if now > before/2 && overlap > 0.95*math.Sqrt(now*before) && primal > r.tolerance/10 && r.growth < 1e10 {
		factor = 2
	} else if primal < r.tolerance/1000 && r.growth > 1 {
		factor = 0.5
	}
	floats.Scale(factor, c.penalty)
	r.growth *= factor
	r.lastResidual = append(r.lastResidual[:0], c.residual...)
}

// newtonRule is Adaptive for Newton's method near a solution, where a large k costs nothing.
type newtonRule struct {
	model        *model
	unit         float64
	noProximal   bool
	lastResidual []float64
}

func (r *newtonRule) start(c *core) {
	r.unit = powerOfTwo(r.model.balance(c))
	fill(c.penalty, 1e6*r.unit)
	c.proximal = 1e-8 * r.unit
	if r.noProximal {
		c.proximal = 0
	}
}

// precise waits for the exact minimiser, which newton marks with a violation of 0.
func (*newtonRule) precise(c *core) bool { return c.violation == 0 }

func (r *newtonRule) adjust(c *core) {
	if peak(c.residual) > peak(r.lastResidual)/100 && r.lastResidual != nil {
		fill(c.penalty, min(10*c.penalty[0], 1e12*r.unit))
		c.proximal = min(c.proximal, max(c.proximal/5, 1e-12*r.unit))
	}
	r.lastResidual = append(r.lastResidual[:0], c.residual...)
}

// leastSquaresRule makes φ half the squared distance from the rows' bounds, in the user's units.
type leastSquaresRule struct {
	model          *model
	weight, target float64
}

func (r *leastSquaresRule) start(c *core) {
	for i, scale := range r.model.rowScale {
		c.penalty[i] = r.weight / (scale * scale)
	}
	clear(c.y)
	c.proximal, r.target = 1e-12, math.Inf(1)
}

func (r *leastSquaresRule) precise(c *core) bool { return c.violation <= r.target }

func (r *leastSquaresRule) adjust(c *core) {
	clear(c.y)
	r.target = c.violation / 10
}
