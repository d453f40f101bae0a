package vec

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A Triangle is the Cholesky factor L of a matrix that gains and loses one row and column at a time.
type Triangle struct {
	Rows           [][]float64 // up to the diagonal; those beyond the order are spare memory
	Order          int
	cosines, sines []float64
}

// Reserve makes room for the given order, so that nothing allocates later.
func (t *Triangle) Reserve(order int) {
	values := make([]float64, order*(order+2))
	t.Rows, t.Order, t.cosines, t.sines = make([][]float64, order), 0, values[:0:order], values[order:order:2*order]
	for k := range t.Rows {
		t.Rows[k] = values[(k+2)*order:][:0:order]
	}
}

// Forward replaces x by L⁻¹x. Leading zeros cost nothing.
func (t *Triangle) Forward(x []float64) {
	first := 0
	for first < len(x) && x[first] == 0 {
		first++
	}
	for k := first; k < len(x); k++ {
		row := t.Rows[k]
		x[k] = (x[k] - floats.Dot(row[first:k], x[first:k])) / row[k]
	}
}

// Backward replaces x by L⁻ᵀx.
func (t *Triangle) Backward(x []float64) {
	for k := len(x) - 1; k >= 0; k-- {
		row := t.Rows[k]
		x[k] /= row[k]
		floats.AddScaled(x[:k], -x[k], row[:k])
	}
}

// Push adds a last row and column, given L⁻¹ times that column and what its square leaves of the diagonal.
func (t *Triangle) Push(solved []float64, pivot float64) {
	if t.Order == len(t.Rows) {
		t.Rows = append(t.Rows, nil)
	}
	t.Rows[t.Order] = append(append(t.Rows[t.Order][:0], solved...), math.Sqrt(pivot))
	t.Order++
}

// Remove deletes a row and column, and restores the triangle with plane rotations.
func (t *Triangle) Remove(at int) {
	t.Order, t.cosines, t.sines = t.Order-1, t.cosines[:0], t.sines[:0]
	for k := at; k < t.Order; k++ {
		t.Rows[k], t.Rows[k+1] = t.Rows[k+1], t.Rows[k]
		row := t.Rows[k]
		carried, sines, line := row[at], t.sines[:len(t.cosines)], row[at:][:len(t.cosines)+1]
		for j, cosine := range t.cosines {
			next := line[j+1]
			line[j], carried = cosine*carried+sines[j]*next, cosine*next-sines[j]*carried
		}
		row[k] = math.Hypot(carried, row[k+1])
		t.cosines, t.sines, t.Rows[k] = append(t.cosines, carried/row[k]), append(t.sines, row[k+1]/row[k]), row[:k+1]
	}
}
