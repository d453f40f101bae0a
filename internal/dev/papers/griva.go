package main

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot/plotter"

	"github.com/alfpgm/alsvm/qp"
)

// grivaCurves returns the error of FPGM on the first subproblem, and the bound of Lemma 5.2.
func grivaCurves() (errs, bounds plotter.XYs, err error) {
	const n, k = 60, 100.0
	var q, hessian mat.SymDense
	a := gaussian(2, 3, n)
	q.SymOuterK(1, gaussian(1, n, n/2))
	p := qp.Problem{
		Q: &q, Linear: gaussian(3, 1, n).RawRowView(0), A: a, RowLower: make([]float64, 3), RowUpper: make([]float64, 3),
		Lower: slices.Repeat([]float64{-1}, n), Upper: slices.Repeat([]float64{1}, n),
	}
	// From x = y = 0 the subproblem is a box QP with the Hessian Q + kAᵀA + I/k.
	hessian.SymRankK(&q, k, a.T())
	hessian.AddSym(&hessian, mat.NewDiagDense(n, slices.Repeat([]float64{1 / k}, n)))
	least, err := qp.Solve(context.Background(), qp.Problem{Q: &hessian, Linear: p.Linear, Lower: p.Lower, Upper: p.Upper}, qp.Settings{Inner: qp.Newton, Tolerance: 1e-10})
	for steps := 1; steps < 3000 && err == nil; steps += steps/4 + 1 {
		_, err = qp.Solve(context.Background(), p, qp.Settings{
			Inner: qp.FPGM, Rule: qp.Griva, Schedule: qp.Schedule{Penalty: k, Precision: 1e-30},
			FixedLipschitz: true, NoRestart: true, MaxSteps: steps, Tolerance: 1e-12,
			Progress: func(at qp.Progress) {
				value, s := floats.Dot(at.X, times(&hessian, at.X))/2+floats.Dot(at.X, p.Linear), float64(at.Steps)
				errs = append(errs, plotter.XY{X: s, Y: value - least.Objective})
				bounds = append(bounds, plotter.XY{X: s, Y: 2 * at.Lipschitz * floats.Dot(least.X, least.X) / ((s + 1) * (s + 1))})
			},
		})
	}
	return errs, bounds, err
}

func largestRatio(a, b plotter.XYs) (largest float64) {
	for i := range a {
		largest = max(largest, a[i].Y/b[i].Y)
	}
	return largest
}

func grivaSection(p *page) error {
	errs, bounds, err := grivaCurves()
	if err != nil {
		return err
	}
	p.printf(`
## Griva: the bound on FPGM

I. Griva, *Convergence analysis of augmented Lagrangian – fast projected gradient method for convex quadratic
problems*, Lemma 5.2: after s steps the subproblem's error is at most 2L‖x₀ − x*‖²/(s + 1)².

On a random problem with 60 bounded variables, a singular Q, three equalities and k = 100, with a fixed L and no
restart, the error reaches at most %.2f of the bound.
`, largestRatio(errs, bounds))
	return p.draw(figure{"griva", "FPGM steps", "error of the subproblem", true, []curve{{"bound", bounds}, {"FPGM", errs}}})
}
