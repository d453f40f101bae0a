package kernel

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
)

func TestMain(m *testing.M) { testenv.Main(m) }

var testKernels = []Kernel{
	{Type: RBF, Gamma: 0.07}, {Type: RBF}, {Type: Linear},
	{Type: Polynomial, Degree: 3, Gamma: 0.1, Coef0: -0.5}, {Type: Sigmoid, Gamma: 0.2, Coef0: 0.3},
	{Type: Laplace, Gamma: 4, Delta: 3}, {Type: Laplace, Gamma: 0.25}, {Type: Laplace, Gamma: 1e200, Delta: 1e200},
}

func TestEvalByHand(t *testing.T) {
	x, z := data.DenseRow(1, 0, 2), data.DenseRow(0, 1, 3, 1) // dot 6, squared distance 4
	for i, want := range []float64{math.Exp(-0.28), 1, 6, 0.001, math.Tanh(1.5), math.Exp(-2), math.Exp(-1), math.Exp(-2)} {
		if got := testKernels[i].Eval(x, z); math.Abs(got-want) > 1e-15 {
			t.Errorf("%+v: got %v, want %v", testKernels[i], got, want)
		}
	}
}

func TestExpansionMatchesThePlainLoop(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random, k := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), rapid.SampledFrom(testKernels).Draw(t, "kernel")
		features := rapid.SampledFrom([]int{0, 3, 40, 2000}).Draw(t, "features")
		vectors := synthetic.Gaussian(random, rapid.IntRange(0, 150).Draw(t, "vectors"), features, 8/float64(features))
		const outputs = 10 // synthetic.Gaussian uses indices 0, 3, 6 and 9
		weights := synthetic.Gaussian(random, len(vectors), 4, rapid.Float64Range(0, 1).Draw(t, "density"))
		rows := synthetic.Gaussian(random, rapid.IntRange(0, 60).Draw(t, "rows"), features+2, 8/float64(features+2))
		basis, err := k.Basis(context.Background(), vectors)
		got := make([]float64, len(rows)*outputs)
		if err != nil || basis.Expansion(context.Background(), weights, outputs).Eval(got, rows) != nil {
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
