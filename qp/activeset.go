package qp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/linalg/exactsum"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
	"github.com/alfpgm/alsvm/internal/simd"
)

// activeSet is the inner solver for small problems: a dual active-set method in the manner of Goldfarb and
// Idnani. It minimises φ with infinite penalties, so the rows hold exactly. It is its own rule.
//
// It keeps multipliers of the right sign on a set of independent constraints, and the Cholesky factor of their
// images' Gram matrix. A violated constraint joins the set, and one whose multiplier reaches zero leaves it.
// All is computed in increments from the anchor, so each outer step also refines the last.
type activeSet struct {
	images images
	gram   vec.Triangle
	valid  bool // images belongs to the model's matrices

	// By member of the set. A side is +1 at an upper bound, −1 at a lower one, and 0 for an equality.
	members                  []int32
	sides, multipliers, miss []float64
	change                   []float64

	// By constraint, variables first.
	isMember     []bool
	below, above []float64 // the bounds, from the anchor
	values       []float64 // of the step, at the last pricing
	inverseNorms []float64

	w          []float64 // the step, in the images' coordinates
	sums       []exactsum.Sum
	candidates []candidate // those of store that are still to be tried
	store      [mostCandidates]candidate
	goal       goal
	length     float64 // the largest entry of x, at the last pricing
	failed     bool    // the rows admit no point, or the steps are used up; the other solvers can tell more
}

type candidate struct {
	constraint int32
	violation  float64
}

const (
	// An image counts as dependent on the set's if so little of its square lies outside their span.
	dependentShare = 1e-13
	noiseShare     = 1e-20 // of that square, below which a member has no part in it
	// Pricing costs a product with A, so it finds several violators.
	mostCandidates, variablesPerCandidate = 8, 16

	stepsPerConstraint = 5
)

func newActiveSet(m *model, tier simd.Tier, g goal) *activeSet {
	s := &activeSet{goal: g, members: make([]int32, 0, m.n+1), isMember: make([]bool, m.n+m.m), sums: make([]exactsum.Sum, m.n)}
	s.images.allocate(m, tier)
	s.gram.Reserve(m.n)
	vec.Carve(m.n+1, &s.sides, &s.multipliers, &s.miss, &s.change)
	vec.Carve(m.n+m.m, &s.below, &s.above, &s.values, &s.inverseNorms)
	vec.Carve(s.images.Stride, &s.w)
	s.empty()
	return s
}

func (s *activeSet) empty() {
	s.members, s.sides, s.multipliers, s.miss, s.gram.Order = s.members[:0], s.sides[:0], s.multipliers[:0], s.miss[:0], 0
	clear(s.isMember)
}

// prepare factorises the Hessian, and reports as [images.factorise] does.
func (s *activeSet) prepare(ctx context.Context) (ok, convex bool) {
	m := s.images.model
	s.empty()
	vec.Fill(s.inverseNorms, 1)
	for i, square := range m.rowNorms {
		s.inverseNorms[m.n+i] = 1 / math.Sqrt(square)
	}
	s.valid, convex = s.images.factorise(ctx)
	return s.valid, convex
}

func (s *activeSet) Start(*alm.Core)        { s.failed = false }
func (s *activeSet) Precise(*alm.Core) bool { return !s.failed }
func (s *activeSet) Adjust(*alm.Core)       {}

func (s *activeSet) Minimise(ctx context.Context, c *alm.Core, _ alm.Policy) {
	m := s.images.model
	for j, x := range c.X {
		s.below[j], s.above[j] = c.Lower[j]-x, c.Upper[j]-x
	}
	for i, value := range c.Rows {
		s.below[m.n+i], s.above[m.n+i] = c.RowLower[i]-value, c.RowUpper[i]-value
	}
	s.takeUp(c)
	last := c.InnerSteps + stepsPerConstraint*(m.n+min(m.m, 4*m.n))
	for s.candidates = s.candidates[:0]; !s.failed; {
		c.InnerSteps++
		if s.meetSet() && !s.addViolator(c) {
			break
		}
		s.failed = s.failed || c.InnerSteps >= last || c.InnerSteps%64 == 0 && ctx.Err() != nil
		if c.InnerSteps >= c.MaxInnerSteps {
			s.price(c)
			break
		}
	}
	if !s.failed {
		floats.Add(c.X, s.values[:m.n])
	}
	s.handOut(c)
	for k, i := range s.members {
		if j := int(i); j < m.n && !s.failed {
			c.X[j] = activeBound(s.sides[k], c.Lower[j], c.Upper[j])
		}
	}
}

// takeUp makes the set the equalities and the constraints with a multiplier, and w the step that is best for those multipliers.
func (s *activeSet) takeUp(c *alm.Core) {
	multipliers := s.values
	copy(multipliers[copy(multipliers, c.Z):], c.Y)
	belongs := func(i int32) bool {
		return s.below[i] == s.above[i] || multipliers[i] != 0 && !math.IsInf(activeBound(multipliers[i], s.below[i], s.above[i]), 0)
	}
	for k := len(s.members) - 1; k >= 0; k-- {
		if !belongs(s.members[k]) {
			s.remove(k)
		}
	}
	for _, equalities := range [...]bool{true, false} {
		for i := range int32(len(multipliers)) {
			if !s.isMember[i] && s.below[i] == s.above[i] == equalities && belongs(i) {
				s.join(i, 0, 0)
			}
		}
	}
	for k, i := range s.members {
		s.multipliers[k], s.sides[k] = multipliers[i], math.Copysign(1, multipliers[i])
		if s.below[i] == s.above[i] {
			s.sides[k] = 0
		}
	}
	s.handOut(c)
	s.images.imageOf(s.w, s.downhill(c))
	s.measureMisses()
}

// downhill returns minus the Lagrangian's gradient. An outer step after the first is there for the last digits, so it sums in twice the precision.
func (s *activeSet) downhill(c *alm.Core) []float64 {
	m, slopes := s.images.model, s.values[:len(c.X)]
	if c.OuterSteps == 0 {
		c.TimesATransposed(slopes, c.Estimate)
		for j, value := range slopes {
			slopes[j] = -(value + c.Gradient[j] + c.Z[j])
		}
		return slopes
	}
	clear(s.sums)
	m.q.stored.AddProduct(s.sums, c.X)
	m.a.transposed.AddProduct(s.sums, c.Estimate)
	for j := range slopes {
		s.sums[j].Add(m.linear[j])
		s.sums[j].Add(c.Z[j])
		slopes[j] = -s.sums[j].Value()
	}
	return slopes
}

func (s *activeSet) handOut(c *alm.Core) {
	clear(c.Z)
	clear(c.Estimate)
	for k, i := range s.members {
		if n := int32(len(c.Z)); i < n {
			c.Z[i] = s.multipliers[k]
		} else {
			c.Estimate[i-n] = s.multipliers[k]
		}
	}
}

// measureMisses finds how far w is from the members' bounds.
func (s *activeSet) measureMisses() {
	s.images.dots(s.miss, s.members, s.w)
	for k, i := range s.members {
		s.miss[k] -= activeBound(s.sides[k], s.below[i], s.above[i])
	}
}

// meetSet moves towards the point where all members hold. It reports whether it has arrived; otherwise a member has left.
func (s *activeSet) meetSet() bool {
	s.change = append(s.change[:0], s.miss...)
	s.gram.Forward(s.change)
	s.gram.Backward(s.change)
	length, leaving := s.firstToVanish(1)
	s.moveMultipliers(length)
	floats.Scale(1-length, s.miss)
	if leaving >= 0 {
		s.remove(leaving)
	}
	return leaving < 0
}

// firstToVanish returns how much of the change, up to longest, the multipliers' signs allow, and the member that sets that limit, or −1.
func (s *activeSet) firstToVanish(longest float64) (length float64, member int) {
	length, member = longest, -1
	for k, change := range s.change {
		if side := s.sides[k]; side*change < 0 && side*(s.multipliers[k]+length*change) < 0 {
			length, member = max(-s.multipliers[k]/change, 0), k
		}
	}
	return length, member
}

func (s *activeSet) moveMultipliers(length float64) {
	floats.AddScaled(s.multipliers, length, s.change)
	floats.Scale(-length, s.change)
	s.images.Combine(s.w, s.members, s.change)
}

func (s *activeSet) remove(k int) {
	s.isMember[s.members[k]] = false
	s.gram.Remove(k)
	s.members, s.sides = slices.Delete(s.members, k, k+1), slices.Delete(s.sides, k, k+1)
	s.multipliers, s.miss = slices.Delete(s.multipliers, k, k+1), slices.Delete(s.miss, k, k+1)
}

// join makes a member of a constraint, unless it depends on the set. It then leaves in change L⁻¹ times its column.
func (s *activeSet) join(i int32, side, multiplier float64) bool {
	image := s.images.of(i)
	s.change = s.change[:len(s.members)]
	s.images.dots(s.change, s.members, image)
	s.gram.Forward(s.change)
	pivot := s.images.squares[i] - floats.Dot(s.change, s.change)
	if !(pivot > dependentShare*s.images.squares[i]) || len(s.members) == s.images.model.n {
		return false
	}
	if s.below[i] == s.above[i] {
		side = 0
	}
	s.gram.Push(s.change, pivot)
	s.members, s.sides, s.multipliers = append(s.members, i), append(s.sides, side), append(s.multipliers, multiplier)
	s.miss, s.isMember[i] = append(s.miss, floats.Dot(image, s.w)-activeBound(side, s.below[i], s.above[i])), true
	return true
}

// addViolator brings a violated constraint into the set, and reports false if there is none.
func (s *activeSet) addViolator(c *alm.Core) bool {
	for isFresh := false; ; {
		if len(s.candidates) == 0 && !isFresh {
			s.price(c)
			isFresh = true
		}
		if len(s.candidates) == 0 {
			return false
		}
		i := s.candidates[0].constraint
		s.candidates = s.candidates[1:]
		value := floats.Dot(s.images.of(i), s.w)
		if miss := value - vec.Clip(value, s.below[i], s.above[i]); !s.isMember[i] && math.Abs(miss) > s.slack(c, int(i)) && s.exchange(c, i, miss) {
			return true
		}
	}
}

// exchange makes a member of a violator. While that depends on the set, its multiplier grows at the others' cost until
// one of them leaves. If none can, the rows contradict each other; it reports false if they do so only within the tolerance.
func (s *activeSet) exchange(c *alm.Core, i int32, miss float64) bool {
	side, multiplier := math.Copysign(1, miss), 0.0
	for !s.join(i, side, multiplier) {
		s.gram.Backward(s.change)
		floats.Scale(-side, s.change)
		for k, change := range s.change { // rounding must not choose the member that leaves
			if change*change*s.images.squares[s.members[k]] <= noiseShare*s.images.squares[i] {
				s.change[k] = 0
			}
		}
		length, leaving := s.firstToVanish(math.Inf(1))
		if leaving < 0 {
			s.failed = multiplier != 0 || math.Abs(miss) > denseMargin*s.slack(c, int(i))
			return s.failed
		}
		s.moveMultipliers(length)
		floats.AddScaled(s.w, -side*length, s.images.of(i))
		multiplier += side * length
		s.remove(leaving)
	}
	if multiplier != 0 {
		s.measureMisses()
	}
	return true
}

// denseMargin is the tolerance over the violation that is ignored.
const denseMargin = 1000

// slack is the violation of a constraint that is ignored: little beside the tolerance, or within rounding.
func (s *activeSet) slack(c *alm.Core, i int) float64 {
	m := s.images.model
	var unit, value float64
	if i < m.n {
		unit, value = 1/m.columnScale[i], c.X[i]
	} else {
		unit, value = m.rowScale[i-m.n], c.Rows[i-m.n]
	}
	return s.goal.allow(unit, leastTerms*s.length, 0).aim/denseMargin + 0x1p-48*(math.Abs(value)+math.Abs(s.values[i]))
}

// price computes all constraints' values, and lists the worst violators, worst first.
func (s *activeSet) price(c *alm.Core) {
	n := len(c.X)
	s.images.stepOf(s.values[:n], s.w)
	c.TimesA(s.values[n:], s.values[:n])
	s.length = max(vec.Peak(c.X), vec.Peak(s.values[:n]))
	best, most := s.store[:0], min(1+n/variablesPerCandidate, mostCandidates)
	for i, value := range s.values {
		miss := max(value-s.above[i], s.below[i]-value)
		if !(miss > 0) || s.isMember[i] || miss <= s.slack(c, i) {
			continue
		}
		found, at := candidate{int32(i), miss * s.inverseNorms[i]}, len(best)
		for at > 0 && best[at-1].violation < found.violation {
			at--
		}
		if at < most {
			best = slices.Insert(best[:min(len(best), most-1)], at, found)
		}
	}
	s.candidates = best
}
