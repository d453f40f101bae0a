package svm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/split"
	"github.com/alfpgm/alsvm/models"
)

// A ν-SVC that trains on the whole set need not train on a fold of it. The fold may have
// too few rows of one class for ν, and then gets the largest ν that it allows. Or it may
// leave no margin, and then its larger class wins everywhere.

var errNoMargin = errors.New("nu-SVC leaves no margin between the classes; use a larger nu")

// nuRounding is how far ν may exceed its limit, as package formulation has it.
const nuRounding = 2e-12

// largestNu is what ν-SVC allows for two classes of the given weights.
func largestNu(a, b float64) float64 { return 2 * min(a, b) / (a + b) }

// A nuLimit is the largest ν that all class pairs of a set allow.
type nuLimit struct {
	most float64
	pair string // the classes that set it
}

func findNuLimit(set *data.Set, t models.Type) nuLimit {
	c, err := findClasses(set, t)
	if t != models.NuSVC || err != nil { // which training reports
		return nuLimit{most: 1}
	}
	weights := c.weights(set)
	present := slices.DeleteFunc(slices.Clone(weights), func(w float64) bool { return w == 0 })
	if len(present) < 2 {
		return nuLimit{most: 1}
	}
	i, j := slices.Index(weights, slices.Min(present)), slices.Index(weights, slices.Max(present))
	return nuLimit{largestNu(weights[i], weights[j]), c.name(min(i, j)) + " and " + c.name(max(i, j))}
}

func (l nuLimit) check(nu float64) error {
	if nu > l.most+nuRounding {
		return fmt.Errorf("classes %s: specified nu is infeasible: the smaller class allows at most %.4g", l.pair, l.most)
	}
	return nil
}

// classBounds sums the bounds of the positive rows, and those of the negative ones.
func (s *solver) classBounds() (positive, negative float64) {
	var sums [2]float64
	costs := s.costs()
	for _, row := range s.rows {
		sums[s.side(row)] += costs[s.classes.ofRow[row]] * s.set.Weight(row)
	}
	return sums[0], sums[1]
}

// limitNu cuts a fold's ν to what it allows.
func (s *solver) limitNu() {
	if s.settings.Type == models.NuSVC && (s.isFold || s.calibrating) {
		s.settings.Nu = min(s.settings.nu(), largestNu(s.classBounds()))
	}
}

// constantRho makes a decision function without vectors vote for the class with the larger sum of bounds.
func constantRho(positive, negative float64) float64 {
	if positive >= negative {
		return -1
	}
	return 1
}

// scaleToMargin turns a ν-SVC solution into the C-SVC one that has its margin at 1.
func (s *solver) scaleToMargin(ctx context.Context, f *fit, margin float64) error {
	margin = math.Abs(margin) // an indefinite kernel can make it negative, and that alone must not turn the classes round
	switch {
	case margin > 1e-100:
	case s.isFold || s.calibrating:
		f.coefficients, f.Vectors, f.bounded, f.Objective, f.Gap = nil, 0, 0, 0, 0
		f.rho, f.equivalent = constantRho(s.classBounds()), math.Inf(1)
		return nil
	case s.pairs.count == 1:
		return errNoMargin
	default: // one such pair must not cost the others their model
		margin = s.settings.tolerance() * 1e-6
		f.Violation += 2 * margin
	}
	f.divide(margin)
	f.Objective, f.ObjectiveError, f.Gap, f.equivalent = f.Objective/(margin*margin), f.ObjectiveError/(margin*margin), f.Gap/(margin*margin), 1/margin
	if f.stall.margin < 0 && s.peers == nil {
		return s.orient(ctx, f)
	}
	return nil
}

// lacksMargin reports whether the fit is that of a fold without one. Its C, which is 1 over the margin, is infinite.
func (f *fit) lacksMargin() bool { return math.IsInf(f.equivalent, 1) }

// orient turns a fit round if most rows are then on their own side. With a negative margin, either way can be the better one.
func (s *solver) orient(ctx context.Context, f *fit) error {
	const tried = 512
	rows, right := split.Among(s.rows, tried), 0
	values, err := s.decisionValues(ctx, f, rows)
	for i, value := range values {
		if value > 0 == (s.side(rows[i]) == 0) {
			right++
		}
	}
	if 2*right < len(values) {
		f.divide(-1)
	}
	return err
}

// nuWarnings count the folds that could not be trained as asked.
func (c *validator) nuWarnings(outcomes []outcome) (warnings []*diag.Message) {
	if c.settings.Type != models.NuSVC {
		return nil
	}
	cut, marginless := 0, 0
	for fold, o := range outcomes {
		if train, _ := c.folds.Sets(c.set, fold); findNuLimit(train, models.NuSVC).check(c.settings.nu()) != nil {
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
