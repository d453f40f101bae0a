package qp

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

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

// At implements [mat.Matrix], at the cost of a product.
func (o Operator) At(i, j int) float64 {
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
func (l *linearMap) addProduct(sums []sparse.Sum, x, scratch []float64, exactly bool) {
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
	var entries []sparse.Entry
	var err error
	sparse.Visit(m, func(i, j int, value float64) {
		switch {
		case err != nil:
		case i < 0 || i >= rows || j < 0 || j >= columns:
			err = fmt.Errorf("qp: %s[%d, %d] is outside the %d×%d matrix", name, i, j, rows, columns)
		case math.IsNaN(value) || math.IsInf(value, 0):
			err = fmt.Errorf("qp: %s[%d, %d] is %v", name, i, j, value)
		default:
			entries = append(entries, sparse.Entry{Row: i, Column: j, Value: value})
		}
	})
	if err != nil {
		return linearMap{}, err
	}
	return storedMap(sparse.New(rows, columns, entries)), nil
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
