package qp

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/linalg/ldl"
)

// ErrNotConvex is the cause of the error for a Q with a clearly negative eigenvalue.
var ErrNotConvex = errors.New("the problem is not convex")

// convexSlack is how negative an eigenvalue may be, relative to the largest,
// and still count as the rounding of the data.
const convexSlack = 1e-5

// checkConvex tries diagonal dominance, then a factorisation, and only probes where it cannot factorise.
func (s *Solver) checkConvex(ctx context.Context) error {
	m := s.model
	notConvex := fmt.Errorf("qp: %w: Q has a negative eigenvalue", ErrNotConvex)
	if m.q.stored != nil {
		// On a unit diagonal, a small variable's curvature counts as much as a large one's.
		scales, floor := make([]float64, m.n), 1e-10*peak(m.q.stored.Value)
		for j, entry := range m.diagonal {
			scales[j] = 1 / math.Sqrt(max(entry, floor))
		}
		unit, norm, dominant := m.q.stored.Scaled(1, scales, scales), 0.0, true
		diagonal := make([]float64, m.n)
		for j := range diagonal {
			_, values := unit.Row(j)
			sum := floats.Norm(values, 1)
			diagonal[j] = unit.At(j, j)
			norm, dominant = max(norm, sum), dominant && sum <= 2*diagonal[j]+1e-9
		}
		if dominant {
			return nil
		}
		floats.AddConst(convexSlack*norm, diagonal)
		if floats.Min(diagonal) <= 0 {
			return notConvex
		}
		factor, err := ldl.Analyse(ctx, s.tier, unit, ldl.Limits{Bytes: s.factorBytes(), Visits: 1e7 + 20*float64(len(unit.Value)), Threads: s.settings.Threads})
		if err == nil && (factor.Products <= cheapFactorisation || s.settings.Inner == Newton) {
			replaced, err := factor.Factorise(ctx, diagonal, math.SmallestNonzeroFloat64)
			if replaced > 0 {
				return notConvex
			}
			return err
		}
	}
	if findsNegativeCurvature(ctx, m.n, m.timesQ, convexSlack*peak(m.diagonal)) {
		return notConvex
	}
	return ctx.Err()
}

// cheapFactorisation is a number of multiplications that takes about a second.
const cheapFactorisation = 1e10

// findsNegativeCurvature runs conjugate gradients on Q + shift·I, which break
// down as soon as their Krylov space holds a direction of negative curvature.
func findsNegativeCurvature(ctx context.Context, n int, times func(dst, x []float64), shift float64) bool {
	residual, direction, product := probe(n, 1), make([]float64, n), make([]float64, n)
	for step, last := 0, 1.0; step < 50 && shift > 0 && ctx.Err() == nil; step++ {
		squares := floats.Dot(residual, residual)
		if squares < 1e-20 {
			break
		}
		floats.AddScaledTo(direction, residual, squares/last, direction)
		times(product, direction)
		floats.AddScaled(product, shift, direction)
		curvature := floats.Dot(direction, product)
		if curvature <= 0 {
			return true
		}
		floats.AddScaled(residual, -squares/curvature, product)
		last = squares
	}
	return false
}

// checkOperators tests yᵀ(Mx) = (Mᵀy)ᵀx on random vectors.
func checkOperators(m *model) error {
	for _, c := range []struct {
		linearMap
		name, fault string
	}{{m.q, "Q", "Q is not symmetric"}, {m.a, "A", "A's MulTransposed is not the transpose of its Mul"}} {
		if c.stored != nil {
			continue
		}
		x, y := probe(c.operator.Columns, 1), probe(c.operator.Rows, 2)
		forward, backward := make([]float64, len(y)), make([]float64, len(x))
		c.mul(forward, x)
		c.t().mul(backward, y)
		size := floats.Norm(forward, 2) + floats.Norm(backward, 2)
		if !(size <= math.MaxFloat64) {
			return fmt.Errorf("qp: a product with %s is not finite", c.name)
		}
		if math.Abs(floats.Dot(forward, y)-floats.Dot(backward, x)) > 1e-8*size {
			return errors.New("qp: " + c.fault)
		}
	}
	return nil
}
