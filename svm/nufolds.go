package svm

import (
	"fmt"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/models"
)

// A ν-SVC that trains on the whole set need not train on a fold of it. The fold may have
// too few rows of one class for ν, and then gets the largest ν that it allows. Or it may
// leave no margin, and then its larger class wins everywhere.

// nuRounding is how far ν may exceed its limit, as package kernel has it.
const nuRounding = 2e-12

// largestNu is what ν-SVC allows for two classes of the given weights.
func largestNu(a, b float64) float64 { return 2 * min(a, b) / (a + b) }

// A nuLimit is the largest ν that all class pairs of a set allow.
type nuLimit struct {
	most float64
	pair string // the classes that set it
}

func findNuLimit(set *data.Set, t models.Type) nuLimit {
	if t != models.NuSVC {
		return nuLimit{most: 1}
	}
	c, err := findClasses(set, t)
	if err != nil { // which training reports
		return nuLimit{most: 1}
	}
	weights := make([]float64, len(c.labels))
	for row, class := range c.ofRow {
		weights[class] += set.Weight(row)
	}
	present := slices.DeleteFunc(slices.Clone(weights), func(w float64) bool { return w == 0 })
	if len(present) < 2 {
		return nuLimit{most: 1}
	}
	i, j := slices.Index(weights, slices.Min(present)), slices.Index(weights, slices.Max(present))
	return nuLimit{largestNu(weights[i], weights[j]), c.name(min(i, j)) + " and " + c.name(max(i, j))}
}

func (l nuLimit) check(nu float64) error {
	if l.pair != "" && nu > l.most+nuRounding {
		return fmt.Errorf("classes %s: specified nu is infeasible: the smaller class allows at most %.4g", l.pair, l.most)
	}
	return nil
}

// classBounds sums the bounds of a problem's positive rows, and those of its negative ones.
func (t *trainer) classBounds(p problem) (positive, negative float64) {
	for _, row := range p.rows {
		if t.classes.ofRow[row] == p.pair.positive {
			positive += p.settings.bound(t.set, row)
		} else {
			negative += p.settings.bound(t.set, row)
		}
	}
	return positive, negative
}

func (t *trainer) isNuFold(p problem) bool {
	return t.settings.Type == models.NuSVC && (t.isFold || p.calibrating)
}

// withAllowedNu cuts a fold's ν to what it allows.
func (t *trainer) withAllowedNu(p problem) problem {
	if t.isNuFold(p) {
		p.settings.Nu = min(p.settings.nu(), largestNu(t.classBounds(p)))
	}
	return p
}

// constantRho makes a decision function without vectors vote for the class with the larger sum of bounds.
func constantRho(positive, negative float64) float64 {
	if positive >= negative {
		return -1
	}
	return 1
}

// withoutMargin is the fit of a fold that has none. Its C, which is 1 over the margin, is infinite.
func (t *trainer) withoutMargin(f fit, p problem) fit {
	f.coefficients, f.Vectors, f.BoundedVectors, f.Objective, f.Gap = nil, 0, 0, 0, 0
	f.rho, f.Equivalent = constantRho(t.classBounds(p)), math.Inf(1)
	return f
}

func (f fit) lacksMargin() bool { return math.IsInf(f.Equivalent, 1) }

// nuWarnings count the folds that could not be trained as asked.
func (c *validator) nuWarnings(outcomes []outcome) (warnings []*diag.Message) {
	if c.settings.Type != models.NuSVC {
		return nil
	}
	cut, marginless := 0, 0
	for fold, o := range outcomes {
		if train, _ := c.held.Sets(c.set, fold); findNuLimit(train, models.NuSVC).check(c.settings.nu()) != nil {
			cut++
		}
		if o.lacksMargin() {
			marginless++
		}
	}
	if cut > 0 {
		warnings = append(warnings, diag.New("nu-infeasible", "%d of %d folds have too few rows of a class for nu = %g, and were trained with the largest nu that they allow", cut, len(outcomes), c.settings.nu()))
	}
	if marginless > 0 {
		warnings = append(warnings, diag.New("no-margin", "in %d of %d folds nu-SVC leaves no margin between two classes, so the larger one is predicted; use a larger nu", marginless, len(outcomes)))
	}
	return warnings
}
