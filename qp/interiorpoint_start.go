package qp

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// findFirstPoint finds a first point as Mehrotra does: one least-squares solve for x, one
// for the multipliers, and then a move well inside. Keeping the two apart keeps the
// multipliers on their own scale; where the problem has no interior, they never
// come down from a start that is too high.
func (ip *interiorPoint) findFirstPoint(ctx context.Context, c *alm.Core) {
	ip.started = true
	clear(c.Y)
	ip.evaluate(c)
	clear(ip.dual)
	for i, v := range ip.values {
		if ip.kinds[i] == inequality { // least squares, towards the nearest feasible value
			lower, upper := ip.model.bounds(i)
			ip.slope[i], ip.offset[i] = 1, v-vec.Clip(v, lower, upper)
		}
	}
	if ip.factorise(ctx, c) != nil {
		return
	}
	ip.solve(c, roughSolve)
	ip.move(c, 1, 0)
	for i := range ip.sides {
		s := &ip.sides[i]
		s.s = s.sign * (s.bound - ip.values[s.constraint] - ip.valueChange(s.constraint))
		s.z = s.sign * (ip.valueChange(s.constraint) + ip.offset[s.constraint])
	}
	c.TimesQ(ip.dual, c.X)
	floats.Add(ip.dual, ip.model.linear)
	if vec.Peak(ip.dual) > 0 {
		copy(ip.values[len(c.X):], c.RowLower) // so that the equalities stay as they are
		clear(ip.offset)
		ip.solve(c, roughSolve)
		for i := range ip.sides {
			ip.sides[i].z = ip.sides[i].sign * ip.valueChange(ip.sides[i].constraint)
		}
		ip.move(c, 0, 1)
	}
	ip.moveInside()
	ip.gatherMultipliers()
}

func (ip *interiorPoint) moveInside() {
	leastS, leastZ := 0.0, 0.0
	for _, s := range ip.sides {
		leastS, leastZ = min(leastS, s.s), min(leastZ, s.z)
	}
	var product, sumS, sumZ float64
	for i := range ip.sides {
		s := &ip.sides[i]
		s.s, s.z = s.s-1.5*leastS+1e-2, s.z-1.5*leastZ+1e-2
		product, sumS, sumZ = product+s.s*s.z, sumS+s.s, sumZ+s.z
	}
	products := make([]float64, len(ip.sides))
	for i := range ip.sides {
		s := &ip.sides[i]
		s.s, s.z = s.s+product/sumZ/2, s.z+product/sumS/2
		products[i] = s.s * s.z
	}
	// A few distant bounds must not set the level of μ.
	slices.Sort(products)
	for i := range ip.sides {
		ip.sides[i].z = min(ip.sides[i].z, 10*products[len(products)/2]/ip.sides[i].s)
	}
}
