package qp

import (
	"cmp"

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
