package workset

import "github.com/alfpgm/alsvm/internal/alm"

// A ladder chooses the inner solver for a problem's blocks. It only ever goes up.
type ladder struct {
	rung      rung
	inner     Inner
	variables int
	failures  int // of the present solver, in a row
}

type rung int

const (
	onFirstFPGM rung = iota // with few steps for a block
	onNewton
	onActiveSet
	onLastFPGM // where the settings allow nothing else
)

const (
	// Up to so many variables, the active-set method solves a problem at once, and sooner than Newton's would.
	wholeActiveSet   = 640
	mostFailedBlocks = 3
)

func newLadder(inner Inner, variables int) ladder {
	l := ladder{inner: inner, variables: variables}
	if inner == Newton {
		l.rung = onNewton
	}
	return l
}

func (l *ladder) needsFloat64() bool { return l.rung == onNewton || l.rung == onActiveSet }

// climb moves on from a solver that is too slow, and reports whether there is another.
func (l *ladder) climb() bool {
	switch {
	case l.rung == onFirstFPGM && l.inner == FPGM:
		l.rung = onLastFPGM
	case l.rung == onFirstFPGM && l.variables > wholeActiveSet:
		l.rung = onNewton
	case l.rung < onActiveSet && l.inner == Auto:
		l.rung = onActiveSet
	default:
		return false
	}
	return true
}

// afterFPGM is slower to give up on a large problem, where a block that is left unfinished costs little.
func (l *ladder) afterFPGM(status alm.Status) {
	l.failures++
	if status != alm.IterationLimit {
		l.failures = 0
	} else if l.variables <= largeProblem || l.failures == mostFailedBlocks {
		l.failures = 0
		l.climb()
	}
}

func (l *ladder) afterNewton(status alm.Status) {
	l.failures++
	switch {
	case status == alm.Solved:
		l.failures = 0
	case status == alm.HandOver && l.inner == Newton:
		l.rung = onLastFPGM
	case status == alm.HandOver || l.failures == mostFailedBlocks:
		l.climb()
	}
}
