package alm

import (
	"cmp"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// A Rule decides how precisely subproblems are solved, and how the penalty k changes.
type Rule int

// The rules, which package qp describes.
const (
	Adaptive Rule = iota
	Griva
	DostalFriedlanderSantos
	DelbosGilbert
	ChicheGilbert
)

// A Schedule holds the parameters of the published rules. Zero means the default.
type Schedule struct {
	Penalty   float64 // the first k; 1
	Precision float64 // ε or M; 1
	Decay     float64 // θ or α; 0.5 or 0.1
	Growth    float64 // δ or β; 1.1 or 10
	Rate      float64 // the desired linear rate; 0.1
}

// MaxPenalty bounds k under the published rules.
const MaxPenalty = 1e14

// PublishedRule is any Rule but Adaptive.
type PublishedRule struct {
	Rule       Rule
	Schedule   Schedule
	Tolerance  float64
	NoProximal bool

	Floor float64 // a projected gradient that counts as zero

	K, epsilon, eta float64
	lastResidual    []float64
	lastNorm        float64 // of what the Gilbert rules watch
}

// Start sets the first penalties and proximal weight.
func (r *PublishedRule) Start(c *Core) {
	r.K, r.epsilon, r.eta = cmp.Or(r.Schedule.Penalty, 1), cmp.Or(r.Schedule.Precision, 1), 1
	r.Floor = r.Tolerance / 10
	r.apply(c)
}

func (r *PublishedRule) apply(c *Core) {
	r.K = min(r.K, MaxPenalty)
	vec.Fill(c.Penalty, r.K)
	switch {
	case r.NoProximal:
		c.Proximal = 0
	case r.Rule == Griva:
		c.Proximal = 1 / r.K
	default:
		c.Proximal = 1e-7
	}
}

// Precise is the rule's test for the end of a subproblem.
func (r *PublishedRule) Precise(c *Core) bool {
	switch {
	case c.Violation <= r.Floor:
		return true
	case r.Rule == Griva:
		return c.Violation <= r.epsilon/r.K
	case r.Rule == DostalFriedlanderSantos:
		return c.ViolationNorm <= r.epsilon*floats.Norm(c.Residual, 2)
	}
	return false
}

// Adjust is the rule's change of k and of the precision.
func (r *PublishedRule) Adjust(c *Core) {
	norm, rate := floats.Norm(c.Residual, 2), cmp.Or(r.Schedule.Rate, 0.1)
	switch r.Rule {
	case Griva:
		r.epsilon *= cmp.Or(r.Schedule.Decay, 0.5)
		r.K *= cmp.Or(r.Schedule.Growth, 1.1)
	case DostalFriedlanderSantos: // their (2.3) and (2.4)
		if norm <= r.eta {
			r.eta *= cmp.Or(r.Schedule.Decay, 0.1)
		} else {
			r.K *= cmp.Or(r.Schedule.Growth, 10)
		}
	case DelbosGilbert: // their (5.4)
		r.buyRate(norm, rate)
	case ChicheGilbert: // their (4.4)
		if r.lastResidual != nil {
			r.buyRate(floats.Distance(c.Residual, r.lastResidual, 2), rate/(1+2*rate))
		}
		r.lastResidual = append(r.lastResidual[:0], c.Residual...)
	}
	if c.Violation <= r.Floor && vec.Peak(c.Residual) <= r.Tolerance {
		r.Floor /= 4 // only the gap is left, and it needs more digits
	}
	r.apply(c)
}

// buyRate relies on the linear rate falling as 1/k. Below the tolerance a ratio is only noise.
func (r *PublishedRule) buyRate(norm, rate float64) {
	if r.lastNorm > 0 && norm > r.Tolerance/100 {
		r.K *= max(1, norm/r.lastNorm/rate)
	}
	r.lastNorm = norm
}
