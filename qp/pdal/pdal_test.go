package pdal_test

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/internal/testenv/hock"
	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/qp/pdal"
)

func TestHockSchittkowski(t *testing.T) {
	for _, c := range hock.Cases() {
		r, err := pdal.Solve(t.Context(), c.Problem(), c.Start, pdal.Settings{})
		if err != nil || r.Status != qp.Solved || math.Abs(r.Objective-c.Optimum) > 1e-7 {
			t.Errorf("%s: %+v, %v; want %v", c.Name, r, err, c.Optimum)
		}
	}
}

// From far away another local minimum may be found, so only convergence is asked for.
func TestConvergesFromFarAway(t *testing.T) {
	for _, c := range hock.Cases() {
		for j := range c.Start {
			c.Start[j] = 10*c.Start[j] + float64(j)
		}
		if r, err := pdal.Solve(t.Context(), c.Problem(), c.Start, pdal.Settings{}); err != nil || r.Status != qp.Solved {
			t.Errorf("%s: %+v, %v", c.Name, r, err)
		}
	}
}

// circle is to minimise x₀ + x₁ subject to x₀² + x₁² = radius².
func circle(squaredRadius float64) pdal.Problem {
	return pdal.Problem{
		Objective:   func(x []float64) float64 { return x[0] + x[1] },
		Gradient:    func(dst, _ []float64) { dst[0], dst[1] = 1, 1 },
		Equalities:  1,
		Constraints: func(dst, x []float64) { dst[0] = x[0]*x[0] + x[1]*x[1] - squaredRadius },
		Jacobian:    func(dst *mat.Dense, x []float64) { dst.SetRow(0, []float64{2 * x[0], 2 * x[1]}) },
		Hessian: func(dst *mat.SymDense, _, y []float64) {
			dst.SetSym(0, 0, 2*y[0])
			dst.SetSym(1, 1, 2*y[0])
		},
	}
}

func TestFailuresAreReported(t *testing.T) {
	if r, err := pdal.Solve(t.Context(), circle(-1), []float64{1, 2}, pdal.Settings{}); err != nil || r.Status != qp.Stalled {
		t.Errorf("infeasible: %+v, %v", r, err)
	}
	if _, err := pdal.Solve(t.Context(), circle(1), []float64{math.NaN(), 2}, pdal.Settings{}); err == nil {
		t.Error("a start of NaN was accepted")
	}
}

func TestConstraintsNeedTheirNumber(t *testing.T) {
	p := circle(2)
	p.Equalities = 0
	if r, err := pdal.Solve(t.Context(), p, []float64{3, 1}, pdal.Settings{}); !strings.Contains(fmt.Sprint(err), "Equalities") {
		t.Errorf("got %+v, %v", r, err)
	}
}

func ExampleSolve() {
	r, err := pdal.Solve(context.Background(), circle(2), []float64{3, 1}, pdal.Settings{})
	fmt.Printf("%v %.6f %.6f %v\n", r.Status, r.X, r.Y, err)
	// Output: solved [-1.000000 -1.000000] [0.500000] <nil>
}
