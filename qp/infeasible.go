package qp

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// watchForTrouble ends a run whose steps look like those of an infeasible or
// unbounded problem. A published rule with an exact box needs no such help to
// reach the closest feasible problem (Chiche and Gilbert), so it gets none.
func (d *driver) watchForTrouble(c *core, a *answer) Status {
	m, p, tolerance := d.meter, &d.current, d.solver.settings.tolerance()
	if d.inner != Newton && c.innerSteps < 20 || c.outerSteps < 3 && d.inner == Newton {
		return 0
	}
	if m.recedes(c.lastStep(), 1e-6) {
		return suspect
	}
	if p.Primal <= tolerance {
		return 0
	}
	if _, published := d.rule.(*publishedRule); !published || d.inner == Newton && m.hasBounds() {
		if m.distanceBound(p.x, floats.MulTo(make([]float64, m.m), c.residual, c.penalty), suspectReach) > 0 {
			return suspect
		}
		return 0
	}
	miss := m.miss()
	if p.Dual <= tolerance && floats.Distance(miss, c.residual, math.Inf(1)) <= tolerance &&
		m.stationarity(p.x, miss) <= tolerance && m.distanceBound(p.x, c.residual, provenReach) > 0 {
		a.point, a.shift = p, floats.ScaleTo(miss, -1, miss)
		return Infeasible
	}
	return 0
}

// miss returns how far each row of the point last measured is beyond its bounds.
func (m *meter) miss() []float64 {
	miss := make([]float64, m.m)
	for i, value := range m.values {
		miss[i] = max((value.High-m.rowUpper[i])+value.Low, 0) + min((value.High-m.rowLower[i])+value.Low, 0)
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
	m.timesATransposed(m.byColumn, m.byRow)
	for j, scale := range m.columnScale {
		largest = max(largest, math.Abs(clip(-m.byColumn[j]/scale, scale*(m.lower[j]-x[j]), scale*(m.upper[j]-x[j]))))
	}
	return largest
}

// How far distanceBound must hold, for a suspicion and for a verdict.
const suspectReach, provenReach = 10, 100

// distanceBound returns a lower bound on the length of the smallest shift, from
// any vector y (Farkas's lemma). x must be the point last measured. The bound
// holds over all points within reach·(1 + ‖x‖∞) of x, since rounding never
// leaves Aᵀy exactly zero.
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
	m.timesATransposed(m.byColumn, m.byRow)
	reach *= 1 + peak(x)
	for j, slope := range m.byColumn {
		sum -= math.Abs(slope) * min(math.Abs(activeBound(-slope, m.lower[j], m.upper[j])-x[j]), reach)
	}
	if !(sum > 0) {
		return 0
	}
	return sum / math.Sqrt(squares)
}
