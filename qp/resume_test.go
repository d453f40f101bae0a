package qp_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/qp"
)

func TestShortSolvesGetOn(t *testing.T) {
	for name, p := range map[string]qp.Problem{"chain": chain(700), "portfolio": portfolio(rand.New(rand.NewPCG(1, 0)), 30, 1)} {
		for inner := range qp.Newton + 1 {
			whole, err := qp.Solve(t.Context(), p, qp.Settings{Inner: inner})
			if err != nil {
				t.Fatal(err)
			}
			s, err := qp.NewSolver(p, qp.Settings{Inner: inner, MaxSteps: max(2, whole.Steps/10)})
			if err != nil {
				t.Fatal(err)
			}
			r, calls := &qp.Result{Status: qp.IterationLimit}, 0
			for ; err == nil && r.Status == qp.IterationLimit && calls < 50; calls++ {
				err = s.SolveInto(t.Context(), r)
			}
			if err != nil || r.Status != qp.Solved || math.Abs(r.Objective-whole.Objective) > 1e-5 {
				t.Errorf("%s with %v: %v at %v after %d calls, %v; one solve takes %d steps", name, inner, r.Status, r.Objective, calls, err, whole.Steps)
			}
		}
	}
}

func TestAChangeAfterALimitIsHeeded(t *testing.T) {
	p := chain(700)
	s, err := qp.NewSolver(p, qp.Settings{Inner: qp.Newton, MaxSteps: 2})
	if err != nil {
		t.Fatal(err)
	}
	r, err := s.Solve(t.Context())
	if err != nil || r.Status != qp.IterationLimit {
		t.Fatal(r, err)
	}
	err = s.SetBounds(slices.Repeat([]float64{20}, 700), nil)
	for calls := 0; err == nil && r.Status == qp.IterationLimit && calls < 50; calls++ {
		err = s.SolveInto(t.Context(), r)
	}
	if err != nil || r.Status != qp.Solved || math.Abs(r.X[0]-20) > 1e-6 || r.X[350] < 81 {
		t.Errorf("%v, %v, with x from %v to %v", r.Status, err, r.X[0], r.X[350])
	}
}

// unread is a matrix that fails the test if an entry is read.
type unread struct {
	mat.Matrix
	t *testing.T
}

func (u unread) At(int, int) float64 {
	u.t.Fatal("the matrix was read")
	return 0
}

func TestACancelledSolveReadsNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := qp.Solve(ctx, qp.Problem{Q: unread{mat.NewDense(2, 2, nil), t}}, qp.Settings{}); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
}
