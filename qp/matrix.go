package qp

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/internal/linalg/exactsum"
	"github.com/alfpgm/alsvm/internal/linalg/sparse"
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
	operator           Operator
}

func storedMap(m *sparse.Matrix) linearMap { return linearMap{stored: m, transposed: m.Transpose()} }

func (l *linearMap) mul(dst, x []float64) {
	if l.stored != nil {
		l.stored.Mul(dst, x)
		return
	}
	clear(dst)
	l.operator.Mul(dst, x)
}

func (l *linearMap) t() *linearMap {
	return &linearMap{l.transposed, l.stored, l.operator.T().(Operator)}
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

// storeRows finds the rows of an operator by products.
func (l *linearMap) storeRows() (linearMap, error) {
	rows := NewSparse(l.operator.Dims())
	row := make([]float64, rows.columns)
	for i := range rows.rows {
		unit := make([]float64, rows.rows)
		unit[i] = 1
		l.t().mul(row, unit)
		for j, value := range row {
			if value != 0 {
				rows.Add(i, j, value)
			}
		}
	}
	return newLinearMap("A", rows, rows.rows, rows.columns)
}
