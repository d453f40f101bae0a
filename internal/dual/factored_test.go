package dual

import (
	"math"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/internal/formulation"
	"github.com/alfpgm/alsvm/internal/linalg/exactsum"
	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
	"github.com/alfpgm/alsvm/internal/tiles"
	"github.com/alfpgm/alsvm/internal/workset"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/qp"
)

func noisyDual(t interface{ Fatal(...any) }, gram *tiles.Gram, random *rand.Rand, cost float64) *Dual {
	s := Sample{Gram: gram}
	for r := range gram.Rows {
		s.Rows, s.Targets, s.Bounds = append(s.Rows, r), append(s.Targets, random.NormFloat64()), append(s.Bounds, cost)
	}
	d := new(Dual)
	if err := d.Build(s, formulation.Machine{}); err != nil {
		t.Fatal(err)
	}
	return d
}

func TestTheBoundIsNeverBelowTheError(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 2))
		rows := synthetic.Gaussian(random, rapid.IntRange(2, 300).Draw(t, "rows"), rapid.IntRange(1, 12).Draw(t, "features"), rapid.SampledFrom([]float64{1, 0.2}).Draw(t, "density"))
		k := kernel.Kernel{
			Type: rapid.SampledFrom([]kernel.Type{kernel.RBF, kernel.Polynomial, kernel.Laplace}).Draw(t, "kernel"), Degree: rapid.IntRange(1, 5).Draw(t, "degree"),
			Gamma: math.Pow(10, rapid.Float64Range(-5, 1).Draw(t, "log gamma")), Coef0: float64(rapid.IntRange(0, 1).Draw(t, "coef0")),
			Delta: rapid.SampledFrom([]float64{0.17, 0}).Draw(t, "delta"),
		}
		gram, err := k.Tiles(t.Context(), rows)
		if err != nil {
			t.Fatal(err)
		}
		a, err := gram.Cholesky.Grow(t.Context(), rapid.IntRange(1, 10).Draw(t, "slabs"))
		if err != nil {
			t.Fatal(err)
		}
		// Coefficients of one sign do not cancel, which tries the bound hardest.
		d, oneSign := noisyDual(t, gram, random, 100), rapid.Bool().Draw(t, "one sign")
		for v := range d.beta {
			if !oneSign || d.upper[v] > 0 {
				d.set(v, (d.lower[v]+d.upper[v])*random.Float64())
			}
		}
		for i, bound := range d.approximateProducts(t.Context(), a) {
			var want exactsum.Sum
			for j, beta := range d.beta {
				want.AddProduct(beta, k.Eval(rows[i], rows[j]))
			}
			if miss := math.Abs(d.product[i] - want.Value()); !(miss <= bound) {
				t.Fatalf("row %d is off by %g, beyond its bound %g", i, miss, bound)
			}
		}
	})
}

func TestAFineFactorNeedsNoWorkingSetsAndACoarseOneDoes(t *testing.T) {
	for features, fine := range map[int]bool{2: true, 20: false} {
		random := rand.New(rand.NewPCG(1, 2))
		gram, err := kernel.Kernel{Type: kernel.RBF, Gamma: 0.05}.Tiles(t.Context(), synthetic.Gaussian(random, 12_000/features, features, 1))
		if err != nil {
			t.Fatal(err)
		}
		d := noisyDual(t, gram, random, 1)
		r, err := d.Solve(t.Context(), Factored, workset.Settings{Tolerance: 1e-3})
		if err != nil || r.Status != qp.Solved || d.precision.certified != fine || r.InnerSteps.FPGM == 0 != fine {
			t.Errorf("%d features: %+v, %v", features, r, err)
		}
	}
}

func TestBoundsThatFailCertifyNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	gram, err := kernel.Kernel{Type: kernel.RBF, Gamma: 0.05}.Tiles(t.Context(), synthetic.Gaussian(random, 500, 20, 1))
	if err != nil {
		t.Fatal(err)
	}
	d := noisyDual(t, gram, random, 1)
	a, err := gram.Cholesky.Grow(t.Context(), 1)
	if err != nil {
		t.Fatal(err)
	}
	for v := range d.beta {
		d.set(v, (d.lower[v]+d.upper[v])/2)
	}
	tooSmall := make([]float64, len(d.approximateProducts(t.Context(), a)))
	if _, known, err := d.checkWithin(t.Context(), tooSmall, math.Inf(1)); known || err != nil {
		t.Errorf("known: %v, error: %v", known, err)
	}
}

func TestDualsOfOneGramShareItsFactor(t *testing.T) {
	gram, err := kernel.Kernel{Type: kernel.RBF, Gamma: 0.5}.Tiles(t.Context(), synthetic.Gaussian(rand.New(rand.NewPCG(1, 2)), 500, 6, 1))
	if err != nil {
		t.Fatal(err)
	}
	large, errLarge := gram.Cholesky.Grow(t.Context(), 4)
	small, errSmall := gram.Cholesky.Grow(t.Context(), 2)
	if errLarge != nil || errSmall != nil || len(small.L) != 2 || &small.L[1].Values[0] != &large.L[1].Values[0] || !(large.Mean < small.Mean) {
		t.Errorf("%d and %d slabs leave %g and %g: %v, %v", len(small.L), len(large.L), small.Mean, large.Mean, errSmall, errLarge)
	}
}
