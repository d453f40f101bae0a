package lattice_test

import (
	"math"
	"slices"
	"testing"

	"github.com/alfpgm/alsvm/internal/linalg/lattice"
)

// Rounding the real solution would give (1000, 0), which misses the first entry by 0.3.
func TestWholeMultiplesOfTwoUnitsReachAFraction(t *testing.T) {
	z := lattice.Nearest([][]float64{{1, 1e-8, 0}, {math.Sqrt2, 0, 1e-8}}, []float64{1000.3, 0, 0})
	if miss := math.Abs(z[0] + math.Sqrt2*z[1] - 1000.3); !(miss < 1e-3) || z[0] != math.Round(z[0]) || z[1] != math.Round(z[1]) {
		t.Errorf("%v misses by %g", z, miss)
	}
}

func TestAPointOfASkewLatticeIsFound(t *testing.T) {
	basis, want := [][]float64{{1, 0, 0}, {1000, 1, 0}, {377, 52, 1}}, []float64{-7, 3, 11}
	if z := lattice.Nearest(basis, []float64{-7 + 3000 + 4147 + 0.2, 3 + 572 - 0.3, 11.1}); !slices.Equal(z, want) {
		t.Errorf("got %v, want %v", z, want)
	}
}
