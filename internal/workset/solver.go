// Package workset minimises a QP with a box and fixed sums, over one working set after another.
package workset

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/argument"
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

// Settings control a [Solver]. The zero value works.
type Settings struct {
	Tolerance float64      // on the violation; zero means 0.001
	MaxSteps  int          // of the inner solver in all rounds; zero means 10⁷
	Threads   int          // zero means one for each core
	Progress  func(Result) // called before each round, if not nil

	// Inner solves the blocks. Auto is FPGM until that is slow, and then Newton; an active-set method takes the
	// place of that on a small problem, and where it fails. Newton leaves a block that is not convex to FPGM. CG is not offered.
	Inner Inner

	// Deadline, unless zero, ends the solve with the status TimeLimit. The first round is always made.
	Deadline time.Time
	// MemoryBytes limits the growth of the working set under Newton's method, and
	// the Hessian that factored.Solve may factorise. Zero means 100 MB.
	MemoryBytes int
}

// A Result describes a solve. The solution stays in the problem.
type Result struct {
	Status    alm.Status
	Violation float64
	Rounds    int // working sets solved
	Steps     int // of the inner solvers

	InnerSteps InnerSteps
}

// InnerSteps says how many steps each inner solver took.
type InnerSteps struct {
	FPGM      int
	Newton    int // on working sets
	Factored  int // Newton steps of factored.Solve
	ActiveSet int
}

func (s InnerSteps) total() int { return s.FPGM + s.Newton + s.Factored + s.ActiveSet }

// Plus returns the sum of two counts.
func (s InnerSteps) Plus(other InnerSteps) InnerSteps {
	return InnerSteps{FPGM: s.FPGM + other.FPGM, Newton: s.Newton + other.Newton, Factored: s.Factored + other.Factored, ActiveSet: s.ActiveSet + other.ActiveSet}
}

// WithDefaults fills in what is zero, or returns an error if a setting is out of range.
func (s Settings) WithDefaults() (Settings, error) {
	s.Tolerance, s.MaxSteps, s.MemoryBytes = cmp.Or(s.Tolerance, 1e-3), cmp.Or(s.MaxSteps, 10_000_000), cmp.Or(s.MemoryBytes, 100<<20)
	switch {
	case !(s.Tolerance > 0) || s.MaxSteps < 0 || s.Threads < 0 || s.MemoryBytes < 0:
		return s, fmt.Errorf("workset: tolerance %v, step limit %d, threads %d and memory %d must not be negative", s.Tolerance, s.MaxSteps, s.Threads, s.MemoryBytes)
	case s.Inner != Auto && s.Inner != FPGM && s.Inner != Newton:
		return s, fmt.Errorf("workset: Inner is %v, but blocks are solved by %v, %v or %v", s.Inner, Auto, FPGM, Newton)
	}
	return s, nil
}

// untilDeadline returns a context that ends at the deadline too.
func (s Settings) untilDeadline(ctx context.Context) (context.Context, context.CancelFunc) {
	if s.Deadline.IsZero() {
		return ctx, func() {}
	}
	return context.WithDeadline(ctx, s.Deadline)
}

func (s Settings) Report(r Result) {
	if s.Progress != nil {
		s.Progress(r)
	}
}

// A Solver minimises a [Problem] over one working set after another,
// each by AL-FPGM, or by a second-order method once that is slow. The zero value is ready, and reuse saves allocations.
type Solver struct {
	block      Block
	subproblem subproblem
	set, spare []int
	kept       int // how many of set were in the last one
	rate       convergenceRate
	crawl      crawlWatch
	exit       crawlExit
	size       int // of the next set
}

const (
	// Small sets win on small problems, and large ones where many variables are free.
	smallestSet  = 256
	largeProblem = 8192 // variables, from which the first set is twice the smallest
	// Below that, a set doubles only once the violation has not halved in so many rounds.
	doublingPatience = 8

	newtonBytesPerEntry = 14 // the block, and its factor with room to grow
	mostInActiveSet     = 1024
	mostWhileUnsettled  = 2700 // until the crawlWatch calls for all free variables

	roundFraction = 0.2 // of its starting violation is where a round stops
)

// doublesFrom gives, by the size of a set, the variables from which it may double. A block of
// 1,024 leaves the second-level cache, which only pays where applying a step costs far more.
var doublesFrom = map[int]int{smallestSet: 2048, 2 * smallestSet: 100_000}

// Solve minimises p, which has the given number of variables.
func (s *Solver) Solve(ctx context.Context, p Problem, variables int, settings Settings) (Result, error) {
	settings, err := settings.WithDefaults()
	err = cmp.Or(err, argument.NotNil("solver", s), argument.NotNil("context", ctx), argument.NotNil("problem", p))
	if err != nil {
		return Result{}, err
	}
	tolerance := settings.Tolerance
	tier, err := simd.Selected()
	if err != nil {
		return Result{}, err
	}
	ctx, leave := parallel.Enter(ctx, settings.Threads)
	defer leave()

	inTime, cancel := settings.untilDeadline(ctx)
	defer cancel()

	var result Result
	watch := newRoundWatch()
	s.restart(variables, settings.Inner)
	mostInNewton := int(math.Sqrt(float64(settings.MemoryBytes) / newtonBytesPerEntry))
	for {
		demand := tolerance
		if ladder := &s.subproblem.ladder; (watch.stalled() || ladder.rung == onFirstFPGM && watch.lingers(firstPatience)) && ladder.climb() {
			watch.forgive()
		}
		if s.subproblem.ladder.rung == onActiveSet && variables <= wholeActiveSet {
			s.size = max(s.size, variables)
		}
		switch {
		case result.Steps >= settings.MaxSteps:
			result.Status, demand = alm.IterationLimit, math.Inf(1)
		case watch.stalled() || watch.lingers(s.patience(variables)):
			result.Status, demand = alm.Stalled, math.Inf(1)
		case inTime.Err() != nil && result.Rounds > 0:
			result.Status, demand = alm.TimeLimit, math.Inf(1)
		}
		s.set, result.Violation, err = p.Violators(ctx, s.set, s.size, demand)
		if err != nil {
			return result, err
		}
		if result.Violation <= tolerance {
			result.Status = alm.Solved
		}
		if result.Status != 0 {
			return result, nil
		}
		settings.Report(result)
		target := max(roundFractionOf(s.size)*result.Violation, tolerance/2)
		if len(s.set) == variables && s.subproblem.ladder.rung == onActiveSet {
			target = tolerance / 4
		} else if len(s.set) == variables || s.subproblem.newton.holdsAllFree { // no other set will follow, or few
			target = max(target/100, tolerance/2)
		}
		limited := inTime
		if result.Rounds == 0 { // however late, one round makes some model
			limited = ctx
		}
		fall, err := s.round(ctx, limited, tier, p, target)
		if err != nil {
			return Result{}, err
		}
		result.Rounds++
		result.Steps += s.subproblem.steps.total()
		result.InnerSteps = result.InnerSteps.Plus(s.subproblem.steps)
		s.rate.record(result.Violation)
		watch.record(result.Violation, fall, float64(min(s.size, variables))/float64(variables))
		s.crawl.record(s.set, &s.block, s.subproblem.steps, result.Violation, fall)
		if s.size < smallestSet {
			s.size = s.nextStarterSet(variables, watch.halving.Idle(watch.rounds))
			if s.size >= smallestSet { // what the small sets failed to do is not held against the large ones
				watch, s.rate = newRoundWatch(), convergenceRate{}
			}
		} else if !s.takeAllFree(tolerance, variables, mostInNewton) {
			s.size = s.nextSet(s.size, variables, min(mostInNewton, mostWhileUnsettled), watch.halving.Idle(watch.rounds))
		}
	}
}

// patience is the argument of [roundWatch.lingers] that ends the solve.
func (s *Solver) patience(variables int) float64 {
	switch {
	case s.subproblem.ladder.rung != onActiveSet:
		return lastPatience
	case len(s.block.X) >= variables: // each round goes to the optimum, so only rounding calls for another
		return exactPatience
	}
	return 3 * exactPatience
}

func (s *Solver) restart(variables int, inner Inner) {
	s.set, s.kept, s.size, s.rate = s.set[:0], 0, smallestSet, convergenceRate{}
	if variables > largeProblem {
		s.size *= 2
	} else if variables > lastStarterSet && inner != Newton {
		s.size = firstSetOf(variables)
	}
	s.subproblem.restart(inner, variables)
	s.crawl.reset()
}

// nextSet cuts the set down to what the next round keeps, and returns that round's size. The violation last halved idle rounds ago.
func (s *Solver) nextSet(size, variables, mostInNewton, idle int) int {
	if s.subproblem.ladder.rung == onActiveSet {
		mostInNewton = min(mostInNewton, mostInActiveSet)
		size = min(size, mostInActiveSet)
	}
	if s.block.NeedsFloat64 && s.rate.crawls() { // Newton's method ends in a few rounds once the set holds all free variables
		return max(size, min(s.keepYoungestFree(max(size, mostInNewton)*3/4)*3/2, mostInNewton))
	}
	if s.block.NeedsFloat64 {
		s.keepYoungestFree(size * 7 / 10)
		return size
	}
	mayDouble := variables > largeProblem || idle >= doublingPatience
	if free := s.keepYoungestFree(s.worthKeeping(size * 6 / 10)); mayDouble && free > size*7/10 && variables > doublesFrom[size] && doublesFrom[size] > 0 {
		return 2 * size
	}
	return size
}

// round minimises over the working set while limited lasts, and returns the fall in the objective.
func (s *Solver) round(ctx, limited context.Context, tier simd.Tier, p Problem, target float64) (float64, error) {
	if len(s.set) == 0 {
		return 0, errors.New("workset: the problem is not solved, but offers no violators")
	}
	s.block.resize(len(s.set))
	s.block.NeedsFloat64 = s.subproblem.ladder.needsFloat64()
	if err := p.Block(ctx, s.set, &s.block); err != nil {
		return 0, err
	}
	fall, err := s.subproblem.solve(limited, tier, &s.block, target)
	if err := cmp.Or(ctx.Err(), err); err != nil {
		return 0, err
	}
	return fall, p.Apply(ctx, s.set, s.block.X)
}
