package qp_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/qp"
)

func ExampleSolve() {
	result, err := qp.Solve(context.Background(), qp.Problem{
		Q: mat.NewDense(2, 2, []float64{2, 0, 0, 2}), Linear: []float64{-2, -6},
		A: mat.NewDense(1, 2, []float64{1, 1}), RowUpper: []float64{3},
	}, qp.Settings{})
	fmt.Printf("%v %.3f %v\n", result.Status, result.X, err)
	// Output: solved [0.500 2.500] <nil>
}

func ExampleSparseFromTriplets() {
	a, err := qp.SparseFromTriplets(2, 3, []int{0, 1, 1}, []int{0, 1, 2}, []float64{4, 5, 6})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(mat.Formatted(a))
	// Output:
	// ⎡4  0  0⎤
	// ⎣0  5  6⎦
}

func ExampleSparseFromColumns() {
	a, err := qp.SparseFromColumns(2, 3, []int{0, 2, 2, 3}, []int{0, 1, 1}, []float64{4, 5, 6})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(mat.Formatted(a))
	// Output:
	// ⎡4  0  0⎤
	// ⎣5  0  6⎦
}

// Q = [2 1; 1 2] arrives as the compressed columns of its upper triangle.
func ExampleSparseFromTriangle() {
	upper, err := qp.SparseFromColumns(2, 2, []int{0, 1, 3}, []int{0, 0, 1}, []float64{2, 1, 2})
	if err != nil {
		log.Fatal(err)
	}
	q, err := qp.SparseFromTriangle(upper)
	if err != nil {
		log.Fatal(err)
	}
	result, err := qp.Solve(context.Background(), qp.Problem{Q: q, Linear: []float64{-4, -5}}, qp.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", result.X)
	// Output: [1.000 2.000]
}

// The efficient frontier: the least variance for each expected return, without short sales.
func Example_portfolio() {
	covariance := mat.NewSymDense(3, []float64{0.04, 0.006, 0, 0.006, 0.01, 0, 0, 0, 0.0004})
	budgetAndReturn := mat.NewDense(2, 3, []float64{1, 1, 1, 0.10, 0.06, 0.02})
	solver, err := qp.NewSolver(qp.Problem{Q: covariance, A: budgetAndReturn, Lower: make([]float64, 3)}, qp.Settings{Tolerance: 1e-9})
	if err != nil {
		log.Fatal(err)
	}
	for _, wanted := range []float64{0.04, 0.06, 0.09} {
		if err := solver.SetRowBounds([]float64{1, wanted}, []float64{1, math.Inf(1)}); err != nil {
			log.Fatal(err)
		}
		result, err := solver.Solve(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("return %.2f: weights %.2f, risk %.3f\n", wanted, result.X, math.Sqrt(2*result.Objective))
	}
	// Output:
	// return 0.04: weights [0.12 0.26 0.62], risk 0.042
	// return 0.06: weights [0.25 0.50 0.25], risk 0.081
	// return 0.09: weights [0.75 0.25 0.00], risk 0.159
}

// Minimising ‖Mx − b‖² over a box is the QP with Q = MᵀM and q = −Mᵀb. Here a line's slope may not exceed 1.
func Example_boundedLeastSquares() {
	m, b := mat.NewDense(4, 2, []float64{1, 0, 1, 1, 1, 2, 1, 3}), mat.NewVecDense(4, []float64{1, 3, 4, 6})
	var q mat.SymDense
	var linear mat.VecDense
	q.SymOuterK(1, m.T())
	linear.MulVec(m.T(), b)
	linear.ScaleVec(-1, &linear)
	result, err := qp.Solve(context.Background(), qp.Problem{Q: &q, Linear: linear.RawVector().Data, Upper: []float64{math.Inf(1), 1}}, qp.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("y = %.3f + %.3f·t\n", result.X[0], result.X[1])
	// Output: y = 2.000 + 1.000·t
}

// Model predictive control of a tank: plan ten flows of at most 1 that bring the level to 0, apply the first, and plan again.
func Example_controlHorizon() {
	const horizon = 10
	// Variable 2t is flow t, and 2t+1 the level after it. Row t is level − last level − flow = 0.
	q, a := qp.NewSparse(2*horizon, 2*horizon), qp.NewSparse(horizon, 2*horizon)
	p := qp.Problem{Q: q, A: a}
	for t := range horizon {
		q.Add(2*t, 2*t, 1)
		q.Add(2*t+1, 2*t+1, 1)
		a.Add(t, 2*t, -1)
		a.Add(t, 2*t+1, 1)
		if t > 0 {
			a.Add(t, 2*t-1, -1)
		}
		p.Lower, p.Upper = append(p.Lower, -1, math.Inf(-1)), append(p.Upper, 1, math.Inf(1))
	}
	solver, err := qp.NewSolver(p, qp.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	sides := make([]float64, horizon)
	for sides[0] = 3; sides[0] > 0.2; {
		if err := solver.SetRowBounds(sides, sides); err != nil {
			log.Fatal(err)
		}
		result, err := solver.Solve(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("level %.3f, flow %.3f\n", sides[0], result.X[0])
		sides[0] += result.X[0]
	}
	// Output:
	// level 3.000, flow -1.000
	// level 2.000, flow -1.000
	// level 1.000, flow -0.618
	// level 0.382, flow -0.236
}

// Orders for 60 chairs and 50 tables need 160 hours, and there are 100.
func Example_infeasiblePlan() {
	result, err := qp.Solve(context.Background(), qp.Problem{
		Linear:   []float64{-30, -70},
		A:        mat.NewDense(3, 2, []float64{1, 0, 0, 1, 1, 2}),
		RowLower: []float64{60, 50, 0},
		RowUpper: []float64{math.Inf(1), math.Inf(1), 100},
	}, qp.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v; make %.1f after these changes:\n", result.Status, result.X)
	for i, name := range []string{"chairs ordered", "tables ordered", "hours"} {
		fmt.Printf("%s %+.1f\n", name, -result.Shift[i])
	}
	// Output:
	// infeasible; make [50.0 30.0] after these changes:
	// chairs ordered -10.0
	// tables ordered -20.0
	// hours +10.0
}
