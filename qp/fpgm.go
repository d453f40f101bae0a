package qp

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/simd"
)

// fpgm is the fast projected gradient method (Griva, "Convergence analysis of
// augmented Lagrangian – fast projected gradient method for convex quadratic
// problems", Figure 3), with an adaptive L and the gradient restart of the momentum.
//
// Gradients and row values follow the iterates by linearity, so a step costs
// one product with Q, by a vector that is zero wherever x stays at a bound.
type fpgm struct {
	step      simd.Step
	lipschitz float64 // L
	floor     float64 // keeps 1/L finite where φ is flat
	t         float64

	fixed, noRestart bool // as published

	rowMove, lastRowMove []float64
	estimateAtZ          []float64
}

// L falls a little at each step, and rises again when the curvature calls for it.
const (
	lipschitzDecay  = 0.95
	lipschitzGrowth = 1.5
)

// start prepares for a new problem, with a first guess at L. Steps are taken in
// the norm of the diagonal metric, which preconditions them and keeps the box a box.
func (f *fpgm) start(c *core, tier simd.Tier, metric []float64, lipschitz float64) {
	s := &f.step
	s.Tier, s.Lower, s.Upper, s.Momentum = tier, c.lower, c.upper, 0
	zeros(len(c.x), &s.X, &s.Smooth, &s.LastMove, &s.LastChange, &s.Next, &s.NextSmooth, &s.Move, &s.Change, &s.Penalty, &s.InverseMetric)
	f.setMetric(metric)
	zeros(len(c.y), &f.rowMove, &f.lastRowMove, &f.estimateAtZ)
	f.lipschitz, f.floor, f.t = lipschitz, 1e-12*lipschitz, 1
}

func (f *fpgm) setMetric(metric []float64) {
	f.step.Metric = metric
	for i, entry := range metric {
		f.step.InverseMetric[i] = 1 / entry
	}
}

func (f *fpgm) forgetMomentum() { f.t, f.step.Momentum = 1, 0 }

// minimise keeps the momentum of the last call, since the next φ is much like the last.
func (f *fpgm) minimise(ctx context.Context, c *core, p policy) {
	s := &f.step
	copy(s.X, c.x)
	copy(s.Smooth, c.gradient)
	for done := false; !done; done = c.pause(ctx, p) {
		f.advance(c)
	}
	copy(c.x, s.X)
	floats.SubTo(s.Move, c.anchor, c.x)
	floats.AddScaledTo(c.gradient, s.Smooth, c.proximal, s.Move)
}

// advance takes one step, raising L until it covers the curvature met.
func (f *fpgm) advance(c *core) {
	s := &f.step
	m := f.try(c)
	for !f.fixed && m.Curvature > f.lipschitz*m.Length {
		f.lipschitz = max(lipschitzGrowth*f.lipschitz, m.Curvature/m.Length)
		m = f.try(c)
	}
	s.Accept()
	floats.Add(c.rows, f.rowMove)
	f.rowMove, f.lastRowMove = f.lastRowMove, f.rowMove
	c.violation, c.violationNorm = m.Violation, m.Violation

	if m.Progress < 0 && !f.noRestart {
		f.t = 1
	}
	next := (1 + math.Sqrt(1+4*f.t*f.t)) / 2
	s.Momentum, f.t = (f.t-1)/next, next
	if !f.fixed {
		f.lipschitz = max(lipschitzDecay*f.lipschitz, f.floor)
	}
}

// try computes the step of size 1/L from the extrapolated point z.
func (f *fpgm) try(c *core) simd.Measures {
	s := &f.step
	c.innerSteps++
	for i, value := range c.rows {
		f.estimateAtZ[i], _ = c.rowTerms(i, value+s.Momentum*f.lastRowMove[i])
	}
	c.timesATransposed(s.Penalty, f.estimateAtZ)
	s.Advance(1 / f.lipschitz)
	c.timesQ(s.Change, s.Move)
	c.timesA(f.rowMove, s.Move)
	rowCurvature := 0.0
	for i, move := range f.rowMove {
		c.estimate[i], c.residual[i] = c.rowTerms(i, c.rows[i]+move)
		if c.estimate[i] != 0 || f.estimateAtZ[i] != 0 {
			step := move - s.Momentum*f.lastRowMove[i]
			rowCurvature += c.penalty[i] * step * step
		}
	}
	c.timesATransposed(s.Penalty, c.estimate)
	m := s.Measure(c.proximal)
	m.Curvature += rowCurvature
	if m.Length == 0 {
		m.Curvature = 0
	}
	return m
}
