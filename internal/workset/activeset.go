package workset

import (
	"context"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/internal/linalg/exactsum"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
	"github.com/alfpgm/alsvm/internal/simd"
)

// activeSet is the last resort for a block: an inertia-controlling primal active-set method.
// No step depends on the scale of a variable, and one along which the objective is flat or
// concave goes to a bound. So it needs neither a well-conditioned block nor a convex one.
//
// The objective is least on the face: a set of free variables, on which it is strictly convex. A step moves one
// other variable, and those of the face so that this stays true. It ends at a bound, or where that variable joins the face.
type activeSet struct {
	*Block
	face face

	start      []float64
	rise, fall []float64 // 0 where a variable can move that way, else +Inf and −Inf: the scans then seldom branch
	gradient   []float64 // less a constant in each group
	moved      []int32   // the variables of a step,
	direction  []float64 // and their rates
	steps      int
	inexact    int // steps that rounding has spoilt
}

const (
	activeStepsPerVariable = 20
	mostInexactSteps       = 16
)

// solve moves b.X until its violation is within the tolerance or ctx ends, and returns the fall in the objective.
func (a *activeSet) solve(ctx context.Context, tier simd.Tier, b *Block, tolerance float64) (fall float64) {
	n, groups, hessian := len(b.X), slices.Max(b.Group)+1, &b.double
	hessian.Tier, a.Block, a.steps, a.inexact = tier, b, 0, 0
	a.face.reset(hessian.Matrix, b.Group, groups)
	vec.Zeros(hessian.Stride, &a.gradient)
	a.start = append(a.start[:0], b.X...)
	vec.Zeros(n, &a.rise, &a.fall)
	for i := range int32(n) {
		a.noteRoom(i)
	}
	for g := range groups {
		level := b.level(g)
		for i := range n {
			if b.Group[i] == g {
				a.gradient[i] = b.Gradient[i] - level
			}
		}
	}
	for a.steps < activeStepsPerVariable*n && a.inexact < mostInexactSteps && ctx.Err() == nil {
		group, riser, faller := a.worstPair(groups, tolerance)
		if group < 0 {
			break
		}
		if a.face.references[group] < 0 {
			a.face.references[group] = riser
			if a.face.diagonal(faller) < a.face.diagonal(riser) {
				a.face.references[group] = faller
			}
		}
		gain := 0.0
		if entering := a.steepest(group, tolerance/4); entering >= 0 {
			gain = a.bringIn(entering)
		} else {
			gain = a.settle()
		}
		if !(gain > 0) && len(a.face.members) == 0 {
			break // rounding hides the way down
		} else if !(gain > 0) {
			a.face.forget()
			a.inexact += mostInexactSteps / 2
		}
		fall += gain
	}
	for g := range groups {
		a.restoreSum(g)
	}
	return fall
}

func (a *activeSet) noteRoom(i int32) {
	a.rise[i], a.fall[i] = math.Inf(1), math.Inf(-1)
	if a.X[i] < a.Upper[i] {
		a.rise[i] = 0
	}
	if a.X[i] > a.Lower[i] {
		a.fall[i] = 0
	}
}

// restoreSum gives what rounding has added to a group's sum to the free variable that disturbs the gradient least.
func (a *activeSet) restoreSum(group int) {
	var change exactsum.Sum
	for i, x := range a.X {
		if a.Group[i] == group && x != a.start[i] {
			change.AddProduct(1, x)
			change.AddProduct(-1, a.start[i])
		}
	}
	best := int32(-1)
	for i := range int32(len(a.X)) {
		if a.Group[i] == group && a.free(int(i)) && (best < 0 || a.face.diagonal(i) < a.face.diagonal(best)) {
			best = i
		}
	}
	if best >= 0 {
		a.X[best] = vec.Clip(a.X[best]-change.Value(), a.Lower[best], a.Upper[best])
	}
}

// worstPair returns the least gradient that can rise and the greatest that can fall, in the group
// where they are furthest apart. That group is −1 if they are within the tolerance.
func (a *activeSet) worstPair(groups int, tolerance float64) (group int, riser, faller int32) {
	group = -1
	for g := range groups {
		lowest, highest := math.Inf(1), math.Inf(-1)
		var low, high int
		n := len(a.Group)
		gradient, rise, fall := a.gradient[:n], a.rise[:n], a.fall[:n]
		for i, own := range a.Group {
			if own != g {
				continue
			}
			if up := gradient[i] + rise[i]; up < lowest {
				lowest, low = up, i
			}
			if down := gradient[i] + fall[i]; down > highest {
				highest, high = down, i
			}
		}
		if highest-lowest > tolerance {
			group, riser, faller, tolerance = g, int32(low), int32(high), highest-lowest
		}
	}
	return group, riser, faller
}

// slope is the objective's, as variable i rises and its group's reference falls.
func (a *activeSet) slope(i int32) float64 {
	return a.gradient[i] - a.gradient[a.face.references[a.Group[i]]]
}

// room is how far variable i can move in the direction of a rate's sign.
func (a *activeSet) room(i int32, rate float64) float64 {
	if rate > 0 {
		return a.Upper[i] - a.X[i]
	}
	return a.X[i] - a.Lower[i]
}

// steepest returns the variable outside the face that would gain most by trading with the reference alone, or −1 if no slope is above least.
func (a *activeSet) steepest(group int, least float64) int32 {
	best, most, reference := int32(-1), 0.0, a.face.references[group]
	n, level, base := len(a.Group), a.gradient[reference], a.face.diagonals[reference]
	gradient, rise, fall, diagonals, across := a.gradient[:n], a.rise[:n], a.fall[:n], a.face.diagonals[:n], a.face.line(reference)[:n]
	for v, own := range a.Group {
		slope, curvature := gradient[v]-level, diagonals[v]+base-2*across[v]
		// No step gains more than size²/(2·curvature). That rules out most variables, and without a division.
		size := -min(slope+rise[v], -slope-fall[v], 0)
		if size*size < 2*most*curvature || size <= least {
			continue
		}
		i := int32(v)
		if own != group || a.face.has[i] || a.room(reference, slope) == 0 {
			continue
		}
		curvature = max(curvature, 0)
		step := min(a.room(i, -slope), size/curvature)
		if gain := step * (size - step*curvature/2); gain > most {
			best, most = i, gain
		}
	}
	return best
}

// bringIn moves a variable downhill until it joins the face or meets a bound, and returns the fall in the objective.
func (a *activeSet) bringIn(entering int32) (gain float64) {
	for f := &a.face; f.references[a.Group[entering]] >= 0; {
		a.steps++
		curvature, noise := f.conjugate(entering)
		a.aim(entering)
		slope := a.slopeOfStep()
		if slope > 0 {
			for k := range a.direction {
				a.direction[k] = -a.direction[k]
			}
		}
		// A curvature below its rounding error counts as that error, so a step never overshoots by much.
		least := math.Abs(slope) / max(curvature+noise, 0)
		if curvature > noise {
			least = math.Abs(slope) / curvature
		}
		before := math.Abs(a.slope(entering))
		length, blocked := a.move(least)
		if !blocked && math.Abs(a.slope(entering)) > before/2 {
			a.inexact++
		}
		gain += length * (math.Abs(slope) - length*curvature/2)
		if !blocked && curvature > noise && a.free(int(entering)) {
			f.add(entering, curvature)
		}
		f.dropBounded(a.Block)
		if !blocked || length == 0 || !a.free(int(entering)) {
			break
		}
	}
	return gain
}

// settle takes out what rounding has left of the slopes within the face.
func (a *activeSet) settle() (gain float64) {
	a.steps, a.inexact = a.steps+1, a.inexact+1
	a.face.solve(a.slope)
	a.aim(-1)
	slope := a.slopeOfStep()
	length, _ := a.move(1)
	a.face.dropBounded(a.Block)
	if len(a.face.members) == 0 {
		a.face.forget()
	}
	return -slope * length * (1 - length/2)
}

// aim lists the step: the face's rates, 1 for any entering variable, and for the references what keeps the sums.
func (a *activeSet) aim(entering int32) {
	f := &a.face
	a.moved, a.direction = append(a.moved[:0], f.members...), append(a.direction[:0], f.rates...)
	if entering >= 0 {
		a.moved, a.direction = append(a.moved, entering), append(a.direction, 1)
	}
	others := a.moved
	for g, reference := range f.references {
		sum := 0.0
		for k, i := range others {
			if a.Group[i] == g {
				sum += a.direction[k]
			}
		}
		if reference >= 0 {
			a.moved, a.direction = append(a.moved, reference), append(a.direction, -sum)
		}
	}
}

func (a *activeSet) slopeOfStep() (slope float64) {
	for k, i := range a.moved {
		slope += a.direction[k] * a.slope(i)
	}
	return slope
}

// move goes at most so far along the direction, and reports whether a bound ended the step.
func (a *activeSet) move(longest float64) (length float64, blocked bool) {
	length = longest
	reach := func(k int) float64 { return a.room(a.moved[k], a.direction[k]) / math.Abs(a.direction[k]) }
	for k := range a.moved {
		if t := reach(k); t <= length {
			length, blocked = t, true
		}
	}
	if !(length <= math.MaxFloat64) {
		return 0, false
	}
	for k, i := range a.moved {
		x := vec.Clip(a.X[i]+length*a.direction[k], a.Lower[i], a.Upper[i])
		if meets := reach(k) <= length*(1+0x1p-50); meets && a.direction[k] > 0 {
			x = a.Upper[i]
		} else if meets {
			x = a.Lower[i]
		}
		a.direction[k], a.X[i] = x-a.X[i], x
		a.noteRoom(i)
	}
	a.face.hessian.Combine(a.gradient, a.moved, a.direction)
	return length, blocked
}
