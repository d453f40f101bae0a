package alm

import (
	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// CG is the preconditioned conjugate gradient method for Hx = b (Nocedal and Wright,
// Algorithm 5.3). The caller runs the loop, and so decides when it ends:
//
//	for g.Start(x, r); g.Aim() > enough; {
//		g.Advance(g.Squares / g.Curvature())
//	}
type CG struct {
	Times        func(dst, x []float64) // by H
	Precondition func(dst, r []float64) // by M⁻¹; nil means the identity

	Scaled             []float64 // M⁻¹r
	Direction, Product []float64 // d and Hd
	Squares            float64   // rᵀM⁻¹r

	x, residual []float64
}

// Start begins at x, whose residual is b − Hx. The steps update both in place.
func (g *CG) Start(x, residual []float64) {
	g.x, g.residual, g.Squares = x, residual, 1
	vec.Zeros(len(x), &g.Scaled, &g.Direction, &g.Product)
}

// Aim finds the next direction, and returns rᵀM⁻¹r.
func (g *CG) Aim() float64 {
	if g.Precondition == nil {
		copy(g.Scaled, g.residual)
	} else {
		g.Precondition(g.Scaled, g.residual)
	}
	last := g.Squares
	g.Squares = floats.Dot(g.residual, g.Scaled)
	floats.AddScaledTo(g.Direction, g.Scaled, g.Squares/last, g.Direction)
	return g.Squares
}

// Curvature multiplies the direction by H, and returns dᵀHd.
func (g *CG) Curvature() float64 {
	g.Times(g.Product, g.Direction)
	return floats.Dot(g.Direction, g.Product)
}

// Advance moves so far along the direction.
func (g *CG) Advance(length float64) {
	floats.AddScaled(g.x, length, g.Direction)
	floats.AddScaled(g.residual, -length, g.Product)
}
