package tiles

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/simd"
	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
	"github.com/alfpgm/alsvm/internal/workset"
)

func mustGram(t *testing.T, k Kernel, rows []data.Row) *Gram {
	t.Helper()
	tier, err := simd.Selected()
	if err != nil {
		t.Fatal(err)
	}
	g, err := NewGram(t.Context(), k, rows, tier)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// someColumns draws up to most different positions below limit, with weights.
func someColumns(random *rand.Rand, limit, most int) (columns []int32, weights []float64) {
	for _, c := range random.Perm(limit)[:random.IntN(most+1)] {
		columns, weights = append(columns, int32(c)), append(weights, random.Float64())
	}
	return columns, weights
}

func mustMatchEval(t *testing.T, g *Gram, rows []int32, sums []float64, columns []int32, weights []float64, tolerance float64) {
	t.Helper()
	for i, sum := range sums {
		for j, c := range columns {
			sum -= weights[j] * g.space.Eval(g.Rows[rows[i]], g.Rows[rows[c]])
		}
		if !(math.Abs(sum) <= tolerance) {
			t.Fatalf("row %d is off by %g", i, sum)
		}
	}
}

func TestEverySourceSumsTheKernel(t *testing.T) {
	random, kinds := rand.New(rand.NewPCG(5, 6)), map[string]bool{}
	var sources Sources // shared, to show that nothing carries over
	for _, k := range testKernels {
		g := mustGram(t, k, synthetic.Gaussian(random, 70, 60, 1))
		for _, r := range []Request{{Rows: CountTo(nil, 70)}, {Rows: CountTo(nil, 70)[9:], CacheBytes: 1 << 20}} {
			for _, inFloat32 := range []bool{true, false} {
				s, n := sources.Open(t.Context(), g, r, inFloat32), len(r.Rows)
				kinds[fmt.Sprintf("%T", s)] = true
				columns, weights := someColumns(random, n, 20)
				running, once, exact := make([]float64, n), make([]float64, n), make([]float64, n)
				if err := errors.Join(s.Add(t.Context(), running[:5], 0, columns, weights), s.Add(t.Context(), running[5:], 5, columns, weights),
					s.AddOnce(t.Context(), once, columns, weights), s.AddExactly(t.Context(), exact, CountTo(nil, n), columns, weights)); err != nil {
					t.Fatal(err)
				}
				exactError := 32 * 0x1p-53 * g.LargestSensitivity()
				runningError := map[bool]float64{true: exactError * 0x1p29, false: exactError}[s.Traits().Float32Sums]
				mustMatchEval(t, g, r.Rows, running, columns, weights, runningError)
				mustMatchEval(t, g, r.Rows, once, columns, weights, runningError)
				mustMatchEval(t, g, r.Rows, exact, columns, weights, exactError)
			}
		}
	}
	if len(kinds) != 6 {
		t.Errorf("met the sources %v, want three in both precisions", kinds)
	}
}

func TestCacheEvictsWithoutMixingColumnsUp(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	g, r := mustGram(t, testKernels[0], synthetic.Gaussian(random, 40, 4, 1)), Request{Rows: CountTo(nil, 40)}
	h := new(cached[float64]).open(t.Context(), new(Sources).Open(t.Context(), g, r, false).(*streamed[float64]), 8, r)
	for range 200 {
		columns, weights := someColumns(random, 20, 8)
		sums := make([]float64, len(r.Rows))
		if err := h.Add(t.Context(), sums, 0, columns, weights); err != nil {
			t.Fatal(err)
		}
		mustMatchEval(t, g, r.Rows, sums, columns, weights, 1e-13)
	}
}

func TestClassPairsShareValuesWithoutChangingThem(t *testing.T) {
	const cacheBytes = 1 << 30
	random, ends := rand.New(rand.NewPCG(7, 8)), []int{0, 70, 200, 201, 330}
	for name, rows := range map[string][]data.Row{"dense": synthetic.Gaussian(random, 330, 60, 1), "sparse": synthetic.Gaussian(random, 330, 300, 0.2)} {
		for _, budget := range []int{400 << 10, 1 << 29} {
			shared, alone, all := mustGram(t, testKernels[0], rows), mustGram(t, testKernels[0], rows), CountTo(nil, len(rows))
			shared.single().classes.bytes.Store(int64(cacheBytes - budget))
			alone.single().classes.bytes.Store(cacheBytes)
			for i, pair := range [][2]int{{0, 1}, {1, 2}, {0, 3}, {3, 1}, {1, 0}} {
				first := all[ends[pair[0]]:ends[pair[0]+1]]
				r := Request{Rows: slices.Concat(first, all[ends[pair[1]]:ends[pair[1]+1]]), FirstClass: len(first), CacheBytes: cacheBytes}
				columns, weights := someColumns(random, len(r.Rows), len(r.Rows))
				add := func(g *Gram) (sums []float64, shares bool) {
					s, sums := new(Sources).Open(t.Context(), g, r, true).(*cached[float32]), make([]float64, len(r.Rows))
					if err := s.Add(t.Context(), sums, 0, columns, weights); err != nil {
						t.Fatal(err)
					}
					return sums, s.shared.classes != nil
				}
				got, shares := add(shared)
				want, sharesAlone := add(alone)
				if !slices.Equal(got, want) || sharesAlone || !shares && (i == 0 || budget > 1<<20) {
					t.Errorf("%s, %d bytes, classes %v: shares %v and %v, sums %v and %v", name, budget, pair, shares, sharesAlone, got[0], want[0])
				}
			}
			if used := shared.single().classes.bytes.Load(); used > cacheBytes {
				t.Errorf("%s: the classes are %d bytes over their budget", name, used-cacheBytes)
			}
		}
	}
}

func TestABlockInFloat32HasItsLowerTriangle(t *testing.T) {
	const n = 150
	random := rand.New(rand.NewPCG(5, 6))
	for _, density := range []float64{1, 0.2} {
		g := mustGram(t, testKernels[0], synthetic.Gaussian(random, n, 200, density))
		for _, cacheBytes := range []int{0, 1 << 20} {
			b, all := &workset.Block{X: make([]float64, n)}, CountTo(nil, n)
			if err := new(Sources).Open(t.Context(), g, Request{Rows: all, CacheBytes: cacheBytes}, true).Block(t.Context(), all, b); err != nil {
				t.Fatal(err)
			}
			values, stride := workset.Hessian[float32](b)
			for i := range n {
				for j := range min(simd.BandEnd(i), n) {
					if !(math.Abs(float64(values[i*stride+j])-g.Value(int32(i), int32(j))) <= 32*0x1p-24*g.LargestSensitivity()) {
						t.Fatalf("density %v, cache %d: entry %d, %d is wrong", density, cacheBytes, i, j)
					}
				}
			}
		}
	}
}
