package tiles

import (
	"math"

	"github.com/alfpgm/alsvm/internal/simd"
)

// The Laplace kernel is exp(δ − root), with root = √(δ² + γ‖x − z‖²). A tile takes the distance from a dot
// product, so root² is off by some roundings of size = γ‖x‖², and the kernel by that error over 2·root. As the
// root nears 0, half of the digits go. So with a small δ, the few values of near rows come from the definition.

// laplaceFactor makes the argument of simd.ExpRoot −γ‖x − z‖²·log₂²e.
const laplaceFactor = 2 * math.Log2E * math.Log2E

// laplaceSize returns γ‖x‖² of a row with ‖x̃‖² = norm.
func (s *space) laplaceSize(norm float64) float64 { return s.form.gain * norm / laplaceFactor }

// nearRoot returns the root below which a pair is near. It shrinks with the rows, so that near pairs stay few at any γ.
func nearRoot(size float64) float64 {
	const share, most = 1.0 / 128, 1.0 / 8
	return min(share*math.Sqrt(size), most)
}

// LaplaceSensitivity estimates the rounding error of a row's values, in units of the precision, given its γ‖x‖².
func LaplaceSensitivity(delta, size float64) float64 {
	if size == 0 {
		return 1 + delta
	}
	return 1 + delta + math.Log2E*size/max(delta, nearRoot(size))
}

// hasNearPairs reports whether some pairs may be near. Tiles must then be filled before they are visited.
func (s *space) hasNearPairs() bool {
	return s.Kind == Laplace && s.layout != pairwise && s.Delta < nearRoot(s.laplaceSize(s.largestNorm))
}

// evalNearPairs turns a tile of products into kernel values, and takes those of near pairs from the definition.
func (c *columns[T]) evalNearPairs(t *tile[T], m *matrix[T]) {
	t.function.Shape = simd.ExpRoot
	t.Map(t.function)
	t.function.Shape = simd.Identity
	columns := c.source[t.column:min(t.column+simd.Width[T](), len(c.source))]
	for i, r := range t.Rows {
		root := nearRoot(c.laplaceSize(float64(m.terms[r]) / c.form.normFactor))
		least, line := T(1+c.Delta-root), t.line(i) // 1 + x ≤ eˣ
		for j, value := range line[:len(columns)] {
			if value > least {
				line[j] = T(c.Eval(m.source[r], columns[j]))
			}
		}
	}
}
