package qp

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/internal/linalg/sparse"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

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

// rayCone holds the directions d that prove the objective unbounded: Qd = 0, no bound is ever met, and qᵀd < 0.
func (m *model) rayCone() *cone {
	return &cone{
		matrix: m.rowsOverHessian(), image: make([]float64, m.m+m.n), terms: make([]float64, m.m+m.n),
		signs: func(i int) (lower, upper float64) {
			if i >= m.n+m.m {
				return 0, 0
			}
			return recessionBounds(m.bounds(i))
		},
		price: func(i int, _ float64) float64 {
			if i >= m.n {
				return 0
			}
			return m.linear[i]
		},
	}
}

// recedes reports whether d is within a slack of the ray cone, which is cause for
// suspicion and no more. Each row's error is judged against that row's own
// size, so a Q that is merely small does not pass. d is scaled and projected in place.
func (m *meter) recedes(d []float64, slack float64) bool {
	length := vec.Peak(d)
	if !(length > 0) {
		return false
	}
	for j := range d {
		lower, upper := recessionBounds(m.lower[j], m.upper[j])
		d[j] = vec.Clip(d[j]/length, lower, upper)
	}
	slope, size := 0.0, 0.0
	for j, cost := range m.linear {
		slope, size = slope+cost*d[j], size+math.Abs(cost*d[j])
	}
	if vec.Peak(d) < 0.5 || !(slope < -10*slack*size) {
		return false
	}
	worst := 0.0
	within := func(miss, size float64) bool {
		if miss != 0 {
			worst = max(worst, math.Abs(miss)/math.Abs(size))
		}
		return worst <= slack
	}
	m.TimesQ(m.byColumn, d)
	for j, product := range m.byColumn {
		if !within(product, m.diagonal[j]) {
			return false
		}
	}
	m.TimesA(m.byRow, d)
	for i, product := range m.byRow {
		lower, upper := recessionBounds(m.rowLower[i], m.rowUpper[i])
		if !within(product-vec.Clip(product, lower, upper), math.Sqrt(m.rowNorms[i])) {
			return false
		}
	}
	// An error times a multiplier can fake a slope. A direction without error needs no such margin.
	return slope < -min(10*slack, 1e6*worst)*vec.Peak(m.linear)
}

// findDirection tries the last step. Failing that, it projects −q on the cone of the
// directions that meet no bound and no curvature, which gives zero unless the problem is unbounded.
// Without a direction, it reports whether some vector came close to one.
func (s *Solver) findDirection(ctx context.Context, lastStep []float64) (direction []float64, suspected bool, err error) {
	m, check, size := s.model, newMeter(s.model), vec.Peak(s.model.linear)
	if size == 0 {
		return nil, false, nil
	}
	rays := m.rayCone()
	try := func(candidate []float64) bool {
		direction = s.certificate(ctx, rays, candidate)
		suspected = suspected || check.recedes(candidate, 1e-9)
		return direction != nil
	}
	if check.recedes(lastStep, 1e-6) && try(lastStep) {
		return direction, true, nil
	}
	p := Problem{Linear: floats.ScaleTo(make([]float64, m.n), 1/size, m.linear), Q: mat.NewDiagDense(m.n, vec.Ones(m.n)), A: rays.matrix.asMatrix()}
	var lower, upper []float64
	for i := range 2*m.n + m.m {
		least, most := rays.signs(i)
		lower, upper = append(lower, least), append(upper, most)
	}
	p.Lower, p.Upper, p.RowLower, p.RowUpper = lower[:m.n], upper[:m.n], lower[m.n:], upper[m.n:]
	projector, err := newSolver(ctx, p, Settings{Tolerance: 1e-14, MaxSteps: s.maxSteps(), FactorMB: s.settings.FactorMB, Inner: s.settings.Inner})
	if err != nil {
		return nil, false, err
	}
	projector.counts = s.counts
	d, worthTrying := projector.newDriver(projector.model, &projector.start), 1e-3
	d.score = func(p *point) float64 {
		d.meter.score(p, projector.goal())
		candidate := floats.MulTo(make([]float64, m.n), p.x, projector.model.columnScale)
		if miss := p.worst() / floats.Dot(candidate, candidate); miss < worthTrying {
			worthTrying = miss / 10
			if try(candidate) {
				return 0
			}
		}
		return p.worst() / projector.settings.Tolerance
	}
	_, err = d.solve(ctx, Adaptive)
	s.counts = projector.counts
	if last := floats.MulTo(make([]float64, m.n), d.best.x, projector.model.columnScale); direction == nil && d.best.worst() < floats.Norm(last, 2)/100 {
		try(last)
	}
	return direction, suspected, err
}

// asMatrix returns the map in a form that a Problem takes.
func (l *linearMap) asMatrix() mat.Matrix {
	if l.stored == nil {
		return l.operator
	}
	entries := NewSparse(l.stored.Rows, l.stored.Columns)
	l.stored.Each(entries.Add)
	return entries
}

// rowsOverHessian returns A stacked on Q, with Q's rows scaled to about a unit diagonal.
func (m *model) rowsOverHessian() linearMap {
	weights := vec.Ones(m.n)
	for j, entry := range m.diagonal {
		if entry > 0 {
			weights[j] = powerOfTwo(1 / entry)
		}
	}
	if m.stored() {
		stack := m.a.stored.Entries()
		m.q.stored.Each(func(i, j int, value float64) {
			stack = append(stack, sparse.Entry{Row: m.m + i, Column: j, Value: weights[i] * value})
		})
		return storedMap(sparse.New(m.m+m.n, m.n, stack))
	}
	weighted, product := make([]float64, m.n), make([]float64, m.n)
	return linearMap{operator: Operator{
		Rows: m.m + m.n, Columns: m.n,
		Mul: func(dst, x []float64) {
			m.TimesA(dst[:m.m], x)
			m.TimesQ(dst[m.m:], x)
			floats.Mul(dst[m.m:], weights)
		},
		MulTransposed: func(dst, y []float64) {
			m.TimesATransposed(dst, y[:m.m])
			m.TimesQ(product, floats.MulTo(weighted, y[m.m:], weights))
			floats.Add(dst, product)
		},
	}}
}
