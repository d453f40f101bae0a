package svm

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/dual"
	"github.com/alfpgm/alsvm/internal/formulation"
	"github.com/alfpgm/alsvm/internal/linalg/exactsum"
	"github.com/alfpgm/alsvm/internal/workset"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
)

// A solver solves one dual of a problem after another, in the same memory.
type solver struct {
	*problem
	progress *reporter

	// The dual at hand.
	settings    Settings // the problem's, but for its own C or ν
	pair        pair
	rows        []int
	calibrating bool // it is a fold for probabilities
	warm        bool // dual holds its solution for a smaller C

	sample     dual.Sample
	classCosts []float64
	bounds     []float64 // by place in rows
	item       []int     // by merged row: 1 + its place in the sample, or 0
	dual       dual.Dual

	small    dual.SmallSolver
	loaded   *batch // whose kernel values that has
	wasSmall bool   // the last solution is its, and not the dual's

	// The memory of the last outcome.
	coefficients   []coefficient
	given, details []float64
}

// solvePair solves the dual on all rows of a pair, from the start.
func (s *solver) solvePair(ctx context.Context, p pair, settings Settings) (fit, error) {
	s.settings, s.pair, s.rows, s.calibrating, s.warm = settings, p, s.pairs.appendRows(s.rows[:0], p), false, false
	return s.solve(ctx)
}

// raiseCost solves the last dual again, from its solution if C only moves the bounds.
func (s *solver) raiseCost(ctx context.Context, settings Settings) (fit, error) {
	s.settings, s.warm = settings, !s.wasSmall && !settings.isHard() && settings.Loss == LossHinge
	return s.solve(ctx)
}

// solveFold solves the dual of a fold for probabilities, which trains on the given rows.
func (s *solver) solveFold(ctx context.Context, p pair, rows []int) (fit, error) {
	s.settings, s.pair, s.rows, s.calibrating, s.warm = s.problem.settings, p, rows, true, false
	return s.solve(ctx)
}

// solve returns a fit whose coefficients last until the next.
func (s *solver) solve(ctx context.Context) (fit, error) {
	if s.isOverdue() {
		return s.untrained(), nil
	}
	if err := s.trySeparatingSamples(ctx); err != nil {
		return fit{}, err
	}
	s.limitNu()
	s.merge(s.rows)
	r, solution, err := s.minimise(ctx)
	if err != nil {
		return fit{}, err
	}
	f := s.unmerge(solution.Coefficients)
	f.rho, f.equivalent = solution.Rho, s.equivalent(solution)
	f.Rounds, f.Steps, f.InnerSteps = r.Rounds, r.Steps, r.InnerSteps
	f.Certificate = s.certify(f.coefficients, solution)
	s.setStatus(&f, r.Status, solution)
	switch {
	case s.settings.Type == models.NuSVC:
		err = s.scaleToMargin(ctx, &f, solution.Margin)
	case solution.Unbounded && s.shared == nil: // a search keeps its smaller costs
		err = errIndefinite
	case s.settings.isHard():
		err = s.checkSeparated(r.Status, solution)
	}
	return f, err
}

// merge makes the sample of some rows of the pair, in which equal ones share a variable.
func (s *solver) merge(rows []int) {
	sample, costs := &s.sample, s.costs()
	for _, r := range sample.Rows {
		s.item[r] = 0
	}
	s.item = append(s.item, make([]int, max(len(s.merged.rows)-len(s.item), 0))...)
	sample.Gram, sample.Rows, sample.Targets, sample.Bounds, s.bounds = s.gram, sample.Rows[:0], sample.Targets[:0], sample.Bounds[:0], s.bounds[:0]
	for _, row := range rows {
		r, target := s.merged.ofRow[row], s.targets[row]
		if s.settings.Type.IsClassifier() {
			target = float64(1 - 2*s.side(row))
		}
		if s.item[r] == 0 {
			sample.Rows, sample.Targets, sample.Bounds = append(sample.Rows, r), append(sample.Targets, target), append(sample.Bounds, 0)
			s.item[r] = len(sample.Rows)
		}
		bound := costs[s.classes.ofRow[row]] * s.set.Weight(row)
		s.bounds = append(s.bounds, bound)
		sample.Bounds[s.item[r]-1] += bound
	}
}

// side is 0 for a row of the positive class, and otherwise 1.
func (s *solver) side(row int) int {
	if s.classes.ofRow[row] == s.pair.positive {
		return 0
	}
	return 1
}

// costs returns the bound of a row of weight 1 in each class that the pair has. It lasts until the next call.
func (s *solver) costs() []float64 {
	s.classCosts = slices.Grow(s.classCosts[:0], len(s.pairs.members))[:len(s.pairs.members)]
	switch labels := s.classes.labels; {
	case !s.settings.Type.IsClassifier():
		s.classCosts[0] = s.settings.cost(0)
	case s.pair.negative == allOthers:
		for class, label := range labels {
			s.classCosts[class] = s.settings.cost(label)
		}
	default:
		s.classCosts[s.pair.positive], s.classCosts[s.pair.negative] = s.settings.cost(labels[s.pair.positive]), s.settings.cost(labels[s.pair.negative])
	}
	return s.classCosts
}

// minimise solves the dual of the sample.
func (s *solver) minimise(ctx context.Context) (r workset.Result, solution dual.Solution, err error) {
	s.wasSmall, err = s.solveSmall(ctx)
	if s.wasSmall || err != nil {
		return s.small.Result, s.small.Solution, err
	}
	if s.allTubeLosesDigits() {
		// Unless it spends more than ν allows, the solution without a tube is ν-SVR's.
		s.warm = false
		r, solution, err = s.solveAs(ctx, formulation.Machine{Type: formulation.EpsilonSVR})
		if err != nil || s.allSpentShare(solution) <= s.settings.nu() {
			return r, solution, err
		}
	}
	return s.solveAs(ctx, s.machine())
}

func (s *solver) machine() formulation.Machine {
	switch {
	case s.settings.Loss == LossSquared && s.settings.Type.IsClassifier():
		return formulation.Machine{Type: formulation.LeastSquaresSVC}
	case s.settings.Loss == LossSquared:
		return formulation.Machine{Type: formulation.LeastSquaresSVR}
	}
	return formulation.Machine{Type: formulation.Type(s.settings.Type), Nu: s.settings.nu(), Epsilon: s.settings.epsilon()}
}

func (s *solver) solveAs(ctx context.Context, m formulation.Machine) (r workset.Result, solution dual.Solution, err error) {
	if s.warm {
		err = s.dual.RaiseBounds(ctx, s.sample.Bounds)
	} else {
		err = s.dual.Build(s.sample, m)
	}
	if err == nil {
		err = s.keepJournal(ctx)
	}
	if err != nil {
		return r, solution, err
	}
	return s.solveToScale(ctx)
}

// allTubeLosesDigits reports whether this is a ν-SVR whose bounds are too large for
// its dual, in which a small coefficient is the difference of two variables of their size.
func (s *solver) allTubeLosesDigits() bool {
	const room = 1e5 // that a solver needs below the tolerance
	return s.settings.Type == models.NuSVR && 0x1p-52*s.allMax(floats.Max(s.sample.Bounds)*s.largestKernelValue())*room > s.settings.tolerance()
}

// unmerge shares each merged row's coefficient among as few of its copies as their bounds allow.
func (s *solver) unmerge(totals []float64) (f fit) {
	s.given = append(s.given[:0], make([]float64, len(totals))...) // summed in the order of the bounds, so that a full one is met exactly
	f.coefficients = s.coefficients[:0]
	for i, row := range s.rows {
		item := s.item[s.merged.ofRow[row]] - 1
		size := math.Abs(totals[item])
		share := size - s.given[item]
		if share <= 0 {
			continue
		}
		bound := s.bounds[i]
		if s.settings.Loss == LossSquared {
			bound = math.Inf(1)
		}
		s.given[item] += bound
		if size >= s.given[item] || share >= bound {
			share = bound
			f.bounded++
		}
		f.coefficients = append(f.coefficients, coefficient{row, math.Copysign(share, totals[item])})
	}
	s.coefficients = f.coefficients
	f.Vectors, f.bounded = s.peers.AllReduceCount(len(f.coefficients)), s.peers.AllReduceCount(f.bounded)
	return f
}

func (s *solver) equivalent(solution dual.Solution) float64 {
	switch kind, costs := s.settings.Type, s.costs(); {
	case s.settings.Loss == LossSquared:
	case kind == models.NuSVR:
		return 0 - solution.Margin
	case kind == models.EpsilonSVR, kind == models.CSVC && s.pair.negative != allOthers && costs[s.pair.positive] == costs[s.pair.negative]:
		return s.allSpentShare(solution)
	}
	return math.NaN()
}

// certify turns the dual's certificate into that of the coefficients as a model will have them.
func (s *solver) certify(shares []coefficient, solution dual.Solution) Certificate {
	c, isNu := Certificate{solution.Violation, solution.Objective, solution.ObjectiveError, solution.Gap}, s.settings.Type == models.NuSVC
	if isNu && solution.Margin < 0 { // the model is saved with the margin's size
		c.Violation -= 4 * solution.Margin
	}
	if solution.Fragility > 0 && (isNu || !s.sumExactly(shares, solution.Coefficients)) { // either rounds the coefficients again
		c.Violation += solution.Fragility
	}
	return c
}

// sumExactly reports whether the shares of each merged row sum to its total without rounding.
func (s *solver) sumExactly(shares []coefficient, totals []float64) bool {
	sums := make([]exactsum.Sum, len(totals))
	for _, c := range shares {
		sums[s.item[s.merged.ofRow[c.row]]-1].AddProduct(1, c.value)
	}
	return slices.EqualFunc(sums, totals, func(sum exactsum.Sum, total float64) bool { return (sum.High-total)+sum.Low == 0 })
}

// setStatus lets the certificate overrule the status with which the dual ended, and notes the cause of a stall.
func (s *solver) setStatus(f *fit, ended qp.Status, solution dual.Solution) {
	f.Status = ended
	if f.Violation <= s.settings.tolerance() {
		f.Status = qp.Solved
	} else if ended == qp.Solved && !s.calibrating {
		f.Status = qp.Stalled
	}
	if s.isCoarse(solution) {
		f.coarse = solution.Violation
	}
	if f.Status == qp.Stalled {
		f.stall = stall{rounding: solution.Resolution + solution.Fragility, coefficient: floats.Norm(solution.Coefficients, math.Inf(1))}
		if s.settings.Type == models.NuSVC && ended == qp.Solved {
			f.stall.margin = solution.Margin
		}
	}
}

// A solverPool passes solvers on from one pair, fold or cell to the next.
type solverPool struct {
	mutex sync.Mutex
	idle  []*solver
}

func (pool *solverPool) take(p *problem, progress *reporter) (s *solver) {
	pool.mutex.Lock()
	defer pool.mutex.Unlock()
	if last := len(pool.idle) - 1; last >= 0 {
		s, pool.idle = pool.idle[last], pool.idle[:last]
	} else {
		s = &solver{dual: dual.Dual{
			CacheBytes: p.settings.cacheBytes(), MostCacheBytes: int(p.settings.mostCacheMB * (1 << 20)), NoShrinking: p.settings.NoShrinking, FactorBytes: p.settings.factorBytes(),
		}}
	}
	s.problem, s.progress = p, progress
	return s
}

func (pool *solverPool) put(s *solver) {
	pool.mutex.Lock()
	defer pool.mutex.Unlock()
	pool.idle = append(pool.idle, s)
}
