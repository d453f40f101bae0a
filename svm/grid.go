package svm

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/parameter"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
)

// A Grid lists the values that [Tune] tries, in every combination. An empty list
// means the value in the settings if that is set, and otherwise the default:
//
//	C  2⁻⁵, 2⁻³, …, 2¹⁵; in a regression, up to 2⁹ and times s
//	γ  2⁻¹⁵, 2⁻¹³, …, 2³
//	ν  0.05, 0.1, 0.2, 0.3, 0.5, 0.7; in a regression, 0.25, 0.5, 0.75
//	ε  s/64, s/16, s/4
//
// Here s is the power of two nearest to the labels' standard deviation. If a class is so rare that ν-SVC
// does not allow 0.1, the values of ν are taken as shares of the most that it allows.
type Grid struct{ Costs, Gammas, Nus, Epsilons []float64 }

// Parameters are one point of a [Grid]. Those that the type and the kernel do not use are NaN.
type Parameters struct{ Cost, Gamma, Nu, Epsilon float64 }

const mostCells = 100_000

func powersOfFour(first, last float64) (values []float64) {
	for value := first; value <= last; value *= 4 {
		values = append(values, value)
	}
	return values
}

// labelUnit is the power of two nearest to the labels' standard deviation.
func labelUnit(set *data.Set) float64 {
	if deviation := stat.PopStdDev(set.Labels, nil); deviation > 1e-90 && deviation < 1e90 {
		return math.Exp2(math.Round(math.Log2(deviation)))
	}
	return 1
}

// filled returns the grid in rising order, with its defaults and without the axes that have no effect.
func (g Grid) filled(set *data.Set, s Settings) (Grid, error) {
	costs, nus, unit := powersOfFour(0x1p-5, 0x1p15), []float64{0.05, 0.1, 0.2, 0.3, 0.5, 0.7}, 1.0
	if s.Type.IsRegressor() {
		unit = labelUnit(set)
		costs, nus = powersOfFour(unit*0x1p-5, unit*0x1p9), []float64{0.25, 0.5, 0.75}
	}
	if most := findNuLimit(set, s.Type).most; s.Type == models.NuSVC && most < nus[1] {
		digit := math.Pow(10, 2-math.Floor(math.Log10(most*nus[0]))) // rounded, so that they print well
		for i, nu := range nus {
			nus[i] = math.Round(nu*most*digit) / digit
		}
	}
	axis := func(matters bool, given []float64, setting float64, defaults []float64) []float64 {
		switch {
		case !matters:
			return nil
		case len(given) > 0:
			return slices.Compact(slices.Sorted(slices.Values(given)))
		case setting == Zero:
			return []float64{0}
		case setting != 0:
			return []float64{setting}
		}
		return defaults
	}
	used := parameter.UsedBy(s.Type, s.kernelFor(0).Type)
	g = Grid{
		Costs:    axis(used.Cost, g.Costs, s.Cost, costs),
		Gammas:   axis(used.Gamma && !s.ScaleGamma, g.Gammas, s.Gamma, powersOfFour(0x1p-15, 0x1p3)),
		Nus:      axis(used.Nu, g.Nus, s.Nu, nus),
		Epsilons: axis(used.Epsilon, g.Epsilons, s.Epsilon, powersOfFour(unit/64, unit/4)),
	}
	return g, g.validate()
}

type gridAxis struct {
	name   string
	values []float64
	of     func(Parameters) float64
	limit  float64
}

func (g Grid) axes() []gridAxis {
	return []gridAxis{
		{"C", g.Costs, func(p Parameters) float64 { return p.Cost }, largestSetting},
		{"gamma", g.Gammas, func(p Parameters) float64 { return p.Gamma }, largestSetting},
		{"nu", g.Nus, func(p Parameters) float64 { return p.Nu }, 1},
		{"epsilon", g.Epsilons, func(p Parameters) float64 { return p.Epsilon }, largestSetting},
	}
}

func (g Grid) validate() error {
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

// edges warns of each parameter whose value is the first or the last of several.
func (g Grid) edges(best Parameters) (warnings []*diag.Message) {
	for _, a := range g.axes() {
		side := map[int]string{0: "smaller", len(a.values) - 1: "larger"}[slices.Index(a.values, a.of(best))]
		if len(a.values) > 1 && side != "" {
			warnings = append(warnings, diag.New("grid-edge", "the best %s, %v, lies on the grid's edge; a %s one may do better", a.name, a.of(best), side))
		}
	}
	return warnings
}

// with returns the settings at a point of the grid.
func (s Settings) with(p Parameters) Settings {
	if p.Gamma == 0 {
		s.Kernel, p.Gamma = kernel.Linear, math.NaN()
	}
	for setting, value := range map[*float64]float64{&s.Cost: p.Cost, &s.Gamma: p.Gamma, &s.Nu: p.Nu, &s.Epsilon: p.Epsilon} {
		if !math.IsNaN(value) {
			*setting = cmp.Or(value, Zero)
		}
	}
	return s
}
