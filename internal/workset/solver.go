// Package workset minimises a QP with a box and fixed sums, over one working set after another.
package workset

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/simd"
)

// A Problem is a QP whose Hessian is too large to form:
//
//	minimise ½xᵀQx + qᵀx  subject to  lower ≤ x ≤ upper,
//
// with the variables split into groups whose sums must stay as they are. The
// problem holds a feasible x and its gradient g.
//
// The violation of optimality is the largest gᵢ − gⱼ over variables of one group
// with xᵢ above its lower bound and xⱼ below its upper.
type Problem interface {
	// Violators returns the violation, and set with the worst violators appended
	// up to the given size. A violation within the tolerance ends the solve, so
	// it must then be exact.
	Violators(ctx context.Context, set []int, size int, tolerance float64) ([]int, float64, error)
	// Block fills b for the variables of set, calling [Hessian].
	Block(ctx context.Context, set []int, b *Block) error
	// Apply gives the variables of set new values, and updates the gradient.
	Apply(ctx context.Context, set []int, x []float64) error
}

// A Solver minimises a [Problem] over one working set after another,
// each by AL-FPGM, or by a second-order method once that is slow. The zero value is ready, and reuse saves allocations.
type Solver struct {
	block      Block
	subproblem subproblem
	set, spare []int
	kept       int // how many of set were in the last one
	size       int // of the next set

	choice       choice
	watch        roundWatch
	forecast     forecast
	exit         fallback
	mostInNewton int // variables, for the memory allowed
}

// Solve minimises p, which has the given number of variables. With an error from p, it returns the counts so far.
func (s *Solver) Solve(ctx context.Context, p Problem, variables int, settings Settings) (result Result, err error) {
	settings = settings.WithDefaults()
	s.subproblem.tier, err = simd.Selected()
	if err != nil {
		return result, err
	}
	ctx, leave := parallel.Enter(ctx, settings.Threads)
	defer leave()
	inTime, cancel := settings.untilDeadline(ctx)
	defer cancel()

	s.restart(variables, settings)
	for limited := ctx; ; limited = inTime { // however late, one round makes some model
		if s.stalled() && s.choice.handOver(false) {
			s.watch.restart()
		}
		if s.choice.method == primalActiveSet && variables <= wholeActiveSet {
			s.size = max(s.size, variables)
		}
		demand := math.Inf(1)
		switch {
		case result.Steps >= settings.MaxSteps:
			result.Status = alm.IterationLimit
		case s.stalled():
			result.Status = alm.Stalled
		case result.Rounds > 0 && inTime.Err() != nil:
			result.Status = alm.TimeLimit
		default:
			demand = settings.Tolerance
		}
		var violation float64
		s.set, violation, err = p.Violators(ctx, s.set, s.size, demand)
		if err != nil {
			return result, err
		}
		result.Violation = violation
		if violation <= settings.Tolerance {
			result.Status = alm.Solved
		}
		if result.Status != 0 {
			return result, nil
		}
		settings.Progress(result)
		fall, err := s.round(ctx, limited, p, s.target(violation, settings.Tolerance))
		if err != nil {
			return result, err
		}
		result.Rounds++
		result.InnerSteps = result.InnerSteps.Plus(s.subproblem.steps)
		result.Steps = result.InnerSteps.total()
		s.plan(violation, fall, settings.Tolerance)
	}
}

// restart readies s for another problem.
func (s *Solver) restart(variables int, settings Settings) {
	s.set, s.kept, s.size = s.set[:0], 0, firstSize(variables, settings.Inner)
	s.choice = choice{method: firstMethod[settings.Inner], inner: settings.Inner, variables: variables}
	s.watch, s.mostInNewton = newRoundWatch(), int(math.Sqrt(float64(settings.MemoryBytes)/newtonBytesPerEntry))
	s.subproblem.restart(variables)
	s.forecast.reset()
}

func (s *Solver) stalled() bool {
	meetings := methods[s.choice.method].meetings
	if s.choice.method == primalActiveSet && len(s.block.X) >= s.choice.variables {
		meetings /= 3 // each round goes to the optimum, so only rounding calls for another
	}
	return s.watch.stalled(meetings)
}

// A round stops at this share of its starting violation. A starter set's block is cheap beside applying its step, so it is solved further.
const roundFraction, starterFraction = 0.2, 0.1

// target returns the violation within the set at which the next round stops.
func (s *Solver) target(violation, tolerance float64) float64 {
	target, isWhole := roundFraction*violation, len(s.set) == s.choice.variables
	if s.size < usualSet {
		target = starterFraction * violation
	}
	switch {
	case isWhole && s.choice.method == primalActiveSet:
		return tolerance / 4
	case isWhole || s.subproblem.newton.holdsAllFree: // no other set will follow, or few
		target /= 100
	}
	return max(target, tolerance/2)
}

// plan takes in a round that began at the given violation, and sets what the next one keeps, and its size.
func (s *Solver) plan(violation, fall, tolerance float64) {
	s.watch.record(violation, fall, min(float64(s.size)/float64(s.choice.variables), 1))
	s.forecast.record(s.set, &s.block, s.subproblem.steps, violation, fall)
	if s.size < usualSet {
		s.size = s.nextStarterSet()
		if s.size >= usualSet {
			s.watch = newRoundWatch() // a stall of the small sets says nothing of the large ones
		}
	} else if !s.takeAllFree(tolerance) {
		s.size = s.nextSet()
	}
}

// round minimises over the working set while limited lasts, and returns the fall in the objective.
func (s *Solver) round(ctx, limited context.Context, p Problem, target float64) (float64, error) {
	if len(s.set) == 0 {
		return 0, errors.New("workset: the problem is not solved, but offers no violators")
	}
	method := methods[s.choice.method]
	s.block.resize(len(s.set))
	s.block.NeedsFloat64, s.subproblem.target = method.needsFloat64, target
	if err := p.Block(ctx, s.set, &s.block); err != nil {
		return 0, err
	}
	if method.needsFloat64 && s.block.hessian != &s.block.double { // the problem has only float32 to give
		method = methods[fullFPGM]
	}
	fall, status, err := method.solve(&s.subproblem, limited, &s.block)
	if err := cmp.Or(ctx.Err(), err); err != nil {
		return 0, err
	}
	s.choice.record(status)
	return fall, p.Apply(ctx, s.set, s.block.X)
}

// SolveBlock moves b.X towards a violation within the tolerance by the active-set method alone, and returns the steps taken.
// It is for the many problems that are so small that a round of [Solver.Solve] costs more than their solution.
//
// The caller fills all of b, and its [Hessian] in float64. The gradient is left as it was. Rounding can
// end the method early, so the caller must compute the new gradient and check it.
func (s *Solver) SolveBlock(ctx context.Context, b *Block, tolerance float64) (steps int, err error) {
	tier, err := simd.Selected()
	if err != nil {
		return 0, err
	}
	active := &s.subproblem.activeSet
	active.solve(ctx, tier, b, tolerance)
	return active.steps, ctx.Err()
}
