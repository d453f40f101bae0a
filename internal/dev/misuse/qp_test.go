package misuse

import (
	"bytes"
	"context"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/qp/mps"
	"github.com/alfpgm/alsvm/qp/pdal"
)

func identity(dst, x []float64) { copy(dst, x) }

func smallQP(q, a mat.Matrix) qp.Problem {
	return qp.Problem{
		Q: q, Linear: []float64{-1, -2}, Constant: 1, A: a,
		RowLower: []float64{0, 0}, RowUpper: []float64{1, 1}, Lower: []float64{0, 0}, Upper: []float64{2, 2},
	}
}

func matrixCalls() []call {
	places, values, operator := []int{0, 1}, []float64{1, 2}, qp.Operator{Rows: 2, Columns: 2, Mul: identity, MulTransposed: identity}
	s := must(qp.SparseFromTriplets(2, 2, places, places, values))
	return []call{
		with(qp.NewSparse, 2, 2), with(qp.SparseFromTriplets, 2, 2, places, places, values), with(qp.SparseFromColumns, 2, 2, []int{0, 1, 2}, places, values),
		with(qp.SparseFromTriangle, s), with((*qp.Sparse).Add, qp.NewSparse(2, 2), 1, 1, 1.0), with((*qp.Sparse).At, s, 1, 1),
		with((*qp.Sparse).Dims, s), with((*qp.Sparse).T, s), with((*qp.Sparse).DoNonZero, s, func(int, int, float64) {}),
		with(qp.Operator.At, operator, 1, 1), with(qp.Operator.Dims, operator), with(qp.Operator.T, operator),
	}
}

func solverCalls(ctx context.Context) []call {
	dense, operator := mat.NewDense(2, 2, []float64{2, 1, 1, 2}), &qp.Operator{Rows: 2, Columns: 2, Mul: identity, MulTransposed: identity}
	p, settings, low, high := smallQP(dense, dense), qp.Settings{MaxSteps: 200}, []float64{0, 0}, []float64{1, 1}
	onSolver := func(function any, arguments ...any) call {
		return call{function, func() []any { return append([]any{must(qp.NewSolver(p, settings))}, arguments...) }}
	}
	return []call{
		with(qp.Status.String, qp.Solved), with(qp.Inner.String, qp.CG), with(qp.NewSolver, p, settings),
		with(qp.Solve, ctx, p, settings), with(qp.Solve, ctx, smallQP(operator, operator), settings),
		with(qp.Solve, ctx, p, qp.Settings{MaxSteps: 200, Rule: qp.Griva, Inner: qp.CG, Preconditioner: identity}),
		onSolver((*qp.Solver).Solve, ctx), onSolver((*qp.Solver).SolveInto, ctx, &qp.Result{X: []float64{1, 2}}),
		onSolver((*qp.Solver).SetLinear, high), onSolver((*qp.Solver).SetBounds, low, high), onSolver((*qp.Solver).SetRowBounds, low, high),
		onSolver((*qp.Solver).SetStart, high, high), onSolver((*qp.Solver).SetMatrices, dense, dense),
	}
}

func problemFileCalls() []call {
	q := mat.NewDense(2, 2, []float64{2, 1, 1, 2})
	file := &mps.File{Name: "a", Problem: smallQP(q, q), RowNames: []string{"r", "s"}, ColumnNames: []string{"x", "y"}}
	check(file.Save("problem"))
	return []call{
		with(mps.Load, "problem", mps.Settings{}), with((*mps.File).Write, file, new(bytes.Buffer)), with((*mps.File).Save, file, "saved"),
		{mps.Read, func() []any { return []any{strings.NewReader("min x\nend"), mps.Settings{}} }},
	}
}

// The callbacks take any sizes, since a panic of their own would rightly reach the caller.
func nonlinearCalls(ctx context.Context) []call {
	p := pdal.Problem{
		Objective: func(x []float64) float64 { return floats.Dot(x, x) / 2 }, Gradient: identity,
		Equalities:  1,
		Constraints: func(dst, x []float64) { dst[0] = x[0] - 1 },
		Jacobian:    func(dst *mat.Dense, _ []float64) { dst.Set(0, 0, 1) },
	}
	return []call{with(pdal.Solve, ctx, p, []float64{1, 2}, pdal.Settings{MaxSteps: 20})}
}
