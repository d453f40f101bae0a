package tiles

import (
	"math"

	"github.com/alfpgm/alsvm/internal/simd"
)

// This file bounds the error of ClassSums. Each bound holds for any order of a sum, fused or not. It is first
// order in the unit, and secondOrder covers the rest. That includes the error of float64, which has the same
// form with a unit 2²⁹ times smaller. docs/how-it-works/precision.md has the derivation.
const (
	unit        = 0x1p-24 // the relative error of one rounding to float32
	smallError  = 1.0 / 64
	secondOrder = 1.125 // while no relative error exceeds smallError

	shapeError = 8 * unit // of simd.Exp2 relative to its value, and of simd.Tanh
	flushed    = 0x1p-62  // simd.Exp2 takes smaller values as 0
	// A term of a sum is rounded as a weight, and then in its tile and among the partial sums.
	sumRounding = (1 + tileRows + partialTiles) * unit

	// With lengths above tiny, an underflow is smaller than the errors counted. Below huge, no product of two numbers overflows.
	tiny, huge = 0x1p-40, 0x1p40
	underflow  = 0x1p-140 // more than a weight or its product with 1 can lose
)

// An extent is what the bound needs to know of some vectors and their weights.
type extent struct {
	vectors    int
	length     float64 // the largest ‖z̃‖
	products   int     // the most in a dot product
	weight     float64 // the largest Σ|w| of a sum
	mixesSigns bool    // the weights of some sum do
}

// hasRoundingBound reports whether sumError holds. Any other kernel is predicted in float64 alone.
func (s *space) hasRoundingBound() bool {
	isKnown := s.isRadial() || s.Kind == Sigmoid || s.Kind == Polynomial && float64(s.Degree)*unit < smallError
	return isKnown && s.largestNorm < huge && float64(s.features)*unit < smallError
}

// length returns ‖x̃‖ of a row, or a little more if that is tiny.
func (m *matrix[T]) length(r int) float64 {
	if m.form.normFactor != 0 {
		return math.Sqrt(float64(m.terms[r])/m.form.normFactor) + tiny
	}
	norm := 0.0 // such a kernel's rows are not centred
	for _, value := range m.source[r].Values {
		norm += (m.form.scale * value) * (m.form.scale * value)
	}
	return math.Sqrt(norm) + tiny
}

// products returns the number of terms in a row's dot products.
func (m *matrix[T]) products(r int) int {
	if m.layout == dense {
		return m.features
	}
	return m.start[r+1] - m.start[r]
}

// sumError bounds the error of S = Σⱼ wⱼ·K(zⱼ, x) by relative·|S| + absolute, for a row with ‖x̃‖ = length.
func (s *space) sumError(z extent, length float64) (relative, absolute float64) {
	gain, dot := s.form.gain, length*z.length
	// The shape's argument is made of numbers no larger than size. It has the errors of the dot product, and of
	// seven roundings: two in the encoding, one in the terms, two in adding those, and two in the gain. An eighth is spare.
	size := gain * (dot + 2*math.Abs(s.form.constant))
	if s.isRadial() {
		size = gain * (length + z.length) * (length + z.length) / 2
	}
	slip := secondOrder * unit * (float64(z.products)*gain*dot + 8*size)

	largest, each := 1.0, flushed // bounds on a kernel value, and on its error beyond the relative one
	switch s.Kind {
	case RBF:
		relative = math.Ln2*slip + shapeError
	case Laplace:
		// |√a − √b| is at most √|a − b|, and |a − b|/2δ for roots of at least δ. Five roundings add at most four units of the root.
		delta := s.form.delta
		relative = math.Ln2*(min(math.Sqrt(slip), slip/(2*delta))+4*unit*(delta+math.Sqrt(size+slip))) + shapeError
	case Sigmoid:
		each += math.Ln2/2*slip + shapeError
	default:
		largest = simd.IntegerPower(size+slip, s.Degree)
		each += float64(s.Degree) * (slip*simd.IntegerPower(size+slip, s.Degree-1) + unit*largest)
	}
	if !(length < huge && size < huge && relative < smallError && largest < huge && z.weight < huge) {
		return 0, math.Inf(1)
	}
	relative += sumRounding
	if !s.isRadial() || z.mixesSigns { // the terms may cancel, so |S| does not bound them
		relative, each = 0, each+relative*largest
	}
	return secondOrder * relative, secondOrder * (each*z.weight + underflow*float64(z.vectors)*max(largest, 1))
}
