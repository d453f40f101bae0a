package qp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/sparse"
)

// A model is a problem in the solver's units. The user's x is columnScale∘x, a
// row is rowScale times the user's, and the objective costScale times the user's.
// All scales are powers of two, so they add no rounding error.
type model struct {
	n, m               int
	q, a, aTransposed  linearMap
	linear             []float64
	lower, upper       []float64
	rowLower, rowUpper []float64

	columnScale, rowScale []float64
	costScale             float64
	bias float64

	// For an operator these are estimates of its norm.
	diagonal []float64 // of Q
	rowNorms []float64 // squared, of A's rows
}

func (m *model) timesQ(dst, x []float64)           { m.q.mul(dst, x) }
func (m *model) timesA(dst, x []float64)           { m.a.mul(dst, x) }
func (m *model) timesATransposed(dst, y []float64) { m.aTransposed.mul(dst, y) }

func (m *model) stored() bool { return m.q.stored != nil && m.a.stored != nil }

func (m *model) hasBounds() bool {
	return floats.Max(m.lower) > math.Inf(-1) || floats.Min(m.upper) < math.Inf(1)
}

// newModel checks and copies a problem, and equilibrates it if asked.
func newModel(p Problem, scale bool) (*model, error) {
	n, rows, err := p.dimensions()
	if err != nil {
		return nil, err
	}
	m := &model{n: n, m: rows, columnScale: ones(n), rowScale: ones(rows), costScale: 1}
	if err := m.setMatrices(p); err != nil {
		return nil, err
	}
	if err := m.setLinear(p.Linear); err != nil {
		return nil, err
	}
	if scale && m.stored() {
		m.equilibrate()
	}
	m.aTransposed = *m.a.t()
	m.measureMatrices()
	if err := m.setBounds(p.Lower, p.Upper); err != nil {
		return nil, err
	}
	return m, m.setRowBounds(p.RowLower, p.RowUpper)
}

func (m *model) setMatrices(p Problem) (err error) {
	if m.q, err = newLinearMap("Q", p.Q, m.n, m.n); err == nil && m.q.stored != nil {
		m.q, err = symmetrised(m.q)
	}
	if err != nil {
		return err
	}
	if m.a, err = newLinearMap("A", p.A, m.m, m.n); err == nil && m.a.stored == nil && m.m <= fewRows {
		m.a, err = m.a.storeRows()
	}
	if err != nil {
		return err
	}
	return checkOperators(m)
}

func (m *model) setLinear(linear []float64) error {
	v, err := vector("Linear", linear, m.n, 0)
	if err == nil {
		floats.Mul(v, m.columnScale)
		m.linear = floats.ScaleTo(v, m.costScale, v)
	}
	return err
}

func (m *model) setBounds(lower, upper []float64) error {
	l, u, err := intervals("", lower, upper, m.n)
	if err == nil {
		m.lower, m.upper = floats.DivTo(l, l, m.columnScale), floats.DivTo(u, u, m.columnScale)
	}
	return err
}

func (m *model) setRowBounds(lower, upper []float64) error {
	l, u, err := intervals("Row", lower, upper, m.m)
	if err == nil {
		m.rowLower, m.rowUpper = floats.MulTo(l, l, m.rowScale), floats.MulTo(u, u, m.rowScale)
	}
	return err
}

var (
	ruizPasses = int(tune("RUIZ", 10))
	costMode   = tune("COST", 2)
	maxScale   = tune("MAXSCALE", 0x1p20)
)

// equilibrate is Ruiz's method on [Q Aᵀ; A 0], followed by a scaling of the cost.
func (m *model) equilibrate() {
	columns, rows := make([]float64, m.n), make([]float64, m.m)
	for range ruizPasses {
		largestInRows(columns, m.q.stored, m.columnScale, m.columnScale)
		largestInRows(columns, m.a.transposed, m.columnScale, m.rowScale)
		largestInRows(rows, m.a.stored, m.rowScale, m.columnScale)
		if max(rebalance(m.columnScale, columns), rebalance(m.rowScale, rows)) < 0.2 {
			break
		}
	}
	for _, scales := range [][]float64{m.columnScale, m.rowScale} {
		for i, scale := range scales {
			scales[i] = powerOfTwo(scale)
		}
	}
	floats.Mul(m.linear, m.columnScale)
	largestInRows(columns, m.q.stored, m.columnScale, m.columnScale)
	size := max(floats.Sum(columns)/float64(m.n), peak(m.linear))
	if costMode == 2 {
		size = max(floats.Sum(columns), floats.Norm(m.linear, 1)) / float64(m.n)
	}
	if size > 0 && costMode > 0 {
		m.costScale = powerOfTwo(1 / size)
	}
	floats.Scale(m.costScale, m.linear)
	q := m.q.stored.Scaled(m.costScale, m.columnScale, m.columnScale)
	m.q = linearMap{stored: q, transposed: q}
	m.a = linearMap{stored: m.a.stored.Scaled(1, m.rowScale, m.columnScale), transposed: m.a.transposed.Scaled(1, m.columnScale, m.rowScale)}
}

// largestInRows raises largest[i] to the size of each entry in row i of diag(left)·matrix·diag(right).
func largestInRows(largest []float64, matrix *sparse.Matrix, left, right []float64) {
	for i := range largest {
		columns, values := matrix.Row(i)
		for at, j := range columns {
			if size := left[i] * math.Abs(values[at]) * right[j]; size > largest[i] {
				largest[i] = size
			}
		}
	}
}

// rebalance divides scales by the roots of sizes, clears those, and returns how far they were from 1.
func rebalance(scales, sizes []float64) (distance float64) {
	for i, size := range sizes {
		if size > 0 {
			scales[i], distance = min(max(scales[i]/math.Sqrt(size), 1/maxScale), maxScale), max(distance, math.Abs(size-1))
		}
	}
	clear(sizes)
	return distance
}

func powerOfTwo(x float64) float64 {
	_, exponent := math.Frexp(min(max(x, 1e-100), 1e100) * math.Sqrt2)
	return math.Ldexp(1, exponent-1)
}

func (m *model) measureMatrices() {
	m.diagonal, m.rowNorms = make([]float64, m.n), make([]float64, m.m)
	if m.q.stored == nil {
		fill(m.diagonal, largestEigenvalue(m.n, 10, m.timesQ))
	} else {
		for j := range m.diagonal {
			m.diagonal[j] = m.q.stored.At(j, j)
		}
	}
	if m.a.stored != nil {
		m.a.stored.Each(func(i, _ int, value float64) { m.rowNorms[i] += value * value })
		return
	}
	columns := make([]float64, m.n)
	fill(m.rowNorms, largestEigenvalue(m.m, 10, func(dst, y []float64) {
		m.timesATransposed(columns, y)
		m.timesA(dst, columns)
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
	moved.bias = tune("SBIAS", 1)
	moved.rowLower, moved.rowUpper = slices.Clone(m.rowLower), slices.Clone(m.rowUpper)
	floats.Sub(moved.rowLower, shift)
	floats.Sub(moved.rowUpper, shift)
	return &moved
}
