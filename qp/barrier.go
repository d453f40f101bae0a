package qp

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// barrier is the primal-dual Newton method from far away. It smooths each kink of
// φ with a logarithmic barrier that fades, so that the active set can change all at
// once. The linear system is the same as without it. One subproblem gets one
// predictor-corrector step (Mehrotra, 1992), which makes this the primal-dual
// regularised method of Friedlander and Orban (2012).
//
// Constraints are numbered as in the Newton system, variables first. Constraint i
// has the value v = xᵢ, or v = aᵢᵀx − (estimate − y)/k for a row.
type barrier struct {
	model *model
	kkt   *kkt
	sides []side
	kinds []constraintKind

	coupled        bool // the multipliers are k times the rows' distances, so both must take one step
	started        bool
	mu, firstMu    float64 // the mean of s·z
	leastGap       float64 // the sum of s·z is not driven below this, where it would only magnify rounding
	regularisation float64 // ρ and 1/k, in units of the model's balance

	values, multipliers []float64
	stiffness           []float64 // Σz/s over a constraint's sides
	pull                []float64 // the change of its multiplier at a fixed value
	dual                []float64
	rhs, step           []float64
}

// A side is one finite bound of an inequality, with slack s = sign·(bound − v) and multiplier z.
type side struct {
	constraint  int
	sign, bound float64
	s, z        float64
	ds, dz      float64
	target      float64 // for s·dz + z·ds
	miss        float64 // sign·(bound − v) − s
}

type constraintKind uint8

const (
	inequality constraintKind = iota
	equality
	unconstrained
)

func newBarrier(m *model, k *kkt) *barrier {
	b := &barrier{model: m, kkt: k, kinds: make([]constraintKind, m.n+m.m)}
	zeros(m.n+m.m, &b.values, &b.multipliers, &b.stiffness, &b.pull, &b.rhs, &b.step)
	zeros(m.n, &b.dual)
	for i := range b.kinds {
		lower, upper := m.bounds(i)
		b.kinds[i] = unconstrained
		if lower == upper {
			b.kinds[i] = equality
			continue
		}
		for _, s := range [...]side{{constraint: i, sign: -1, bound: lower}, {constraint: i, sign: 1, bound: upper}} {
			if !math.IsInf(s.bound, 0) {
				b.sides, b.kinds[i] = append(b.sides, s), inequality
			}
		}
	}
	return b
}

const (
	firstRegularisation, leastRegularisation = 1e-6, 1e-14

	stepFraction = 0.995 // of the way to the boundary
)

func (b *barrier) start(c *core) {
	b.regularisation = firstRegularisation
	b.regularise(c)
}

func (*barrier) precise(*core) bool { return true }

// adjust lets the regularisation fade with the barrier.
func (b *barrier) adjust(c *core) {
	b.regularisation = max(min(0.3*b.regularisation, firstRegularisation*b.mu/b.firstMu), leastRegularisation)
	b.regularise(c)
}

func (b *barrier) regularise(c *core) {
	balance := b.model.balance(c)
	fill(c.penalty, balance/b.regularisation)
	c.proximal = balance * b.regularisation
}

func (b *barrier) minimise(ctx context.Context, c *core, _ policy) {
	c.innerSteps++
	if b.started || len(b.sides) == 0 {
		b.advance(ctx, c)
	} else {
		b.begin(ctx, c)
	}
	b.mu = b.complementarity(0, 0)
	b.firstMu = cmp.Or(b.firstMu, b.mu, 1)
	n := b.model.n
	copy(c.z, b.multipliers[:n])
	copy(c.estimate, b.multipliers[n:])
	for i, y := range c.y {
		c.residual[i] = (c.estimate[i] - y) / c.penalty[i]
	}
	c.violation = 0
}

// evaluate finds the constraints' values and the dual residual.
func (b *barrier) evaluate(c *core) {
	n := copy(b.values, c.x)
	for i, value := range c.rows {
		b.values[n+i] = value - (b.multipliers[n+i]-c.y[i])/c.penalty[i]
	}
	c.timesATransposed(b.dual, b.multipliers[n:])
	floats.Add(b.dual, c.gradient)
	floats.Add(b.dual, b.multipliers[:n])
}

func (b *barrier) factorise(ctx context.Context, c *core) error {
	n, weights := b.model.n, b.kkt.weights
	for i, kind := range b.kinds {
		switch {
		case i < n && kind == equality, i >= n && kind == unconstrained:
			weights[i] = dropped
		case i < n:
			weights[i] = c.proximal + b.stiffness[i]
		case kind == equality:
			weights[i] = 1 / c.penalty[i-n]
		default:
			weights[i] = 1/c.penalty[i-n] + 1/b.stiffness[i]
		}
	}
	return b.kkt.factorise(ctx, b.model, b.model.balance(c))
}

// solve finds the step in which each multiplier changes by stiffness·(change of value) + pull.
func (b *barrier) solve(c *core) {
	n := b.model.n
	for i, kind := range b.kinds {
		switch {
		case i < n && kind == equality, i >= n && kind == unconstrained:
			b.rhs[i] = 0
		case i < n:
			b.rhs[i] = -b.dual[i] - b.pull[i]
		case kind == equality:
			b.rhs[i] = c.rowLower[i-n] - b.values[i]
		default:
			b.rhs[i] = -b.pull[i] / b.stiffness[i]
		}
	}
	b.kkt.solve(b.step, b.rhs)
}

func (b *barrier) valueChange(i int) float64 {
	if i < b.model.n {
		return b.step[i]
	}
	return (b.step[i] - b.pull[i]) / b.stiffness[i]
}

// aim finds the step for the sides' targets, and how far the slacks and the multipliers can follow it.
func (b *barrier) aim(c *core) (primal, dual float64) {
	clear(b.pull)
	for i := range b.sides {
		s := &b.sides[i]
		b.pull[s.constraint] += s.sign * (s.target - s.z*s.miss) / s.s
	}
	b.solve(c)
	primal, dual = 1/stepFraction, 1/stepFraction
	for i := range b.sides {
		s := &b.sides[i]
		s.ds = s.miss - s.sign*b.valueChange(s.constraint)
		s.dz = (s.target - s.z*s.ds) / s.s
		if s.s+primal*s.ds < 0 {
			primal = -s.s / s.ds
		}
		if s.z+dual*s.dz < 0 {
			dual = -s.z / s.dz
		}
	}
	return primal, dual
}

// complementarity returns the mean of s·z after steps of the given lengths.
func (b *barrier) complementarity(primal, dual float64) float64 {
	sum := 0.0
	for i := range b.sides {
		s := &b.sides[i]
		sum += (s.s + primal*s.ds) * (s.z + dual*s.dz)
	}
	return sum / float64(max(len(b.sides), 1))
}

func (b *barrier) advance(ctx context.Context, c *core) {
	b.evaluate(c)
	clear(b.stiffness)
	for i := range b.sides {
		s := &b.sides[i]
		b.stiffness[s.constraint] += s.z / s.s
		s.miss, s.target = s.sign*(s.bound-b.values[s.constraint])-s.s, -s.s*s.z
	}
	if b.factorise(ctx, c) != nil {
		return
	}
	primal, dual := b.aim(c)
	if len(b.sides) > 0 {
		goal := b.mu * math.Pow(min(b.complementarity(min(primal, 1), min(dual, 1))/b.mu, 1), 3)
		goal = max(goal, min(b.mu, b.leastGap/float64(len(b.sides))))
		for i := range b.sides {
			s := &b.sides[i]
			s.target += goal - s.ds*s.dz
		}
		primal, dual = b.aim(c)
	}
	primal, dual = stepFraction*primal, stepFraction*dual
	if b.coupled {
		primal = min(primal, dual)
		dual = primal
	}
	b.move(c, primal, dual)
}

func (b *barrier) move(c *core, primal, dual float64) {
	for i, kind := range b.kinds {
		if i < len(c.x) && kind != equality {
			c.x[i] += primal * b.step[i]
		} else if i >= len(c.x) && kind == equality {
			b.multipliers[i] += dual * b.step[i]
		}
	}
	for i := range b.sides {
		s := &b.sides[i]
		s.s, s.z = s.s+primal*s.ds, s.z+dual*s.dz
	}
	b.gatherMultipliers()
}

func (b *barrier) gatherMultipliers() {
	for i := range b.sides {
		b.multipliers[b.sides[i].constraint] = 0
	}
	for i := range b.sides {
		b.multipliers[b.sides[i].constraint] += b.sides[i].sign * b.sides[i].z
	}
}
