package heatmap

import (
	"fmt"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/svm"
)

// An axis without a name has one place.
type axis struct {
	name        string
	logarithmic bool
	values      []float64
	of          func(svm.Parameters) float64
}

func (a axis) place(p svm.Parameters) int { return max(slices.Index(a.values, a.of(p)), 0) }

func (a axis) title() string {
	if a.logarithmic {
		return "log2 " + a.name
	}
	return a.name
}

func (a axis) tick(i int) string {
	switch {
	case a.name == "":
		return ""
	case a.logarithmic:
		return fmt.Sprintf("%.4g", math.Log2(a.values[i]))
	}
	return fmt.Sprintf("%.3g", a.values[i])
}

// A grid is a search's cells on two axes.
type grid struct {
	x, y  axis
	cells []svm.Cell // the best first, and one for each place
}

func newGrid(t *svm.Tuning) *grid {
	g := t.Search.Grid
	axes := slices.DeleteFunc([]axis{
		{"C", true, g.Costs, func(p svm.Parameters) float64 { return p.Cost }},
		{"γ", true, g.Gammas, func(p svm.Parameters) float64 { return p.Gamma }},
		{"ν", false, g.Nus, func(p svm.Parameters) float64 { return p.Nu }},
		{"ε", false, g.Epsilons, func(p svm.Parameters) float64 { return p.Epsilon }},
	}, func(a axis) bool { return len(a.values) < 2 })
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
