package qp

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// begin finds a first point as Mehrotra does: one least-squares solve for x, one
// for the multipliers, and then a move well inside. Keeping the two apart keeps the
// multipliers on their own scale; where the problem has no interior, they never
// come down from a start that is too high.
func (b *barrier) begin(ctx context.Context, c *core) {
	b.started = true
	clear(c.y)
	b.evaluate(c)
	clear(b.dual)
	for i, v := range b.values {
		if b.kinds[i] == inequality { // a spring to the nearest feasible value
			lower, upper := b.model.bounds(i)
			b.stiffness[i], b.pull[i] = 1, v-clip(v, lower, upper)
		}
	}
	if b.factorise(ctx, c) != nil {
		return
	}
	b.solve(c)
	b.move(c, 1, 0)
	for i := range b.sides {
		s := &b.sides[i]
		s.s = s.sign * (s.bound - b.values[s.constraint] - b.valueChange(s.constraint))
		s.z = s.sign * (b.valueChange(s.constraint) + b.pull[s.constraint])
	}
	c.timesQ(b.dual, c.x)
	floats.Add(b.dual, b.model.linear)
	if peak(b.dual) > 0 {
		copy(b.values[len(c.x):], c.rowLower) // so that the equalities stay as they are
		clear(b.pull)
		b.solve(c)
		for i := range b.sides {
			b.sides[i].z = b.sides[i].sign * b.valueChange(b.sides[i].constraint)
		}
		b.move(c, 0, 1)
	}
	b.moveInside()
	b.gatherMultipliers()
}

func (b *barrier) moveInside() {
	leastS, leastZ := 0.0, 0.0
	for _, s := range b.sides {
		leastS, leastZ = min(leastS, s.s), min(leastZ, s.z)
	}
	var product, sumS, sumZ float64
	for i := range b.sides {
		s := &b.sides[i]
		s.s, s.z = s.s-1.5*leastS+1e-2, s.z-1.5*leastZ+1e-2
		product, sumS, sumZ = product+s.s*s.z, sumS+s.s, sumZ+s.z
	}
	products := make([]float64, len(b.sides))
	for i := range b.sides {
		s := &b.sides[i]
		s.s, s.z = s.s+product/sumZ/2, s.z+product/sumS/2
		products[i] = s.s * s.z
	}
	// A few distant bounds must not set the level of the barrier.
	slices.Sort(products)
	for i := range b.sides {
		b.sides[i].z = min(b.sides[i].z, 10*products[len(products)/2]/b.sides[i].s)
	}
}
