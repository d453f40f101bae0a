package qp

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// diagnose decides whether the problem is infeasible or unbounded. Its status is
// zero if it is neither, or if no certificate shows it.
func (s *Solver) diagnose(ctx context.Context, main *driver) (answer, error) {
	// The verdict is sought in the model's units, so that it does not depend on the user's. The shift does.
	a, err := s.smallestShift(ctx, s.goal(), true)
	if err == nil && (a.status == Stalled || a.status == Infeasible) && s.model.scalesRowsApart() {
		a, err = s.shiftInUserUnits(ctx, a)
	}
	switch {
	case a.status == Infeasible && err != nil:
		return a, err
	case err != nil || a.status == IterationLimit:
		return answer{status: a.status, suspected: a.suspected}, err
	case a.status == Infeasible:
		return s.closest(ctx, a, main.core.LastStep())
	case a.status == Stalled:
		return answer{suspected: a.suspected}, nil
	}
	s.feasible = true
	direction, suspected, err := s.findDirection(ctx, main.core.LastStep())
	s.bounded = direction == nil && err == nil && !main.inner.isFirstOrder() && s.counts.Steps < s.maxSteps()
	switch {
	case direction != nil:
		return answer{status: Unbounded, point: s.model.pointAt(a.point.x), direction: direction}, nil
	case suspected:
		return answer{suspected: Unbounded}, err
	}
	return answer{}, err
}

// shiftInUserUnits improves on the outcome of a search in the model's units.
func (s *Solver) shiftInUserUnits(ctx context.Context, a answer) (answer, error) {
	defer s.limitEffort()()
	other, err := s.smallestShift(ctx, s.goal(), false)
	m := newMeter(s.model)
	if other.status == Infeasible && (a.status == Stalled || m.userNorm(other.shift) < (1+boundAccuracy)*m.userNorm(a.shift)) || other.status == Solved && a.status == Stalled {
		return other, err
	}
	a.suspected = cmp.Or(a.suspected, other.suspected)
	return a, err
}

// limitEffort is for work that only refines a verdict. With rows in very different units, a first-order method would never end it.
func (s *Solver) limitEffort() (restore func()) {
	const leastSteps, growth = 20_000, 5
	given := s.settings.MaxSteps
	s.settings.MaxSteps = min(s.maxSteps(), s.counts.Steps+leastSteps+growth*min(s.counts.Steps, leastSteps))
	return func() { s.settings.MaxSteps = given }
}

// findSlightContradiction looks for rows that are infeasible by less than the tolerance.
// Their multipliers run away all the same, and the gap never closes.
func (s *Solver) findSlightContradiction(ctx context.Context) (answer, error) {
	a, err := s.smallestShift(ctx, goal{absolute: math.SmallestNonzeroFloat64, relative: roundingLevel}, true)
	if a.status != Infeasible {
		return a, err
	}
	return s.closest(ctx, a, nil)
}

// closest replaces the nearest point of an infeasible problem's answer by the solution of the closest feasible problem.
func (s *Solver) closest(ctx context.Context, a answer, lastStep []float64) (answer, error) {
	nearest := a.point
	best, score, err := s.solveClosest(ctx, nearest, a, false)
	a.point = best
	if score <= 1 || err != nil {
		return a, err
	}
	restore := s.limitEffort()
	a.direction, _, err = s.findDirection(ctx, lastStep)
	restore()
	if a.direction != nil || err != nil {
		a.point = s.model.pointAt(nearest.x)
		return a, err
	}
	onFace, faceScore, err := s.solveClosest(ctx, nearest, a, true)
	if faceScore < score {
		a.point = onFace
	}
	return a, err
}

const (
	// The smallest shift is wanted to this relative stationarity, with a lower bound this close.
	shiftAccuracy, boundAccuracy = 1e-7, 1e-6
	// The closest problem's solution may move the stationarity up to this.
	closestAccuracy = 1e-4
	// Scores from here up belong to points that prove nothing.
	unproved = 1e9
)

// smallestShift minimises the distance from the rows' bounds. It returns Solved with
// a feasible point, or Infeasible with a certificate, a nearest point and its shift.
//
// Rows in very different units make that problem ill-conditioned. With scaled, the
// distance is in the model's units, which decides more, but gives a longer shift.
func (s *Solver) smallestShift(ctx context.Context, g goal, scaled bool) (a answer, err error) {
	bare, origin := s.model.withoutObjective(), s.model.origin()
	user := newMeter(s.model.withoutObjective())
	if scaled && s.model.scalesRowsApart() {
		bare.rowScale, bare.columnScale = vec.Ones(bare.m), vec.Ones(bare.n)
	}
	d := s.newDriver(bare, &origin)
	bits := 0.0
	for _, scale := range bare.rowScale {
		bits += roughLog2(scale)
	}
	d.distanceWeight = math.Exp2(2 * math.Round(bits/float64(max(bare.m, 1)))) // a typical k is then 1
	if !scaled {
		d.distanceWeight *= 256 // the lightest rows must outweigh the proximal term too
	}
	d.score = func(p *point) float64 {
		m := d.meter
		user.measure(p, d.inner.isFirstOrder(), !d.inner.isFirstOrder())
		user.score(p, g)
		p.scores.accepted = p.scores.feasible
		if p.scores.primal <= 1 {
			return 0
		}
		miss := m.miss()
		length, bound := m.userNorm(miss), m.distanceBound(p.x, p.y, nearestReach)
		if bound < length/2 {
			return unproved * (1 + p.scores.primal)
		}
		return min(max(m.stationarity(p.x, miss)/(shiftAccuracy*length), (1-bound/length)/boundAccuracy), unproved/2)
	}
	a.point = &d.best
	a.status, err = d.solve(ctx, Adaptive)
	if d.bestScore == 0 && d.best.scores.primal <= 1 || err != nil {
		return a, err
	}
	if a.status == Solved {
		a.status = Stalled
	}
	if d.bestScore < unproved {
		a.suspected = Infeasible
	}
	for _, candidate := range []*point{&d.best, &d.current} {
		a.certificate = s.certificate(ctx, s.model.farkasCone(), candidate.y)
		if a.certificate != nil {
			user.measure(candidate, false, true)
			return answer{status: Infeasible, point: candidate, shift: user.shift(), certificate: a.certificate, distance: bare}, nil
		}
	}
	if d.best.scores.feasible {
		a.status = Solved
	}
	return a, ctx.Err()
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
func (s *Solver) closestScore(m *meter, p *point) float64 {
	g := s.goal()
	g.unitFree, g.accepted, g.feasible = acceptedFactor*g.unitFree, acceptedFactor*g.unitFree, true
	m.score(p, g)
	unit := 1.0
	if g.unitFree > 0 {
		unit = min(unit, 1/m.costScale)
	}
	p.scores.gap, p.scores.accepted = p.Gap/(unit+math.Abs(p.objective))/(100*g.absolute), false
	return p.scores.worst()
}

// solveClosest solves the problem with its rows shifted, as it stands or on the face
// of the nearest points. ray is one of those, with the distance's multipliers.
func (s *Solver) solveClosest(ctx context.Context, ray *point, a answer, onFace bool) (best *point, score float64, err error) {
	defer s.limitEffort()()
	shifted, tolerance := s.model.shifted(a.shift), s.settings.tolerance()
	face, tight := shifted, []pinned(nil)
	if onFace {
		face, tight = shifted.face(ray)
	}
	d, original, whole := s.newDriver(face, face.pointAt(ray.x)), newMeter(a.distance), newMeter(shifted)
	allowed := max(closestAccuracy*original.userNorm(a.shift), tolerance/2)
	d.score = func(p *point) float64 {
		own := s.closestScore(d.meter, p)
		p.lift(ray, tight)
		whole.measure(p, false, false)
		s.closestScore(whole, p)
		// The point must stay a nearest one, which a large A makes a stricter demand than its residual.
		copy(original.values, whole.values)
		return max(own, p.scores.dual/10, original.stationarity(p.x, original.miss())/allowed)
	}
	d.watch = func(c *alm.Core) Status {
		if c.OuterSteps > 3 && d.meter.recedes(c.LastStep(), 1e-9) {
			return alm.Suspect
		}
		return 0
	}
	_, err = d.solve(ctx, Adaptive)
	return &d.best, d.bestScore, err
}

// scalesRowsApart reports whether the distance from the rows' bounds differs from the user's by more than a factor.
func (m *model) scalesRowsApart() bool {
	return m.m > 0 && floats.Min(m.rowScale) < floats.Max(m.rowScale)
}
