package main

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/qp"
)

const (
	side     = 21                    // nodes along a subdomain
	unknowns = 2 * (side - 1) * side // without the two Dirichlet edges
)

// node numbers the unknowns. Column 0 is the Dirichlet edge, and the last is the interface.
func node(domain, column, row int) int { return (domain*(side-1)+column-1)*side + row }

// poisson is the five-point scheme on two unit squares, glued by equalities.
func poisson() (b *mat.SymBandDense, load []float64, glue *mat.Dense) {
	const h = 1.0 / (side - 1)
	b, load, glue = mat.NewSymBandDense(unknowns, side, nil), make([]float64, unknowns), mat.NewDense(side, unknowns, nil)
	add := func(i, j int, value float64) { b.SetSymBand(i, j, b.At(i, j)+value) }
	edge := func(i, j int, weight float64) {
		add(i, i, weight)
		add(j, j, weight)
		add(i, j, -weight)
	}
	share := func(k int) float64 { // of a full cell, at position k along a side
		if k == 0 || k == side-1 {
			return 0.5
		}
		return 1
	}
	for domain := range 2 {
		for column := 1; column < side; column++ {
			for row := range side {
				i := node(domain, column, row)
				if column == 1 {
					add(i, i, share(row))
				} else {
					edge(i-side, i, share(row))
				}
				if row > 0 {
					edge(i-1, i, share(column))
				}
				upper := min(max(float64(row-side/2)+0.5, 0), 1) // the part of the cell above y = ½
				load[i] = h * h * share(row) * share(column) * [2]float64{-upper, 2 * (1 - upper)}[domain]
				if column == side-1 {
					glue.Set(row, i, float64(1-2*domain))
				}
			}
		}
	}
	return b, load, glue
}

// ssor returns the inverse of (D/ω + L)·(D/ω)⁻¹·(D/ω + Lᵀ)/(2 − ω).
func ssor(b *mat.SymBandDense) func(dst, r []float64) {
	const omega = 1.5
	return func(dst, r []float64) {
		clear(dst)
		sweep := func(i int) {
			sum := r[i]
			for _, j := range [...]int{i - side, i - 1, i, i + 1, i + side} {
				if j >= 0 && j < len(r) {
					sum -= b.At(i, j) * dst[j]
				}
			}
			dst[i] += omega * sum / b.At(i, i)
		}
		for i := range r {
			sweep(i)
		}
		for i := range r {
			sweep(len(r) - 1 - i)
		}
	}
}

// orthonormalised returns rows with the same span, for which D·M⁻¹·Dᵀ = I.
func orthonormalised(d *mat.Dense, inverse func(dst, r []float64)) *mat.Dense {
	rows, image := mat.DenseCopyOf(d), make([]float64, unknowns)
	for i := range side {
		row := rows.RawRowView(i)
		inverse(image, row)
		length := math.Sqrt(floats.Dot(row, image))
		floats.Scale(1/length, row)
		for later := i + 1; later < side; later++ {
			floats.AddScaled(rows.RawRowView(later), -floats.Dot(rows.RawRowView(later), image)/length, row)
		}
	}
	return rows
}

// A table has the counts by first penalty and by M.
type table [3][3]qp.Counts

var (
	firstPenalties, precisions = [3]float64{1e3, 1e5, 1e7}, [3]float64{0.1, 10, 1000}

	publishedOuter = [2][3][3]int{{{3, 4, 8}, {3, 3, 4}, {2, 2, 4}}, {{3, 4, 7}, {2, 3, 4}, {2, 2, 13}}}
	publishedCG    = [2][3][3]int{{{300, 400, 342}, {221, 214, 303}, {251, 223, 220}}, {{130, 106, 116}, {82, 82, 107}, {122, 93, 110}}}
)

// dostalTable counts the steps until the paper's own stopping rule is first met.
func dostalTable(precondition bool) (t table, err error) {
	b, load, glue := poisson()
	rows, settings := glue, qp.Settings{Inner: qp.CG, Rule: qp.DostalFriedlanderSantos, NoProximal: true, Tolerance: 1e-9}
	if precondition {
		settings.Preconditioner = ssor(b)
		rows = orthonormalised(glue, settings.Preconditioner)
	}
	p := qp.Problem{Q: b, Linear: floats.ScaleTo(make([]float64, unknowns), -1, load), A: rows, RowLower: make([]float64, side), RowUpper: make([]float64, side)}
	for i, penalty := range firstPenalties {
		for j, precision := range precisions {
			ctx, stop := context.WithCancel(context.Background())
			settings.Schedule = qp.Schedule{Penalty: penalty, Precision: precision}
			settings.Progress = func(at qp.Progress) {
				gradient := floats.AddTo(make([]float64, unknowns), times(b, at.X), times(rows.T(), at.Y))
				if floats.Distance(gradient, load, 2) < 1e-5*floats.Norm(load, 2) && floats.Norm(times(glue, at.X), 2) <= 1e-8 {
					t[i][j] = at.Counts
					stop()
				}
			}
			_, err := qp.Solve(ctx, p, settings)
			stop()
			if t[i][j].Steps == 0 {
				return t, errors.Join(fmt.Errorf("no convergence from k = %g with M = %g", penalty, precision), err)
			}
		}
	}
	return t, nil
}

func dostalSection(p *page) error {
	p.printf(`
## Dostál, Friedlander and Santos: adaptive precision

Z. Dostál, A. Friedlander and S. A. Santos, *Augmented Lagrangians with adaptive precision control for quadratic
programming with equality constraints*, Tables 1 and 2: Poisson's equation on two squares of 21 × 21 nodes, glued
by 21 equalities. Each cell has our count, and theirs in brackets.
`)
	for number, title := range []string{"No preconditioning", "SSOR on Q alone, with the equalities orthonormalised"} {
		t, err := dostalTable(number == 1)
		if err != nil {
			return err
		}
		p.printf("\n%s:\n\n| first k | outer, M = 0.1 | 10 | 1000 | CG, M = 0.1 | 10 | 1000 |\n|---|---|---|---|---|---|---|\n", title)
		for i, row := range t {
			p.printf("| %.0e |", firstPenalties[i])
			for j, counts := range row {
				p.printf(" %d (%d) |", counts.OuterSteps, publishedOuter[number][i][j])
			}
			for j, counts := range row {
				p.printf(" %d (%d) |", counts.Steps, publishedCG[number][i][j])
			}
			p.printf("\n")
		}
	}
	p.printf(`
Their three findings hold: a larger k or a smaller M needs fewer outer steps, the CG count does not grow in
step with k, and the preconditioner cuts it severalfold. The counts cannot agree exactly, for two reasons.

- The paper leaves open the scaling of Q and the load, the treatment of the edges, SSOR's ω and the inner product of
  the orthonormalisation. Ours are the unscaled five-point stencil, u = 0 on the two far edges and natural
  conditions elsewhere, ω = 1.5, and the preconditioner's inner product. Scaling Q changes what a given k and M mean,
  which shows most at k = M = 1000, where the subproblems are barely solved.
- We test their stopping rule only after an outer step, so the last subproblem is solved further than it needs.
`)
	return nil
}
