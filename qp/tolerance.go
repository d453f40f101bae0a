package qp

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

const (
	ulp = 0x1p-52 // of 1

	// By default a solve aims at this share of each measure's terms. A second-order method that gets no further has met
	// rounding, and counts as solved within acceptedFactor times that. A first-order one may just be slow.
	unitFreeShare, acceptedFactor = 1e-8, 100
	// Terms may all vanish at the solution. They count as at least these shares of the shortest
	// length or of the gentlest slope, in equilibrated units, and of the product of the two.
	leastTerms, leastObjective = 1e-2, 1e-4
	// The gentlest slope may be noise, so it counts as at least this share of the steepest that no bound takes up.
	// The steepest alone may be a penalty, which says nothing of the other variables.
	gentlestSlope = 1e-4
	// Likewise the least bound, beside the largest variable.
	shortestLength = 1e-3
	// A variable may drift far at no cost. It counts as at most this multiple of what the data suggest.
	farthest = 100

	// roundingLevel is what rounding x and y leaves of a sum, as a share of its terms,
	// with room for the errors of the last step.
	roundingLevel = 64 * ulp

	// An iterate that runs away makes the terms of a sum as large as it likes. So a
	// measure must also be within this share of a size that no iterate can inflate.
	runawayShare = 1e-8
	// Beside the gradient the share is larger, since a far solution leaves Qx much cancellation.
	slopeShare = 1e-6

	// A measure in plain precision may be this many times what it is in twice the precision.
	measureNoise = 4
)

// A goal is what each measure must meet: both the absolute tolerance, in the user's units,
// and the one without units; or else the relative one. The last two are shares of the terms that the measure sums.
type goal struct {
	absolute, unitFree, relative float64 // a share of zero does not apply
	accepted                     float64 // the share without units that is enough after a stall or a limit
	feasible                     bool    // the rows are known to admit a point
	bounded                      bool    // a thorough search has found no ray
}

func (s *Solver) goal() goal {
	g := goal{s.settings.tolerance(), 0, s.settings.RelativeTolerance, 0, s.feasible, s.bounded}
	if s.settings.Tolerance == 0 {
		g.unitFree, g.accepted, g.relative = unitFreeShare, unitFreeShare, max(g.relative, roundingLevel)
		if !s.lastInner.isFirstOrder() {
			g.accepted *= acceptedFactor
		}
	}
	return g
}

// An allowance is how large a measure may be, in the model's units: to end the solve, and to count as solved after a stall or a limit.
type allowance struct{ aim, accepted float64 }

// allow takes the size of the user's unit, what the tolerance without units is a share of, and what the relative tolerance allows.
func (g goal) allow(unit, size, relative float64) allowance {
	if g.unitFree == 0 {
		allowed := atLeast(relative, g.absolute*unit)
		return allowance{allowed, allowed}
	}
	size = atLeast(size, 1e-290)
	return allowance{atLeast(relative, min(g.unitFree*size, g.absolute*unit)), atLeast(relative, g.accepted*size)}
}

// scores are the measures over their allowances, so that 1 passes.
type scores struct {
	primal, dual, gap  float64
	feasible, accepted bool // within what is accepted: the rows, and all three
}

func (s scores) worst() float64 { return max(s.primal, s.dual, s.gap) }

func (s scores) better(other scores) bool {
	return s.accepted && !other.accepted || s.accepted == other.accepted && s.worst() < other.worst()
}

// allowances are kept for some steps, since they take three products and change slowly.
type allowances struct {
	goal          goal
	rows, columns []allowance
	tightest      float64 // aim of any column
	objective     float64 // its least size
	lengths       lengths
	uses, due     int
}

// optimality is at most 1 if the point last measured meets the goal. It measures again in twice the precision where rounding could matter.
func (m *meter) optimality(p *point, g goal, deriveZ bool) float64 {
	m.score(p, g)
	if !(max(p.scores.primal, p.scores.dual) <= measureNoise) {
		return p.scores.worst()
	}
	row, dual, gap := m.boundTerms(p)
	near := p.scores.gap <= measureNoise || p.Gap <= 1e-11*math.Abs(p.objective)+measureNoise*(g.absolute+ulp*gap/m.costScale)
	terms := max(dual/floats.Min(m.columnScale), gap) / m.costScale
	if m.m > 0 {
		terms = max(terms, row/floats.Min(m.rowScale))
	}
	clears := m.stored() && max(p.worst(), float64(m.n+m.m)*ulp*terms) <= g.absolute/2
	if near && !clears {
		m.certify(p, deriveZ, g.absolute)
		m.compare(p)
	}
	return p.scores.worst()
}

// boundTerms bounds the sizes of the terms of any row, of any entry of the dual residual, and of the gap.
func (m *meter) boundTerms(p *point) (row, dual, gap float64) {
	x, y, largestEntry := floats.Norm(p.x, 1), floats.Norm(p.y, 1), math.Sqrt(vec.Peak(m.rowNorms))
	row, dual = largestEntry*x, vec.Peak(m.diagonal)*x+vec.Peak(m.linear)+largestEntry*y
	return row, dual, x*dual + y*row
}

// score sets the scores of the point last measured. One that may pass is judged by its own terms.
func (m *meter) score(p *point, g goal) {
	a := &m.allowed
	a.uses++
	if a.goal == g && (a.uses < a.due || g.relative == 0) {
		m.compare(p)
		if g.relative == 0 || !(max(p.scores.primal, p.scores.dual) <= measureNoise) {
			return
		}
	}
	a.due = 2*a.uses + 1
	m.setAllowances(p, g)
	m.compare(p)
}

func (m *meter) compare(p *point) {
	s, stationary := scores{feasible: true}, true
	for i, allowed := range m.allowed.rows {
		if miss := math.Abs(m.rowMiss(i)); !(miss <= s.primal*allowed.aim && miss <= allowed.accepted) {
			s.primal, s.feasible = max(s.primal, miss/allowed.aim), s.feasible && miss <= allowed.accepted
		}
	}
	for j, allowed := range m.allowed.columns {
		if miss := math.Abs(m.dual[j].Value()); !(miss <= s.dual*allowed.aim && miss <= allowed.accepted) {
			s.dual, stationary = max(s.dual, miss/allowed.aim), stationary && miss <= allowed.accepted
		}
	}
	gap, allowed := math.Abs(m.gap), m.gapAllowance(p)
	s.gap = gap / allowed.aim
	if g := m.allowed.goal; g.unitFree > 0 { // the gap's two parts can cancel by chance
		gap = max(gap, math.Abs(m.slackness))
		s.gap = max(s.gap, gap/max(allowed.aim, allowed.accepted*g.unitFree/g.accepted))
	}
	s.accepted = s.feasible && stationary && gap <= allowed.accepted
	p.scores = s
}

// setAllowances judges each row beside Σ|aᵢⱼxⱼ|, and each entry of the dual residual beside |Q||x| + |q| + |Aᵀ||y|.
//
// Far enough out, that would excuse an infeasible problem. So until a feasible point is known, a row is
// also judged beside the largest bound that excludes zero. Multipliers run away where the rows have no
// interior, so an entry is also judged beside the largest such sum without y. And x runs away where q
// leads it along a ray, so beside Qx and q themselves.
func (m *meter) setAllowances(p *point, g goal) {
	a := &m.allowed
	a.goal, a.tightest = g, math.Inf(1)
	vec.Zeros(m.n, &m.gradientTerms)
	var length, shortest, firmest, slope, gentlest, gradient float64
	if g.relative > 0 {
		if a.lengths.largest == 0 {
			a.lengths = m.lengths()
		}
		l := a.lengths
		length, firmest = vec.Clip(vec.Peak(p.x), l.least, farthest*l.largest), l.firmest
		shortest = max(l.least, shortestLength*length)
		m.a.terms(m.byRow, p.x)
		m.q.terms(m.gradientTerms, p.x)
		a.objective = 0
		for j, cost := range m.linear {
			m.gradientTerms[j] += math.Abs(cost)
			a.objective += m.gradientTerms[j] * min(math.Abs(p.x[j]), length)
		}
		slope = cmp.Or(max(vec.Peak(m.gradientTerms), leastTerms*length*vec.Peak(m.diagonal)), 1)
		gradient, gentlest = slope, min(m.gentlestSlope(p, shortest), slope)
		a.objective = leastObjective * max(a.objective, gentlest*shortest)
		if cost := vec.Peak(m.linear); cost > 0 {
			m.TimesQ(m.byColumn, p.x)
			gradient = vec.Peak(m.byColumn) + cost
		}
		m.aTransposed.terms(m.byColumn, p.y)
	}
	floor := 0.0
	if g.unitFree > 0 {
		floor = leastTerms
	}
	if g.feasible || firmest == 0 {
		firmest = math.Inf(1)
	}
	most := max(g.relative, runawayShare) * firmest
	for i, terms := range m.byRow {
		terms += floor * shortest * math.Sqrt(m.rowNorms[i])
		a.rows[i] = g.allow(m.rowScale[i], min(terms, firmest), min(g.relative*terms, most))
	}
	most = max(g.relative, runawayShare) * slope
	if !g.bounded {
		most = min(most, max(g.relative, slopeShare)*gradient)
	}
	for j, terms := range m.gradientTerms {
		terms += m.byColumn[j] + floor*gentlest
		a.columns[j] = g.allow(m.costScale*m.columnScale[j], min(terms, gradient), min(g.relative*terms, most))
		a.tightest = min(a.tightest, a.columns[j].aim)
	}
}

// gentlestSlope returns the least of the gradient's terms, each with what its curvature could add, or +Inf.
func (m *meter) gentlestSlope(p *point, length float64) float64 {
	gentlest, steepest := math.Inf(1), 0.0
	for j, terms := range m.gradientTerms {
		if m.q.stored != nil {
			terms += leastTerms * length * m.diagonal[j]
		}
		if terms > 0 && terms < gentlest {
			gentlest = terms
		}
		steepest = atLeast(steepest, terms-math.Abs(p.z[j]))
	}
	return max(gentlest, gentlestSlope*steepest)
}

// objectiveSize is what the gap's tolerance without units is a share of. A constant may cancel most of the objective, but excuses nothing.
func (m *meter) objectiveSize(p *point) float64 {
	return m.costScale*min(math.Abs(p.objective), math.Abs(p.objective+m.constant)) + m.allowed.objective
}

// gapAllowance judges xᵀQx + qᵀx + Σyb + Σzb beside the objective, or else beside its terms and the objective's two parts.
func (m *meter) gapAllowance(p *point) allowance {
	g := m.allowed.goal
	if g.relative == 0 {
		return g.allow(m.costScale, 0, 0)
	}
	linear := floats.Dot(m.linear, p.x)
	quadratic := 2 * math.Abs(p.objective*m.costScale-linear)
	terms := quadratic
	for j, x := range p.x {
		terms += math.Abs(x*m.linear[j]) + math.Abs(x*p.z[j])
	}
	for i, y := range p.y {
		terms += math.Abs(y * m.values[i].High)
	}
	return g.allow(m.costScale, m.objectiveSize(p), min(g.relative*terms, max(g.relative, runawayShare)*(quadratic+math.Abs(linear))))
}

// wantedGap is the gap to aim at, in the model's units, if rounding allowed it.
func (m *meter) wantedGap(p *point) float64 {
	return m.allowed.goal.allow(m.costScale, m.objectiveSize(p), 0).aim
}
