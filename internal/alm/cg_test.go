package alm_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// H = D + uuᵀ has four distinct eigenvalues at most, and D⁻¹H has two. CG takes a step for each.
func TestCGTakesOneStepForEachEigenvalue(t *testing.T) {
	const n = 30
	for seed := range uint64(10) {
		diagonal, u, want := slices.Repeat([]float64{1, 5}, n/2), vec.Probe(n, seed), vec.Probe(n, seed+100)
		times := func(dst, x []float64) { floats.AddScaled(floats.MulTo(dst, diagonal, x), floats.Dot(u, x), u) }
		for wantSteps, precondition := range map[int]func(dst, r []float64){4: nil, 2: func(dst, r []float64) { floats.DivTo(dst, r, diagonal) }} {
			g, x, residual, steps := alm.CG{Times: times, Precondition: precondition}, make([]float64, n), make([]float64, n), 0
			times(residual, want)
			for g.Start(x, residual); g.Aim() > 1e-22 && steps < n; steps++ {
				g.Advance(g.Squares / g.Curvature())
			}
			if miss := floats.Distance(x, want, math.Inf(1)); steps != wantSteps || miss > 1e-10 {
				t.Errorf("seed %d: off by %g after %d steps, want %d", seed, miss, steps, wantSteps)
			}
		}
	}
}
