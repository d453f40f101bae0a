package workset

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/internal/simd"
)

func TestFreeFactorFollowsTheFreeVariables(t *testing.T) {
	t.Run("by updates", func(t *testing.T) { followRandomChanges(t, 128, 200, 3) })
	t.Run("by a border", func(t *testing.T) { followRandomChanges(t, 640, 20, 60) })
}

func followRandomChanges(t *testing.T, size, turns, changes int) {
	const rank, weight, penalty = 7, 0.01, 3
	random := rand.New(rand.NewPCG(1, 2))
	points := mat.NewDense(size, rank, nil)
	points.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, points)
	var q mat.Dense
	q.Mul(points, points.T())

	s := &subproblem{group: make([]int, size), members: [][]float64{make([]float64, size), make([]float64, size)}}
	s.core.Penalty = []float64{penalty, penalty}
	n := &newton{subproblem: s, weight: weight, rho: make([]float64, size), w: make([]float64, size)}
	n.block = &denseBlock[float64]{Matrix: simd.Matrix[float64]{Tier: simd.Portable, Values: q.RawMatrix().Data, Stride: size}}
	isFree := make([]bool, size)
	for i := range size {
		s.group[i], s.members[i%2][i], n.rho[i], isFree[i] = i%2, 1, weight, i%5 > 0
	}
	updates := 0
	for turn := range turns {
		for range changes {
			isFree[random.IntN(size)] = random.IntN(5) > 0
		}
		n.free = n.free[:0]
		want, x := make([]float64, size), make([]float64, size)
		for i := range int32(size) {
			if isFree[i] {
				n.free, want[i] = append(n.free, i), random.NormFloat64()
			}
		}
		for _, i := range n.free {
			x[i] = weight * want[i]
			for _, j := range n.free {
				x[i] += (q.At(int(i), int(j)) + penalty*s.members[i%2][j]) * want[j]
			}
		}
		if !n.factor.follow(t.Context(), n) {
			t.Fatalf("turn %d: no factor", turn)
		}
		if len(n.factor.removed)+len(n.factor.border.changed) > 0 {
			updates++
		}
		n.factor.solve(x)
		for i := range x {
			if !(math.Abs(x[i]-want[i]) < 1e-9) {
				t.Fatalf("turn %d: x[%d] = %v, want %v", turn, i, x[i], want[i])
			}
		}
	}
	if updates < turns*3/4 {
		t.Errorf("only %d of %d turns had an updated factor", updates, turns)
	}
}
