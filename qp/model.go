package qp

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/linalg/sparse"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// A model is a problem in the solver's units. The user's x is columnScale∘x, a
// row is rowScale times the user's, and the objective costScale times the user's.
// All scales are powers of two, so they add no rounding error.
type model struct {
	n, m               int
	q, a, aTransposed  linearMap
	linear             []float64
	constant           float64 // in the user's units
	lower, upper       []float64
	rowLower, rowUpper []float64

	columnScale, rowScale []float64
	costScale             float64
	noInterior            bool // the rows have been shifted just far enough

	// For an operator these are estimates of its norm.
	diagonal []float64 // of Q
	rowNorms []float64 // squared, of A's rows
}

func (m *model) TimesQ(dst, x []float64)           { m.q.mul(dst, x) }
func (m *model) TimesA(dst, x []float64)           { m.a.mul(dst, x) }
func (m *model) TimesATransposed(dst, y []float64) { m.aTransposed.mul(dst, y) }

func (m *model) stored() bool { return m.q.stored != nil && m.a.stored != nil }

func (m *model) hasBounds() bool {
	return floats.Max(m.lower) > math.Inf(-1) || floats.Min(m.upper) < math.Inf(1)
}

// newModel checks and copies a problem, and equilibrates it if asked.
func newModel(ctx context.Context, p Problem, scale bool) (*model, error) {
	n, rows, err := p.dimensions()
	if err != nil {
		return nil, err
	}
	m := &model{n: n, m: rows, costScale: 1, constant: p.Constant}
	vec.Carve(m.n, &m.linear, &m.lower, &m.upper, &m.columnScale, &m.diagonal)
	vec.Carve(m.m, &m.rowLower, &m.rowUpper, &m.rowScale, &m.rowNorms)
	vec.Fill(m.columnScale, 1)
	vec.Fill(m.rowScale, 1)
	if err := m.setMatrices(p); err != nil {
		return nil, err
	}
	if err := cmp.Or(m.setLinear(p.Linear), m.setBounds(p.Lower, p.Upper), m.setRowBounds(p.RowLower, p.RowUpper)); err != nil {
		return nil, err
	}
	m.measureMatrices()
	switch {
	case !scale:
	case m.stored():
		m.rescale(m.equilibrated(ctx, m.naturalUnits(ctx, false)))
	default:
		m.rescale(m.operatorUnits(ctx))
	}
	return m, nil
}

func (m *model) setMatrices(p Problem) (err error) {
	m.q, err = newLinearMap("Q", p.Q, m.n, m.n)
	if err == nil && m.q.stored != nil {
		m.q, err = symmetrised(m.q)
	}
	if err != nil {
		return err
	}
	m.a, err = newLinearMap("A", p.A, m.m, m.n)
	if err == nil {
		err = checkOperators(m)
	}
	if err == nil && m.m <= fewRows {
		m.a = m.a.read()
	}
	return err
}

// The setters write in place, since a driver that outlives a solve shares these vectors.
func (m *model) setLinear(linear []float64) error {
	err := checkVector("", "Linear", linear, m.n, false)
	if err == nil {
		floats.Mul(copyOr(m.linear, linear, 0), m.columnScale)
		floats.Scale(m.costScale, m.linear)
	}
	return err
}

func (m *model) setBounds(lower, upper []float64) error {
	err := setIntervals(m.lower, m.upper, "", lower, upper)
	if err == nil {
		floats.Div(m.lower, m.columnScale)
		floats.Div(m.upper, m.columnScale)
	}
	return err
}

func (m *model) setRowBounds(lower, upper []float64) error {
	err := setIntervals(m.rowLower, m.rowUpper, "Row", lower, upper)
	if err == nil {
		floats.Mul(m.rowLower, m.rowScale)
		floats.Mul(m.rowUpper, m.rowScale)
	}
	return err
}

// bounds returns those of variable i, or of row i − n.
func (m *model) bounds(i int) (lower, upper float64) {
	if i < m.n {
		return m.lower[i], m.upper[i]
	}
	return m.rowLower[i-m.n], m.rowUpper[i-m.n]
}

func (m *model) measureMatrices() {
	m.aTransposed = m.a.t()
	if m.q.stored == nil {
		vec.Fill(m.diagonal, vec.LargestEigenvalue(m.n, 10, m.TimesQ))
	} else {
		for j := range m.diagonal {
			m.diagonal[j] = m.q.stored.At(j, j)
		}
	}
	if m.a.stored != nil {
		for i := range m.rowNorms {
			_, values := m.a.stored.Row(i)
			m.rowNorms[i] = floats.Dot(values, values)
		}
		return
	}
	columns := make([]float64, m.n)
	vec.Fill(m.rowNorms, vec.LargestEigenvalue(m.m, 10, func(dst, y []float64) {
		m.TimesATransposed(columns, y)
		m.TimesA(dst, columns)
	}))
}

// withoutObjective returns the model with Q and q zero.
func (m *model) withoutObjective() *model {
	bare := *m
	bare.q, bare.linear, bare.diagonal = storedMap(sparse.New(m.n, m.n, nil)), make([]float64, m.n), make([]float64, m.n)
	return &bare
}

// shifted returns the model with rows l ≤ Ax + shift ≤ u.
func (m *model) shifted(shift []float64) *model {
	moved := *m
	moved.noInterior = true
	moved.rowLower, moved.rowUpper = slices.Clone(m.rowLower), slices.Clone(m.rowUpper)
	floats.Sub(moved.rowLower, shift)
	floats.Sub(moved.rowUpper, shift)
	return &moved
}
