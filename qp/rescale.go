package qp

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/linalg/sparse"
)

// rescaled makes a fresh attempt in other units, and returns the answer in the model's own.
func (s *Solver) rescaled(ctx context.Context, u units, attempt func(*Solver, context.Context) (answer, error)) (answer, error) {
	m := s.model.inUnits(u)
	other := &Solver{settings: s.settings, tier: s.tier, model: m, systems: map[bool]*kkt{}, next: s.settings.Inner, start: m.origin(), counts: s.counts, feasible: s.feasible}
	a, err := attempt(other, ctx)
	s.counts, s.lastInner = other.counts, other.lastInner
	floats.Mul(a.point.x, u.columns)
	floats.Mul(a.point.y, u.rows)
	floats.Div(a.point.z, u.columns)
	floats.Scale(1/u.cost, a.point.y)
	floats.Scale(1/u.cost, a.point.z)
	if a.shift != nil {
		floats.Div(a.shift, u.rows)
		floats.Mul(a.certificate, u.rows)
	}
	if a.direction != nil {
		floats.Mul(a.direction, u.columns)
	}
	return a, err
}

// units are further scales of a model, all powers of two.
type units struct {
	columns, rows []float64
	cost          float64
}

const (
	// A bound that admits zero may be a mere safeguard, so it says less about its constraint's size.
	looseBoundWeight = 0.1
	unitSteps        = 300 // of conjugate gradients, at most
)

// naturalUnits brings the logarithms of all entries, costs and bounds as near to zero as
// least squares can (Curtis and Reid, 1972). Unlike equilibration, the outcome does not
// depend on the user's units, and it follows growth along a chain of rows.
//
// An objective and loose bounds that are level along such a chain would flatten it again.
// With rowsOnly they have no say.
func (m *model) naturalUnits(ctx context.Context, rowsOnly bool) units {
	// The unknowns are the exponents of the columns, of the rows, and of the cost.
	cost := m.n + m.m
	var entries []sparse.Entry
	var wanted []float64
	balance := func(value, weight float64, unknowns ...int) {
		if value == 0 || weight == 0 || math.IsInf(value, 0) {
			return
		}
		for _, unknown := range unknowns {
			entries = append(entries, sparse.Entry{Row: len(wanted), Column: unknown, Value: weight})
		}
		wanted = append(wanted, -weight*math.Log2(math.Abs(value)))
	}
	m.a.stored.Each(func(i, j int, value float64) { balance(value, 1, m.n+i, j) })
	say := 1.0
	if rowsOnly {
		say = 0
	}
	for j, linear := range m.linear {
		balance(m.diagonal[j], say, j, j, cost)
		balance(linear, say, j, cost)
	}
	for i := range m.n + m.m {
		lower, upper := m.bounds(i)
		bound, weight := max(lower, -upper), 1.0
		if bound < 0 {
			weight = say * looseBoundWeight
		}
		if i < m.n {
			bound = 1 / bound // a column's scale divides its bounds
		}
		balance(bound, weight, i)
	}
	scales := leastSquares(ctx, sparse.New(len(wanted), cost+1, entries), wanted)
	for i, exponent := range scales {
		scales[i] = powerOfTwo(math.Exp2(exponent))
	}
	if rowsOnly {
		largest := 0.0
		for j, scale := range scales[:m.n] {
			largest = max(largest, m.diagonal[j]*scale*scale, math.Abs(m.linear[j])*scale)
		}
		scales[cost] = powerOfTwo(1 / cmp.Or(largest, 1))
	}
	return units{scales[:m.n], scales[m.n:cost], scales[cost]}
}

// leastSquares roughly minimises ‖Mx − b‖, by conjugate gradients on the normal equations. It overwrites b.
func leastSquares(ctx context.Context, matrix *sparse.Matrix, b []float64) (x []float64) {
	var gradient, direction []float64
	zeros(matrix.Columns, &x, &gradient, &direction)
	transposed, image := matrix.Transpose(), make([]float64, len(b))
	for step, last := 0, 1.0; step < unitSteps && ctx.Err() == nil; step++ {
		transposed.Mul(gradient, b)
		if peak(gradient) < 1e-4 {
			break
		}
		squares := floats.Dot(gradient, gradient)
		floats.AddScaledTo(direction, gradient, squares/last, direction)
		matrix.Mul(image, direction)
		length := squares / floats.Dot(image, image)
		floats.AddScaled(x, length, direction)
		floats.AddScaled(b, -length, image)
		last = squares
	}
	return x
}

// inUnits returns a stored model, scaled further.
func (m *model) inUnits(u units) *model {
	times := func(v, scales []float64) []float64 { return floats.MulTo(make([]float64, len(v)), v, scales) }
	over := func(v, scales []float64) []float64 { return floats.DivTo(make([]float64, len(v)), v, scales) }
	q := m.q.stored.Scaled(u.cost, u.columns, u.columns)
	scaled := &model{
		n: m.n, m: m.m, q: linearMap{stored: q, transposed: q}, a: storedMap(m.a.stored.Scaled(1, u.rows, u.columns)),
		linear: times(m.linear, u.columns), lower: over(m.lower, u.columns), upper: over(m.upper, u.columns),
		rowLower: times(m.rowLower, u.rows), rowUpper: times(m.rowUpper, u.rows),
		columnScale: times(m.columnScale, u.columns), rowScale: times(m.rowScale, u.rows), costScale: m.costScale * u.cost,
	}
	floats.Scale(u.cost, scaled.linear)
	scaled.aTransposed = *scaled.a.t()
	carve(m.n, &scaled.diagonal)
	carve(m.m, &scaled.rowNorms)
	scaled.measureMatrices()
	return scaled
}
