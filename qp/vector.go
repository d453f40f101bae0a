package qp

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/simd"
)

// zeros makes each vector n zeros, reusing its memory.
func zeros(n int, vectors ...*[]float64) {
	for _, v := range vectors {
		*v = simd.Zeros(*v, n)
	}
}

// carve makes each vector n zeros, from one allocation.
func carve(n int, vectors ...*[]float64) {
	values := make([]float64, n*len(vectors))
	for i, v := range vectors {
		*v = values[i*n : (i+1)*n : (i+1)*n]
	}
}

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

func fill(v []float64, value float64) {
	for i := range v {
		v[i] = value
	}
}

// peak returns the largest absolute value, or NaN if there is one.
func peak(v []float64) float64 {
	var largest uint64
	for _, value := range v {
		largest = max(largest, math.Float64bits(value)&^(1<<63))
	}
	return math.Float64frombits(largest)
}

func clip(value, lower, upper float64) float64 {
	if value < lower {
		return lower
	}
	if value > upper {
		return upper
	}
	return value
}

// probe returns a random unit vector, the same for the same seed.
func probe(n int, seed uint64) []float64 {
	random, v := rand.New(rand.NewPCG(seed, 0)), make([]float64, n)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	return floats.ScaleTo(v, 1/floats.Norm(v, 2), v)
}

// largestEigenvalue is the power method. It errs on the low side.
func largestEigenvalue(n, steps int, times func(dst, x []float64)) (value float64) {
	x, product := probe(n, 1), make([]float64, n)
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
