package heatmap

import (
	"fmt"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/svm"
)

// An axis has a place for each value, in rising order. One without a name has a single place.
type axis struct {
	name   string
	zero   string // the name of the value 0
	values []float64
	of     func(svm.Parameters) float64
}

func (a axis) place(p svm.Parameters) int { return max(slices.Index(a.values, a.of(p)), 0) }

// tick gives a value as its flag takes it, rounded only if it is long.
func (a axis) tick(i int) string {
	const longest = len("0.0078125")
	switch exact := fmt.Sprint(a.values[i]); {
	case a.values[i] == 0:
		return a.zero
	case len(exact) <= longest:
		return exact
	}
	return fmt.Sprintf("%.4g", a.values[i])
}

// including returns the axis with the values of the cells too, since a search may leave its grid.
func (a axis) including(cells []svm.Cell) axis {
	values := slices.Clone(a.values)
	for _, cell := range cells {
		values = append(values, a.of(cell.Parameters))
	}
	values = slices.DeleteFunc(values, math.IsNaN)
	slices.Sort(values)
	a.values = slices.Compact(values)
	return a
}

// A grid is a search's cells on two axes.
type grid struct {
	x, y  axis
	cells []svm.Cell // the best first, and at most one for each place
}

func newGrid(t *svm.Tuning) *grid {
	g := t.Search.Grid
	var axes []axis
	for _, a := range []axis{
		{"C", "0", g.Costs, func(p svm.Parameters) float64 { return p.Cost }},
		{"gamma", "linear", g.Gammas, func(p svm.Parameters) float64 { return p.Gamma }},
		{"nu", "0", g.Nus, func(p svm.Parameters) float64 { return p.Nu }},
		{"epsilon", "0", g.Epsilons, func(p svm.Parameters) float64 { return p.Epsilon }},
	} {
		if full := a.including(t.Cells); len(full.values) > 1 {
			axes = append(axes, full)
		}
	}
	none := axis{values: []float64{0}, of: func(svm.Parameters) float64 { return 0 }}
	axes = append(axes, none, none)
	m, seen := &grid{x: axes[0], y: axes[1]}, map[[2]int]bool{}
	for _, cell := range t.Cells {
		if place := [2]int{m.x.place(cell.Parameters), m.y.place(cell.Parameters)}; !seen[place] && !math.IsNaN(cell.Score) {
			seen[place], m.cells = true, append(m.cells, cell)
		}
	}
	return m
}
