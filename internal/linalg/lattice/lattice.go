// Package lattice finds a point of a lattice near a target, by the reduction of Lenstra, Lenstra
// and Lovász and then Babai's nearest plane. It is meant for a few dozen dimensions.
package lattice

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	lovasz    = 0.75
	mostSwaps = 20_000 // rounding could otherwise make the reduction cycle
)

// Nearest returns whole numbers z for which Σ z[j]·basis[j] is near the target. The basis must be independent.
func Nearest(basis [][]float64, target []float64) []float64 {
	// A vector is followed by the whole numbers that make it of the given basis.
	r := reduction{length: len(target), orthogonal: make([][]float64, len(basis))}
	for j, b := range basis {
		r.vectors = append(r.vectors, slices.Concat(b, make([]float64, len(basis))))
		r.vectors[j][r.length+j] = 1
	}
	r.reduce()
	rest := slices.Concat(target, make([]float64, len(basis)))
	r.shorten(rest, len(basis))
	floats.Scale(-1, rest)
	return rest[r.length:]
}

type reduction struct {
	length              int
	vectors, orthogonal [][]float64
}

// along returns v's coefficient along the j'th orthogonal vector.
func (r *reduction) along(v []float64, j int) float64 {
	return floats.Dot(v[:r.length], r.orthogonal[j]) / floats.Dot(r.orthogonal[j], r.orthogonal[j])
}

// shorten subtracts from v the nearest whole multiple of each of the first vectors, the last of them first.
func (r *reduction) shorten(v []float64, count int) {
	for j := count - 1; j >= 0; j-- {
		floats.AddScaled(v, -math.Round(r.along(v, j)), r.vectors[j])
	}
}

func (r *reduction) reduce() {
	for k, swaps := 0, 0; k < len(r.vectors); {
		r.shorten(r.vectors[k], k)
		o := slices.Clone(r.vectors[k][:r.length])
		for j := range k {
			floats.AddScaled(o, -r.along(o, j), r.orthogonal[j])
		}
		r.orthogonal[k] = o
		if k > 0 && swaps < mostSwaps {
			share, earlier := r.along(r.vectors[k], k-1), r.orthogonal[k-1]
			if floats.Dot(o, o) < (lovasz-share*share)*floats.Dot(earlier, earlier) {
				r.vectors[k], r.vectors[k-1] = r.vectors[k-1], r.vectors[k]
				k, swaps = k-1, swaps+1
				continue
			}
		}
		k++
	}
}
