package tiles

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/simd"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
)

// Arguments below 1 in size get the closest look, since whole numbers only shift the exponent of 2^t.
func TestShapesAreAsExactAsTheBoundAssumes(t *testing.T) {
	step := uint32(40009)
	if testenv.Long() {
		step = 11
	}
	check := func(from, to float32, step uint32) {
		var arguments, line, zeros [Lanes]float32
		for bits := math.Float32bits(from); bits < math.Float32bits(to); {
			for j := 0; j < Lanes; j, bits = j+2, bits+step {
				arguments[j], arguments[j+1] = math.Float32frombits(bits), -math.Float32frombits(bits)
			}
			var powers [Lanes]float64
			for j, argument := range arguments {
				powers[j] = math.Exp2(float64(argument))
			}
			for _, tier := range simd.Supported() {
				for _, shape := range []simd.Shape{simd.Exp2, simd.Tanh} {
					line = arguments
					tile := simd.Tile[float32]{Tier: tier, Values: line[:], Stride: Lanes, Rows: []int32{0}}
					tile.Map(simd.Function[float32]{Shape: shape, Gain: 1, RowTerms: zeros[:], ColumnTerms: zeros[:]})
					for j, want := range powers {
						bound := shapeError*want + flushed
						if shape == simd.Tanh {
							want, bound = 1-2/(want+1), shapeError
						}
						if !(math.Abs(float64(line[j])-want) <= bound) && (shape == simd.Tanh || arguments[j] <= 1) {
							t.Fatalf("%v: shape %d of %v is %v, want %v", tier, shape, arguments[j], line[j], want)
						}
					}
				}
			}
		}
	}
	check(0x1p-10, 1, step)
	check(0x1p-140, 0x1p40, 40009)
}

func TestClassSumsStayWithinTheirBound(t *testing.T) {
	bounded := 0
	rapid.Check(t, func(t *rapid.T) {
		for range 4 {
			bounded += checkClassSums(t)
		}
	})
	if bounded == 0 {
		t.Error("no sum had a bound")
	}
}

func checkClassSums(t *rapid.T) (bounded int) {
	one := func(name string, values ...float64) float64 { return rapid.SampledFrom(values).Draw(t, name) }
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	features, density, counts := int(one("features", 3, 1, 20, 100)), one("density", 1, 0.2), []int{int(one("vectors", 1, 7, 49, 400)), 0, 5}
	vectors, rows := synthetic.Gaussian(random, counts[0]+5, features, density), synthetic.Gaussian(random, 9, features+random.IntN(2), density)
	rows[0] = data.Row{Indices: vectors[0].Indices, Values: slices.Clone(vectors[0].Values)}
	scale, offset, spread := one("scale", 1, 1e-30, 1e25), one("offset", 0, 3, 1e5), one("spread", 1, 1, 0, 1e-25) // equal values round alike
	for r, row := range slices.Concat(rows, vectors) {
		for i := range row.Values {
			row.Values[i] = scale * (offset*1.1 + spread*row.Values[i])
			if 0 < r && r < 5 {
				row.Values[i] *= []float64{1e-40, 3, 100, 1e40}[r-1]
			}
		}
	}
	k := withEval(Kernel{
		Kind: rapid.SampledFrom([]Kind{RBF, Polynomial, Sigmoid, Laplace}).Draw(t, "kind"), Degree: int(one("degree", 3, 0, 1, 12)),
		Gamma: one("gamma", 1, 0.01, 30, 0) / float64(features) / scale / scale, Coef0: one("coef0", 0, 1, -7.3), Delta: one("delta", 0.17, 0, 1e-4, 50),
	})

	const width = 2
	size, least := one("size", 1, 1e9, 1e-42, 1e39), one("least", 0, -0.5)
	coefficients, weights := make([][]float64, len(vectors)), make([]data.Row, len(vectors))
	for j := range vectors {
		first := int32(min(j/counts[0], 1) * 2 * width)
		coefficients[j] = []float64{size * (least + random.Float64()), -size / 3}
		weights[j] = data.Row{Indices: []int32{first, first + 1}, Values: coefficients[j]}
	}
	basis := NewBasis(t.Context(), k, rapid.SampledFrom(simd.Supported()).Draw(t, "tier"), vectors)
	c := basis.ClassSums(t.Context(), counts, coefficients, width)
	if c == nil {
		return 0
	}
	got, want := make([]Sums, len(counts)), make([]float64, len(rows)*len(counts)*width)
	c.Eval(got, rows)
	basis.Overflow = func(int, data.Row) error { return nil } // such a row must have no bound
	if err := basis.Expansion(t.Context(), weights, len(counts)*width).Eval(want, rows); err != nil {
		t.Fatal(err)
	}
	for at, exact := range want {
		r, s := at/width/len(counts), got[at/width%len(counts)]
		if value := s.Values[at%width][r]; !slices.ContainsFunc(got, func(s Sums) bool { return math.IsInf(s.Absolute[r], 1) }) {
			bounded++
			if bound := s.Relative[r]*math.Abs(value) + s.Absolute[r]; !(math.Abs(value-exact) <= bound) {
				t.Fatalf("sum %d is %v, want %v ± %v", at, value, exact, bound)
			}
		}
	}
	return bounded
}
