package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot/plotter"

	"github.com/alfpgm/alsvm/qp"
)

// A history is one run of a Gilbert rule, with exact subproblems and no proximal term.
type history struct {
	*qp.Result
	penalties   plotter.XYs
	multipliers [][]float64
	rates       []float64 // of the residual's norm, while that is above rounding
}

func runExactly(p qp.Problem, rule qp.Rule, schedule qp.Schedule, y []float64) (h history, err error) {
	last := math.NaN()
	s, err := qp.NewSolver(p, qp.Settings{Inner: qp.Newton, Rule: rule, Schedule: schedule, NoProximal: true, Tolerance: 1e-10, Progress: func(at qp.Progress) {
		norm := floats.Distance(at.Y, y, 2) / at.Penalty
		if last > 0 && norm > 1e-11 {
			h.rates = append(h.rates, norm/last)
		}
		last, y = norm, slices.Clone(at.Y)
		h.multipliers, h.penalties = append(h.multipliers, y), append(h.penalties, plotter.XY{X: float64(at.OuterSteps), Y: at.Penalty})
	}})
	if err == nil {
		err = s.SetStart(nil, y)
	}
	if err == nil {
		h.Result, err = s.Solve(context.Background())
	}
	return h, err
}

// runTwoSided solves a random strictly convex problem of 30 variables and 20 two-sided rows.
func runTwoSided(schedule qp.Schedule) (history, error) {
	var q mat.SymDense
	q.SymOuterK(1, gaussian(4, 30, 40))
	p := qp.Problem{
		Q: &q, Linear: times(&q, gaussian(5, 1, 30).RawRowView(0)), A: gaussian(6, 20, 30),
		RowLower: slices.Repeat([]float64{-1}, 20), RowUpper: slices.Repeat([]float64{1}, 20),
	}
	h, err := runExactly(p, qp.DelbosGilbert, schedule, make([]float64, 20))
	if err == nil && (h.Status != qp.Solved || len(h.rates) == 0) {
		err = fmt.Errorf("%v after %d outer steps", h.Status, h.OuterSteps)
	}
	return h, err
}

// ratesByPenalty returns the worst rate at each fixed k, and the slope of that on log axes.
func ratesByPenalty() (rates plotter.XYs, slope float64, err error) {
	var logK, logRate []float64
	for k := 100.0; k <= 1e5; k *= 2 {
		h, err := runTwoSided(qp.Schedule{Penalty: k, Rate: 1})
		if err != nil {
			return nil, 0, err
		}
		rates = append(rates, plotter.XY{X: k, Y: slices.Max(h.rates)})
		logK, logRate = append(logK, math.Log(k)), append(logRate, math.Log(slices.Max(h.rates)))
	}
	_, slope = stat.LinearRegression(logK, logRate, nil, false)
	return rates, slope, nil
}

var desiredRates = []float64{0.5, 0.1, 0.01}

func delbosSection(p *page) error {
	rates, slope, err := ratesByPenalty()
	if err != nil {
		return err
	}
	p.printf(`
## Delbos and Gilbert: the linear rate

F. Delbos and J. Ch. Gilbert, *Global linear convergence of an augmented Lagrangian algorithm for solving convex
quadratic optimization problems*: each outer step multiplies the constraints' residual by at most a constant over k.

On a random problem with 30 variables and 20 two-sided rows, the worst rate has the slope %.2f against k.
`, slope)
	reference := plotter.XYs{{X: rates[0].X, Y: 2 * rates[0].Y}, {X: 1e5, Y: 2 * rates[0].Y * rates[0].X / 1e5}}
	if err := p.draw(figure{"delbos-gilbert", "penalty k", "worst linear rate", true, []curve{{"slope −1", reference}, {"measured", rates}}}); err != nil {
		return err
	}
	p.printf("\nTheir rule (5.4), started from k = 0.01:\n\n| rate asked for | last rate | last k | outer steps |\n|---|---|---|---|\n")
	for _, rate := range desiredRates {
		h, err := runTwoSided(qp.Schedule{Penalty: 0.01, Rate: rate})
		if err != nil {
			return err
		}
		p.printf("| %g | %.3g | %.3g | %d |\n", rate, h.rates[len(h.rates)-1], h.penalties[len(h.penalties)-1].Y, h.OuterSteps)
	}
	return nil
}

// example32 is to minimise x²/2 with −1 ≤ x ≤ 0 and 2 ≤ x ≤ 3, from their multipliers k·(−1, 2).
func example32(rule qp.Rule, schedule qp.Schedule) (history, error) {
	p := qp.Problem{Q: mat.NewDense(1, 1, []float64{1}), A: mat.NewDense(2, 1, []float64{1, 1}), RowLower: []float64{-1, 2}, RowUpper: []float64{0, 3}}
	return runExactly(p, rule, schedule, []float64{-schedule.Penalty, 2 * schedule.Penalty})
}

// example216 has no objective, and twice the row 0·x ≤ −1.
func example216() (history, error) {
	return runExactly(qp.Problem{A: mat.NewDense(2, 1, nil), RowUpper: []float64{-1, -1}}, qp.ChicheGilbert, qp.Schedule{}, make([]float64, 2))
}

func chicheSection(p *page) error {
	bounded, err1 := example32(qp.ChicheGilbert, qp.Schedule{Penalty: 0.1})
	growing, err2 := example32(qp.DelbosGilbert, qp.Schedule{Penalty: 0.1})
	trivial, err3 := example216()
	if err := errors.Join(err1, err2, err3); err != nil {
		return err
	}
	p.printf(`
## Chiche and Gilbert: infeasible problems

A. Chiche and J. Ch. Gilbert, in their analysis of the augmented Lagrangian algorithm on an infeasible convex
QP: it finds the smallest shift and solves the closest feasible problem, and their rule (4.4) keeps k bounded.

| example | their shift | our shift | largest k |
|---|---|---|---|
| 2.16 | [-1 -1] | %.6g | %.3g |
| 3.2 | [-1 1] | %.6g | %.3g |

In example 3.2 the closest problem's solution is x = %.6g. The rule of Delbos and Gilbert, which waits for a
residual of zero, raises k at every step there.
`, trivial.Shift, trivial.penalties[len(trivial.penalties)-1].Y, bounded.Shift, bounded.penalties[len(bounded.penalties)-1].Y, bounded.X[0])
	return p.draw(figure{"chiche-gilbert", "outer steps", "penalty k", false, []curve{{"Delbos and Gilbert", growing.penalties}, {"Chiche and Gilbert", bounded.penalties}}})
}
