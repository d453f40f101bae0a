package tiles

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/simd"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
)

func TestMain(m *testing.M) { testenv.Main(m) }

var testKernels = []Kernel{
	withEval(Kernel{Kind: RBF, Gamma: 0.07}), withEval(Kernel{Kind: RBF}), withEval(Kernel{Kind: Linear}),
	withEval(Kernel{Kind: Polynomial, Degree: 3, Gamma: 0.1, Coef0: -0.5}), withEval(Kernel{Kind: Sigmoid, Gamma: 0.2, Coef0: 0.3}),
	withEval(Kernel{Kind: Laplace, Gamma: 0.07, Delta: 0.17}), withEval(Kernel{Kind: Laplace, Gamma: 0.3}), withEval(Kernel{Kind: Laplace}),
}

// withEval gives a kernel its definition, in the plainest terms.
func withEval(k Kernel) Kernel {
	dot := func(x, z data.Row) (sum float64) {
		for i, index := range x.Indices {
			if j, found := slices.BinarySearch(z.Indices, index); found {
				sum += x.Values[i] * z.Values[j]
			}
		}
		return sum
	}
	k.Eval = map[Kind]func(x, z data.Row) float64{
		RBF:        func(x, z data.Row) float64 { return math.Exp(-k.Gamma * (dot(x, x) + dot(z, z) - 2*dot(x, z))) },
		Linear:     dot,
		Polynomial: func(x, z data.Row) float64 { return math.Pow(k.Gamma*dot(x, z)+k.Coef0, float64(k.Degree)) },
		Sigmoid:    func(x, z data.Row) float64 { return math.Tanh(k.Gamma*dot(x, z) + k.Coef0) },
		Laplace: func(x, z data.Row) float64 {
			return math.Exp(k.Delta - math.Sqrt(k.Delta*k.Delta+k.Gamma*synthetic.SquaredDistance(x, z)))
		},
	}[k.Kind]
	return k
}

func TestTilesMatchThePlainLoop(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, tier := range simd.Supported() {
		for _, k := range testKernels {
			for _, l := range []layout{dense, sparse, inverted, pairwise} {
				t.Run(fmt.Sprint(tier, "/", k.Kind, "/", l), func(t *testing.T) {
					rows := synthetic.Gaussian(random, 131, 11, map[bool]float64{true: 0.9, false: 0.25}[l == dense])
					s := newSpace(k, rows, tier, nil, nil)
					s.layout = l
					compareTiles[float32](t, s, rows, random, 0x1p-24)
					compareTiles[float64](t, s, rows, random, 0x1p-53)
				})
			}
		}
	}
}

// Dot products alone would leave these values half of their digits.
func TestLaplaceKeepsItsDigitsBetweenNearRows(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, density := range []float64{1, 0.2} {
		rows := synthetic.Gaussian(random, 20, 30, density)
		for r := range 100 {
			row := data.Row{Indices: rows[r%20].Indices, Values: slices.Clone(rows[r%20].Values)}
			floats.AddConst(math.Pow(10, -14*random.Float64()), row.Values)
			rows = append(rows, row)
		}
		for _, tier := range simd.Supported() {
			for _, k := range []Kernel{{Gamma: 1}, {Gamma: 1e-9}, {Gamma: 1e4}, {Gamma: 1, Delta: 1e-6}, {Gamma: 1, Delta: 0.17}, {Gamma: 1, Delta: 300}} {
				k.Kind = Laplace
				s := newSpace(withEval(k), rows, tier, nil, nil)
				if got := s.sensitivity(s.largestNorm); s.layout == pairwise || got > 2000*(1+s.laplaceSize(s.largestNorm)) {
					t.Fatalf("%+v: layout %d, sensitivity %g", k, s.layout, got)
				}
				compareTiles[float32](t, s, rows, random, 0x1p-24)
				compareTiles[float64](t, s, rows, random, 0x1p-53)
			}
		}
	}
}

func TestLongRowsAreInvertedInParts(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	rows := synthetic.Gaussian(random, 20, 5*len(matches[float32]{}), 0.4)
	s := newSpace(testKernels[2], rows, simd.Portable, nil, nil)
	s.layout = inverted
	compareTiles[float64](t, s, rows, random, 0x1p-53)
}

func TestTextWithCommonWordsIsInverted(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	const words, commonWords = 3000, 5
	rows := synthetic.Gaussian(random, 300, words, 0.003)
	for r, common := range synthetic.Gaussian(random, len(rows), commonWords, 0.3) { // a sixth of the rows get none
		for i, index := range common.Indices {
			rows[r].Indices, rows[r].Values = append(rows[r].Indices, 3*words+index), append(rows[r].Values, common.Values[i])
		}
	}
	for _, tier := range simd.Supported() {
		for _, k := range testKernels {
			s := newSpace(k, rows, tier, nil, nil)
			if s.layout != inverted {
				t.Fatalf("%v, %v: layout %d", tier, k.Kind, s.layout)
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
	offset, spread := synthetic.Gaussian(random, 50, 5, 1), synthetic.Gaussian(random, 50, 5, 1)
	for r := range offset {
		offset[r].Values[0] += 1e9
		spread[r].Values[0] *= 1e9
	}
	for name, c := range map[string]struct {
		rows []data.Row
		want layout
	}{
		"dense": {synthetic.Gaussian(random, 50, 20, 0.9), dense}, "sparse": {synthetic.Gaussian(random, 200, 100, 0.1), sparse},
		"text": {synthetic.Gaussian(random, 500, 2000, 0.005), inverted}, "far from 0": {offset, dense}, "huge range": {spread, pairwise},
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

func TestExpansionMatchesEval(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random, k := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), rapid.SampledFrom(testKernels).Draw(t, "kernel")
		vectors, rows := synthetic.Gaussian(random, rapid.IntRange(1, 70).Draw(t, "vectors"), 5, 0.7), synthetic.Gaussian(random, 9, 6, 0.7)
		weights := slices.Repeat([]data.Row{{Indices: []int32{0}, Values: []float64{1}}}, len(vectors))
		got := make([]float64, len(rows))
		if err := NewBasis(t.Context(), k, rapid.SampledFrom(simd.Supported()).Draw(t, "tier"), vectors).Expansion(t.Context(), weights, 1).Eval(got, rows); err != nil {
			t.Fatal(err)
		}
		for i, miss := range got {
			for _, vector := range vectors {
				miss -= k.Eval(vector, rows[i])
			}
			if !(math.Abs(miss) < 1e-12) {
				t.Fatalf("row %d is off by %g", i, miss)
			}
		}
	})
}

func TestManySparseRowsAreEncodedAsFewAre(t *testing.T) {
	pool := parallel.NewPool(2)
	defer pool.Close()
	rows := synthetic.Gaussian(rand.New(rand.NewPCG(1, 2)), manyRows, 20, 0.1)
	for _, last := range []float64{1, 0} { // a stored zero is left out
		rows[len(rows)-1] = data.Row{Indices: []int32{0}, Values: []float64{last}}
		s := newSpace(Kernel{Kind: RBF, Gamma: 0.5}, rows, simd.Portable, nil, nil)
		var alone, shared matrix[float32]
		alone.encode(s, rows, nil)
		shared.encode(s, rows, pool)
		if s.layout == dense || !reflect.DeepEqual(alone.nonzeros, shared.nonzeros) || !slices.Equal(alone.terms, shared.terms) {
			t.Errorf("the encodings differ in the layout %v", s.layout)
		}
	}
}
