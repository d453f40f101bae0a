package qp_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/qp"
)

func TestOnlyACrossTermAtRoundingIsExcused(t *testing.T) {
	for _, c := range []struct {
		cross, second float64
		convex        bool
	}{{1e-8, 0, true}, {1e-12, 1e-30, true}, {1e-6, 0, false}, {1e-8, -1e-9, false}} {
		p := qp.Problem{Q: mat.NewDense(2, 2, []float64{2, c.cross, c.cross, c.second}), Linear: []float64{-2, 0}, Lower: []float64{-inf, -1}, Upper: []float64{inf, 1}}
		for inner := range qp.Newton + 1 {
			r, err := qp.Solve(t.Context(), p, qp.Settings{Inner: inner})
			if errors.Is(err, qp.ErrNotConvex) == c.convex || c.convex && (r.Status != qp.Solved || math.Abs(r.Objective+1) > 1e-6) {
				t.Errorf("%+v with %v: %+v, %v", c, inner, r, err)
			}
		}
	}
}

func TestARoundedCovarianceIsRepairedOnRequest(t *testing.T) {
	const n = 12
	var q mat.SymDense
	q.SymOuterK(1.0/7, randomDense(rand.New(rand.NewPCG(1, 0)), n, 5))
	for i := range n {
		for j := range i + 1 {
			q.SetSym(i, j, math.Round(100*q.At(i, j))/100)
		}
	}
	var eigen mat.EigenSym
	eigen.Factorize(&q, false)
	least := eigen.Values(nil)[0]
	p := qp.Problem{Q: &q, A: mat.NewDense(1, n, slices.Repeat([]float64{1}, n)), RowLower: []float64{1}, RowUpper: []float64{1}, Lower: make([]float64, n)}
	var repaired mat.Dense
	repaired.Add(&q, mat.NewDiagDense(n, slices.Repeat([]float64{-least}, n)))
	p.Q = &repaired
	want, err := qp.Solve(t.Context(), p, qp.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	for _, p.Q = range []mat.Matrix{&q, asOperator(&q)} {
		_, err := qp.Solve(t.Context(), p, qp.Settings{})
		if message := fmt.Sprint(err); !errors.Is(err, qp.ErrNotConvex) || !strings.Contains(message, fmt.Sprintf("%.3g", least)) || !strings.Contains(message, "RepairConvexity") {
			t.Errorf("error %v, for the eigenvalue %v", err, least)
		}
		r, err := qp.Solve(t.Context(), p, qp.Settings{RepairConvexity: true})
		if err != nil || r.Status != qp.Solved || math.Abs(r.Ridge/least+1) > 1e-3 || math.Abs(r.Objective-want.Objective) > 1e-5 {
			t.Errorf("%+v, %v; want a ridge of %v, and %v", r, err, -least, want.Objective)
		}
	}
	_, err = qp.Solve(t.Context(), qp.Problem{Q: mat.NewDense(2, 2, []float64{1, 2, 2, 1})}, qp.Settings{RepairConvexity: true})
	if message := fmt.Sprint(err); !strings.Contains(message, "eigenvalue, -1,") || strings.Contains(message, "RepairConvexity") {
		t.Errorf("error %v for a saddle", err)
	}
}

func TestAComputedInverseIsSymmetricEnough(t *testing.T) {
	const n = 7
	for _, width := range []float64{2, 4, 6, 8} { // condition numbers up to 10¹³
		var inverse mat.Dense
		covariance := mat.NewDense(n, n, nil)
		covariance.Apply(func(i, j int, _ float64) float64 { return math.Exp(-float64((i-j)*(i-j)) / (2 * width * width)) }, covariance)
		if err := inverse.Inverse(covariance); err != nil {
			t.Fatal(err)
		}
		r, err := qp.Solve(t.Context(), qp.Problem{Q: &inverse, Lower: slices.Repeat([]float64{1}, n)}, qp.Settings{})
		if err != nil || r.Status != qp.Solved {
			t.Errorf("width %v: %+v, %v", width, r, err)
		}
	}
}

func solveWith(t *testing.T, q mat.Matrix) error {
	n, _ := q.Dims()
	_, err := qp.Solve(t.Context(), qp.Problem{Q: q, Lower: slices.Repeat([]float64{-1e4}, n), Upper: slices.Repeat([]float64{1e4}, n)}, qp.Settings{})
	return err
}

func TestASlightSaddleIsRefused(t *testing.T) {
	for _, n := range []int{2, 3, 20} {
		for _, cross := range []float64{2.00001, 2.000001, 2.0000001, 2 + math.Pi*1e-7} {
			for _, unit := range []float64{1e-9, 1, 1e9} {
				q := mat.NewDense(n, n, slices.Repeat([]float64{unit * cross}, n*n))
				for j := range n {
					q.Set(j, j, 2*unit)
				}
				if err := solveWith(t, q); !errors.Is(err, qp.ErrNotConvex) {
					t.Errorf("%d variables, cross terms of %v in units of %v: %v", n, cross, unit, err)
				}
			}
		}
	}
	// The cross term is tiny only because the second variable is in a tiny unit.
	p := qp.Problem{Q: mat.NewDense(2, 2, []float64{2, 1e-8, 1e-8, 0}), Lower: []float64{-1, -1e8}, Upper: []float64{1, 1e8}}
	if _, err := qp.Solve(t.Context(), p, qp.Settings{}); !errors.Is(err, qp.ErrNotConvex) {
		t.Errorf("a hidden saddle: %v", err)
	}
}

func TestASingularQMayBeRounded(t *testing.T) {
	const n = 30
	var exact mat.Dense
	random, factor := rand.New(rand.NewPCG(1, 0)), mat.NewDense(5, n, nil)
	factor.Apply(func(_, _ int, _ float64) float64 { return random.NormFloat64() }, factor)
	exact.Mul(factor.T(), factor)
	for _, format := range []string{"%v", "%.6f", "%.7g", "%.10g", "float32"} {
		for _, unit := range []float64{1e-6, 1} {
			var q mat.Dense
			q.Apply(func(_, _ int, value float64) float64 {
				if format == "float32" {
					return float64(float32(unit * value))
				}
				rounded, _ := strconv.ParseFloat(fmt.Sprintf(format, value), 64)
				return unit * rounded
			}, &exact)
			if err := solveWith(t, &q); err != nil {
				t.Errorf("%s in units of %v: %v", format, unit, err)
			}
		}
	}
}

// x² + xy is convex where y = x.
func TestAnEqualityMayRuleOutASaddle(t *testing.T) {
	s, err := qp.NewSolver(qp.Problem{
		Q: mat.NewDense(2, 2, []float64{2, 1, 1, 0}), Linear: []float64{-4, 0}, A: mat.NewDense(1, 2, []float64{1, -1}), RowLower: []float64{0}, RowUpper: []float64{0},
	}, qp.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	if r, err := s.Solve(t.Context()); err != nil || r.Status != qp.Solved || math.Abs(r.Objective+2) > 1e-7 {
		t.Errorf("%+v, %v", r, err)
	}
	err = s.SetRowBounds([]float64{-9}, []float64{9})
	if _, solveErr := s.Solve(t.Context()); err != nil || !errors.Is(solveErr, qp.ErrNotConvex) {
		t.Errorf("%v, %v without the equality", err, solveErr)
	}
}
