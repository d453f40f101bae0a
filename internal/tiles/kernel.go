// Package tiles computes kernel values many at a time.
//
// A [Gram] holds training rows in the form that the vector code wants, and a [Source]
// gives one dual its blocks and products. An [Expansion] does the same for prediction.
package tiles

import (
	"cmp"
	"math"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/simd"
)

// A Kind is a family of kernel functions. A new one must supply its [tileForm], whose shape is vector code in package
// simd, its sensitivity, and the three traits below. It is predicted in float64 alone until rounding.go has a bound for it.
type Kind int

// The kinds. An Opaque kernel has no formula in dot products.
const (
	RBF Kind = iota
	Linear
	Polynomial
	Sigmoid
	Laplace
	Opaque
)

// A Kernel is a kernel function with valid parameters.
type Kernel struct {
	Kind                Kind
	Degree              int
	Gamma, Coef0, Delta float64
	Eval                func(x, z data.Row) float64 // one value, from the definition
}

// isRadial reports whether the kernel depends on ‖x − z‖ alone, and is 1 where that is 0.
func (k Kernel) isRadial() bool { return k.Kind == RBF || k.Kind == Laplace }

// isBounded reports whether no value is larger than 1.
func (k Kernel) isBounded() bool { return k.isRadial() || k.Kind == Sigmoid }

// isSemidefinite reports whether K is positive semidefinite whatever the rows are.
func (k Kernel) isSemidefinite() bool {
	return k.Kind == Linear || k.isRadial() || k.Kind == Polynomial && k.Coef0 >= 0
}

// A tileForm writes a kernel as shape(gain·(x̃ᵀz̃ + term(x) + term(z))), with
// x̃ = scale·x and term(x) = constant + normFactor·‖x̃‖².
//
// The scale is a power of two, so that counts and indicators have exact
// distances even in float32. It brings the gain into [1, 4).
type tileForm struct {
	shape                             simd.Shape
	gain, scale, constant, normFactor float64
	delta                             float64 // of simd.ExpRoot
}

func (k Kernel) tileForm() tileForm {
	var f tileForm
	factor, offset := 1.0, k.Coef0 // the shape's argument is factor·(Gamma·xᵀz + offset)
	switch k.Kind {
	case Linear, Opaque:
		return tileForm{shape: simd.Identity, gain: 1, scale: 1}
	case Polynomial:
		f.shape = simd.Power
	case Sigmoid:
		f.shape, factor = simd.Tanh, 2*math.Log2E
	case RBF:
		f.shape, factor, offset, f.normFactor = simd.Exp2, 2*math.Log2E, 0, -0.5
	case Laplace:
		f.shape, factor, offset, f.normFactor = simd.ExpRoot, laplaceFactor, 0, -0.5
		f.delta = math.Log2E * k.Delta
	}
	f.gain = 1
	if k.Gamma > 0 {
		f.scale = math.Exp2(math.Floor((math.Log2(factor) + math.Log2(k.Gamma)) / 2))
		f.gain = k.Gamma / f.scale / f.scale * factor
	}
	f.constant = factor * offset / f.gain / 2
	return f
}

// sensitivity estimates the rounding error of a kernel value, in units of the
// precision, when one of the two rows has ‖x̃‖² = norm.
func (s *space) sensitivity(norm float64) float64 {
	dot := s.form.gain * math.Sqrt(norm) * math.Sqrt(s.largestNorm)
	switch {
	case s.Kind == Linear:
		return dot
	case s.Kind == Opaque: // a diagonal of zeros, as a matrix of distances has, says nothing
		return cmp.Or(dot, s.largestNorm, 1)
	case s.Kind == Polynomial:
		return float64(max(s.Degree, 1)) * simd.IntegerPower(dot+math.Abs(s.Coef0), s.Degree)
	case s.layout == pairwise:
		return 1
	case s.Kind == Sigmoid:
		return 1 + dot + math.Abs(s.Coef0)
	case s.Kind == Laplace:
		return LaplaceSensitivity(s.Delta, s.laplaceSize(norm))
	case s.grid != nil:
		return max(1+s.form.gain*norm, 1+s.grid.sensitivity)
	default: // the value is near 0 unless the other row is as long
		return 1 + s.form.gain*norm
	}
}
