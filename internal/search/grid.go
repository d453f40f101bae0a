package search

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/models"
)

// A Grid lists the values of each parameter. Its fields are part of a checkpoint's format.
type Grid struct{ Costs, Gammas, Nus, Epsilons []float64 }

// Parameters are one point of a [Grid]. Those that the type and the kernel do not use are NaN.
type Parameters struct{ Cost, Gamma, Nu, Epsilon float64 }

const (
	mostCells    = 100_000
	largestValue = 1e100 // as in training
)

func powersOfFour(first, last float64) (values []float64) {
	for value := first; value <= last; value *= 4 {
		values = append(values, value)
	}
	return values
}

// LabelUnit is the power of two nearest to the labels' standard deviation.
func LabelUnit(set *data.Set) float64 {
	if deviation := stat.PopStdDev(set.Labels, nil); deviation > 1e-90 && deviation < 1e90 {
		return math.Exp2(math.Round(math.Log2(deviation)))
	}
	return 1
}

// CostsWithoutUnits are the default ones of a classifier, and of least squares, whose C does not scale with the labels.
func CostsWithoutUnits() []float64 { return powersOfFour(0x1p-5, 0x1p15) }

// DefaultGrid returns that of a type. ν-SVC allows the set no ν above mostNu.
func DefaultGrid(set *data.Set, t models.Type, mostNu float64) Grid {
	g := Grid{Costs: CostsWithoutUnits(), Gammas: powersOfFour(0x1p-15, 0x1p3), Nus: []float64{0.05, 0.1, 0.2, 0.3, 0.5, 0.7}}
	if t.IsRegressor() {
		unit := LabelUnit(set)
		g.Costs, g.Nus, g.Epsilons = powersOfFour(unit*0x1p-5, unit*0x1p9), []float64{0.25, 0.5, 0.75}, powersOfFour(unit/64, unit/4)
	}
	if mostNu < g.Nus[1] {
		digit := math.Pow(10, 2-math.Floor(math.Log10(mostNu*g.Nus[0]))) // rounded, so that they print well
		for i, nu := range g.Nus {
			g.Nus[i] = math.Round(nu*mostNu*digit) / digit
		}
	}
	return g
}

type gridAxis struct {
	name   string
	values []float64
	of     func(Parameters) float64
	limit  float64
}

func (g Grid) axes() []gridAxis {
	return []gridAxis{
		{"C", g.Costs, func(p Parameters) float64 { return p.Cost }, largestValue},
		{"gamma", g.Gammas, func(p Parameters) float64 { return p.Gamma }, largestValue},
		{"nu", g.Nus, func(p Parameters) float64 { return p.Nu }, 1},
		{"epsilon", g.Epsilons, func(p Parameters) float64 { return p.Epsilon }, largestValue},
	}
}

// Validate returns an error if a value is out of range, or the cells are too many.
func Validate(g Grid) error {
	cells := 1.0
	for _, a := range g.axes() {
		cells *= float64(max(len(a.values), 1))
		for _, value := range a.values {
			if !(value <= a.limit && (value > 0 || value == 0 && a.name == "epsilon")) {
				return fmt.Errorf("the grid has the %s %v, which must be above 0 and at most %g", a.name, value, a.limit)
			}
		}
	}
	if cells > mostCells {
		return fmt.Errorf("the grid has %.0f cells, more than the limit of %d", cells, mostCells)
	}
	return nil
}

// paths returns the grid's points, in one list of rising C for each value of the other parameters.
func (g Grid) paths() (paths [][]Parameters) {
	orNone := func(values []float64) []float64 {
		if len(values) == 0 {
			return []float64{math.NaN()}
		}
		return values
	}
	for _, gamma := range orNone(g.Gammas) {
		for _, nu := range orNone(g.Nus) {
			for _, epsilon := range orNone(g.Epsilons) {
				var path []Parameters
				for _, cost := range orNone(g.Costs) {
					path = append(path, Parameters{cost, gamma, nu, epsilon})
				}
				paths = append(paths, path)
			}
		}
	}
	return paths
}

// GridEdge is the code of the warning that the best cell has no neighbour on one side.
const GridEdge = "grid-edge"

// edges warns of each parameter whose value is the first or the last of several.
func (g Grid) edges(best Parameters) (warnings []*diag.Message) {
	for _, a := range g.axes() {
		side := map[int]string{0: "smaller", len(a.values) - 1: "larger"}[slices.Index(a.values, a.of(best))]
		if len(a.values) > 1 && side != "" {
			warnings = append(warnings, diag.New(GridEdge, "the best %s, %v, lies on the grid's edge; a %s one may do better", a.name, a.of(best), side))
		}
	}
	return warnings
}
