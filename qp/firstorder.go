package qp

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// jacobi keeps the diagonal of φ's Hessian, with all rows active, as a metric.
type jacobi struct {
	model   *model
	uniform bool // as the papers have it
	metric  []float64
	weights [2]float64 // Σk and ρ, when the metric was made
}

// update reports whether the penalties have changed.
func (j *jacobi) update(c *core) bool {
	m, weights := j.model, [2]float64{floats.Sum(c.penalty), c.proximal}
	if j.metric != nil && weights == j.weights {
		return false
	}
	j.weights = weights
	zeros(m.n, &j.metric)
	if j.uniform {
		fill(j.metric, 1)
		return true
	}
	if m.a.stored != nil {
		m.a.stored.Each(func(i, column int, value float64) { j.metric[column] += c.penalty[i] * value * value })
	} else {
		fill(j.metric, c.penalty[0]*m.rowNorms[0])
	}
	floats.Add(j.metric, m.diagonal)
	floor := max(c.proximal, 1e-10*peak(j.metric), 1e-100)
	for column, entry := range j.metric {
		j.metric[column] = max(entry, floor)
	}
	return true
}

// modelFPGM is fpgm for a model, whose penalties change between subproblems.
type modelFPGM struct {
	fpgm
	jacobi
}

func (s *Solver) newFPGM(c *core, m *model, published bool) *modelFPGM {
	f := &modelFPGM{jacobi: jacobi{model: m, uniform: published}}
	f.fixed, f.noRestart = s.settings.FixedLipschitz, s.settings.NoRestart
	f.start(c, s.tier, nil, 1)
	return f
}

func (f *modelFPGM) minimise(ctx context.Context, c *core, p policy) {
	if f.update(c) {
		f.setMetric(f.metric)
		f.forgetMomentum()
		if f.fixed {
			f.lipschitz = max(1.01*f.hessianNorm(c), f.floor)
		}
	}
	if f.noRestart {
		f.forgetMomentum()
	}
	f.fpgm.minimise(ctx, c, p)
}

// hessianNorm returns ‖Q + AᵀkA + ρI‖ in the metric.
func (f *modelFPGM) hessianNorm(c *core) float64 {
	n := len(c.x)
	root, x, fromRows, rows := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, len(c.y))
	for j, entry := range f.metric {
		root[j] = math.Sqrt(entry)
	}
	return largestEigenvalue(n, 300, func(dst, v []float64) {
		c.timesHessian(dst, floats.DivTo(x, v, root), c.penalty, rows, fromRows)
		floats.Div(dst, root)
	})
}

// timesHessian sets dst to (Q + Aᵀ·diag(weights)·A + ρI)x, and rows to weights∘Ax.
func (c *core) timesHessian(dst, x, weights, rows, scratch []float64) {
	c.timesA(rows, x)
	floats.Mul(rows, weights)
	c.timesATransposed(scratch, rows)
	c.timesQ(dst, x)
	floats.Add(dst, scratch)
	floats.AddScaled(dst, c.proximal, x)
}
