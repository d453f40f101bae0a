package qp

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/internal/linalg/ldl"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

func TestKKTRefinesPastItsFloorWithoutAllocating(t *testing.T) {
	const n, rows = 20, 5
	q, a := mat.NewDense(n, n, nil), mat.NewDense(rows, n, nil)
	q.Apply(func(i, j int, _ float64) float64 { return math.Exp(-math.Abs(float64(i - j))) }, q)
	a.Apply(func(i, j int, _ float64) float64 { return math.Sin(float64((i + 1) * (j + 1))) }, a)
	s, err := NewSolver(Problem{Q: q, A: a}, Settings{Inner: Newton})
	if err != nil {
		t.Fatal(err)
	}
	m := s.model
	k, err := newKKT(t.Context(), m, s.tier, ldl.Limits{Bytes: 1e6})
	if err != nil {
		t.Fatal(err)
	}
	k.counts = &Counts{}
	x, b := make([]float64, n+rows), vec.Probe(n+rows, 1)
	step := func() {
		k.floor, k.valid = greatestFloor, false // far above the weights, which are zero
		if err := k.factorise(t.Context(), m, 1); err != nil {
			t.Fatal(err)
		}
		k.solve(x, b)
	}
	if count := testing.AllocsPerRun(2, step); count > 0 {
		t.Errorf("%v allocations", count)
	}
	got, aty := make([]float64, n+rows), make([]float64, n)
	m.TimesQ(got[:n], x[:n])
	m.TimesA(got[n:], x[:n])
	m.TimesATransposed(aty, x[n:])
	for i, want := range b {
		if i < n {
			got[i] += aty[i]
		}
		if !(math.Abs(got[i]-want) < 1e-12) {
			t.Errorf("row %d: %v, want %v", i, got[i], want)
		}
	}
}
