// Package vec holds the small vector operations that gonum lacks, and an updatable Cholesky factor.
package vec

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/simd"
)

// Zeros makes each vector n zeros, reusing its memory.
func Zeros(n int, vectors ...*[]float64) {
	if cap(*vectors[0]) < n { // one allocation, with each vector on a cache line of its own
		stride := (n + 8) &^ 7
		values := simd.Zeros[float64](nil, stride*len(vectors))
		for i, v := range vectors {
			*v = values[i*stride:][:n:n]
		}
		return
	}
	for _, v := range vectors {
		*v = simd.Zeros(*v, n)
	}
}

// Carve makes each vector n zeros, from one allocation.
func Carve(n int, vectors ...*[]float64) {
	values := make([]float64, n*len(vectors))
	for i, v := range vectors {
		*v = values[i*n : (i+1)*n : (i+1)*n]
	}
}

// Ones returns a new vector of ones.
func Ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

// Fill sets every entry to value.
func Fill(v []float64, value float64) {
	for i := range v {
		v[i] = value
	}
}

// Peak returns the largest absolute value, or NaN if there is one.
func Peak(v []float64) float64 {
	var largest uint64
	for _, value := range v {
		largest = max(largest, math.Float64bits(value)&^(1<<63))
	}
	return math.Float64frombits(largest)
}

// Clip returns the nearest number to value within the bounds. NaN stays NaN.
func Clip(value, lower, upper float64) float64 {
	if value < lower {
		return lower
	}
	if value > upper {
		return upper
	}
	return value
}

// Probe returns a random unit vector, the same for the same seed.
func Probe(n int, seed uint64) []float64 {
	random, v := rand.New(rand.NewPCG(seed, 0)), make([]float64, n)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	return floats.ScaleTo(v, 1/floats.Norm(v, 2), v)
}

// LargestEigenvalue is the power method. It errs on the low side.
func LargestEigenvalue(n, steps int, times func(dst, x []float64)) (value float64) {
	x, product := Probe(n, 1), make([]float64, n)
	for range steps {
		times(product, x)
		value = floats.Norm(product, 2)
		if value == 0 {
			break
		}
		floats.ScaleTo(x, 1/value, product)
	}
	return value
}
