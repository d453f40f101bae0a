package qp

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/linalg/exactsum"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// A point is a candidate answer, in a model's units.
type point struct {
	x, y, z []float64
	Residuals
	objective float64
	scores    scores
}

func (p *point) copyFrom(other *point) {
	*p = point{append(p.x[:0], other.x...), append(p.y[:0], other.y...), append(p.z[:0], other.z...), other.Residuals, other.objective, other.scores}
}

// A meter measures points of one model.
type meter struct {
	*model
	dual, values    []exactsum.Sum // Qx + q + Aᵀy + z, and Ax
	gap, slackness  float64        // signed, and scaled; the second leaves out xᵀ(dual residual)
	byRow, byColumn []float64
	gradientTerms   []float64
	allowed         allowances
}

func newMeter(m *model) *meter {
	return &meter{
		model: m, dual: make([]exactsum.Sum, m.n), values: make([]exactsum.Sum, m.m),
		byRow: make([]float64, m.m), byColumn: make([]float64, m.n),
		allowed: allowances{rows: make([]allowance, m.m), columns: make([]allowance, m.n)},
	}
}

// activeBound returns the bound that a multiplier of this sign belongs to.
func activeBound(multiplier, lower, upper float64) float64 {
	if multiplier > 0 {
		return upper
	}
	return lower
}

// measure sets p's residuals and objective. With deriveZ, it first gives each
// variable at a bound the multiplier that suits it best.
//
// The gap xᵀQx + qᵀx + Σyb + Σzb is summed as xᵀ(dual residual) + Σy(b − Ax) + Σz(b − x),
// whose terms are small where the objective's would cancel.
func (m *meter) measure(p *point, deriveZ, exactly bool) {
	clear(m.values)
	m.a.addProduct(m.values, p.x, m.byRow, exactly)
	var gap, objective exactsum.Sum
	p.Residuals = Residuals{}
	for i, value := range m.values {
		if excess := max((value.High-m.rowUpper[i])+value.Low, (m.rowLower[i]-value.High)-value.Low); !(excess <= 0) {
			p.Primal = max(p.Primal, excess/m.rowScale[i])
		}
		if bound := activeBound(p.y[i], m.rowLower[i], m.rowUpper[i]); math.IsInf(bound, 0) {
			p.y[i] = 0
		} else {
			gap.Add(p.y[i] * ((bound - value.High) - value.Low))
		}
	}
	clear(m.dual)
	m.q.addProduct(m.dual, p.x, m.byColumn, exactly)
	for j, x := range p.x {
		objective.Add(x * (m.dual[j].Value()/2 + m.linear[j]))
		m.dual[j].Add(m.linear[j])
	}
	m.aTransposed.addProduct(m.dual, p.y, m.byColumn, exactly)
	stationarity := 0.0
	for j, x := range p.x {
		if wanted := -m.dual[j].Value(); x == activeBound(wanted, m.lower[j], m.upper[j]) {
			p.z[j] = wanted
		} else if deriveZ || math.IsInf(activeBound(p.z[j], m.lower[j], m.upper[j]), 0) {
			p.z[j] = 0
		}
		if p.z[j] != 0 {
			m.dual[j].Add(p.z[j])
			gap.Add(p.z[j] * (activeBound(p.z[j], m.lower[j], m.upper[j]) - x))
		}
		residual := m.dual[j].Value()
		gap.Add(x * residual)
		stationarity += x * residual
		if size := math.Abs(residual) / m.columnScale[j]; !(size <= p.Dual) {
			p.Dual = max(p.Dual, size)
		}
	}
	m.gap, m.slackness = gap.Value(), gap.Value()-stationarity
	p.Dual, p.Gap, p.objective = p.Dual/m.costScale, math.Abs(m.gap)/m.costScale, objective.Value()/m.costScale
}

// certify measures p in twice the precision.
//
// With a large objective, rounding x and y to float64 alone leaves a gap above a
// small tolerance. The gap is linear in y, so y's last digits are then chosen to
// close it, as far as the dual residual has room. A margin is left for the rounding of the user's own check.
func (m *meter) certify(p *point, deriveZ bool, tolerance float64) {
	m.measure(p, deriveZ, true)
	if p.Gap <= tolerance/4 || p.Primal > tolerance || p.Dual > tolerance || m.a.stored == nil {
		return
	}
	size := math.Abs(floats.Dot(m.linear, p.x)) + math.Abs(p.objective*m.costScale)
	for i, y := range p.y {
		size += math.Abs(y * m.values[i].High)
	}
	if math.Abs(m.gap) > 1e-13*size {
		return
	}
	for i, y := range p.y {
		if y != 0 && math.Abs(m.gap) > 1e-3*tolerance*m.costScale {
			m.nudge(p, i, tolerance)
		}
	}
	m.measure(p, deriveZ, true)
	for j, z := range p.z { // z's last digits close what y's were too coarse for
		bound, unit := activeBound(z, m.lower[j], m.upper[j]), m.costScale*m.columnScale[j]
		room := min(min(tolerance*unit, m.allowed.columns[j].aim)/2-math.Abs(m.dual[j].Value()), math.Abs(z)/2)
		if step := (z + vec.Clip(-m.gap/bound, -room, room)) - z; room > 0 && math.Abs(m.gap+step*bound) < math.Abs(m.gap) {
			m.dual[j].Add(step)
			p.z[j], m.gap, p.Dual = z+step, m.gap+step*bound, max(p.Dual, math.Abs(m.dual[j].Value())/unit)
		}
	}
	p.Gap = math.Abs(m.gap) / m.costScale
}

// nudge moves yᵢ against the gap, without a change of sign.
func (m *meter) nudge(p *point, i int, tolerance float64) {
	// A variable at a bound absorbs its share in z, which moves the gap too.
	absorbs := func(j int32) bool { return p.z[j] != 0 && p.x[j] == activeBound(p.z[j], m.lower[j], m.upper[j]) }
	slope, least, most := activeBound(p.y[i], m.rowLower[i], m.rowUpper[i]), -math.Abs(p.y[i])/2, math.Abs(p.y[i])/2
	columns, values := m.a.stored.Row(i)
	for at, j := range columns {
		room, residual := 0.8*min(tolerance*m.costScale*m.columnScale[j], m.allowed.columns[j].aim), m.dual[j].Value()
		a, b := (-room-residual)/values[at], (room-residual)/values[at]
		least, most = max(least, min(a, b, 0)), min(most, max(a, b, 0))
		if absorbs(j) {
			slope -= values[at] * p.x[j]
		}
	}
	if slope == 0 {
		return
	}
	step := (p.y[i] + vec.Clip(-m.gap/slope, least, most)) - p.y[i]
	if step < least || step > most {
		return
	}
	p.y[i], m.gap = p.y[i]+step, m.gap+step*slope
	for at, j := range columns {
		m.dual[j].Add(step * values[at])
	}
}
