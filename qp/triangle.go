package qp

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A triangle is the Cholesky factor L of a matrix that gains and loses one row and column at a time.
type triangle struct {
	rows           [][]float64 // up to the diagonal; those beyond the order are spare memory
	order          int
	cosines, sines []float64
}

// reserve makes room for the given order, so that nothing allocates later.
func (t *triangle) reserve(order int) {
	values := make([]float64, order*(order+2))
	t.rows, t.order, t.cosines, t.sines = make([][]float64, order), 0, values[:0:order], values[order:order:2*order]
	for k := range t.rows {
		t.rows[k] = values[(k+2)*order:][:0:order]
	}
}

// forward replaces x by L⁻¹x. Leading zeros cost nothing.
func (t *triangle) forward(x []float64) {
	first := 0
	for first < len(x) && x[first] == 0 {
		first++
	}
	for k := first; k < len(x); k++ {
		row := t.rows[k]
		x[k] = (x[k] - floats.Dot(row[first:k], x[first:k])) / row[k]
	}
}

// backward replaces x by L⁻ᵀx.
func (t *triangle) backward(x []float64) {
	for k := len(x) - 1; k >= 0; k-- {
		row := t.rows[k]
		x[k] /= row[k]
		floats.AddScaled(x[:k], -x[k], row[:k])
	}
}

// push adds a last row and column, given L⁻¹ times that column and what its square leaves of the diagonal.
func (t *triangle) push(solved []float64, pivot float64) {
	if t.order == len(t.rows) {
		t.rows = append(t.rows, nil)
	}
	t.rows[t.order] = append(append(t.rows[t.order][:0], solved...), math.Sqrt(pivot))
	t.order++
}

// remove deletes a row and column, and restores the triangle with plane rotations.
func (t *triangle) remove(at int) {
	t.order, t.cosines, t.sines = t.order-1, t.cosines[:0], t.sines[:0]
	for k := at; k < t.order; k++ {
		t.rows[k], t.rows[k+1] = t.rows[k+1], t.rows[k]
		row := t.rows[k]
		carried, sines, line := row[at], t.sines[:len(t.cosines)], row[at:][:len(t.cosines)+1]
		for j, cosine := range t.cosines {
			next := line[j+1]
			line[j], carried = cosine*carried+sines[j]*next, cosine*next-sines[j]*carried
		}
		row[k] = math.Hypot(carried, row[k+1])
		t.cosines, t.sines, t.rows[k] = append(t.cosines, carried/row[k]), append(t.sines, row[k+1]/row[k]), row[:k+1]
	}
}
