package qp

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// jacobi keeps the diagonal of φ's Hessian, with all rows active, as a metric.
type jacobi struct {
	model   *model
	uniform bool // as the papers have it
	metric  []float64
	weights [2]float64 // Σk and ρ, when the metric was made
}

// update reports whether the penalties have changed.
func (j *jacobi) update(c *alm.Core) bool {
	m, weights := j.model, [2]float64{floats.Sum(c.Penalty), c.Proximal}
	if j.metric != nil && weights == j.weights {
		return false
	}
	j.weights = weights
	vec.Zeros(m.n, &j.metric)
	if j.uniform {
		vec.Fill(j.metric, 1)
		return true
	}
	if m.a.stored != nil {
		m.a.stored.Each(func(i, column int, value float64) { j.metric[column] += c.Penalty[i] * value * value })
	} else {
		vec.Fill(j.metric, c.Penalty[0]*m.rowNorms[0])
	}
	floats.Add(j.metric, m.diagonal)
	floor := max(c.Proximal, 1e-10*vec.Peak(j.metric), 1e-100)
	for column, entry := range j.metric {
		j.metric[column] = max(entry, floor)
	}
	return true
}

// modelFPGM is fpgm for a model, whose penalties change between subproblems.
type modelFPGM struct {
	alm.FPGM
	jacobi
}

func (s *Solver) newFPGM(c *alm.Core, m *model, published bool) *modelFPGM {
	f := &modelFPGM{jacobi: jacobi{model: m, uniform: published}}
	f.Fixed, f.NoRestart = s.settings.FixedLipschitz, s.settings.NoRestart
	f.Start(c, s.tier, nil, 1)
	return f
}

func (f *modelFPGM) Minimise(ctx context.Context, c *alm.Core, p alm.Policy) {
	if f.update(c) {
		f.SetMetric(f.metric)
		f.ForgetMomentum()
		if f.Fixed {
			f.Lipschitz = max(1.01*f.hessianNorm(c), f.Floor)
		}
	}
	if f.NoRestart {
		f.ForgetMomentum()
	}
	f.FPGM.Minimise(ctx, c, p)
}

// hessianNorm returns ‖Q + AᵀkA + ρI‖ in the metric.
func (f *modelFPGM) hessianNorm(c *alm.Core) float64 {
	n := len(c.X)
	root, x, fromRows, rows := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, len(c.Y))
	for j, entry := range f.metric {
		root[j] = math.Sqrt(entry)
	}
	return vec.LargestEigenvalue(n, 300, func(dst, v []float64) {
		c.TimesHessian(dst, floats.DivTo(x, v, root), c.Penalty, rows, fromRows)
		floats.Div(dst, root)
	})
}
