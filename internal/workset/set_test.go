package workset

import (
	"slices"
	"testing"

	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

func TestTheYoungestFreeVariablesAreKept(t *testing.T) {
	s := Solver{set: []int{10, 11, 20, 21, 22}, kept: 2}
	s.block.resize(len(s.set))
	vec.Fill(s.block.Upper, 1)
	s.block.X = []float64{0.5, 0.5, 0.5, 1, 0.5}
	if free := s.keepYoungestFree(3); free != 4 || !slices.Equal(s.set, []int{20, 22, 10}) {
		t.Errorf("kept %v of %d free variables", s.set, free)
	}
}
