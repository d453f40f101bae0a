package dual

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/internal/simd"
)

func TestGatherKeepsTheLowestKeys(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, count := rapid.IntRange(1, 1500).Draw(t, "n"), rapid.IntRange(1, 100).Draw(t, "count")
		// Short periods give ties, and samples that see only the best keys, or only closed variables.
		values := rapid.SliceOfN(rapid.Float64Range(-1, 1), 1, 200).Draw(t, "values")
		closed, taken := rapid.IntRange(1, 9).Draw(t, "closed"), rapid.IntRange(2, 9).Draw(t, "taken")
		s, product, offset := selection{taken: make([]bool, n)}, make([]float64, n), make([]float64, n)
		var want, got []float64
		for p := range product {
			product[p], s.taken[p] = values[p%len(values)], p%taken == 1
			if p%closed == 0 {
				offset[p] = math.Inf(-1)
			} else if !s.taken[p] {
				want = append(want, -product[p])
			}
		}
		for _, c := range lowestKeys(s.gather(simd.Portable, nil, product, offset, -1, 0, count), count) {
			if s.taken[c.place] || c.key != -product[c.place] {
				t.Fatalf("%+v is taken, or has another's key", c)
			}
			got = append(got, c.key)
		}
		slices.Sort(want)
		slices.Sort(got)
		want = want[:min(count, len(want))]
		if !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestLowestKeys(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var all []candidate
		keys := rapid.SliceOfN(rapid.IntRange(-5, 20), 2, 100).Draw(t, "keys")
		for _, key := range keys {
			all = append(all, candidate{key: float64(key)})
		}
		count := rapid.IntRange(1, len(keys)-1).Draw(t, "count")
		var got []int
		for _, c := range lowestKeys(all, count) {
			got = append(got, int(c.key))
		}
		slices.Sort(keys)
		if got[count-1] != keys[count-1] || !slices.Equal(slices.Sorted(slices.Values(got)), keys[:count]) {
			t.Fatalf("got %v, want %v with the highest last", got, keys[:count])
		}
	})
}
