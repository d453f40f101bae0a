package workset

import (
	"context"

	"github.com/alfpgm/alsvm/internal/alm"
)

// An Inner is the caller's choice of a solver for the blocks.
type Inner int

// The choices.
const (
	Auto Inner = iota
	FPGM
	Newton
)

// A method is the solver that the blocks have now.
// To add one, give it a constant, a line in methods, and a place in [choice.handOver].
type method int

const (
	briefFPGM method = iota // only for as many steps as Newton's method would cost
	fullFPGM
	semismoothNewton
	primalActiveSet
)

var firstMethod = [...]method{Auto: briefFPGM, FPGM: fullFPGM, Newton: semismoothNewton}

var methods = [...]struct {
	solve        func(*subproblem, context.Context, *Block) (fall float64, status alm.Status, err error)
	needsFloat64 bool
	meetings     float64 // see [roundWatch.stalled]
}{
	briefFPGM:        {(*subproblem).byBriefFPGM, false, 4},
	fullFPGM:         {(*subproblem).byFPGM, false, 50},
	semismoothNewton: {(*subproblem).byNewton, true, 50},
	primalActiveSet:  {(*subproblem).byActiveSet, true, 12},
}

const (
	// Up to so many variables, the active-set method solves a problem at once, and sooner than Newton's would.
	wholeActiveSet   = 640
	mostFailedBlocks = 3 // in a row
)

// A choice decides which method solves a problem's blocks. Besides the changes here,
// [Solver.takeAllFree] turns to Newton's method where the blocks are easy but the rounds slow.
type choice struct {
	method
	inner     Inner
	variables int
	failures  int
}

// handOver moves on from a method that has stalled, or has met a block that is not convex. It reports whether there is another.
func (c *choice) handOver(notConvex bool) bool {
	switch {
	case c.inner == Newton && c.method == semismoothNewton && notConvex:
		c.method = fullFPGM
	case c.inner != Auto || c.method == primalActiveSet:
		return false
	case c.method == briefFPGM && c.variables > wholeActiveSet:
		c.method = semismoothNewton
	default:
		c.method = primalActiveSet
	}
	c.failures = 0
	return true
}

// record takes in how a block's solve ended. FPGM gets more tries on a large problem, where an unfinished block costs little.
func (c *choice) record(status alm.Status) {
	c.failures++
	switch {
	case status == alm.Solved:
		c.failures = 0
	case status == alm.HandOver:
		c.handOver(true)
	case c.failures >= mostFailedBlocks, c.method == briefFPGM && c.variables <= largeProblem:
		c.handOver(false)
	}
}
