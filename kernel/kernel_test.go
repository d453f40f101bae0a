package kernel

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/dev/testenv"
	"github.com/alfpgm/alsvm/internal/simd"
)

func TestMain(m *testing.M) { testenv.Main(m) }

var testKernels = []Kernel{
	{Type: RBF, Gamma: 0.07}, {Type: RBF}, {Type: Linear},
	{Type: Polynomial, Degree: 3, Gamma: 0.1, Coef0: -0.5}, {Type: Sigmoid, Gamma: 0.2, Coef0: 0.3},
}

func randomRows(random *rand.Rand, count, features int, density float64) []data.Row {
	rows := make([]data.Row, count)
	for r := range rows {
		for f := range int32(features) {
			if random.Float64() < density {
				rows[r].Indices, rows[r].Values = append(rows[r].Indices, 3*f), append(rows[r].Values, random.NormFloat64())
			}
		}
	}
	return rows
}

func TestEvalByHand(t *testing.T) {
	x, z := data.DenseRow(1, 0, 2), data.DenseRow(0, 1, 3, 1) // dot 6, squared distance 4
	for i, want := range []float64{math.Exp(-0.28), 1, 6, 0.001, math.Tanh(1.5)} {
		if got := testKernels[i].Eval(x, z); math.Abs(got-want) > 1e-15 {
			t.Errorf("%+v: got %v, want %v", testKernels[i], got, want)
		}
	}
}

func TestTilesMatchThePlainLoop(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, tier := range simd.Supported() {
		for _, k := range testKernels {
			for _, l := range []layout{dense, sparse, inverted, pairwise} {
				t.Run(fmt.Sprint(tier, "/", k.Type, "/", l), func(t *testing.T) {
					rows := randomRows(random, 131, 11, map[bool]float64{true: 0.9, false: 0.25}[l == dense])
					s := newSpace(k, rows, tier, nil, nil)
					s.layout = l
					compareTiles[float32](t, s, rows, random, 0x1p-24)
					compareTiles[float64](t, s, rows, random, 0x1p-53)
				})
			}
		}
	}
}

func TestTextKeepsItsCommonWordsInPanels(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	const words, commonWords = 3000, 5
	rows := randomRows(random, 300, words, 0.003)
	for r, common := range randomRows(random, len(rows), commonWords, 0.3) { // a sixth of the rows get none
		for i, index := range common.Indices {
			rows[r].Indices, rows[r].Values = append(rows[r].Indices, 3*words+index), append(rows[r].Values, common.Values[i])
		}
	}
	for _, tier := range simd.Supported() {
		for _, k := range testKernels {
			s, want := newSpace(k, rows, tier, nil, nil), commonWords
			if tier == simd.Portable || k.Type == Linear {
				want = 0
			}
			if s.layout != inverted || s.commonFeatures != want {
				t.Fatalf("%v, %v: layout %d with %d common features, want %d", tier, k.Type, s.layout, s.commonFeatures, want)
			}
			compareTiles[float32](t, s, rows, random, 0x1p-24)
			compareTiles[float64](t, s, rows, random, 0x1p-53)
		}
	}
}

func compareTiles[T simd.Float](t *testing.T, s *space, rows []data.Row, random *rand.Rand, epsilon float64) {
	e := engine[T]{matrix: onDemand[T](s, rows, 1)()}
	unit := 8 * epsilon * s.sensitivity(s.largestNorm)
	for _, size := range [][2]int{{1, 1}, {7, 65}, {101, 31}, {2, columnsPerPass + 3}} {
		picks := make([]int32, size[0]+size[1])
		for i := range picks {
			picks[i] = random.Int32N(int32(len(rows)))
		}
		streamed, columns := picks[:size[0]], picks[size[0]:]
		weights, sums := make([]float64, len(columns)), make([]float64, len(streamed))
		for j := range weights {
			weights[j] = 2*random.Float64() - 1
		}
		stride := simd.Padded[T](len(columns))
		stored := make([]T, len(streamed)*stride)
		e.pack(t.Context(), e.matrix, columns)
		if err := e.store(t.Context(), streamed, func(i int) []T { return stored[i*stride:] }); err != nil {
			t.Fatal(err)
		}
		if err := e.accumulate(t.Context(), sums, streamed, e.matrix, columns, weights); err != nil {
			t.Fatal(err)
		}
		for i, r := range streamed {
			var terms []float64
			for j, c := range columns {
				want := s.Eval(rows[r], rows[c])
				if got := float64(stored[i*stride+j]); !(math.Abs(got-want) <= unit) {
					t.Fatalf("K(%d, %d) = %v, want %v", r, c, got, want)
				}
				terms = append(terms, weights[j]*want)
			}
			if sum := floats.SumCompensated(terms); !(math.Abs(sums[i]-sum) <= unit*math.Sqrt(float64(len(columns)))) {
				t.Fatalf("sum %d of %v = %v, want %v", i, size, sums[i], sum)
			}
		}
	}
}

func TestLayoutFollowsTheData(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	offset, spread := randomRows(random, 50, 5, 1), randomRows(random, 50, 5, 1)
	for r := range offset {
		offset[r].Values[0] += 1e9
		spread[r].Values[0] *= 1e9
	}
	for name, c := range map[string]struct {
		rows []data.Row
		want layout
	}{
		"dense": {randomRows(random, 50, 20, 0.9), dense}, "sparse": {randomRows(random, 200, 100, 0.1), sparse},
		"text": {randomRows(random, 500, 2000, 0.005), inverted}, "far from 0": {offset, dense}, "huge range": {spread, pairwise},
	} {
		if got := newSpace(testKernels[0], c.rows, simd.Portable, nil, nil).layout; got != c.want {
			t.Errorf("%s: layout %d, want %d", name, got, c.want)
		}
	}
	s := newSpace(testKernels[0], []data.Row{{Indices: []int32{1, 2000000000}, Values: []float64{1, 1}}}, simd.Portable, nil, nil)
	if s.features != 2 || s.table != nil || s.feature(2000000000) != 1 || s.feature(7) != -1 {
		t.Errorf("a large index made %d features and a table of %d", s.features, len(s.table))
	}
}

func TestExpansionMatchesThePlainLoop(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random, k := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), rapid.SampledFrom(testKernels).Draw(t, "kernel")
		features := rapid.SampledFrom([]int{0, 3, 40, 2000}).Draw(t, "features")
		vectors := randomRows(random, rapid.IntRange(0, 150).Draw(t, "vectors"), features, 8/float64(features))
		const outputs = 10 // randomRows uses indices 0, 3, 6 and 9
		weights := randomRows(random, len(vectors), 4, rapid.Float64Range(0, 1).Draw(t, "density"))
		rows := randomRows(random, rapid.IntRange(0, 60).Draw(t, "rows"), features+2, 8/float64(features+2))
		e, err := NewExpansion(context.Background(), k, vectors, weights, outputs)
		got := make([]float64, len(rows)*outputs)
		if err != nil || e.Eval(got, rows) != nil {
			t.Fatal("failed: ", err)
		}
		for i, row := range rows {
			var want [outputs]float64
			for j, w := range weights {
				for at, o := range w.Indices {
					want[o] += w.Values[at] * k.Eval(vectors[j], row)
				}
			}
			if !slices.EqualFunc(got[i*outputs:][:outputs], want[:], func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
				t.Fatalf("row %d: got %v, want %v", i, got[i*outputs:][:outputs], want)
			}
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
