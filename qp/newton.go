package qp

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/linalg/exactsum"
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
	zeros(m.n+m.m, &s.aboveUpper, &s.aboveLower, &s.centre, &s.penalty, &s.move, &s.estimate, &s.change, &s.rhs, &s.solution, &s.direction)
	zeros(m.n, &s.smooth, &s.curvature)
	return s
}

func (s *newton) minimise(ctx context.Context, c *core, p policy) {
	n := s.model.n
	copy(s.centre[copy(s.centre, c.z):], c.y)
	s.measureAnchor(c)
	fill(s.penalty[:n], max(1e8*s.model.balance(c), peak(c.penalty)))
	copy(s.penalty[n:], c.penalty)
	clear(s.move)
	balance := s.model.balance(c)
	s.evaluate(c)
	for done := false; !done; done = c.pause(ctx, p) {
		c.innerSteps++
		if s.kkt.factorise(ctx, s.model, balance) != nil {
			break
		}
		s.kkt.solve(s.solution, s.rhs)
		copy(s.direction, s.solution[:n])
		c.timesA(s.direction[n:], s.direction[:n])
		c.timesQ(s.curvature, s.direction[:n])
		floats.AddScaled(s.curvature, c.proximal, s.direction[:n])
		before, t := c.violation, s.search()
		floats.AddScaled(s.move, t, s.direction)
		floats.AddScaled(s.smooth, t, s.curvature)
		// On one quadratic piece, a step that gains little has reached the rounding errors.
		if changed := s.evaluate(c); !changed && (c.violation > before/2 || c.violation < 1e-6*before) || t == 0 {
			c.violation, c.violationNorm = 0, 0
		}
	}
	floats.Add(c.x, s.move[:n])
	copy(c.z, s.estimate)
}

func (s *newton) measureAnchor(c *core) {
	m := s.model
	gradient, rows := s.sums[:m.n], s.sums[m.n:]
	clear(s.sums)
	m.q.stored.AddProduct(gradient, c.x)
	m.a.transposed.AddProduct(gradient, c.y)
	m.a.stored.AddProduct(rows, c.x)
	for j, x := range c.x {
		gradient[j].Add(m.linear[j])
		gradient[j].Add(c.z[j])
		s.smooth[j], s.aboveUpper[j], s.aboveLower[j] = gradient[j].Value(), x-c.upper[j], x-c.lower[j]
	}
	for i, value := range rows {
		s.aboveUpper[m.n+i], s.aboveLower[m.n+i] = (value.High-c.rowUpper[i])+value.Low, (value.High-c.rowLower[i])+value.Low
	}
}

func (s *newton) terms(i int, move float64) (estimate, residual float64) {
	return penaltyTerms(s.centre[i], s.penalty[i], s.aboveUpper[i]+move, s.aboveLower[i]+move)
}

func (s *newton) active(i int, estimate float64) bool {
	return estimate != 0 || s.aboveUpper[i] == s.aboveLower[i]
}

// evaluate sets up the Newton system, and reports whether the active set has changed.
func (s *newton) evaluate(c *core) (changed bool) {
	n := s.model.n
	for i, move := range s.move {
		estimate, residual := s.terms(i, move)
		active := s.active(i, estimate)
		weight := c.proximal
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
			c.estimate[i-n], c.residual[i-n] = estimate, residual
		}
	}
	c.timesATransposed(s.rhs[:n], s.change[n:])
	for j, smooth := range s.smooth {
		s.rhs[j] = -(s.rhs[j] + smooth + s.change[j])
	}
	c.violation, c.violationNorm = peak(s.rhs[:n]), floats.Norm(s.rhs[:n], 2)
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
	return searchLine(math.Inf(1), -flatShare*first, func(t float64) (slope, rise float64) {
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
