package qp

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/internal/linalg/exactsum"
	"github.com/alfpgm/alsvm/internal/linalg/sparse"
	"github.com/alfpgm/alsvm/internal/simd"
)

// An Operator is a matrix that is known only by its products.
type Operator struct {
	Rows, Columns int
	// Mul sets dst to the matrix times x. dst arrives zeroed, and x must not be changed.
	Mul func(dst, x []float64)
	// MulTransposed does the same for the transpose. Q does not need it.
	MulTransposed func(dst, x []float64)
}

// Dims implements [mat.Matrix].
func (o Operator) Dims() (rows, columns int) { return o.Rows, o.Columns }

// At implements [mat.Matrix], at the cost of a product. It is NaN outside the matrix, and without Mul.
func (o Operator) At(i, j int) float64 {
	if o.Mul == nil || i < 0 || i >= o.Rows || j < 0 || j >= o.Columns {
		return math.NaN()
	}
	unit, column := make([]float64, o.Columns), make([]float64, o.Rows)
	unit[j] = 1
	o.Mul(column, unit)
	return column[i]
}

// T implements [mat.Matrix].
func (o Operator) T() mat.Matrix { return Operator{o.Columns, o.Rows, o.MulTransposed, o.Mul} }

// A linearMap is Q or A as the solver uses it: stored with its transpose, or an operator.
type linearMap struct {
	stored, transposed *sparse.Matrix
	operator           Operator  // the user's
	left, right        []float64 // its scales, or nil

	input, probe, product []float64
}

func storedMap(m *sparse.Matrix) linearMap { return linearMap{stored: m, transposed: m.Transpose()} }

func (l *linearMap) mul(dst, x []float64) {
	if l.stored != nil {
		l.stored.Mul(dst, x)
		return
	}
	clear(dst)
	if l.left == nil {
		l.operator.Mul(dst, x)
		return
	}
	l.input = simd.Resize(l.input, len(x))
	l.operator.Mul(dst, floats.MulTo(l.input, x, l.right))
	floats.Mul(dst, l.left)
}

func (l *linearMap) t() linearMap {
	o := l.operator
	return linearMap{stored: l.transposed, transposed: l.stored, operator: Operator{o.Columns, o.Rows, o.MulTransposed, o.Mul}, left: l.right, right: l.left}
}

// scale makes M factor·diag(left)·M·diag(right). An operator can be scaled only once.
func (l *linearMap) scale(factor float64, left, right []float64) {
	if l.stored == nil {
		l.left, l.right = floats.ScaleTo(make([]float64, len(left)), factor, left), right
		return
	}
	l.stored.Scale(factor, left, right)
	if l.transposed != l.stored {
		l.transposed.Scale(factor, right, left)
	}
}

// clone returns a map with values of its own.
func (l linearMap) clone() linearMap {
	switch {
	case l.stored == nil:
	case l.transposed == l.stored:
		l.stored = l.stored.Clone()
		l.transposed = l.stored
	default:
		l.stored, l.transposed = l.stored.Clone(), l.transposed.Clone()
	}
	return l
}

// addProduct adds the product with x to sums, in twice the precision if asked and able.
func (l *linearMap) addProduct(sums []exactsum.Sum, x, scratch []float64, exactly bool) {
	if exactly && l.stored != nil {
		l.stored.AddProduct(sums, x)
		return
	}
	l.mul(scratch, x)
	for i, value := range scratch {
		sums[i].Add(value)
	}
}

// newLinearMap copies a user's matrix, which may be nil.
func newLinearMap(name string, m mat.Matrix, rows, columns int) (linearMap, error) {
	if pointer, ok := m.(*Operator); ok {
		m = *pointer
	}
	if o, ok := m.(Operator); ok {
		if name == "Q" {
			o.MulTransposed = o.Mul
		}
		if o.Mul == nil || o.MulTransposed == nil {
			return linearMap{}, fmt.Errorf("qp: the operator %s lacks a product function", name)
		}
		return linearMap{operator: o}, nil
	}
	if dense, ok := m.(*mat.Dense); ok {
		return compress(name, dense)
	}
	list, ok := m.(*Sparse)
	if !ok {
		list = NewSparse(rows, columns)
		sparse.Visit(m, list.Add)
	}
	for _, e := range list.entries {
		if e.Row < 0 || e.Row >= rows || e.Column < 0 || e.Column >= columns {
			return linearMap{}, fmt.Errorf("qp: %s[%d, %d] is outside the %d×%d matrix", name, e.Row, e.Column, rows, columns)
		}
		if !(math.Abs(e.Value) <= math.MaxFloat64) {
			return linearMap{}, errEntry(name, e.Row, e.Column, e.Value)
		}
	}
	return storedMap(sparse.New(rows, columns, list.entries)), nil
}

func errEntry(name string, i, j int, value float64) error {
	return fmt.Errorf("qp: %s[%d, %d] is %v", name, i, j, value)
}

// compress stores the nonzeros of a dense matrix, which need no sorting.
func compress(name string, dense *mat.Dense) (linearMap, error) {
	rows, columns := dense.Dims()
	m := &sparse.Matrix{Rows: rows, Columns: columns, Start: make([]int, rows+1)}
	for i := range rows {
		m.Start[i+1] = m.Start[i] + floats.Count(func(value float64) bool { return value != 0 }, dense.RawRowView(i))
	}
	m.Index, m.Value = make([]int32, 0, m.Start[rows]), make([]float64, 0, m.Start[rows])
	for i := range rows {
		for j, value := range dense.RawRowView(i) {
			if !(math.Abs(value) <= math.MaxFloat64) {
				return linearMap{}, errEntry(name, i, j, value)
			} else if value != 0 {
				m.Index, m.Value = append(m.Index, int32(j)), append(m.Value, value)
			}
		}
	}
	return storedMap(m), nil
}

// fewRows is the most rows of an operator A that are worth storing. Knowing them
// lets each have its own penalty.
const fewRows = 8

// read finds the entries of an operator, by a product for each row.
func (l *linearMap) read() linearMap {
	if l.stored != nil {
		return *l
	}
	m := &sparse.Matrix{Rows: l.operator.Rows, Columns: l.operator.Columns, Start: []int{0}}
	unit, row, transposed := make([]float64, m.Rows), make([]float64, m.Columns), l.t()
	for i := range unit {
		unit[i] = 1
		transposed.mul(row, unit)
		unit[i] = 0
		for j, value := range row {
			if value != 0 {
				m.Index, m.Value = append(m.Index, int32(j)), append(m.Value, value)
			}
		}
		m.Start = append(m.Start, len(m.Index))
	}
	return storedMap(m)
}

// termProbes is how many products estimate an operator's terms.
const termProbes = 6

// terms sets dst to |M||x|. For an operator it is a lower bound: the largest of some
// products with x's entries weighted at random, by at most 1.
func (l *linearMap) terms(dst, x []float64) {
	if l.stored != nil {
		for i := range dst {
			columns, values := l.stored.Row(i)
			sum := 0.0
			for at, j := range columns {
				sum += math.Abs(values[at] * x[j])
			}
			dst[i] = sum
		}
		return
	}
	clear(dst)
	l.probe, l.product = simd.Resize(l.probe, len(x)), simd.Resize(l.product, len(dst))
	random := rand.NewPCG(0, 0)
	for range termProbes {
		for j, value := range x {
			l.probe[j] = value * max(min(float64(int64(random.Uint64()))*0x1p-62, 1), -1)
		}
		l.mul(l.product, l.probe)
		for i, value := range l.product {
			dst[i] = atLeast(dst[i], math.Abs(value))
		}
	}
}
