package svm

import (
	"cmp"
	"math"

	"github.com/alfpgm/alsvm/models"
)

// atBound is how near a coefficient counts as at its bound: Debian's LIBSVM rounds C and ν to float32.
const atBound = 1e-7

// An audit checks one decision function against the conditions of optimality.
type audit struct {
	settings  Settings
	isLinear  bool
	rho       float64
	condition float64 // of a kernel value
	entries   []entry

	Certificate
	infeasibility float64
	variables     []variable
}

// An entry is a point as one decision function sees it.
type entry struct {
	copies         []copyOf // by rising target
	sign, decision float64
	length         float64 // √|K(x, x)|
	coefficients   signedSums
}

// signedSums has the sizes of the positive and of the negative coefficients that a model gives to equal rows.
type signedSums struct{ positive, negative float64 }

func (s *signedSums) add(coefficient float64) {
	s.positive, s.negative = s.positive+max(coefficient, 0), s.negative-min(coefficient, 0)
}

func (s signedSums) net() float64  { return s.positive - s.negative }
func (s signedSums) size() float64 { return s.positive + s.negative }

// A variable of the dual is sign·size, with the size between 0 and limit. Its gradient is residual + sign·ε.
type variable struct {
	sign, size, limit, residual float64
	mayGrow, mayShrink          bool
}

func (a *audit) run() {
	var sum, size, bounds, largest, longest float64
	for _, e := range a.entries {
		sum, size = sum+e.coefficients.net(), size+e.coefficients.size()
		largest, longest = max(largest, e.coefficients.size()), max(longest, e.length)
		for _, c := range e.copies {
			bounds += c.bound
		}
	}
	kind, budget, unit := a.settings.Type, a.settings.nu()*bounds, 1.0
	switch kind {
	case models.NuSVC: // saved as the C-SVC solution with C = unit
		unit = cmp.Or(size/budget, 1)
	case models.OneClass:
		sum -= budget
	case models.NuSVR:
		a.infeasibility = max(size/budget-1, 0)
	default:
	}
	if sum != 0 {
		a.infeasibility = max(a.infeasibility, math.Abs(sum)/max(size, a.roundingOfSums(budget)))
	}
	a.ObjectiveError = a.objectiveError()
	if a.settings.Loss == LossSquared {
		a.runSquared()
		return
	}
	for _, e := range a.entries {
		// Rounding leaves remnants. One counts as zero if it is lost beside both the other coefficients and the tolerance.
		a.include(e, unit, min(1e-13*max(largest, a.roundingOfSums(budget)), a.settings.tolerance()*unit/100/(e.length*longest)))
	}
	epsilon := 0.0
	if kind == models.EpsilonSVR {
		epsilon = a.settings.epsilon()
		a.Objective += epsilon * size
	} else if kind == models.NuSVR && size >= (1-10*atBound)*budget { // the tube has a width only if the budget is used up
		epsilon = a.tubeWidth()
	}
	a.Violation = a.violation(epsilon) / unit
	a.Gap = a.gap(epsilon, largest)
}

// runSquared checks least squares, where a row of cost c has the gradient f − z + β/c, which must be 0.
// With a point's coefficient shared in the best way, its copies act as one row with their summed cost and their mean target.
func (a *audit) runSquared() {
	var above, below float64
	for _, e := range a.entries {
		var cost, target, scatter float64
		for _, c := range e.copies {
			if a.settings.Type.IsClassifier() {
				c.target = e.sign
			}
			cost += c.bound
			step := c.target - target
			target += step * (c.bound / cost)
			scatter += c.bound * step * (c.target - target)
		}
		beta := e.coefficients.net()
		r := e.decision - target + beta/cost
		above, below, a.Gap = max(above, r), max(below, -r), a.Gap+cost*r*r/2
		a.Objective += beta*((e.decision+a.rho+beta/cost)/2-target) - scatter/2
		a.ObjectiveError += 0x1p-48 * (scatter + beta*beta/cost)
	}
	a.Violation = above + below
}

// roundingOfSums is the size of the terms whose rounding a trainer may leave in a sum that is far smaller: ν-SVR's two variables of a row can cancel.
func (a *audit) roundingOfSums(budget float64) float64 {
	if a.settings.Type == models.NuSVR {
		return 1e-6 * budget
	}
	return 0
}

// include shares a point's coefficients among its copies in the best way, which gives the
// positive ones to the highest targets and the negative ones to the lowest.
func (a *audit) include(e entry, unit, remnant float64) {
	kind := a.settings.Type
	a.Objective += e.coefficients.net() * (e.decision + a.rho) / 2
	for _, sign := range [...]float64{1, -1} {
		total := max(sign*e.coefficients.positive, -sign*e.coefficients.negative)
		left, last := total, 0.0
		for i := 0; i < len(e.copies) && (kind.IsRegressor() || sign == e.sign); i++ {
			c := e.copies[i]
			if sign > 0 {
				c = e.copies[len(e.copies)-1-i]
			}
			if kind.IsClassifier() {
				c.target = e.sign
			}
			v := variable{sign: sign, size: min(left, unit*c.bound), limit: unit * c.bound, residual: e.decision - c.target}
			v.mayGrow, v.mayShrink = v.limit-v.size > atBound*total, v.size > max(atBound*(total-left), remnant)
			left, last, a.variables = left-v.size, c.target, append(a.variables, v)
			if kind != models.NuSVC { // whose dual has no linear term
				a.Objective -= sign * v.size * c.target
			}
		}
		if left > remnant {
			a.infeasibility = max(a.infeasibility, left/cmp.Or(total-left, total))
		}
		if kind != models.NuSVC {
			a.Objective -= sign * left * last
		}
	}
}

// slopes returns, for the variables of each sign, how steeply the objective falls as one of them grows, and as one shrinks, with ε = 0.
func (a *audit) slopes() (growing, shrinking [2]float64) {
	growing = [2]float64{math.Inf(-1), math.Inf(-1)}
	shrinking = growing
	for _, v := range a.variables {
		side := int(1-v.sign) / 2
		if v.mayGrow {
			growing[side] = max(growing[side], -v.sign*v.residual)
		}
		if v.mayShrink {
			shrinking[side] = max(shrinking[side], v.sign*v.residual)
		}
	}
	return growing, shrinking
}

// violation adds the worst gradients of either sign.
func (a *audit) violation(epsilon float64) float64 {
	growing, shrinking := a.slopes()
	return max(0, shrinking[0]+epsilon, growing[1]-epsilon) + max(0, shrinking[1]+epsilon, growing[0]-epsilon)
}

// tubeWidth finds the ε that ν-SVR does not save: the one with the least violation. That is convex and piecewise linear in ε.
func (a *audit) tubeWidth() float64 {
	growing, shrinking := a.slopes()
	widest, narrowest := -max(shrinking[0], shrinking[1]), max(growing[0], growing[1])
	best, least := 0.0, math.Inf(1)
	for _, epsilon := range [...]float64{(widest + narrowest) / 2, (growing[1] - shrinking[0]) / 2, (growing[0] - shrinking[1]) / 2, growing[0], growing[1], -shrinking[0], -shrinking[1], 0} {
		if violation := a.violation(epsilon); epsilon >= 0 && violation < least {
			best, least = epsilon, violation
		}
	}
	return best
}

// gap takes the largest coefficient for an infinite bound, which is the least C with the same solution.
func (a *audit) gap(epsilon, largest float64) (gap float64) {
	for _, v := range a.variables {
		if math.IsInf(v.limit, 1) {
			v.limit = largest
		}
		if slope := v.sign*v.residual + epsilon; slope > 0 {
			gap += slope * v.size
		} else {
			gap -= slope * (v.limit - v.size)
		}
	}
	return gap
}

// objectiveError takes each kernel value to be off by its condition, in the last place of the largest that its two rows allow.
func (a *audit) objectiveError() float64 {
	var sum, squares, quadratic, terms float64
	for _, e := range a.entries {
		size := e.coefficients.size()
		sum, squares = sum+size*e.length, squares+size*e.length*size*e.length
		quadratic += e.coefficients.net() * (e.decision + a.rho)
		terms += size * (math.Abs(e.decision) + math.Abs(a.rho) + max(-e.copies[0].target, e.copies[len(e.copies)-1].target))
	}
	if a.isLinear { // a decision value is xᵀw, and w is summed exactly
		squares = math.Abs(quadratic)
	}
	return 0x1p-50 * (a.condition*sum*math.Sqrt(squares) + 4*terms)
}
