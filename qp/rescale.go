package qp

import (
	"context"

	"gonum.org/v1/gonum/floats"
)

// rescaled makes a fresh attempt in other units, and returns the answer in the model's own.
func (s *Solver) rescaled(ctx context.Context, u units, attempt func(*Solver, context.Context) (answer, error)) (answer, error) {
	m := s.model.inUnits(u)
	other := &Solver{settings: s.settings, tier: s.tier, model: m, systems: map[bool]*kkt{}, next: s.settings.Inner, start: m.origin(), counts: s.counts, feasible: s.feasible}
	a, err := attempt(other, ctx)
	s.counts, s.lastInner = other.counts, other.lastInner
	floats.Mul(a.point.x, u.columns)
	floats.Mul(a.point.y, u.rows)
	floats.Div(a.point.z, u.columns)
	floats.Scale(1/u.cost, a.point.y)
	floats.Scale(1/u.cost, a.point.z)
	if a.shift != nil {
		floats.Div(a.shift, u.rows)
		floats.Mul(a.certificate, u.rows)
	}
	if a.direction != nil {
		floats.Mul(a.direction, u.columns)
	}
	return a, err
}
