package qp

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/linalg/exactsum"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// newton is the semismooth primal-dual Newton method, with an exact line search.
// It converges in a step or two once the active set is right, which suits a warm
// start and the last digits.
//
// Bounds are penalised like rows. Both are numbered as in the Newton system,
// variables first. All is computed in increments from the anchor, since k would
// magnify the rounding of Ax − u. The residuals at the anchor are summed in twice the
// precision, so the outer steps are an iterative refinement.
type newton struct {
	model *model
	kkt   *kkt

	aboveUpper, aboveLower []float64 // at the anchor
	centre, penalty        []float64 // the multipliers and k
	move                   []float64 // x − a, and then A(x − a)
	estimate               []float64
	smooth                 []float64 // Qx + q + ρ(x − a) + Aᵀy + z, with the centre's multipliers
	change                 []float64 // estimate − centre
	sums                   []exactsum.Sum

	rhs, solution, direction, curvature []float64
}

func newNewton(m *model, k *kkt) *newton {
	s := &newton{model: m, kkt: k, sums: make([]exactsum.Sum, m.n+m.m)}
	vec.Zeros(m.n+m.m, &s.aboveUpper, &s.aboveLower, &s.centre, &s.penalty, &s.move, &s.estimate, &s.change, &s.rhs, &s.solution, &s.direction)
	vec.Zeros(m.n, &s.smooth, &s.curvature)
	return s
}

func (s *newton) Minimise(ctx context.Context, c *alm.Core, p alm.Policy) {
	n := s.model.n
	copy(s.centre[copy(s.centre, c.Z):], c.Y)
	s.measureAnchor(c)
	vec.Fill(s.penalty[:n], max(1e8*s.model.balance(c), vec.Peak(c.Penalty)))
	copy(s.penalty[n:], c.Penalty)
	clear(s.move)
	balance := s.model.balance(c)
	s.evaluate(c)
	for done := false; !done; done = c.Pause(ctx, p) {
		c.InnerSteps++
		if s.kkt.factorise(ctx, s.model, balance) != nil {
			break
		}
		s.kkt.solve(s.solution, s.rhs)
		copy(s.direction, s.solution[:n])
		c.TimesA(s.direction[n:], s.direction[:n])
		c.TimesQ(s.curvature, s.direction[:n])
		floats.AddScaled(s.curvature, c.Proximal, s.direction[:n])
		before, t := c.Violation, s.search()
		floats.AddScaled(s.move, t, s.direction)
		floats.AddScaled(s.smooth, t, s.curvature)
		// On one quadratic piece, a step that gains little has reached the rounding errors.
		if changed := s.evaluate(c); !changed && (c.Violation > before/2 || c.Violation < 1e-6*before) || t == 0 {
			c.Violation, c.ViolationNorm = 0, 0
		}
	}
	floats.Add(c.X, s.move[:n])
	copy(c.Z, s.estimate)
}

func (s *newton) measureAnchor(c *alm.Core) {
	m := s.model
	gradient, rows := s.sums[:m.n], s.sums[m.n:]
	clear(s.sums)
	m.q.stored.AddProduct(gradient, c.X)
	m.a.transposed.AddProduct(gradient, c.Y)
	m.a.stored.AddProduct(rows, c.X)
	for j, x := range c.X {
		gradient[j].Add(m.linear[j])
		gradient[j].Add(c.Z[j])
		s.smooth[j], s.aboveUpper[j], s.aboveLower[j] = gradient[j].Value(), x-c.Upper[j], x-c.Lower[j]
	}
	for i, value := range rows {
		s.aboveUpper[m.n+i], s.aboveLower[m.n+i] = (value.High-c.RowUpper[i])+value.Low, (value.High-c.RowLower[i])+value.Low
	}
}

func (s *newton) terms(i int, move float64) (estimate, residual float64) {
	return alm.PenaltyTerms(s.centre[i], s.penalty[i], s.aboveUpper[i]+move, s.aboveLower[i]+move)
}

func (s *newton) active(i int, estimate float64) bool {
	return estimate != 0 || s.aboveUpper[i] == s.aboveLower[i]
}

// evaluate sets up the Newton system, and reports whether the active set has changed.
func (s *newton) evaluate(c *alm.Core) (changed bool) {
	n := s.model.n
	for i, move := range s.move {
		estimate, residual := s.terms(i, move)
		active := s.active(i, estimate)
		weight := c.Proximal
		switch {
		case i < n && active:
			weight += s.penalty[i]
		case i >= n && active:
			weight = 1 / s.penalty[i]
		case i >= n:
			weight = dropped
		}
		changed = changed || weight != s.kkt.weights[i]
		s.estimate[i], s.change[i], s.kkt.weights[i] = estimate, s.penalty[i]*residual, weight
		if i >= n {
			c.Estimate[i-n], c.Residual[i-n] = estimate, residual
		}
	}
	c.TimesATransposed(s.rhs[:n], s.change[n:])
	for j, smooth := range s.smooth {
		s.rhs[j] = -(s.rhs[j] + smooth + s.change[j])
	}
	c.Violation, c.ViolationNorm = vec.Peak(s.rhs[:n]), floats.Norm(s.rhs[:n], 2)
	return changed
}

// search minimises φ along the direction.
func (s *newton) search() float64 {
	d := s.direction[:s.model.n]
	first, curvature := -floats.Dot(s.rhs[:len(d)], d), floats.Dot(s.curvature, d)
	if !(first < 0) {
		return 0
	}
	const flatShare = 1e-9 // of the first slope
	return alm.SearchLine(math.Inf(1), -flatShare*first, func(t float64) (slope, rise float64) {
		slope, rise = first+t*curvature, curvature
		for i, change := range s.direction {
			estimate, residual := s.terms(i, s.move[i]+t*change)
			slope += (s.penalty[i]*residual - s.change[i]) * change
			if s.active(i, estimate) {
				rise += s.penalty[i] * change * change
			}
		}
		return slope, rise
	})
}
