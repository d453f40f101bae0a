package workset

import (
	"errors"
	"fmt"
	"math"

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

func (p Whole) Validate() error {
	n := len(p.X)
	if n == 0 || len(p.Linear) != n || len(p.Lower) != n || len(p.Upper) != n || p.Groups < 1 || n%p.Groups != 0 {
		return errors.New("workset: a whole problem needs variables in groups of one length, with a linear term and two bounds for each")
	}
	for i, x := range p.X {
		if !(p.Lower[i] <= x && x <= p.Upper[i] && p.Upper[i]-p.Lower[i]+math.Abs(p.Linear[i]) <= math.MaxFloat64) {
			return fmt.Errorf("workset: variable %d is %v, with the bounds %v and %v and the linear term %v", i, x, p.Lower[i], p.Upper[i], p.Linear[i])
		}
	}
	return nil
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

func (p Whole) TimesATransposed(dst, y []float64) {
	for g, value := range y {
		vec.Fill(p.part(dst, g), value)
	}
}
