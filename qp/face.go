package qp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// A pinned constraint holds at one bound in all nearest points.
type pinned struct {
	constraint int
	multiplier float64
}

// face pins the constraints of a shifted model whose multiplier in ray clearly
// outweighs their slack. What is left has an interior, with ray.x in it.
func (m *model) face(ray *point) (*model, []pinned) {
	face := *m
	face.lower, face.upper, face.rowLower, face.rowUpper = slices.Clone(m.lower), slices.Clone(m.upper), slices.Clone(m.rowLower), slices.Clone(m.rowUpper)
	values, multipliers := make([]float64, m.n+m.m), slices.Concat(ray.z, ray.y)
	m.TimesA(values[copy(values, ray.x):], ray.x)
	force, size := vec.Peak(multipliers), 1+vec.Peak(ray.x)
	var tight []pinned
	for i, multiplier := range multipliers {
		lower, upper := m.bounds(i)
		share, bound := math.Abs(multiplier)/force, activeBound(multiplier, lower, upper)
		if lower == upper || !(share > 1e-11) || math.Abs(values[i]-bound)/size > 1e-3*share {
			continue
		}
		tight = append(tight, pinned{i, multiplier})
		if i < m.n {
			face.lower[i], face.upper[i] = values[i], values[i]
		} else {
			face.rowLower[i-m.n], face.rowUpper[i-m.n] = values[i], values[i]
		}
	}
	return &face, tight
}

// lift gives the pinned constraints' multipliers their proper signs, by adding a
// multiple of ray's. Those have Aᵀy + z = 0, so the dual residual stays as it is.
func (p *point) lift(ray *point, tight []pinned) {
	t := 0.0
	for _, c := range tight {
		if c.constraint < len(p.z) {
			t = max(t, -p.z[c.constraint]/c.multiplier)
		} else {
			t = max(t, -p.y[c.constraint-len(p.z)]/c.multiplier)
		}
	}
	floats.AddScaled(p.y, t, ray.y)
	floats.AddScaled(p.z, t, ray.z)
}
