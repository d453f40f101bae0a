package qp

import (
	"cmp"
	"context"

	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// A warmPath is the semismooth Newton method with its memory, for a Solver whose last problem was solved with a factor.
type warmPath struct {
	driver *driver
	inner  *newton
	rule   newtonRule
	isOpen bool // the last solve ended as solved
}

// answerWarmly returns no status where it leaves the problem to the other solvers.
func (s *Solver) answerWarmly(ctx context.Context) (answer, error) {
	p, m := &s.warmPath, s.model
	if !p.isOpen || s.next != Newton || s.settings.Rule != Adaptive || !m.stored() {
		return answer{}, nil
	}
	system := s.systems[len(m.q.stored.Value) > 0]
	if system == nil || !s.convex && !system.showsConvexity(ctx, m) {
		return answer{}, nil
	}
	if p.inner == nil || p.inner.kkt != system {
		system.reserveRefinement(refineSteps)
		p.driver, p.inner, p.rule = s.newDriver(m, &s.start), newNewton(m, system), newtonRule{model: m, noProximal: s.settings.NoProximal}
	}
	s.convex, s.feasible = true, false
	p.driver.rewind(&s.start)
	p.driver.restart(&s.start, Newton, &p.rule, func(int) int { return warmPatience })
	status, err := p.driver.run(ctx, p.inner)
	if status == Stalled {
		status, s.warm = 0, false
	}
	return answer{status: status, point: &p.driver.best}, err
}

// showsConvexity reports whether Q, with its diagonal raised by little more than rounding, has a Cholesky factor.
func (k *kkt) showsConvexity(ctx context.Context, m *model) bool {
	const raise = computedSlack
	diagonal, least := k.scratch, raise*leastCurvature*cmp.Or(vec.Peak(m.diagonal), 1)
	vec.Fill(diagonal, -dropped)
	for j, entry := range m.diagonal {
		if entry < 0 {
			return false
		}
		diagonal[j] = (1+raise)*entry + least
	}
	k.valid = false
	replaced, err := k.factor.Factorise(ctx, diagonal, least/2)
	return replaced == 0 && err == nil
}
