package sparse

import (
	"github.com/alfpgm/alsvm/internal/linalg/exactsum"
)

// Mul sets dst to m·x.
func (m *Matrix) Mul(dst, x []float64) {
	const longRow = 12 // entries, which repay a call
	index, value, at := m.Index, m.Value[:len(m.Index)], 0
	for i, end := range m.Start[1:] {
		sum := 0.0
		if end-at >= longRow {
			sum, at = longDot(index[at:end], value[at:end], x), end
		}
		for ; at < end; at++ {
			sum += value[at] * x[index[at]]
		}
		dst[i] = sum
	}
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

// AddProduct adds m·x to sums.
func (m *Matrix) AddProduct(sums []exactsum.Sum, x []float64) {
	index, value, at := m.Index, m.Value[:len(m.Index)], 0
	for i, end := range m.Start[1:] {
		sum := sums[i]
		for ; at < end; at++ {
			sum.AddProduct(value[at], x[index[at]])
		}
		sums[i] = sum
	}
}
