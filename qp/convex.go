package qp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/linalg/ldl"
	"github.com/alfpgm/alsvm/internal/linalg/sparse"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
	"github.com/alfpgm/alsvm/internal/setting"
)

// ErrNotConvex is the cause of the error for a Q with a clearly negative eigenvalue.
var ErrNotConvex = errors.New("the problem is not convex")

const (
	// computedSlack is how negative an eigenvalue may be, beside the norm, from computing Q in float64.
	computedSlack = 1e-10
	// leastCurvature is the least that a variable is credited with, beside the largest.
	leastCurvature = 1e-5
	// repairable is the most that RepairConvexity adds, beside Q's norm.
	repairable = 0.01
)

// checkConvex returns an error for a Q that is not convex, or repairs it if the settings allow.
func (s *Solver) checkConvex(ctx context.Context) error {
	if s.convex {
		return nil
	}
	if ctx.Err() != nil || s.isConvex(ctx) {
		s.convex = ctx.Err() == nil
		return ctx.Err()
	}
	ridge, norm := s.leastRidge(ctx)
	notConvex := fmt.Errorf("qp: %w: Q has a negative eigenvalue, %.3g, and a norm of %.3g", ErrNotConvex, -ridge, norm)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case ridge > repairable*norm:
		return notConvex
	case !s.settings.RepairConvexity:
		return diag.New("not-convex", "%w; if that comes of rounded data, %v adds %.3g to its diagonal", notConvex, setting.RepairConvexity, ridge)
	}
	s.model.addRidge(ridge)
	s.ridge, s.convex = s.ridge+ridge, true
	clear(s.systems)
	return nil
}

// isConvex reports whether Q has no negative curvature but what rounding explains, or what equalities rule out.
func (s *Solver) isConvex(ctx context.Context) bool {
	m := s.model
	if m.q.stored == nil {
		return !findsNegativeCurvature(ctx, m.n, m.TimesQ, computedSlack*vec.Peak(m.diagonal))
	}
	if s.isSemidefinite(ctx, m.q.stored, true) {
		return true
	}
	if m.a.stored == nil {
		return false
	}
	tied := m.tiedHessian()
	s.convexByRows = tied != nil
	return tied != nil && s.isSemidefinite(ctx, tied, false)
}

// isSemidefinite tries diagonal dominance, then a factorisation, and only probes where it cannot factorise.
// mayBeRounded is for Q itself.
func (s *Solver) isSemidefinite(ctx context.Context, q *sparse.Matrix, mayBeRounded bool) bool {
	// On a unit diagonal, a small variable's curvature counts as much as a large one's.
	scales, floor := make([]float64, q.Rows), leastCurvature*cmp.Or(vec.Peak(q.Value), 1)
	for j := range scales {
		scales[j] = 1 / math.Sqrt(max(q.At(j, j), floor))
	}
	unit, diagonal, norm, dominant := q.Clone(), make([]float64, q.Rows), 0.0, true
	unit.Scale(1, scales, scales)
	for j := range diagonal {
		_, values := unit.Row(j)
		sum := floats.Norm(values, 1)
		diagonal[j] = unit.At(j, j)
		norm, dominant = max(norm, sum), dominant && sum <= 2*diagonal[j]+computedSlack
	}
	if dominant {
		return true
	}
	definite := s.definiteness(ctx, unit)
	if definite == nil {
		own := slices.Clone(diagonal)
		definite = func(diagonal []float64) bool {
			return floats.Min(diagonal) > 0 && !findsNegativeCurvature(ctx, q.Rows, unit.Mul, floats.Distance(diagonal, own, math.Inf(1)))
		}
	}
	floats.AddConst(computedSlack*norm, diagonal)
	if isDefinite := definite(diagonal); isDefinite || !mayBeRounded {
		return isDefinite
	}
	slack := s.model.roundingSlack(unit, norm)
	return slack != nil && definite(floats.AddTo(slack, slack, diagonal))
}

// tiedHessian is for variables that have cross terms but no curvature, and that short equalities tie to others.
// It returns Q plus a multiple of those rows' squares, or nil if there are none. If that is convex, so is the problem.
func (m *model) tiedHessian() *sparse.Matrix {
	const shortRow, weight = 32, 100
	isBare := func(j int32) bool { return m.diagonal[j] == 0 && m.q.stored.Start[j] < m.q.stored.Start[j+1] }
	var entries []sparse.Entry
	size := weight * vec.Peak(m.q.stored.Value)
	for i, norm := range m.rowNorms {
		columns, values := m.a.stored.Row(i)
		if m.rowLower[i] != m.rowUpper[i] || len(columns) > shortRow || !slices.ContainsFunc(columns, isBare) {
			continue
		}
		for a, j := range columns {
			for b, k := range columns {
				entries = append(entries, sparse.Entry{Row: int(j), Column: int(k), Value: size / norm * (values[a] * values[b])})
			}
		}
	}
	if entries == nil {
		return nil
	}
	return sparse.New(m.n, m.n, append(entries, m.q.stored.Entries()...))
}

// definiteness returns a test of whether the matrix is positive definite with a
// given diagonal in place of its own, or nil if factorising would cost too much.
func (s *Solver) definiteness(ctx context.Context, matrix *sparse.Matrix) func(diagonal []float64) bool {
	factor, err := ldl.Analyse(ctx, s.tier, matrix, ldl.Limits{Bytes: s.factorBytes(), Visits: 1e7 + 20*float64(len(matrix.Value)), Threads: s.settings.Threads})
	if err != nil || factor.Products > cheapFactorisation && s.settings.Inner != Newton {
		return nil
	}
	return func(diagonal []float64) bool {
		replaced, err := factor.Factorise(ctx, diagonal, math.SmallestNonzeroFloat64)
		return err == nil && replaced == 0 && floats.Min(diagonal) > 0
	}
}

// leastRidge returns minus the least eigenvalue of the user's Q, rounded up in the fourth
// digit, and Q's norm. It bisects the exponent of what makes the diagonal large enough.
func (s *Solver) leastRidge(ctx context.Context) (ridge, norm float64) {
	m, scratch := s.model, make([]float64, s.model.n)
	times := func(dst, x []float64) {
		m.TimesQ(dst, floats.DivTo(scratch, x, m.columnScale))
		floats.Div(dst, m.columnScale)
		floats.Scale(1/m.costScale, dst)
	}
	enough := func(ridge float64) bool { return !findsNegativeCurvature(ctx, m.n, times, ridge) }
	if m.q.stored != nil {
		if definite := s.definiteness(ctx, m.q.stored); definite != nil {
			enough = func(ridge float64) bool {
				return definite(floats.AddTo(scratch, m.diagonal, m.scaledRidge(ridge)))
			}
		}
	}
	norm = vec.LargestEigenvalue(m.n, 30, times)
	low, high := 1e-60*norm, 2*norm
	for high > 1.0001*low && low > 0 && ctx.Err() == nil {
		if middle := math.Sqrt(low) * math.Sqrt(high); enough(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high, norm
}

// scaledRidge returns the diagonal that is ridge·I in the user's units.
func (m *model) scaledRidge(ridge float64) []float64 {
	diagonal := floats.MulTo(make([]float64, m.n), m.columnScale, m.columnScale)
	return floats.ScaleTo(diagonal, ridge*m.costScale, diagonal)
}

func (m *model) addRidge(ridge float64) {
	added := m.scaledRidge(ridge)
	floats.Add(m.diagonal, added)
	if m.q.stored == nil {
		given := m.q.operator.Mul
		m.q.operator.Mul = func(dst, x []float64) {
			given(dst, x)
			floats.AddScaled(dst, ridge, x)
		}
		m.q.operator.MulTransposed = m.q.operator.Mul
		return
	}
	entries := m.q.stored.Entries()
	for j, value := range added {
		entries = append(entries, sparse.Entry{Row: j, Column: j, Value: value})
	}
	q := sparse.New(m.n, m.n, entries)
	m.q = linearMap{stored: q, transposed: q}
}

// cheapFactorisation is a number of multiplications that takes about a second.
const cheapFactorisation = 1e10

// findsNegativeCurvature runs conjugate gradients on Q + shift·I, which break
// down as soon as their Krylov space holds a direction of negative curvature.
func findsNegativeCurvature(ctx context.Context, n int, times func(dst, x []float64), shift float64) bool {
	g := alm.CG{Times: func(dst, x []float64) {
		times(dst, x)
		floats.AddScaled(dst, shift, x)
	}}
	g.Start(make([]float64, n), vec.Probe(n, 1))
	for step := 0; step < 50 && shift > 0 && ctx.Err() == nil && g.Aim() >= 1e-20; step++ {
		curvature := g.Curvature()
		if curvature <= 0 {
			return true
		}
		g.Advance(g.Squares / curvature)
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
		x, y := vec.Probe(c.operator.Columns, 1), vec.Probe(c.operator.Rows, 2)
		forward, backward := make([]float64, len(y)), make([]float64, len(x))
		c.mul(forward, x)
		transposed := c.t()
		transposed.mul(backward, y)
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

// showsConvexity reports whether Q, with its diagonal raised by little more than rounding, has a Cholesky factor.
func (k *kkt) showsConvexity(ctx context.Context, m *model) bool {
	const raise = computedSlack
	diagonal, least := k.scratch, raise*leastCurvature*cmp.Or(vec.Peak(m.diagonal), 1)
	vec.Fill(diagonal, -dropped)
	for j, entry := range m.diagonal {
		if entry < 0 {
			return false
		}
		diagonal[j] = (1+raise)*entry + least
	}
	k.valid = false
	replaced, err := k.factor.Factorise(ctx, diagonal, least/2)
	return replaced == 0 && err == nil
}
