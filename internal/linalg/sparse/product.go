package sparse

import (
	"math"

	"github.com/alfpgm/alsvm/internal/linalg/exactsum"
	"github.com/alfpgm/alsvm/internal/simd"
)

// longRow entries repay a call, and a test for a row without gaps.
const longRow = 12

// Mul sets dst to m·x.
func (m *Matrix) Mul(dst, x []float64) {
	for i := m.mulShortRows(dst, x, 0); i < m.Rows; i = m.mulShortRows(dst, x, i) {
		columns, values := m.Row(i)
		if int(columns[len(columns)-1]-columns[0]) == len(columns)-1 {
			i += m.mulBlock(dst, x, i)
		} else {
			dst[i] = longDot(columns, values, x)
			i++
		}
	}
}

// mulShortRows goes from the given row up to the next long one, which it returns.
//
//go:noinline
func (m *Matrix) mulShortRows(dst, x []float64, from int) int {
	index, value, at, ends := m.Index, m.Value[:len(m.Index)], m.Start[from], m.Start[from+1:]
	dst = dst[from:][:len(ends)]
	for i, end := range ends {
		if end-at >= longRow {
			return from + i
		}
		sum := 0.0
		for ; at < end; at++ {
			sum += value[at] * x[index[at]]
		}
		dst[i] = sum
	}
	return m.Rows
}

// longDot keeps four sums, so that no addition waits for the one before it.
func longDot(columns []int32, values, x []float64) float64 {
	var a, b, c, d float64
	values = values[:len(columns)]
	at := 0
	for ; at < len(columns)-3; at += 4 {
		a += values[at] * x[columns[at]]
		b += values[at+1] * x[columns[at+1]]
		c += values[at+2] * x[columns[at+2]]
		d += values[at+3] * x[columns[at+3]]
	}
	for ; at < len(columns); at++ {
		a += values[at] * x[columns[at]]
	}
	return (a + b) + (c + d)
}

var blockRows = [...]int32{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}

// mulBlock takes a row without gaps, and the next rows that have the same columns, as a dense block. It returns their number.
func (m *Matrix) mulBlock(dst, x []float64, first int) (rows int) {
	start := m.Start[first]
	width, column := m.Start[first+1]-start, m.Index[start]
	for rows = 1; rows < len(blockRows) && first+rows < m.Rows; rows++ {
		next, _ := m.Row(first + rows)
		if len(next) != width || next[0] != column || int(next[width-1]-column) != width-1 {
			break
		}
	}
	tier, _ := simd.Selected() // portable after an error, which the solvers report
	sums := dst[first:][:rows]
	clear(sums)
	simd.AddDots(sums, simd.Matrix[float64]{Tier: tier, Values: m.Value[start:][:rows*width], Stride: width}, blockRows[:rows], x[column:][:width])
	return rows
}

// AddProduct adds m·x to sums.
func (m *Matrix) AddProduct(sums []exactsum.Sum, x []float64) {
	index, value, at := m.Index, m.Value[:len(m.Index)], 0
	for i, end := range m.Start[1:] {
		high, low := sums[i].High, sums[i].Low
		for ; at < end; at++ {
			a, b := value[at], x[index[at]]
			product := float64(a * b)
			sum := high + product
			part := sum - high
			high, low = sum, low+(math.FMA(a, b, -product)+((high-(sum-part))+(product-part)))
		}
		sums[i] = exactsum.Sum{High: high, Low: low}
	}
}
