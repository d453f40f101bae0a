package alm

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/linalg/vec"
	"github.com/alfpgm/alsvm/internal/simd"
)

// FPGM is the fast projected gradient method (Griva, "Convergence analysis of
// augmented Lagrangian – fast projected gradient method for convex quadratic
// problems", Figure 3), with an adaptive L and the gradient restart of the momentum.
//
// Gradients and row values follow the iterates by linearity, so a step costs
// one product with Q, by a vector that is zero wherever x stays at a bound.
type FPGM struct {
	step      simd.Step
	Lipschitz float64 // L
	Floor     float64 // keeps 1/L finite where φ is flat
	t         float64

	Fixed, NoRestart bool // as published

	rowMove, lastRowMove []float64
	estimateAtZ          []float64
}

// L falls a little at each step, and rises again when the curvature calls for it.
const (
	lipschitzDecay  = 0.95
	lipschitzGrowth = 1.5
)

// Start prepares for a new problem, with a first guess at L. Steps are taken in
// the norm of the diagonal metric, which preconditions them and keeps the box a box.
func (f *FPGM) Start(c *Core, tier simd.Tier, metric []float64, lipschitz float64) {
	s := &f.step
	s.Tier, s.Lower, s.Upper, s.Momentum = tier, c.Lower, c.Upper, 0
	vec.Zeros(len(c.X), &s.X, &s.Smooth, &s.LastMove, &s.LastChange, &s.Next, &s.NextSmooth, &s.Move, &s.Change, &s.Penalty, &s.InverseMetric)
	f.SetMetric(metric)
	vec.Zeros(len(c.Y), &f.rowMove, &f.lastRowMove, &f.estimateAtZ)
	f.Lipschitz, f.Floor, f.t = lipschitz, 1e-12*lipschitz, 1
}

// SetMetric changes the diagonal metric of the steps.
func (f *FPGM) SetMetric(metric []float64) {
	f.step.Metric = metric
	for i, entry := range metric {
		f.step.InverseMetric[i] = 1 / entry
	}
}

// ForgetMomentum makes the next step a plain projected gradient step.
func (f *FPGM) ForgetMomentum() { f.t, f.step.Momentum = 1, 0 }

// Minimise keeps the momentum of the last call, since the next φ is much like the last.
func (f *FPGM) Minimise(ctx context.Context, c *Core, p Policy) {
	s := &f.step
	copy(s.X, c.X)
	copy(s.Smooth, c.Gradient)
	for done := false; !done; done = c.Pause(ctx, p) {
		f.advance(c)
	}
	copy(c.X, s.X)
	floats.SubTo(s.Move, c.Anchor, c.X)
	floats.AddScaledTo(c.Gradient, s.Smooth, c.Proximal, s.Move)
}

// advance takes one step, raising L until it covers the curvature met.
func (f *FPGM) advance(c *Core) {
	s := &f.step
	m := f.try(c)
	for !f.Fixed && m.Curvature > f.Lipschitz*m.Length {
		f.Lipschitz = max(lipschitzGrowth*f.Lipschitz, m.Curvature/m.Length)
		m = f.try(c)
	}
	s.Accept()
	floats.Add(c.Rows, f.rowMove)
	f.rowMove, f.lastRowMove = f.lastRowMove, f.rowMove
	c.Violation, c.ViolationNorm = m.Violation, m.Violation

	if m.Progress < 0 && !f.NoRestart {
		f.t = 1
	}
	next := (1 + math.Sqrt(1+4*f.t*f.t)) / 2
	s.Momentum, f.t = (f.t-1)/next, next
	if !f.Fixed {
		f.Lipschitz = max(lipschitzDecay*f.Lipschitz, f.Floor)
	}
}

// try computes the step of size 1/L from the extrapolated point z.
func (f *FPGM) try(c *Core) simd.Measures {
	s := &f.step
	c.InnerSteps++
	for i, value := range c.Rows {
		f.estimateAtZ[i], _ = c.RowTerms(i, value+s.Momentum*f.lastRowMove[i])
	}
	c.TimesATransposed(s.Penalty, f.estimateAtZ)
	s.Advance(1 / f.Lipschitz)
	c.TimesQ(s.Change, s.Move)
	c.TimesA(f.rowMove, s.Move)
	rowCurvature := 0.0
	for i, move := range f.rowMove {
		c.Estimate[i], c.Residual[i] = c.RowTerms(i, c.Rows[i]+move)
		if c.Estimate[i] != 0 || f.estimateAtZ[i] != 0 {
			step := move - s.Momentum*f.lastRowMove[i]
			rowCurvature += c.Penalty[i] * step * step
		}
	}
	c.TimesATransposed(s.Penalty, c.Estimate)
	m := s.Measure(c.Proximal)
	m.Curvature += rowCurvature
	if m.Length == 0 {
		m.Curvature = 0
	}
	return m
}
