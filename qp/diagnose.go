package qp

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// diagnose decides whether the problem is infeasible or unbounded. Its status is
// zero if it is neither, or if that cannot be shown.
func (s *Solver) diagnose(ctx context.Context, main *driver) (answer, error) {
	feasible := !math.IsInf(main.bestScore, 1) && main.best.Primal <= s.settings.tolerance()
	a, err := s.smallestShift(ctx)
	if err != nil || a.status == IterationLimit {
		return answer{status: a.status}, err
	}
	nearest, score := a.point, math.Inf(1)
	if a.status == Infeasible && !feasible {
		a.point, score, err = s.solveClosest(ctx, nearest, a.shift, false)
		if score <= 1 || err != nil {
			return a, err
		}
	} else if a.status != Solved {
		return answer{}, nil
	}
	direction, err := s.findDirection(ctx, main.core.lastStep())
	start := s.model.pointAt(nearest.x)
	switch {
	case a.status == Solved && direction == nil:
		return answer{}, err
	case a.status == Solved:
		return answer{Unbounded, start, nil, direction}, err
	case direction != nil || err != nil:
		return answer{Infeasible, start, a.shift, direction}, err
	}
	onFace, faceScore, err := s.solveClosest(ctx, nearest, a.shift, true)
	if faceScore < score {
		a.point, score = onFace, faceScore
	}
	if score <= 10 || err != nil {
		return a, err
	}
	return s.approachClosest(ctx, a)
}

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
	d := s.newDriver(s.model.withoutObjective(), &origin)
	d.distanceWeight = 1
	d.score = func(p *point) float64 {
		m := d.meter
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
	a.point = &d.best
	a.status, err = d.solve(ctx, Adaptive, false)
	if d.bestScore < unproved && d.best.Primal > tolerance && (a.status == Solved || a.status == Stalled) {
		d.meter.measure(a.point, false, true)
		a.status, a.shift = Infeasible, d.meter.shift()
	}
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

// closestScore is for a problem without interior. Its multipliers may be huge, so only a looser, relative gap can be met.
func closestScore(p *point, tolerance float64) float64 {
	return max(p.Primal, p.Dual, p.Gap/(1+math.Abs(p.objective))/100) / tolerance
}

// solveClosest solves the problem with its rows shifted, as it stands or on the face
// of the nearest points. ray is one of those, with the distance's multipliers.
func (s *Solver) solveClosest(ctx context.Context, ray *point, shift []float64, onFace bool) (best *point, score float64, err error) {
	shifted, tolerance := s.model.shifted(shift), s.settings.tolerance()
	face, tight := shifted, []pinned(nil)
	if onFace {
		face, tight = shifted.face(ray)
	}
	d, original, whole := s.newDriver(face, face.pointAt(ray.x)), newMeter(s.model), newMeter(shifted)
	allowed := max(closestAccuracy*original.userNorm(shift), tolerance/2)
	d.score = func(p *point) float64 {
		own := closestScore(p, tolerance)
		p.lift(ray, tight)
		whole.measure(p, false, false)
		// The point must stay a nearest one, which a large A makes a stricter demand than its residual.
		copy(original.values, whole.values)
		return max(own, p.Dual/tolerance/10, original.stationarity(p.x, original.miss())/allowed)
	}
	d.watch = func(c *core) Status {
		if c.outerSteps > 3 && d.meter.recedes(c.lastStep(), 1e-9) {
			return suspect
		}
		return 0
	}
	_, err = d.solve(ctx, Adaptive, false)
	return &d.best, d.bestScore, err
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
		d, shifted := s.newDriver(s.model, a.point), newMeter(s.model)
		d.distanceWeight = weight
		d.score = func(p *point) float64 {
			shifted.model = s.model.shifted(d.meter.shift())
			shifted.measure(p, d.inner != Newton, false)
			return max(closestScore(p, tolerance), d.meter.stationarity(p.x, d.meter.miss())/(2*closestAccuracy*length))
		}
		if _, err := d.solve(ctx, Adaptive, false); err != nil || d.bestScore > 100 {
			return a, err
		}
		m.measure(&d.best, false, true)
		excess := m.userNorm(m.miss())/length - 1
		if excess <= 1e-3 && m.stationarity(d.best.x, m.miss()) <= 5*closestAccuracy*length {
			a.point, a.shift = &d.best, m.shift()
			if excess <= boundAccuracy {
				break
			}
		}
		weight *= 10
	}
	return a, nil
}
