package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// oddValues has ties, infinities and NaN.
func oddValues(random *rand.Rand, n int) []float64 {
	values := guarded[float64](random, n)
	for i := range values {
		if odd := []float64{0, 0.5, math.Inf(1), math.Inf(-1), math.NaN()}; random.IntN(n/4+2) == 0 {
			values[i] = odd[random.IntN(len(odd))]
		}
	}
	return values
}

func TestScans(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, tier := range Supported() {
		for trial := range 20 * (MostMarks + 1) {
			n, sign := trial%(MostMarks+1), float64(1-2*random.IntN(2))
			values, rise, fall := oddValues(random, n), oddValues(random, n), oddValues(random, n)
			marks, lowest, highest := uint64(0), math.Inf(1), math.Inf(-1)
			for i, value := range values {
				if sign*(value+rise[i]) < 0.5 {
					marks |= 1 << i
				}
				if value+rise[i] < lowest {
					lowest = value + rise[i]
				}
				if value+fall[i] > highest {
					highest = value + fall[i]
				}
			}
			if got := MarkBelow(tier, values, rise, sign, 0.5); got != marks {
				t.Fatalf("%v, %d values: marks %b, want %b", tier, n, got, marks)
			}
			if low, high := Extremes(tier, values, rise, fall); low != lowest || high != highest {
				t.Fatalf("%v, %d values: extremes %v and %v, want %v and %v", tier, n, low, high, lowest, highest)
			}
		}
	}
}

func TestNarrowAndWiden(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, tier := range Supported() {
		for n := range 35 {
			values, narrowed, sums := guarded[float64](random, n), guarded[float32](random, n), guarded[float64](random, n)
			before := slices.Clone(sums)
			Narrow(tier, narrowed, values)
			AddWidened(tier, sums, narrowed)
			for i, value := range values {
				near(t, "sum", sums[i], before[i]+float64(float32(value)), 0)
			}
			if after := float64(narrowed[:n+1][n]); !math.IsNaN(after) || !math.IsNaN(sums[:n+1][n]) {
				t.Fatalf("%v wrote past %d values", tier, n)
			}
		}
	}
}
