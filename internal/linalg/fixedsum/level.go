// Package fixedsum serves problems whose variables lie in a box, and in groups that each keep their sum.
package fixedsum

import "math"

// A Level estimates the value that the gradient takes on a group's free variables at the
// solution, which is minus the group's multiplier.
type Level struct {
	Sum, Free float64 // the free variables' gradients, and their count
	// Of the variables at a bound: the least gradient that can rise, and the greatest that can fall.
	Lowest, Highest float64
}

// NewLevel returns the estimate from no variables.
func NewLevel() Level { return Level{Lowest: math.Inf(1), Highest: math.Inf(-1)} }

// Include takes in one variable.
func (l *Level) Include(x, lower, upper, gradient float64) {
	switch {
	case lower < x && x < upper:
		l.Sum, l.Free = l.Sum+gradient, l.Free+1
	case x < upper:
		l.Lowest = min(l.Lowest, gradient)
	case x > lower:
		l.Highest = max(l.Highest, gradient)
	}
}

// Value is the mean gradient of the free variables, or else the middle of the interval that the others allow.
func (l Level) Value() float64 {
	canRise, canFall := !math.IsInf(l.Lowest, 0), !math.IsInf(l.Highest, 0)
	switch {
	case l.Free > 0:
		return l.Sum / l.Free
	case canRise && canFall:
		return (l.Lowest + l.Highest) / 2
	case canRise:
		return l.Lowest
	case canFall:
		return l.Highest
	}
	return 0
}
