package qp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// lastStep returns x − a, which on an unbounded problem tends to a direction.
func (c *core) lastStep() []float64 { return floats.SubTo(make([]float64, len(c.x)), c.x, c.anchor) }

// recessionBounds returns the bounds on a direction along which bounds stay met.
func recessionBounds(lower, upper float64) (float64, float64) {
	if !math.IsInf(lower, 0) {
		lower = 0
	}
	if !math.IsInf(upper, 0) {
		upper = 0
	}
	return lower, upper
}

// recedes reports whether the objective falls without end along d: Qd = 0, qᵀd < 0,
// and no bound is ever met. Each row's error is judged against that row's own
// size, so a Q that is merely small does not pass. d is scaled and projected in place.
func (m *meter) recedes(d []float64, slack float64) bool {
	length := peak(d)
	if !(length > 0) {
		return false
	}
	for j := range d {
		lower, upper := recessionBounds(m.lower[j], m.upper[j])
		d[j] = clip(d[j]/length, lower, upper)
	}
	slope, size := 0.0, 0.0
	for j, cost := range m.linear {
		slope, size = slope+cost*d[j], size+math.Abs(cost*d[j])
	}
	if peak(d) < 0.5 || !(slope < -10*slack*size) {
		return false
	}
	worst := 0.0
	within := func(miss, size float64) bool {
		if miss != 0 {
			worst = max(worst, math.Abs(miss)/math.Abs(size))
		}
		return worst <= slack
	}
	m.timesQ(m.byColumn, d)
	for j, product := range m.byColumn {
		if !within(product, m.diagonal[j]) {
			return false
		}
	}
	m.timesA(m.byRow, d)
	for i, product := range m.byRow {
		lower, upper := recessionBounds(m.rowLower[i], m.rowUpper[i])
		if !within(product-clip(product, lower, upper), math.Sqrt(m.rowNorms[i])) {
			return false
		}
	}
	// An error times a multiplier can fake a slope. A direction without error needs no such margin.
	return slope < -min(10*slack, 1e6*worst)*peak(m.linear)
}

// findDirection tries the last step. Failing that, it projects −q on the cone of the
// directions that meet no bound and no curvature, which gives zero unless the problem is unbounded.
func (s *Solver) findDirection(ctx context.Context, lastStep []float64) ([]float64, error) {
	m, check := s.model, newMeter(s.model)
	if check.proves(lastStep, s.settings.tolerance()) {
		return lastStep, nil
	}
	size := peak(m.linear)
	if size == 0 {
		return nil, nil
	}
	p := Problem{Linear: floats.ScaleTo(make([]float64, m.n), 1/size, m.linear), Q: mat.NewDiagDense(m.n, ones(m.n)), A: m.rowsOverHessian()}
	for i := range m.n + m.m {
		lower, upper := recessionBounds(m.bounds(i))
		if i < m.n {
			p.Lower, p.Upper = append(p.Lower, lower), append(p.Upper, upper)
		} else {
			p.RowLower, p.RowUpper = append(p.RowLower, lower), append(p.RowUpper, upper)
		}
	}
	p.RowLower, p.RowUpper = slices.Concat(p.RowLower, make([]float64, m.n)), slices.Concat(p.RowUpper, make([]float64, m.n))
	projector, err := NewSolver(p, Settings{Tolerance: 1e-14, MaxSteps: s.maxSteps(), FactorMB: s.settings.FactorMB, Inner: s.settings.Inner})
	if err != nil {
		return nil, err
	}
	projector.counts = s.counts
	d := projector.newDriver(projector.model, &projector.start)
	var direction []float64
	d.score = func(p *point) float64 {
		candidate := floats.MulTo(make([]float64, m.n), p.x, projector.model.columnScale)
		if p.worst() < 1e-3*floats.Dot(candidate, candidate) && check.proves(candidate, s.settings.tolerance()) {
			direction = candidate
			return 0
		}
		return p.worst() / projector.settings.Tolerance
	}
	_, err = d.solve(ctx, Adaptive, false)
	s.counts = projector.counts
	return direction, err
}

// proves is recedes at full strictness, and with the absolute tolerance in the user's units.
func (m *meter) proves(d []float64, tolerance float64) bool {
	if !m.recedes(d, 1e-10) {
		return false
	}
	allowed := tolerance * peak(floats.MulTo(make([]float64, m.n), d, m.columnScale))
	for i, product := range m.byRow {
		lower, upper := recessionBounds(m.rowLower[i], m.rowUpper[i])
		if math.Abs(product-clip(product, lower, upper)) > allowed*m.rowScale[i] {
			return false
		}
	}
	floats.Div(m.byColumn, m.columnScale)
	return peak(m.byColumn) <= allowed*m.costScale
}

// rowsOverHessian returns A stacked on Q, with Q's rows scaled to a unit diagonal.
func (m *model) rowsOverHessian() mat.Matrix {
	weights := ones(m.n)
	for j, entry := range m.diagonal {
		if entry > 0 {
			weights[j] = 1 / entry
		}
	}
	if m.stored() {
		stack := NewSparse(m.m+m.n, m.n)
		m.a.stored.Each(stack.Add)
		m.q.stored.Each(func(i, j int, value float64) { stack.Add(m.m+i, j, weights[i]*value) })
		return stack
	}
	weighted, product := make([]float64, m.n), make([]float64, m.n)
	return Operator{
		Rows: m.m + m.n, Columns: m.n,
		Mul: func(dst, x []float64) {
			m.timesA(dst[:m.m], x)
			m.timesQ(dst[m.m:], x)
			floats.Mul(dst[m.m:], weights)
		},
		MulTransposed: func(dst, y []float64) {
			m.timesATransposed(dst, y[:m.m])
			m.timesQ(product, floats.MulTo(weighted, y[m.m:], weights))
			floats.Add(dst, product)
		},
	}
}
