package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSymmetricProduct(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, tier := range Supported() {
		for _, n := range []int{BandRows, 2 * BandRows, 7 * BandRows} {
			m := Symmetric{Tier: tier, Stride: n + 3, Values: slices.Repeat([]float32{float32(math.NaN())}, n*(n+3))}
			x, sums := guarded[float32](random, n), guarded[float32](random, n)
			want := make([]float64, n)
			for i := range n {
				want[i] += float64(sums[i])
				for j, entry := range guarded[float32](random, i+1) {
					m.Values[i*m.Stride+j] = entry
					if i < BandEnd(j) {
						m.Values[j*m.Stride+i] = entry
					}
					want[i] += float64(entry) * float64(x[j])
					if j < i {
						want[j] += float64(entry) * float64(x[i])
					}
				}
			}
			middle := BandRows * random.IntN(n/BandRows+1)
			m.AddProduct(sums, x, middle, n)
			m.AddProduct(sums, x, 0, middle)
			for i, sum := range sums {
				near(t, "sum", float64(sum), want[i], 2*float64(n)*epsilon[float32]())
			}
		}
	}
}
