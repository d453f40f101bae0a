// Package exp2 holds the numbers with which every tier's assembly computes 2^t, as 2^round(t) · polynomial(t − round(t)).
package exp2

import "math"

// Constants are those of one element type.
type Constants struct {
	Polynomial []float64 // lowest first
	Floor      float64   // 2^t is taken as 0 at or below this t, before products with it turn denormal
	Ceiling    float64   // tanh has reached 1 at this t
	Rounder    float64   // adding it leaves round(t) − Floor in the low bits

	single bool
	bias   float64
}

// For returns the constants for float32 if single, and else for float64.
func For(single bool) Constants {
	degree, floor, bias, rounder := 11, -900.0, 1023.0, 0x1.8p52
	if single {
		degree, floor, bias, rounder = 5, -64, 127, 0x1.8p23
	}
	return Constants{Polynomial: polynomial(degree), Floor: floor, Ceiling: 60, Rounder: rounder - floor, single: single, bias: bias}
}

// Biased returns the polynomial for code that counts the exponent field from the floor, where it makes a zero. It puts the bias back.
func (c Constants) Biased() []float64 {
	scaled := make([]float64, len(c.Polynomial))
	for i, coefficient := range c.Polynomial {
		scaled[i] = math.Ldexp(coefficient, int(c.bias+c.Floor))
	}
	return scaled
}

// Word returns eight bytes filled with a value.
func (c Constants) Word(value float64) uint64 {
	if c.single {
		return uint64(math.Float32bits(float32(value))) * (1<<32 + 1)
	}
	return math.Float64bits(value)
}

// polynomial returns the coefficients, lowest first, of a polynomial that
// is near 2^r on [−½, ½] and exactly 1 at 0. It is 1 + r·q(r), with q the
// Chebyshev economisation of the Taylor series of (2^r − 1)/r.
func polynomial(degree int) []float64 {
	const terms = 20
	var q [terms]float64
	q[0] = math.Ln2
	for i := 1; i < terms; i++ {
		q[i] = q[i-1] * math.Ln2 / float64(i+1)
	}
	chebyshev := [terms][terms]float64{{1}, {0, 2}} // Tₙ(2r)
	for n := 2; n < terms; n++ {
		for i := range n + 1 {
			chebyshev[n][i] = -chebyshev[n-2][i]
			if i > 0 {
				chebyshev[n][i] += 4 * chebyshev[n-1][i-1]
			}
		}
	}
	for n := terms - 1; n >= degree; n-- {
		share := q[n] / chebyshev[n][n]
		for i := range n + 1 {
			q[i] -= float64(share * chebyshev[n][i]) // unfused, so every host writes the same bits
		}
	}
	return append([]float64{1}, q[:degree]...)
}
