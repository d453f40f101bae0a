package qp

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// cg is gradient projection with conjugate gradients on the face (Moré and
// Toraldo, 1991). A projected gradient step picks the face; conjugate gradients
// minimise φ's quadratic piece on it; a projected search takes what it can of that.
type cg struct {
	jacobi
	preconditioner func(dst, r []float64) // the user's, or nil
	quadratic      bool                   // no bounds and only equalities: φ is one piece

	slope   []float64 // ∇φ
	free    []float64 // 1 on the face, 0 off it
	weights []float64 // k on the active rows, 0 on the others

	recurrence                             alm.CG
	step, residual, move, product, scratch []float64
	rows                                   []float64
}

func (s *Solver) newCG(m *model, published bool) *cg {
	g := &cg{jacobi: jacobi{model: m, uniform: published}, quadratic: !m.hasBounds() && floats.Equal(m.rowLower, m.rowUpper)}
	if m.q.stored == nil || len(m.q.stored.Value) > 0 {
		g.preconditioner = s.settings.Preconditioner
	}
	vec.Zeros(m.n, &g.slope, &g.free, &g.step, &g.residual, &g.move, &g.product, &g.scratch)
	vec.Zeros(m.m, &g.weights, &g.rows)
	return g
}

func (g *cg) Minimise(ctx context.Context, c *alm.Core, p alm.Policy) {
	g.update(c)
	g.evaluate(c)
	for done := false; !done; done = c.Pause(ctx, p) {
		forcing := 0.0
		if !g.quadratic {
			g.direction(ctx, c, p, false, 1)
			g.search(c)
			// A face that has just changed is not worth many digits.
			forcing = 1e-3
			if g.evaluate(c) {
				forcing = 0.1
			}
		}
		before := c.Violation
		g.direction(ctx, c, p, true, forcing)
		promised := p.Precise(c)
		g.search(c)
		// If the recurrence is content but the true gradient has not fallen, only rounding is left.
		g.evaluate(c)
		if promised && g.quadratic && c.Violation > before/2 {
			c.Violation, c.ViolationNorm = 0, 0
		}
	}
}

// evaluate finds the gradient, the face and the active rows, and reports whether those have changed.
func (g *cg) evaluate(c *alm.Core) (changed bool) {
	for i, value := range c.Rows {
		c.Estimate[i], c.Residual[i] = c.RowTerms(i, value)
		weight := 0.0
		if c.Estimate[i] != 0 || c.RowLower[i] == c.RowUpper[i] {
			weight = c.Penalty[i]
		}
		changed, g.weights[i] = changed || (weight == 0) != (g.weights[i] == 0), weight
	}
	c.TimesATransposed(g.slope, c.Estimate)
	for j, x := range c.X {
		g.slope[j] += c.Gradient[j] + c.Proximal*(x-c.Anchor[j])
		free := 1.0
		if x == c.Lower[j] && g.slope[j] >= 0 || x == c.Upper[j] && g.slope[j] <= 0 {
			free = 0
		}
		changed, g.free[j], g.residual[j] = changed || free != g.free[j], free, -free*g.slope[j]
	}
	g.publish(c)
	return changed
}

func (g *cg) publish(c *alm.Core) {
	c.Violation, c.ViolationNorm = vec.Peak(g.residual), math.Sqrt(floats.Dot(g.residual, g.residual))
}

// direction sets step by conjugate gradients, until the residual has fallen to the
// given fraction. With a fraction of 1 that is one step, along the scaled gradient.
func (g *cg) direction(ctx context.Context, c *alm.Core, p alm.Policy, precondition bool, forcing float64) {
	clear(g.step)
	r := &g.recurrence
	r.Times = func(dst, x []float64) {
		c.TimesHessian(dst, x, g.weights, g.rows, g.scratch)
		floats.Mul(dst, g.free)
	}
	r.Precondition = func(dst, residual []float64) { floats.DivTo(dst, residual, g.metric) }
	if precondition && g.preconditioner != nil {
		r.Precondition = g.applyPreconditioner
	}
	target := forcing * c.ViolationNorm
	for r.Start(g.step, g.residual); ; {
		c.InnerSteps++
		if !(r.Aim() > 0) {
			return
		}
		// Without the proximal term φ can be flat, and the step merely long.
		length := min(r.Squares/max(r.Curvature(), 0), 1e8*(1+vec.Peak(c.X))/vec.Peak(r.Direction))
		r.Advance(length)
		for i, change := range g.rows {
			c.Residual[i] += length * change / c.Penalty[i]
		}
		g.publish(c)
		if forcing == 1 || c.ViolationNorm <= target || c.Pause(ctx, p) {
			return
		}
	}
}

func (g *cg) applyPreconditioner(dst, r []float64) {
	floats.DivTo(g.product, r, g.model.columnScale)
	clear(dst)
	g.preconditioner(dst, g.product)
	floats.Div(dst, g.model.columnScale)
	floats.Mul(dst, g.free)
}

// search backtracks along the projection of step until φ falls enough, and moves there.
func (g *cg) search(c *alm.Core) {
	next, move := g.scratch, g.move
	for t := 1.0; t > 1e-20; t /= 3 {
		for j, x := range c.X {
			next[j] = vec.Clip(x+t*g.step[j], c.Lower[j], c.Upper[j])
			move[j] = next[j] - x
		}
		c.TimesQ(g.product, move)
		c.TimesA(g.rows, move)
		linear, rest := floats.Dot(g.slope, move), (floats.Dot(move, g.product)+c.Proximal*floats.Dot(move, move))/2
		for i, change := range g.rows {
			before, k := c.Estimate[i], c.Penalty[i]
			if after, _ := c.RowTerms(i, c.Rows[i]+change); before*after > 0 || c.RowLower[i] == c.RowUpper[i] {
				rest += k * change * change / 2
			} else {
				rest += (after*after-before*before)/(2*k) - before*change
			}
		}
		if rest <= -0.99*linear {
			copy(c.X, next)
			floats.Add(c.Gradient, g.product)
			floats.Add(c.Rows, g.rows)
			return
		}
		c.InnerSteps++
	}
}
