package qp

import (
	"context"
)

// core is the augmented Lagrangian method for
//
//	minimise ½xᵀQx + qᵀx  subject to  l ≤ Ax ≤ u,  lower ≤ x ≤ upper.
//
// With multipliers y, penalties k, anchor a and proximal weight ρ, each outer
// step minimises over the box
//
//	φ(x) = ½xᵀQx + qᵀx + Σᵢ kᵢ/2·dist²(aᵢᵀx + yᵢ/kᵢ, [lᵢ, uᵢ]) + ρ/2·‖x − a‖².
type core struct {
	matrices
	lower, upper       []float64
	rowLower, rowUpper []float64

	x        []float64
	gradient []float64 // Qx + q
	rows     []float64 // Ax
	anchor   []float64
	y        []float64
	penalty  []float64
	proximal float64

	// The inner solver keeps these current.
	estimate []float64 // the next y: k(Ax + y/k − P[l,u](Ax + y/k))
	residual []float64 // (estimate − y)/k, which is Ax − b on an equality
	z        []float64 // the bounds' multipliers, from Newton only: the others keep x in the box

	// φ's projected gradient: its largest entry, and its length where the solver has that.
	violation, violationNorm float64
	// The interior-point method's largest difference between a slack and what it stands for.
	slackError float64

	outerSteps, innerSteps int
	pauseAt, maxInnerSteps int
}

// matrices is all that the first-order methods know of Q and A.
type matrices interface {
	timesQ(dst, x []float64)
	timesA(dst, x []float64)
	timesATransposed(dst, y []float64)
}

// An innerSolver minimises φ from the anchor, until the core says to pause.
type innerSolver interface {
	minimise(ctx context.Context, c *core, p policy)
}

// A policy makes the decisions that the method leaves open.
type policy interface {
	// precise reports whether the inner solver may stop at the present point.
	precise(c *core) bool
	// verdict returns how the solve ends, or zero to go on.
	verdict(c *core) Status
	// adjust sets the next penalties and proximal weight.
	adjust(c *core)
}

// run is the outer loop.
func (c *core) run(ctx context.Context, inner innerSolver, p policy) (Status, error) {
	for {
		copy(c.anchor, c.x)
		inner.minimise(ctx, c, p)
		finished := p.precise(c)
		if finished {
			copy(c.y, c.estimate)
			c.outerSteps++
		}
		if status := p.verdict(c); status != 0 {
			return status, nil
		}
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		if c.innerSteps >= c.maxInnerSteps {
			return IterationLimit, nil
		}
		if finished {
			p.adjust(c)
		}
	}
}

// pause reports whether the inner solver should return.
func (c *core) pause(ctx context.Context, p policy) bool {
	return p.precise(c) || c.innerSteps >= c.pauseAt || ctx.Err() != nil
}

// resize makes room for n variables and m rows, all zero.
func (c *core) resize(n, m int) {
	zeros(n, &c.lower, &c.upper, &c.x, &c.gradient, &c.anchor)
	zeros(m, &c.rowLower, &c.rowUpper, &c.rows, &c.y, &c.penalty, &c.estimate, &c.residual)
	c.outerSteps, c.innerSteps = 0, 0
}

// rowTerms returns row i's multiplier estimate and residual when aᵢᵀx is value.
func (c *core) rowTerms(i int, value float64) (estimate, residual float64) {
	return penaltyTerms(c.y[i], c.penalty[i], value-c.rowUpper[i], value-c.rowLower[i])
}

func penaltyTerms(y, k, aboveUpper, aboveLower float64) (estimate, residual float64) {
	if estimate := y + k*aboveUpper; estimate > 0 {
		return estimate, aboveUpper
	}
	if estimate := y + k*aboveLower; estimate < 0 {
		return estimate, aboveLower
	}
	return 0, -y / k
}
