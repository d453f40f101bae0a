package qp

import (
	"bytes"
	"math"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/linalg/sparse"
)

const (
	// An entry whose last digit is worth more than this beside the diagonal, such as 2 or 0.5, is taken as exact.
	coarsestRounding = 1e-3
	// Rounding excuses no eigenvalue beyond this share of the norm. The answer would depend on it too much.
	mostRounding = 1e-5
)

// roundingSlack returns, for each row of Q on a unit diagonal, the sum of what rounding may have done to its entries.
// If Q is a rounded convex matrix, adding that to its diagonal makes it convex again (Gershgorin).
// It returns nil where two variables alone show that it is not one.
func (m *model) roundingSlack(unit *sparse.Matrix, norm float64) []float64 {
	errorOf := func(i, j int) float64 {
		given := m.q.stored.At(i, j) / m.costScale / m.columnScale[i] / m.columnScale[j]
		if size := lastDigitShare(given) * math.Abs(unit.At(i, j)); size <= coarsestRounding {
			return size
		}
		return 0
	}
	slack, largest, isPossible := make([]float64, m.n), make([]float64, m.n), true
	for j := range largest {
		largest[j] = unit.At(j, j) + errorOf(j, j) + computedSlack*norm
	}
	unit.Each(func(i, j int, value float64) {
		size := errorOf(i, j)
		slack[i] = min(slack[i]+size, mostRounding*norm)
		isPossible = isPossible && math.Abs(value)-size <= math.Sqrt(largest[i]*largest[j])
	})
	if !isPossible || floats.Max(slack) == 0 {
		return nil
	}
	return slack
}

// lastDigitShare returns half a unit in the last place of a number that was written in decimal, or held in float32, over the number.
func lastDigitShare(x float64) float64 {
	var buffer [32]byte
	text, _, _ := bytes.Cut(strconv.AppendFloat(buffer[:0], math.Abs(x), 'e', 13, 64), []byte("e")) // two digits short, for a change of units
	leading, _ := strconv.ParseFloat(string(text), 64)
	decimals := len(bytes.TrimRight(text[2:], "0"))
	share := math.Pow10(-decimals) / 2 / leading
	if single, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', -1, 32), 64); single == x || float64(float32(x)) == x {
		return max(share, 0x1p-24)
	}
	return share
}
