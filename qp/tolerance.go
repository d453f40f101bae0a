package qp

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	ulp = 0x1p-52 // of 1

	// roundingLevel is the default relative tolerance: what rounding x and y leaves of
	// a sum, as a share of its terms, with room for the errors of the last step.
	roundingLevel = 64 * ulp

	// An iterate that runs away makes the terms of a sum as large as it likes. So a
	// measure must also be within this share of a size that no iterate can inflate.
	runawayShare = 1e-8
	// Beside the gradient the share is larger, since a far solution leaves Qx much cancellation.
	slopeShare = 1e-6

	// A measure in plain precision may be this many times what it is in twice the precision.
	measureNoise = 4
)

// A goal is what each measure must meet: the absolute tolerance, in the user's
// units, or the relative one, as a share of the terms that the measure sums.
type goal struct {
	absolute, relative float64
	feasible           bool // the rows are known to admit a point
	bounded            bool // a thorough search has found no ray
}

func (s *Solver) goal() goal {
	g := goal{s.settings.tolerance(), s.settings.RelativeTolerance, s.feasible, s.bounded}
	if s.settings.Tolerance == 0 {
		g.relative = max(g.relative, roundingLevel)
	}
	return g
}

// near reports whether the point last measured may meet the goal, and so is worth
// measuring in twice the precision. It bounds the terms by norms, and takes no product.
func (m *meter) near(p *point, g goal) bool {
	absolute := measureNoise * g.absolute
	gapNoise := absolute + 1e-11*math.Abs(p.objective)
	if max(p.Primal, p.Dual) <= absolute && p.Gap <= gapNoise {
		return true
	}
	rowTerms, dualTerms, gapTerms := m.boundTerms(p)
	share := measureNoise * max(g.relative, ulp)
	if g.relative == 0 && max(p.Primal, p.Dual) > absolute {
		return false
	}
	for j, sum := range m.dual {
		if !(math.Abs(sum.Value()) <= max(absolute*m.costScale*m.columnScale[j], share*dualTerms)) {
			return false
		}
	}
	for i, scale := range m.rowScale {
		if !(math.Abs(m.rowMiss(i)) <= max(absolute*scale, share*rowTerms)) {
			return false
		}
	}
	return p.Gap <= gapNoise+share*gapTerms/m.costScale
}

// boundTerms bounds the sizes of the terms of any row, of any entry of the dual residual, and of the gap.
func (m *meter) boundTerms(p *point) (row, dual, gap float64) {
	x, y, largestEntry := floats.Norm(p.x, 1), floats.Norm(p.y, 1), math.Sqrt(peak(m.rowNorms))
	row, dual = largestEntry*x, peak(m.diagonal)*x+peak(m.linear)+largestEntry*y
	return row, dual, x*dual + y*row
}

// clears reports whether the point last measured meets the absolute tolerance whatever the rounding of plain sums has done.
func (m *meter) clears(p *point, g goal) bool {
	if !(p.worst() <= g.absolute/2) || !m.stored() {
		return false
	}
	row, dual, gap := m.boundTerms(p)
	terms := max(dual/floats.Min(m.columnScale), gap) / m.costScale
	if m.m > 0 {
		terms = max(terms, row/floats.Min(m.rowScale))
	}
	return float64(m.n+m.m)*ulp*terms <= g.absolute/2
}

// score is at most 1 if the point last measured meets the goal.
func (m *meter) score(p *point, g goal) float64 {
	if g.relative == 0 || !(p.worst() > g.absolute) {
		return p.worst() / g.absolute
	}
	return max(m.primalScore(p, g), m.dualScore(p, g), m.gapScore(p, g))
}

// primalScore judges each row beside Σ|aᵢⱼxⱼ|. Far enough out, that would excuse an
// infeasible problem. So until a feasible point is known, the row is also judged
// beside the largest bound that excludes zero.
func (m *meter) primalScore(p *point, g goal) (score float64) {
	if g.relative == 0 || !(p.Primal > g.absolute) {
		return p.Primal / g.absolute
	}
	most := 0.0
	for i := range m.n + m.m {
		lower, upper := m.bounds(i)
		most = max(most, lower, -upper)
	}
	most *= max(g.relative, runawayShare)
	if g.feasible || most == 0 {
		most = math.Inf(1)
	}
	m.a.terms(m.byRow, p.x)
	for i, terms := range m.byRow {
		score = max(score, math.Abs(m.rowMiss(i))/max(g.absolute*m.rowScale[i], min(g.relative*terms, most)))
	}
	return score
}

// dualScore judges each entry beside |Q||x| + |q| + |Aᵀ||y|. Multipliers run away where
// the rows have no interior, so it is also judged beside the largest such sum without
// y. And x runs away where q leads it along a ray, so beside Qx and q themselves,
// until a ray is ruled out.
func (m *meter) dualScore(p *point, g goal) (score float64) {
	if p.Dual <= g.absolute {
		return p.Dual / g.absolute
	}
	zeros(m.n, &m.gradientTerms)
	m.q.terms(m.gradientTerms, p.x)
	for j, cost := range m.linear {
		m.gradientTerms[j] += math.Abs(cost)
	}
	most := max(g.relative, runawayShare) * peak(m.gradientTerms)
	if cost := peak(m.linear); cost > 0 && !g.bounded {
		m.timesQ(m.byColumn, p.x)
		most = min(most, max(g.relative, slopeShare)*(peak(m.byColumn)+cost))
	}
	m.aTransposed.terms(m.byColumn, p.y)
	for j, sum := range m.dual {
		allowed := min(g.relative*(m.gradientTerms[j]+m.byColumn[j]), most)
		score = max(score, math.Abs(sum.Value())/max(g.absolute*m.costScale*m.columnScale[j], allowed))
	}
	return score
}

// gapScore judges xᵀQx + qᵀx + Σyb + Σzb beside its terms, and beside the two parts of the objective.
func (m *meter) gapScore(p *point, g goal) float64 {
	if p.Gap <= g.absolute {
		return p.Gap / g.absolute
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
	allowed := min(g.relative*terms, max(g.relative, runawayShare)*(quadratic+math.Abs(linear)))
	return p.Gap / max(g.absolute, allowed/m.costScale)
}

// termProbes is how many products estimate an operator's terms.
const termProbes = 12

// terms sets dst to |M||x|. For an operator it is a lower bound: the largest of some
// products with x's entries weighted at random, by at most 1.
func (l *linearMap) terms(dst, x []float64) {
	if l.stored != nil {
		for i := range dst {
			columns, values := l.stored.Row(i)
			sum := 0.0
			for at, j := range columns {
				sum += math.Abs(values[at] * x[j])
			}
			dst[i] = sum
		}
		return
	}
	clear(dst)
	product := make([]float64, len(dst))
	for seed := range uint64(termProbes) {
		weighted := probe(len(x), seed)
		for j, weight := range weighted {
			weighted[j] = x[j] * clip(2*weight*math.Sqrt(float64(len(x))), -1, 1)
		}
		l.mul(product, weighted)
		for i, value := range product {
			dst[i] = max(dst[i], math.Abs(value))
		}
	}
}
