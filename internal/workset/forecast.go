package workset

import (
	"cmp"
	"math"
	"slices"
)

// A forecast tells when one Newton system on all free variables is cheaper than more rounds. Where those
// are many times a set, the rounds gain a digit only in hundreds, however easy each block is.
type forecast struct {
	isFree []bool // by variable, as far as the sets have shown
	free   int
	totals []roundTotals // after each round, and before the first
}

type roundTotals struct {
	logViolation, fall, cycles float64
	free                       int // then
}

// A fallback is how things stood when the sets turned to all free variables.
type fallback struct {
	method     method
	size, free int
}

const (
	leastWindow = 6 // rounds; or those of the last eighth of the work
	// Newton's method is slow to find which variables are free, so it waits until the fall for its work is this share of the mean.
	settledFall = 0.01
	// And until the sets could have held each free variable so often, since an early rate says little.
	leastSweeps = 40
	// The set for it has room for violators too.
	roomForFree = 1.25
	// Newton's cost is the cube of their count. So that must hold within this factor, before and after the choice.
	mostChangeOfFree = 1.5
)

// The two costs are counts of operations, at rough rates for a core with AVX2. Only their ratio matters.

// roundCycles counts 4 cycles to fill each entry of the block. An FPGM step reads half of them, at 6 a cycle.
// A Newton step reads them all, and about every fifth one factorises. Applying the step then moves the
// gradients of the free variables, and of about as many again.
func roundCycles(size, free float64, steps InnerSteps) float64 {
	return size*size*(4+float64(steps.FPGM)/12+float64(steps.Newton)*(1+size/256)) + 2*size*free
}

// newtonCycles counts a few Cholesky factors of n³/6 products each, and the passes over the block in all steps.
func newtonCycles(size, free float64) float64 {
	const factorisations, productsPerCycle, cyclesPerEntry = 4, 8, 150
	return factorisations*free*free*free/6/productsPerCycle + cyclesPerEntry*size*size
}

func (w *forecast) reset() {
	w.isFree, w.free, w.totals = w.isFree[:0], 0, append(w.totals[:0], roundTotals{})
}

// record takes in a round that began at the given violation.
func (w *forecast) record(set []int, b *Block, steps InnerSteps, violation, fall float64) {
	for i, v := range set {
		if v >= len(w.isFree) {
			w.isFree = append(w.isFree, make([]bool, v+1-len(w.isFree))...)
		}
		if isFree := b.free(i); isFree && !w.isFree[v] {
			w.free, w.isFree[v] = w.free+1, true
		} else if !isFree && w.isFree[v] {
			w.free, w.isFree[v] = w.free-1, false
		}
	}
	last, cycles := w.totals[len(w.totals)-1], roundCycles(float64(len(set)), float64(w.free), steps)
	w.totals = append(w.totals, roundTotals{last.logViolation + math.Log(violation), last.fall + fall, last.cycles + cycles, w.free})
}

// wanted returns the size of a set for all free variables.
func (w *forecast) wanted() int { return int(roomForFree * float64(w.free)) }

// favoursNewton compares the rounds that are left, at the rate of the last ones, with Newton's method.
func (w *forecast) favoursNewton(size int, tolerance float64) bool {
	rounds := len(w.totals) - 1
	now := w.totals[rounds]
	early, _ := slices.BinarySearchFunc(w.totals, now.cycles*7/8, func(t roundTotals, cycles float64) int { return cmp.Compare(t.cycles, cycles) })
	window := max(leastWindow, rounds-early)
	if rounds < 3*window || w.free < size || rounds*size < leastSweeps*w.free {
		return false
	}
	middle, first := w.totals[rounds-window], w.totals[rounds-2*window]
	if float64(max(first.free, w.free)) > mostChangeOfFree*float64(min(first.free, w.free)) {
		return false
	}
	if (now.fall-middle.fall)/(now.cycles-middle.cycles) > settledFall*now.fall/now.cycles {
		return false
	}
	level, earlier := (now.logViolation-middle.logViolation)/float64(window), (middle.logViolation-first.logViolation)/float64(window)
	const mostForeseen = 10 // times the work so far
	left := min((now.cycles-middle.cycles)*(level-math.Log(tolerance))/max(earlier-level, 0), mostForeseen*now.cycles)
	return left > newtonCycles(float64(w.wanted()), float64(w.free))
}

// takeAllFree makes the next set all free variables, for Newton's method, from when the forecast favours that. It reports whether it has.
func (s *Solver) takeAllFree(tolerance float64) bool {
	newton, wanted := &s.subproblem.newton, min(s.forecast.wanted(), s.choice.variables)
	switch {
	case s.choice.method != briefFPGM && s.choice.method != semismoothNewton:
		return false
	case newton.holdsAllFree && float64(s.forecast.free) > mostChangeOfFree*float64(s.exit.free):
		s.returnToSets()
		return true
	case newton.holdsAllFree:
	case wanted <= s.mostInNewton && s.forecast.favoursNewton(s.size, tolerance):
		s.exit, s.choice.method = fallback{s.choice.method, s.size, s.forecast.free}, semismoothNewton
		newton.holdsAllFree, newton.weight = true, min(newton.weight*weightRecovery, firstWeight)
	default:
		return false
	}
	s.set, s.size = s.set[:0], min(max(wanted, usualSet), s.mostInNewton)
	for v, isFree := range s.forecast.isFree {
		if isFree && len(s.set) < s.size*9/10 {
			s.set = append(s.set, v)
		}
	}
	s.kept = len(s.set)
	return true
}

// returnToSets undoes takeAllFree, and gathers its evidence anew.
func (s *Solver) returnToSets() {
	s.choice.method, s.subproblem.newton.holdsAllFree = s.exit.method, false
	s.set, s.kept, s.size = s.set[:0], 0, s.exit.size
	s.forecast.totals = append(s.forecast.totals[:0], roundTotals{free: s.forecast.free})
}
