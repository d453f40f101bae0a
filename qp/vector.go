package qp

import "github.com/alfpgm/alsvm/internal/simd"

// zeros makes each vector n zeros, reusing its memory.
func zeros(n int, vectors ...*[]float64) {
	for _, v := range vectors {
		*v = simd.Zeros(*v, n)
	}
}
