package qp

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// units are further scales of a model, all powers of two.
type units struct {
	columns, rows []float64
	cost          float64
}

// rescale scales the model further.
func (m *model) rescale(u units) {
	m.q.scale(u.cost, u.columns, u.columns)
	m.a.scale(1, u.rows, u.columns)
	floats.Scale(u.cost, floats.MulTo(m.linear, m.linear, u.columns))
	floats.Div(m.lower, u.columns)
	floats.Div(m.upper, u.columns)
	floats.Mul(m.rowLower, u.rows)
	floats.Mul(m.rowUpper, u.rows)
	floats.Mul(m.columnScale, u.columns)
	floats.Mul(m.rowScale, u.rows)
	m.costScale *= u.cost
	m.measureMatrices()
}

// inUnits returns a copy of the model, scaled further.
func (m *model) inUnits(u units) *model {
	s := *m
	s.q, s.a = m.q.clone(), m.a.clone()
	for _, v := range []*[]float64{&s.linear, &s.lower, &s.upper, &s.columnScale, &s.diagonal, &s.rowLower, &s.rowUpper, &s.rowScale, &s.rowNorms} {
		*v = slices.Clone(*v)
	}
	s.rescale(u)
	return &s
}

const (
	ruizPasses = 10
	typicalX   = 8 // in the model's units. The solvers add 1 to its size here and there, which should count for little.
)

// equilibrated improves on some units by Ruiz's method on [Q Aᵀ; A 0], and then brings x and the
// cost near 1. Q's diagonal stands for its rows, since it bounds them.
func (m *model) equilibrated(ctx context.Context, u units) units {
	columns, rows := make([]float64, m.n), make([]float64, m.m)
	for range ruizPasses {
		for j, scale := range u.columns {
			columns[j] = u.cost * scale * scale * m.diagonal[j]
			if reach := max(-m.lower[j], m.upper[j]); reach > 0 { // a unit is no larger than its variable can be
				columns[j] = atLeast(columns[j], scale*scale/(reach*reach))
			}
		}
		for i, left := range u.rows {
			indices, values := m.a.stored.Row(i)
			largest := 0.0
			for at, j := range indices {
				size := left * math.Abs(values[at]) * u.columns[j]
				largest, columns[j] = atLeast(largest, size), atLeast(columns[j], size)
			}
			rows[i] = largest
		}
		if max(rebalance(u.columns, columns), rebalance(u.rows, rows)) < 0.2 || ctx.Err() != nil {
			break
		}
	}
	return m.normalised(u)
}

// rebalance divides scales by the roots of sizes, and returns how far those were from 1.
func rebalance(scales, sizes []float64) (distance float64) {
	for i, size := range sizes {
		if size > 0 {
			scales[i], distance = scales[i]/math.Sqrt(size), atLeast(distance, math.Abs(size-1))
		}
	}
	return distance
}

// normalised rounds units to powers of two, with the two common factors that bring x and the cost near 1.
func (m *model) normalised(u units) units {
	length := m.typicalLength(u)
	var curvature, cost float64
	for j, scale := range u.columns {
		scale = powerOfTwo(scale * length)
		u.columns[j], curvature, cost = scale, curvature+scale*scale*math.Abs(m.diagonal[j]), cost+scale*math.Abs(m.linear[j])
	}
	if m.q.stored == nil {
		q := m.q
		q.scale(1, u.columns, u.columns)
		curvature = float64(m.n) * vec.LargestEigenvalue(m.n, 2, q.mul)
	}
	for i, scale := range u.rows {
		u.rows[i] = powerOfTwo(scale / length)
	}
	u.cost = powerOfTwo(1 / cmp.Or(max(curvature, cost)/float64(m.n), 1))
	return u
}

// typicalLength is the common factor of the columns. If all bounds that exclude zero are small, the others were mere safeguards.
func (m *model) typicalLength(u units) float64 {
	firmest := 0.0
	for i := range m.n + m.m {
		switch size, isFirm := boundSize(m.bounds(i)); {
		case isFirm && i < m.n:
			firmest = max(firmest, size/u.columns[i])
		case isFirm:
			firmest = max(firmest, size*u.rows[i-m.n])
		}
	}
	return powerOfTwo(min(cmp.Or(firmest, 1), 1) / typicalX)
}

// lengths are sizes that the data suggest for x: the bounds, and q over Q.
type lengths struct {
	least, largest float64 // 1 if there are none, since such a problem is the same at every size
	firmest        float64 // the largest bound that excludes zero, or 0
}

func (m *model) lengths() lengths {
	l := lengths{least: math.Inf(1)}
	if ratio := vec.Peak(m.linear) / vec.Peak(m.diagonal); ratio > 0 && ratio < l.least {
		l.least, l.largest = ratio, ratio
	}
	for i := range m.n + m.m {
		size, isFirm := boundSize(m.bounds(i))
		if size > 0 && size < l.least {
			l.least = size
		}
		l.largest = atLeast(l.largest, size)
		if isFirm {
			l.firmest = atLeast(l.firmest, size)
		}
	}
	if l.largest == 0 {
		l.least, l.largest = 1, 1
	}
	return l
}

func (l lengths) typical() float64 { return max(l.least, l.firmest) }

// boundSize returns the size that two bounds suggest for their value, or zero. They are firm if they exclude zero.
func boundSize(lower, upper float64) (size float64, isFirm bool) {
	switch {
	case lower > 0:
		return lower, true
	case upper < 0:
		return -upper, true
	case lower == 0:
		size = upper
	case upper == 0:
		size = -lower
	default:
		size = min(-lower, upper)
	}
	if math.IsInf(size, 1) {
		return 0, false
	}
	return size, false
}

// roughLog2 is log₂|x| to within 0.09: exact at powers of two, and linear between them.
func roughLog2(x float64) float64 {
	return float64(int64(math.Float64bits(x)&^(1<<63)))*0x1p-52 - 1023
}

// powerOfTwo returns the nearest one within 10^±100.
func powerOfTwo(x float64) float64 {
	return math.Float64frombits(math.Float64bits(vec.Clip(x, 1e-100, 1e100)*math.Sqrt2) &^ (1<<52 - 1))
}

// balance is the size of the multipliers over the size of x, which is the natural
// unit of k and ρ. It goes by the gradient, since multipliers can run away.
func (m *model) balance(c *alm.Core) float64 {
	dual := cmp.Or(max(floats.Norm(c.Gradient, 2), floats.Norm(m.linear, 2)), floats.Norm(c.Estimate, 2), 1)
	if m.noInterior {
		dual *= 100
	}
	return vec.Clip(dual/(1+floats.Norm(c.X, 2)), 1e-15, 1e15)
}
