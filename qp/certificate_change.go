package qp

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/linalg/ldl"
	"github.com/alfpgm/alsvm/internal/linalg/sparse"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

const (
	// changeRegularisation lets the held rows be dependent. Conjugate gradients make up for it.
	changeRegularisation = 1e-13
	// A step that B shrinks by more than this would undo the rounding of M's own entries, by taking v to zero.
	leastSingularValue = 1e-12

	// Conjugate gradients stop after this many steps without a better residual, with a factor and without.
	preconditionedStall, plainStall = 4, 200
	changeGain                      = 1e-12 // the most that is asked of one solve
)

// leastChange returns the shortest change of v's nonzero entries that makes the held entries of Mv zero.
//
// B is the held rows of M, each over its terms, with columns scaled to a unit sum, and r
// is their entries of Mv over the terms. Neither depends on how the problem is scaled.
// Dependent rows disagree in their rounding, so Bδ = −r is solved as least squares, by
// conjugate gradients in the norm of (BBᵀ + γI)⁻¹ if that can be factorised.
func (s *Solver) leastChange(ctx context.Context, c *cone, v []float64, held []int) []float64 {
	weights, residual := make([]float64, len(c.image)), make([]float64, len(c.image))
	for _, i := range held {
		if c.terms[i] > 0 {
			weights[i], residual[i] = 1/c.terms[i], -c.image[i]/c.terms[i]
		}
	}
	transposed, scales := c.matrix.t(), make([]float64, len(v))
	transposed.terms(scales, weights)
	for j, sum := range scales {
		scales[j] = 0
		if sum > 0 && v[j] != 0 {
			scales[j] = 1 / sum
		}
	}
	precondition, stallSteps := func(dst, r []float64) { copy(dst, r) }, plainStall
	if solve := s.factoriseChange(ctx, c.matrix.stored, weights, scales); solve != nil {
		precondition, stallSteps = solve, preconditionedStall
	}
	var change, best, normal, columns, image, rows, preconditioned []float64
	vec.Zeros(len(v), &change, &best, &normal, &columns)
	vec.Zeros(len(weights), &image, &rows, &preconditioned)
	watch, target := alm.NewStallWatch(0.99), max(c.level()/8, changeGain*vec.Peak(residual))
	precondition(preconditioned, residual)
	// As in CGLS, the normal equations' residual and curvature come from B's own, which loses fewer digits.
	var g alm.CG
	g.Start(change, normal)
	for step := 0; watch.Idle(step) < stallSteps && watch.Record > target && ctx.Err() == nil; step++ {
		transposed.mul(normal, floats.MulTo(rows, preconditioned, weights))
		floats.Mul(normal, scales)
		g.Aim()
		c.matrix.mul(image, floats.MulTo(columns, g.Direction, scales))
		floats.Mul(image, weights)
		precondition(rows, image)
		length := g.Squares / floats.Dot(rows, image)
		if !(length > 0 && leastSingularValue*vec.Peak(g.Direction) < vec.Peak(image)) {
			break
		}
		g.Advance(length)
		floats.AddScaled(residual, -length, image)
		floats.AddScaled(preconditioned, -length, rows)
		if watch.Observe(step, floats.Norm(residual, 2), false) {
			copy(best, change)
		}
	}
	return floats.MulTo(best, best, scales)
}

// factoriseChange returns a solver for BBᵀ + γI, from the factor of [I Bᵀ; B −γI], or nil if there can be none.
func (s *Solver) factoriseChange(ctx context.Context, matrix *sparse.Matrix, weights, scales []float64) func(dst, r []float64) {
	if matrix == nil {
		return nil
	}
	n, size := len(scales), len(scales)+len(weights)
	var entries []sparse.Entry
	matrix.Each(func(i, j int, value float64) {
		if entry := weights[i] * value * scales[j]; entry != 0 {
			entries = append(entries, sparse.Entry{Row: n + i, Column: j, Value: entry}, sparse.Entry{Row: j, Column: n + i, Value: entry})
		}
	})
	factor, err := ldl.Analyse(ctx, s.tier, sparse.New(size, size, entries), ldl.Limits{Bytes: s.factorBytes(), Threads: s.settings.Threads})
	if err != nil {
		return nil
	}
	diagonal := slices.Concat(vec.Ones(n), slices.Repeat([]float64{-changeRegularisation}, len(weights)))
	if _, err := factor.Factorise(ctx, diagonal, changeRegularisation/2); err != nil {
		return nil
	}
	whole := make([]float64, size)
	return func(dst, r []float64) {
		clear(whole[:n])
		copy(whole[n:], r)
		factor.Solve(whole, whole)
		floats.ScaleTo(dst, -1, whole[n:])
	}
}
