package qp

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
)

const maxPenalty = 1e14

// publishedRule is any Rule but Adaptive.
type publishedRule struct {
	Settings
	floor float64 // a projected gradient that counts as zero

	k, epsilon, eta float64
	lastResidual    []float64
	lastNorm        float64 // of what the Gilbert rules watch
}

func (r *publishedRule) start(c *core) {
	r.k, r.epsilon, r.eta = cmp.Or(r.Schedule.Penalty, 1), cmp.Or(r.Schedule.Precision, 1), 1
	r.floor = r.tolerance() / 10
	r.apply(c)
}

func (r *publishedRule) apply(c *core) {
	r.k = min(r.k, maxPenalty)
	fill(c.penalty, r.k)
	switch {
	case r.NoProximal:
		c.proximal = 0
	case r.Rule == Griva:
		c.proximal = 1 / r.k
	default:
		c.proximal = 1e-7
	}
}

func (r *publishedRule) precise(c *core) bool {
	switch {
	case c.violation <= r.floor:
		return true
	case r.Rule == Griva:
		return c.violation <= r.epsilon/r.k
	case r.Rule == DostalFriedlanderSantos:
		return c.violationNorm <= r.epsilon*floats.Norm(c.residual, 2)
	}
	return false
}

func (r *publishedRule) adjust(c *core) {
	norm, rate := floats.Norm(c.residual, 2), cmp.Or(r.Schedule.Rate, 0.1)
	switch r.Rule {
	case Griva:
		r.epsilon *= cmp.Or(r.Schedule.Decay, 0.5)
		r.k *= cmp.Or(r.Schedule.Growth, 1.1)
	case DostalFriedlanderSantos: // their (2.3) and (2.4)
		if norm <= r.eta {
			r.eta *= cmp.Or(r.Schedule.Decay, 0.1)
		} else {
			r.k *= cmp.Or(r.Schedule.Growth, 10)
		}
	case DelbosGilbert: // their (5.4)
		r.buyRate(norm, rate)
	case ChicheGilbert: // their (4.4)
		if r.lastResidual != nil {
			r.buyRate(floats.Distance(c.residual, r.lastResidual, 2), rate/(1+2*rate))
		}
		r.lastResidual = append(r.lastResidual[:0], c.residual...)
	}
	if c.violation <= r.floor && peak(c.residual) <= r.tolerance() {
		r.floor /= 4 // only the gap is left, and it needs more digits
	}
	r.apply(c)
}

// buyRate relies on the linear rate falling as 1/k. Below the tolerance a ratio is only noise.
func (r *publishedRule) buyRate(norm, rate float64) {
	if r.lastNorm > 0 && norm > r.tolerance()/100 {
		r.k *= max(1, norm/r.lastNorm/rate)
	}
	r.lastNorm = norm
}

// firstOrderRule is Adaptive for FPGM and CG, whose subproblems get harder as k grows.
type firstOrderRule struct {
	model      *model
	tolerance  float64
	noProximal bool

	floor, ceiling float64 // on the precision asked of a subproblem
	lastForce      float64
	growth         float64 // of k so far
}

var (
	foPen  = tune("FOPEN", 1)
	foPrec = tune("FOPREC", 0.3)
	foRate = tune("FORATE", 0.7)
	foGrow = tune("FOGROW", 2)
	foCeil = tune("FOCEIL", 0.95)
	foRho  = tune("FORHO", 1e-7)
)

func (r *firstOrderRule) start(c *core) {
	m := r.model
	curvature := max(floats.Sum(m.diagonal)/float64(m.n), 1e-2*peak(m.linear)/(1+peak(c.x)))
	curvature = cmp.Or(curvature, 1)
	for i, norm := range m.rowNorms {
		c.penalty[i] = foPen * curvature / cmp.Or(norm, 1)
	}
	if c.proximal = foRho * curvature; r.noProximal {
		c.proximal = 0
	}
	r.floor = r.tolerance * m.costScale * floats.Min(m.columnScale) / 2
	r.ceiling, r.lastForce, r.growth = math.Inf(1), math.Inf(1), 1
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
	return c.violation <= r.floor || c.violation <= r.ceiling && c.violation <= foPrec*r.force(c)
}

func (r *firstOrderRule) adjust(c *core) {
	force := r.force(c)
	if c.violation <= r.floor && force <= 10*r.floor || len(c.y) == 0 {
		r.floor /= 2
	}
	r.ceiling = min(foCeil*r.ceiling, 10*max(force, c.violation))
	if force > foRate*r.lastForce && force > r.floor && r.growth < 1e10 {
		floats.Scale(foGrow, c.penalty)
		r.growth, force = foGrow*r.growth, foGrow*force
	}
	r.lastForce = force
}

// newtonRule is Adaptive for Newton's method near a solution, where a large k costs nothing.
type newtonRule struct {
	model        *model
	unit         float64
	noProximal   bool
	lastResidual []float64
}

var (
	nPen = tune("NPEN", 1e6)
	nRho = tune("NRHO", 1e-8)
	nMax = tune("NMAX", 1e12)
)

func (r *newtonRule) start(c *core) {
	r.unit = powerOfTwo(r.model.balance(c))
	fill(c.penalty, nPen*r.unit)
	if c.proximal = nRho * r.unit; r.noProximal {
		c.proximal = 0
	}
}

func (*newtonRule) precise(c *core) bool { return c.violation == 0 }

func (r *newtonRule) adjust(c *core) {
	if peak(c.residual) > peak(r.lastResidual)/100 && r.lastResidual != nil {
		fill(c.penalty, min(10*c.penalty[0], nMax*r.unit))
		c.proximal = min(c.proximal, max(c.proximal/5, 1e-12*r.unit))
	}
	r.lastResidual = append(r.lastResidual[:0], c.residual...)
}

// leastSquaresRule makes φ half the squared distance from the rows' bounds, in the user's units.
type leastSquaresRule struct {
	model          *model
	weight, target float64
}

var lsRho = tune("LSRHO", 1e-12)

func (r *leastSquaresRule) start(c *core) {
	for i, scale := range r.model.rowScale {
		c.penalty[i] = r.weight / (scale * scale)
	}
	clear(c.y)
	c.proximal, r.target = lsRho, math.Inf(1)
}

func (r *leastSquaresRule) precise(c *core) bool { return c.violation <= r.target }

func (r *leastSquaresRule) adjust(c *core) {
	clear(c.y)
	r.target = c.violation / 10
}
