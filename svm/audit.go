package svm

import (
	"cmp"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/models"
)

// atBound is how near a coefficient counts as at its bound: Debian's LIBSVM rounds C and ν to float32.
const atBound = 1e-7

const tubePasses = 3

// An audit checks one decision function against the conditions of optimality.
type audit struct {
	settings Settings
	rho      float64
	size     float64 // Σ|coefficient| as saved, where equal rows of a regression may have opposite signs
	entries  []entry

	Certificate
	infeasibility  float64
	above, below   float64 // the worst residuals of either sign
	free, widening float64 // the free variables, and the sum of what they would add to ε
}

// An entry is a point as one decision function sees it.
type entry struct {
	copies                      []copyOf
	sign, decision, coefficient float64
}

func (e entry) bound() (sum float64) {
	for _, c := range e.copies {
		sum += c.bound
	}
	return sum
}

// A variable lies between 0 and limit, and has the linear term p in the dual.
type variable struct{ limit, p float64 }

func (a *audit) run() {
	var sum, size, bounds, largest float64
	for _, e := range a.entries {
		sum, size, bounds, largest = sum+e.coefficient, size+math.Abs(e.coefficient), bounds+e.bound(), max(largest, e.bound())
	}
	if a.settings.Type == models.NuSVR {
		size = a.size
	}
	kind, budget := a.settings.Type, a.settings.nu()*bounds
	unit, epsilon := 1.0, a.settings.epsilon()
	switch kind {
	case models.NuSVC: // saved as the C-SVC solution with C = unit
		unit = cmp.Or(size/budget, 1)
	case models.OneClass:
		sum -= budget
	case models.NuSVR: // the tube has a width only if the budget is used up
		a.infeasibility, epsilon = max(size/budget-1, 0), 0
		if size >= (1-10*atBound)*budget {
			epsilon = a.tubeWidth()
		}
	}
	a.infeasibility = max(a.infeasibility, math.Abs(sum)/max(size, unit*largest))
	a.checkAll(unit, epsilon)
	for i := 0; i < tubePasses && kind == models.NuSVR && epsilon > 0 && a.free > 0; i++ {
		epsilon = max(epsilon+a.widening/a.free, 0)
		a.checkAll(unit, epsilon)
	}
	a.Violation = (a.above + a.below) / unit
	switch kind { // these duals lack the term that check has added
	case models.NuSVC:
		a.Objective += size
	case models.NuSVR:
		a.Objective -= epsilon * size
	default:
	}
}

func (a *audit) checkAll(unit, epsilon float64) {
	a.Certificate, a.above, a.below, a.free, a.widening = Certificate{}, 0, 0, 0, 0
	var variables []variable
	for _, e := range a.entries {
		variables = variables[:0]
		for _, c := range e.copies {
			switch kind := a.settings.Type; {
			case kind.IsRegressor():
				variables = append(variables, variable{c.bound, epsilon - c.target}, variable{-c.bound, -epsilon - c.target})
			case kind.IsClassifier():
				variables = append(variables, variable{e.sign * unit * c.bound, -e.sign})
			default:
				variables = append(variables, variable{c.bound, 0})
			}
		}
		a.check(e, variables, unit*e.bound())
	}
}

// check shares a point's coefficient among its variables in the best way, which is
// to raise them from their lower bounds in the order of p. In a tie the negative
// one goes first, so that only one of a regression's two is in use.
func (a *audit) check(e entry, variables []variable, bound float64) {
	slices.SortFunc(variables, func(a, b variable) int { return cmp.Or(cmp.Compare(a.p, b.p), cmp.Compare(a.limit, b.limit)) })
	left := e.coefficient
	for _, v := range variables {
		left -= min(v.limit, 0)
	}
	a.infeasibility = max(a.infeasibility, -left/bound)
	a.Objective += e.coefficient * (e.decision + a.rho) / 2
	for _, v := range variables {
		width := math.Abs(v.limit)
		rise := min(max(left, 0), width)
		left -= rise
		beta := min(v.limit, 0) + rise
		a.Objective += beta * v.p
		// A zero is saved exactly, but for the sums above.
		slack := atBound*math.Abs(e.coefficient) + 1e-15*bound
		residual := e.decision + v.p
		if min(rise, width-rise) > slack {
			a.free, a.widening = a.free+1, a.widening-residual*v.limit/width
		}
		if residual > 0 && rise > slack {
			a.above, a.Gap = max(a.above, residual), a.Gap+residual*rise
		} else if residual < 0 && width-rise > slack {
			a.below, a.Gap = max(a.below, -residual), a.Gap-residual*(width-rise)
		}
	}
	a.infeasibility = max(a.infeasibility, left/bound)
}

// tubeWidth is a first value of the ε that ν-SVR does not save: the least that
// leaves the rows without a coefficient inside. The free vectors then correct it.
func (a *audit) tubeWidth() float64 {
	width := math.SmallestNonzeroFloat64
	for _, e := range a.entries {
		if len(e.copies) == 1 && e.coefficient == 0 {
			width = max(width, math.Abs(e.copies[0].target-e.decision))
		}
	}
	return width
}
