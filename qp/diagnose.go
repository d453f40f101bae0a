package qp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// diagnose decides whether the problem is infeasible or unbounded. Its status is
// zero if it is neither, or if that cannot be shown.
func (s *Solver) diagnose(ctx context.Context, feasible bool) (answer, error) {
	a, err := s.smallestShift(ctx)
	if err != nil || a.status == IterationLimit {
		return answer{status: a.status}, err
	}
	nearest := a.point
	if a.status == Infeasible && !feasible {
		var solved bool
		if a.point, solved, err = s.solveClosest(ctx, a); solved || err != nil {
			return a, err
		}
	} else if a.status != Solved {
		return answer{}, nil
	}
	direction, err := s.findDirection(ctx)
	switch {
	case a.status == Solved && direction == nil:
		return answer{}, err
	case a.status == Solved:
		return answer{Unbounded, nearest, nil, direction}, err
	case direction != nil || err != nil:
		return answer{Infeasible, nearest, a.shift, direction}, err
	}
	return s.approachClosest(ctx, a)
}

var apMax = tune("APMAX", 100)
const (
	// The smallest shift is wanted to this relative stationarity, with a lower bound this close.
	shiftAccuracy, boundAccuracy = 1e-7, 1e-6
	// The closest problem's solution may move the stationarity up to this.
	closestAccuracy = 1e-4
	// Scores from here up belong to points that prove nothing.
	unproved = 1e9
)

// smallestShift minimises the distance from the rows' bounds. It returns Solved
// with a feasible point, or Infeasible with a nearest point and a proved shift.
func (s *Solver) smallestShift(ctx context.Context) (a answer, err error) {
	origin, tolerance := s.model.origin(), s.settings.tolerance()
	st := s.newStage(s.model.withoutObjective(), &origin)
	st.distanceWeight = 1
	st.score = func(p *point) float64 {
		m := st.meter
		if p.Primal <= tolerance {
			return p.Primal / tolerance
		}
		miss := m.miss()
		length, bound := m.userNorm(miss), m.distanceBound(p.x, p.y, provenReach)
		if bound < length/2 {
			return unproved * (1 + p.Primal/tolerance)
		}
		return min(max(m.stationarity(p.x, miss)/(shiftAccuracy*length), (1-bound/length)/boundAccuracy), unproved/2)
	}
	a.point = &st.best
	if a.status, err = st.solve(ctx, Adaptive, false); st.bestScore < unproved && st.best.Primal > tolerance && (a.status == Solved || a.status == Stalled) {
		st.meter.measure(a.point, false, true)
		a.status, a.shift = Infeasible, st.meter.shift()
	}
	clear(a.point.y)
	clear(a.point.z)
	return a, err
}

// shift returns the smallest that makes the point last measured feasible.
func (m *meter) shift() []float64 {
	shift := m.miss()
	for i, miss := range shift {
		shift[i] = 0 - miss
	}
	return shift
}

// closestScore is for a problem without interior. Its multipliers may be huge, so only a relative gap can be met.
func closestScore(p *point, tolerance float64) float64 {
	return max(p.Primal, p.Dual, p.Gap/(1+math.Abs(p.objective))) / tolerance
}

// solveClosest solves the problem with its rows shifted.
func (s *Solver) solveClosest(ctx context.Context, nearest answer) (best *point, solved bool, err error) {
	st, original, tolerance := s.newStage(s.model.shifted(nearest.shift), nearest.point), newMeter(s.model), s.settings.tolerance()
	allowed := max(closestAccuracy*original.userNorm(nearest.shift), tolerance/2)
	st.score = func(p *point) float64 {
		// The point must stay a nearest one, which a large A makes a stricter demand than its residual.
		copy(original.values, st.meter.values)
		return max(closestScore(p, tolerance), original.stationarity(p.x, original.miss())/allowed)
	}
	st.watch = func(c *core) Status {
		if c.outerSteps > 3 && st.meter.recedes(floats.SubTo(slices.Clone(c.x), c.x, c.anchor), 1e-9) {
			return suspect
		}
		return 0
	}
	status, err := st.solve(ctx, Adaptive, false)
	return &st.best, status == Solved, err
}

// approachClosest is for a closest problem that is too ill-posed to solve as it
// stands. It minimises the objective plus ever larger multiples of the squared
// distance. Each minimiser solves the problem for its own shift, which tends to the
// smallest. The last that is solved, and near enough, replaces the given answer.
func (s *Solver) approachClosest(ctx context.Context, a answer) (answer, error) {
	m, tolerance := newMeter(s.model), s.settings.tolerance()
	length := m.userNorm(a.shift)
	m.timesQ(m.byColumn, a.point.x)
	floats.Add(m.byColumn, m.linear)
	weight := (1 + peak(floats.DivTo(m.byColumn, m.byColumn, m.columnScale))) / (closestAccuracy * length)
	for range 8 {
		st, shifted := s.newStage(s.model, a.point), newMeter(s.model)
		st.distanceWeight = weight
		st.score = func(p *point) float64 {
			shifted.model = s.model.shifted(st.meter.shift())
			shifted.measure(p, st.inner != Newton, false)
			return max(closestScore(p, tolerance), st.meter.stationarity(p.x, st.meter.miss())/(2*closestAccuracy*length))
		}
		if _, err := st.solve(ctx, Adaptive, false); err != nil || st.bestScore > apMax {
			return a, err
		}
		m.measure(&st.best, false, true)
		if trace > 0 {
			println("approach", weight, m.userNorm(m.miss())/length-1, m.stationarity(st.best.x, m.miss())/length)
		}
		excess := m.userNorm(m.miss())/length - 1
		if excess <= 1e-3 && m.stationarity(st.best.x, m.miss()) <= 5*closestAccuracy*length {
			if a.point, a.shift = &st.best, m.shift(); excess <= boundAccuracy {
				break
			}
		}
		weight *= 10
	}
	return a, nil
}
