package workset

import (
	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// A Whole is a [Problem] with all its variables at hand:
//
//	minimise ½xᵀQx + Linearᵀx  subject to  Lower ≤ x ≤ Upper,
//
// with the variables split into Groups consecutive parts of one length, whose sums must stay as
// they are in X. Each of its solvers takes Q in a form of its own, and leaves its answer in X.
// The bounds are then met exactly, and the sums closely enough not to disturb the gradient.
type Whole struct {
	X, Linear    []float64
	Lower, Upper []float64 // finite
	Groups       int
}

// part returns a group's entries of a vector.
func (p Whole) part(v []float64, group int) []float64 {
	size := len(p.X) / p.Groups
	return v[group*size:][:size]
}

// TimesA sums each group.
func (p Whole) TimesA(dst, x []float64) {
	for g := range dst {
		dst[g] = floats.Sum(p.part(x, g))
	}
}

// TimesATransposed gives each variable its group's entry of y.
func (p Whole) TimesATransposed(dst, y []float64) {
	for g, value := range y {
		vec.Fill(p.part(dst, g), value)
	}
}
