package qp

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// watchForTrouble ends a run whose steps look like those of an infeasible or
// unbounded problem. A published rule with an exact box needs no such help to
// reach the closest feasible problem (Chiche and Gilbert), so it gets none.
func (d *driver) watchForTrouble(ctx context.Context, c *alm.Core, a *answer) Status {
	m, p, tolerance := d.meter, &d.current, d.solver.settings.tolerance()
	if d.inner.isFirstOrder() && c.InnerSteps < 20 || c.OuterSteps < 3 && !d.inner.isFirstOrder() {
		return 0
	}
	last := d.lastScores
	d.lastScores = p.scores
	if p.scores.primal <= max(last.primal/2, 1) && p.scores.dual <= max(last.dual/2, 1) {
		return 0 // both residuals are on their way to zero
	}
	if m.recedes(c.LastStep(), 1e-6) {
		return alm.Suspect
	}
	if p.scores.primal <= 1 {
		return 0
	}
	if _, published := d.rule.(*alm.PublishedRule); !published || !d.inner.isFirstOrder() && m.hasBounds() {
		if m.distanceBound(p.x, floats.MulTo(make([]float64, m.m), c.Residual, c.Penalty), suspectReach) > 0 {
			return alm.Suspect
		}
		return 0
	}
	miss := m.miss()
	if p.Dual <= tolerance && floats.Distance(miss, c.Residual, math.Inf(1)) <= tolerance &&
		m.stationarity(p.x, miss) <= tolerance && m.distanceBound(p.x, c.Residual, nearestReach) > 0 {
		a.certificate = d.solver.certificate(ctx, m.farkasCone(), c.Residual)
		if a.certificate == nil {
			return alm.Suspect
		}
		a.point, a.shift = p, floats.ScaleTo(miss, -1, miss)
		return Infeasible
	}
	return 0
}

// farkasCone holds the multipliers y that prove the rows infeasible: with z = −Aᵀy,
// each multiplier belongs to a finite bound b, and Σyb + Σzb < 0.
func (m *model) farkasCone() *cone {
	// An entry of Aᵀy is minus a multiplier, so it sees its variable's bounds negated.
	bounds := func(i int) (lower, upper float64) {
		if i < m.m {
			return m.rowLower[i], m.rowUpper[i]
		}
		return -m.upper[i-m.m], -m.lower[i-m.m]
	}
	return &cone{
		matrix: m.aTransposed, image: make([]float64, m.n), terms: make([]float64, m.n),
		signs: func(i int) (least, most float64) {
			lower, upper := bounds(i)
			if !math.IsInf(lower, 0) {
				least = math.Inf(-1)
			}
			if !math.IsInf(upper, 0) {
				most = math.Inf(1)
			}
			return least, most
		},
		price: func(i int, sign float64) float64 {
			lower, upper := bounds(i)
			return activeBound(sign, lower, upper)
		},
	}
}

// leastShift returns the length, in the user's units, that a certificate proves of every shift.
func (m *model) leastShift(certificate []float64) float64 {
	c := m.farkasCone()
	c.multiply(certificate)
	gain, _ := c.gain(certificate)
	return gain / floats.Norm(floats.MulTo(make([]float64, m.m), certificate, m.rowScale), 2)
}

// rowMiss returns how far row i of the point last measured is beyond its bounds.
func (m *meter) rowMiss(i int) float64 {
	value := m.values[i]
	return max((value.High-m.rowUpper[i])+value.Low, 0) + min((value.High-m.rowLower[i])+value.Low, 0)
}

func (m *meter) miss() []float64 {
	miss := make([]float64, m.m)
	for i := range miss {
		miss[i] = m.rowMiss(i)
	}
	return miss
}

// userNorm returns the length of a vector of rows in the user's units.
func (m *meter) userNorm(rows []float64) float64 {
	return floats.Norm(floats.DivTo(m.byRow, rows, m.rowScale), 2)
}

// stationarity returns the largest projected gradient step of ½‖miss‖², in the user's units.
func (m *meter) stationarity(x, miss []float64) (largest float64) {
	for i, scale := range m.rowScale {
		m.byRow[i] = miss[i] / (scale * scale)
	}
	m.TimesATransposed(m.byColumn, m.byRow)
	for j, scale := range m.columnScale {
		largest = max(largest, math.Abs(vec.Clip(-m.byColumn[j]/scale, scale*(m.lower[j]-x[j]), scale*(m.upper[j]-x[j]))))
	}
	return largest
}

// How far distanceBound must hold, for a suspicion and for a point to count as a nearest one.
const suspectReach, nearestReach = 10, 100

// distanceBound returns a lower bound on the length of the smallest shift, from
// any vector y (Farkas's lemma). x must be the point last measured. The bound
// holds over all points within reach·(1 + ‖x‖∞) of x, so it guides
// the search, but proves nothing.
func (m *meter) distanceBound(x, y []float64, reach float64) float64 {
	sum, squares := 0.0, 0.0
	for i, value := range m.values {
		if bound := activeBound(y[i], m.rowLower[i], m.rowUpper[i]); math.IsInf(bound, 0) {
			m.byRow[i] = 0
		} else {
			m.byRow[i] = y[i]
			sum, squares = sum+y[i]*((value.High-bound)+value.Low), squares+y[i]*m.rowScale[i]*y[i]*m.rowScale[i]
		}
	}
	m.TimesATransposed(m.byColumn, m.byRow)
	reach *= 1 + vec.Peak(x)
	for j, slope := range m.byColumn {
		sum -= math.Abs(slope) * min(math.Abs(activeBound(-slope, m.lower[j], m.upper[j])-x[j]), reach)
	}
	if !(sum > 0) {
		return 0
	}
	return sum / math.Sqrt(squares)
}
