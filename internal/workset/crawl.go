package workset

import (
	"cmp"
	"math"
	"slices"
)

// A crawlWatch tells when one Newton system on all free variables is cheaper than more rounds. Where those
// are many times a set, the rounds gain a digit only in hundreds, however easy each block is.
type crawlWatch struct {
	isFree []bool // by variable, as far as the sets have shown
	free   int
	totals []crawlTotals // after each round, and before the first
}

type crawlTotals struct {
	logViolation, fall, cycles float64
	free                       int // then
}

// A crawlExit is how things stood when the sets turned to all free variables.
type crawlExit struct {
	rung       rung
	size, free int
}

const (
	leastCrawlWindow = 6 // rounds; or those of the last eighth of the work
	// Newton's method is slow to find which variables are free, so it waits until the fall for its work is this share of the mean.
	settledFall = 0.01
	// And until the sets could have held each free variable so often, since an early rate says little.
	leastSweeps = 40
	// The set for it has room for violators too.
	roomForFree = 1.25
	// Newton's cost is the cube of their count. So that must hold within this factor, before and after the choice.
	mostChangeOfFree = 1.5
)

func (w *crawlWatch) reset() {
	w.isFree, w.free, w.totals = w.isFree[:0], 0, append(w.totals[:0], crawlTotals{})
}

// record takes in a round that began at the given violation.
func (w *crawlWatch) record(set []int, b *Block, steps InnerSteps, violation, fall float64) {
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
	// A step moves the gradient of at least the free variables, and about as many again.
	size, last := float64(len(set)), w.totals[len(w.totals)-1]
	cycles := size*size*(4+float64(steps.FPGM)/12+float64(steps.Newton)*(1+size/256)) + 2*size*float64(w.free)
	w.totals = append(w.totals, crawlTotals{last.logViolation + math.Log(violation), last.fall + fall, last.cycles + cycles, w.free})
}

// wanted returns the size of a set for all free variables.
func (w *crawlWatch) wanted() int { return int(roomForFree * float64(w.free)) }

// crawls compares the rounds that are left, at the rate of the last ones, with Newton's method.
func (w *crawlWatch) crawls(size int, tolerance float64) bool {
	rounds := len(w.totals) - 1
	now := w.totals[rounds]
	early, _ := slices.BinarySearchFunc(w.totals, now.cycles*7/8, func(t crawlTotals, cycles float64) int { return cmp.Compare(t.cycles, cycles) })
	window := max(leastCrawlWindow, rounds-early)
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
	const factorisations, productsPerCycle, cyclesPerEntry = 4, 8, 150
	free, entries := float64(w.free), float64(w.wanted())*float64(w.wanted())
	return left > factorisations*free*free*free/6/productsPerCycle+cyclesPerEntry*entries
}

// takeAllFree makes the next set all free variables, for Newton's method, from when the rounds crawl. It reports whether it has.
func (s *Solver) takeAllFree(tolerance float64, variables, mostInNewton int) bool {
	ladder, newton, wanted := &s.subproblem.ladder, &s.subproblem.newton, min(s.crawl.wanted(), variables)
	if ladder.rung > onNewton || ladder.inner == FPGM || !newton.holdsAllFree && (wanted > mostInNewton || !s.crawl.crawls(s.size, tolerance)) {
		return false
	}
	if newton.holdsAllFree && float64(s.crawl.free) > mostChangeOfFree*float64(s.exit.free) {
		s.returnToSets()
		return true
	}
	if !newton.holdsAllFree {
		s.exit = crawlExit{ladder.rung, s.size, s.crawl.free}
		ladder.rung, newton.holdsAllFree, newton.weight = onNewton, true, min(newton.weight*weightRecovery, firstWeight)
	}
	s.set, s.size = s.set[:0], min(max(wanted, smallestSet), mostInNewton)
	for v, isFree := range s.crawl.isFree {
		if isFree && len(s.set) < s.size*9/10 {
			s.set = append(s.set, v)
		}
	}
	s.kept = len(s.set)
	return true
}

// returnToSets undoes takeAllFree, and gathers its evidence anew.
func (s *Solver) returnToSets() {
	s.subproblem.ladder.rung, s.subproblem.newton.holdsAllFree = s.exit.rung, false
	s.set, s.kept, s.size = s.set[:0], 0, s.exit.size
	s.crawl.totals = append(s.crawl.totals[:0], crawlTotals{free: s.crawl.free})
}
