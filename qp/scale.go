package qp

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/linalg/sparse"
)

const ruizPasses, maxScale = 10, 0x1p20

// equilibrate is Ruiz's method on [Q Aᵀ; A 0], followed by a scaling of the cost.
func (m *model) equilibrate(ctx context.Context) {
	columns, rows := make([]float64, m.n), make([]float64, m.m)
	for range ruizPasses {
		largestInRows(columns, m.q.stored, m.columnScale, m.columnScale)
		largestInRows(columns, m.a.transposed, m.columnScale, m.rowScale)
		largestInRows(rows, m.a.stored, m.rowScale, m.columnScale)
		if max(rebalance(m.columnScale, columns), rebalance(m.rowScale, rows)) < 0.2 || ctx.Err() != nil {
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
	if size := max(floats.Sum(columns), floats.Norm(m.linear, 1)) / float64(m.n); size > 0 {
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

// balance is the size of the multipliers over the size of x, which is the natural
// unit of k and ρ. It goes by the gradient, since multipliers can run away.
func (m *model) balance(c *core) float64 {
	dual := cmp.Or(max(floats.Norm(c.gradient, 2), floats.Norm(m.linear, 2)), floats.Norm(c.estimate, 2), 1)
	if m.noInterior {
		dual *= 100
	}
	return clip(dual/(1+floats.Norm(c.x, 2)), 1e-15, 1e15)
}
