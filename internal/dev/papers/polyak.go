package main

import (
	"context"
	"slices"

	"gonum.org/v1/plot/plotter"

	"github.com/alfpgm/alsvm/internal/testenv/hock"
	"github.com/alfpgm/alsvm/qp/pdal"
)

// polyakCurves returns the merit at each step, down to rounding, on problems with a regular solution.
func polyakCurves() (curves []curve, err error) {
	for _, c := range hock.Cases() {
		if !slices.Contains([]string{"HS7", "HS39", "HS77", "HS78", "HS79"}, c.Name) {
			continue
		}
		var merits plotter.XYs
		if _, err := pdal.Solve(context.Background(), c.Problem(), c.Start, pdal.Settings{Tolerance: 1e-13, Progress: func(r pdal.Result) {
			if r.Merit > 1e-14 {
				merits = append(merits, plotter.XY{X: float64(r.Steps), Y: r.Merit})
			}
		}}); err != nil {
			return nil, err
		}
		curves = append(curves, curve{c.Name, merits})
	}
	return curves, nil
}

func polyakSection(p *page) error {
	curves, err := polyakCurves()
	if err != nil {
		return err
	}
	p.printf(`
## Polyak: the quadratic finish

R. A. Polyak, *On the local quadratic convergence of the primal-dual augmented Lagrangian method*: with k the
inverse of the merit, each step near a regular solution squares the merit.

These are the last merits above rounding that package pdal reaches on
Hock–Schittkowski problems.

| problem | merit | next | last |
|---|---|---|---|
`)
	for _, c := range curves {
		last := c.points[len(c.points)-3:]
		p.printf("| %s | %.1e | %.1e | %.1e |\n", c.name, last[0].Y, last[1].Y, last[2].Y)
	}
	return p.draw(figure{"polyak", "steps", "merit", false, curves})
}
