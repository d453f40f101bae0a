// Package alm is the augmented Lagrangian method that all of alsvm's solvers stand on:
// the outer loop, FPGM, the published penalty rules, the line search, CG and the stall watch.
package alm

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// Core is the augmented Lagrangian method for
//
//	minimise ½xᵀQx + qᵀx  subject to  l ≤ Ax ≤ u,  lower ≤ x ≤ upper.
//
// With multipliers y, penalties k, anchor a and proximal weight ρ, each outer
// step minimises over the box
//
//	φ(x) = ½xᵀQx + qᵀx + Σᵢ kᵢ/2·dist²(aᵢᵀx + yᵢ/kᵢ, [lᵢ, uᵢ]) + ρ/2·‖x − a‖².
type Core struct {
	Matrices
	Lower, Upper       []float64
	RowLower, RowUpper []float64

	X        []float64
	Gradient []float64 // Qx + q
	Rows     []float64 // Ax
	Anchor   []float64
	Y        []float64
	Penalty  []float64
	Proximal float64

	// The inner solver keeps these current.
	Estimate []float64 // the next y: k(Ax + y/k − P[l,u](Ax + y/k))
	Residual []float64 // (estimate − y)/k, which is Ax − b on an equality
	Z        []float64 // the bounds' multipliers, from Newton only: the others keep x in the box

	// φ's projected gradient: its largest entry, and its length where the solver has that.
	Violation, ViolationNorm float64

	OuterSteps, InnerSteps int
	PauseAt, MaxInnerSteps int
}

// Matrices is all that the first-order methods know of Q and A.
type Matrices interface {
	TimesQ(dst, x []float64)
	TimesA(dst, x []float64)
	TimesATransposed(dst, y []float64)
}

// An InnerSolver minimises φ from the anchor, until the core says to pause.
type InnerSolver interface {
	Minimise(ctx context.Context, c *Core, p Policy)
}

// A Policy makes the decisions that the method leaves open.
type Policy interface {
	// Precise reports whether the inner solver may stop at the present point.
	Precise(c *Core) bool
	// Verdict returns how the solve ends, or zero to go on.
	Verdict(ctx context.Context, c *Core) Status
	// Adjust sets the next penalties and proximal weight.
	Adjust(c *Core)
}

// Run is the outer loop.
func (c *Core) Run(ctx context.Context, inner InnerSolver, p Policy) (Status, error) {
	for {
		copy(c.Anchor, c.X)
		inner.Minimise(ctx, c, p)
		finished := p.Precise(c)
		if finished {
			copy(c.Y, c.Estimate)
			c.OuterSteps++
		}
		if status := p.Verdict(ctx, c); status != 0 {
			return status, nil
		}
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		if c.InnerSteps >= c.MaxInnerSteps {
			return IterationLimit, nil
		}
		if finished {
			p.Adjust(c)
		}
	}
}

// Pause reports whether the inner solver should return.
func (c *Core) Pause(ctx context.Context, p Policy) bool {
	return p.Precise(c) || c.InnerSteps >= c.PauseAt || ctx.Err() != nil
}

// Resize makes room for n variables and m rows, all zero.
func (c *Core) Resize(n, m int) {
	vec.Zeros(n, &c.Lower, &c.Upper, &c.X, &c.Gradient, &c.Anchor)
	vec.Zeros(m, &c.RowLower, &c.RowUpper, &c.Rows, &c.Y, &c.Penalty, &c.Estimate, &c.Residual)
	c.OuterSteps, c.InnerSteps = 0, 0
}

// RowTerms returns row i's multiplier estimate and residual when aᵢᵀx is value.
func (c *Core) RowTerms(i int, value float64) (estimate, residual float64) {
	return PenaltyTerms(c.Y[i], c.Penalty[i], value-c.RowUpper[i], value-c.RowLower[i])
}

// PenaltyTerms is [Core.RowTerms] for a row with the given excesses over its bounds.
func PenaltyTerms(y, k, aboveUpper, aboveLower float64) (estimate, residual float64) {
	if estimate := y + k*aboveUpper; estimate > 0 {
		return estimate, aboveUpper
	}
	if estimate := y + k*aboveLower; estimate < 0 {
		return estimate, aboveLower
	}
	return 0, -y / k
}

// TimesHessian sets dst to (Q + Aᵀ·diag(weights)·A + ρI)x, and rows to weights∘Ax.
func (c *Core) TimesHessian(dst, x, weights, rows, scratch []float64) {
	c.TimesA(rows, x)
	floats.Mul(rows, weights)
	c.TimesATransposed(scratch, rows)
	c.TimesQ(dst, x)
	floats.Add(dst, scratch)
	floats.AddScaled(dst, c.Proximal, x)
}

// LastStep returns x − a, which on an unbounded problem tends to a direction.
func (c *Core) LastStep() []float64 { return floats.SubTo(make([]float64, len(c.X)), c.X, c.Anchor) }
