package qp

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// interiorPoint is the regularised primal-dual interior-point method of Friedlander
// and Orban (2012). It runs on the core: each subproblem gets one predictor-corrector
// step (Mehrotra, 1992), and ρ and 1/k are the regularisation. It solves the same
// linear system as newton, but suits a distant start, since the whole active set
// can change at once. It is its own rule.
//
// Constraints are numbered as in the Newton system, variables first. Constraint i
// has the value v = xᵢ, or v = aᵢᵀx − (estimate − y)/k for a row.
type interiorPoint struct {
	model *model
	kkt   *kkt
	sides []side
	kinds []constraintKind

	equalSteps           bool // the multipliers are k times the rows' distances, so both must take one step
	started              bool
	mu, lastMu, firstMu  float64        // μ, the mean of s·z
	primalStep, dualStep float64        // the last step's lengths
	leastGap             func() float64 // the sum of s·z is not driven below this, where it would only magnify rounding
	regularisation       float64        // ρ and 1/k, in units of the model's balance

	values, multipliers []float64
	slope               []float64 // of a constraint's multiplier against its value: Σz/s over its sides
	offset              []float64 // the change of its multiplier at a fixed value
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
	residual    float64 // sign·(bound − v) − s
}

type constraintKind uint8

const (
	inequality constraintKind = iota
	equality
	unconstrained
)

func newInteriorPoint(m *model, k *kkt) *interiorPoint {
	ip := &interiorPoint{model: m, kkt: k, kinds: make([]constraintKind, m.n+m.m), sides: make([]side, 0, m.n+m.m)}
	vec.Carve(m.n+m.m, &ip.values, &ip.multipliers, &ip.slope, &ip.offset, &ip.rhs, &ip.step)
	vec.Zeros(m.n, &ip.dual)
	for i := range ip.kinds {
		lower, upper := m.bounds(i)
		ip.kinds[i] = unconstrained
		if lower == upper {
			ip.kinds[i] = equality
			continue
		}
		for _, s := range [...]side{{constraint: i, sign: -1, bound: lower}, {constraint: i, sign: 1, bound: upper}} {
			if !math.IsInf(s.bound, 0) {
				ip.sides, ip.kinds[i] = append(ip.sides, s), inequality
			}
		}
	}
	return ip
}

const (
	firstRegularisation, leastRegularisation = 1e-6, 1e-14
	regularisationDecay                      = 0.3 // so that it falls even while μ does not

	stepFraction = 0.995 // of the way to the boundary
)

func (ip *interiorPoint) Start(c *alm.Core) {
	ip.regularisation = firstRegularisation
	ip.regularise(c)
}

func (*interiorPoint) Precise(*alm.Core) bool { return true }

// Adjust lowers the regularisation at least as fast as μ falls.
func (ip *interiorPoint) Adjust(c *alm.Core) {
	ip.regularisation = max(min(regularisationDecay*ip.regularisation, firstRegularisation*ip.mu/ip.firstMu), leastRegularisation)
	ip.regularise(c)
}

func (ip *interiorPoint) regularise(c *alm.Core) {
	balance := ip.model.balance(c)
	vec.Fill(c.Penalty, balance/ip.regularisation)
	c.Proximal = balance * ip.regularisation
}

func (ip *interiorPoint) Minimise(ctx context.Context, c *alm.Core, _ alm.Policy) {
	c.InnerSteps++
	if ip.started || len(ip.sides) == 0 {
		ip.predictAndCorrect(ctx, c)
	} else {
		ip.findFirstPoint(ctx, c)
	}
	ip.lastMu, ip.mu = ip.mu, ip.complementarity(0, 0)
	ip.firstMu = cmp.Or(ip.firstMu, ip.mu, 1)
	n := ip.model.n
	copy(c.Z, ip.multipliers[:n])
	copy(c.Estimate, ip.multipliers[n:])
	for i, y := range c.Y {
		c.Residual[i] = (c.Estimate[i] - y) / c.Penalty[i]
	}
	c.Violation = 0
}

// evaluate finds the constraints' values and the dual residual.
func (ip *interiorPoint) evaluate(c *alm.Core) {
	n := copy(ip.values, c.X)
	for i, value := range c.Rows {
		ip.values[n+i] = value - (ip.multipliers[n+i]-c.Y[i])/c.Penalty[i]
	}
	c.TimesATransposed(ip.dual, ip.multipliers[n:])
	floats.Add(ip.dual, c.Gradient)
	floats.Add(ip.dual, ip.multipliers[:n])
}

func (ip *interiorPoint) factorise(ctx context.Context, c *alm.Core) error {
	n, weights := ip.model.n, ip.kkt.weights
	for i, kind := range ip.kinds {
		switch {
		case i < n && kind == equality, i >= n && kind == unconstrained:
			weights[i] = dropped
		case i < n:
			weights[i] = c.Proximal + ip.slope[i]
		case kind == equality:
			weights[i] = 1 / c.Penalty[i-n]
		default:
			weights[i] = 1/c.Penalty[i-n] + 1/ip.slope[i]
		}
	}
	return ip.kkt.factorise(ctx, ip.model, ip.model.balance(c))
}

// solve finds the step in which each multiplier changes by slope·(change of value) + offset.
func (ip *interiorPoint) solve(c *alm.Core, precision float64) {
	n := ip.model.n
	for i, kind := range ip.kinds {
		switch {
		case i < n && kind == equality, i >= n && kind == unconstrained:
			ip.rhs[i] = 0
		case i < n:
			ip.rhs[i] = -ip.dual[i] - ip.offset[i]
		case kind == equality:
			ip.rhs[i] = c.RowLower[i-n] - ip.values[i]
		default:
			ip.rhs[i] = -ip.offset[i] / ip.slope[i]
		}
	}
	ip.kkt.solveWithin(ip.step, ip.rhs, precision)
}

func (ip *interiorPoint) valueChange(i int) float64 {
	if i < ip.model.n {
		return ip.step[i]
	}
	return (ip.step[i] - ip.offset[i]) / ip.slope[i]
}

// solveForTargets finds the step for the sides' targets, and how far the slacks and the multipliers can follow it.
func (ip *interiorPoint) solveForTargets(c *alm.Core, precision float64) (primal, dual float64) {
	clear(ip.offset)
	for i := range ip.sides {
		s := &ip.sides[i]
		ip.offset[s.constraint] += s.sign * (s.target - s.z*s.residual) / s.s
	}
	ip.solve(c, precision)
	primal, dual = 1/stepFraction, 1/stepFraction
	for i := range ip.sides {
		s := &ip.sides[i]
		s.ds = s.residual - s.sign*ip.valueChange(s.constraint)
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
func (ip *interiorPoint) complementarity(primal, dual float64) float64 {
	sum := 0.0
	for i := range ip.sides {
		s := &ip.sides[i]
		sum += (s.s + primal*s.ds) * (s.z + dual*s.dz)
	}
	return sum / float64(max(len(ip.sides), 1))
}

// predictAndCorrect takes Mehrotra's step. The predictor aims at s·z = 0. The corrector
// aims at σμ, where σ is the cube of the share of μ that the predictor would leave.
func (ip *interiorPoint) predictAndCorrect(ctx context.Context, c *alm.Core) {
	ip.evaluate(c)
	clear(ip.slope)
	for i := range ip.sides {
		s := &ip.sides[i]
		ip.slope[s.constraint] += s.z / s.s
		s.residual, s.target = s.sign*(s.bound-ip.values[s.constraint])-s.s, -s.s*s.z
	}
	if ip.factorise(ctx, c) != nil {
		return
	}
	precision := preciseSolve
	if len(ip.sides) > 0 {
		precision = roughSolve // the predictor only guides the corrector
	}
	primal, dual := ip.solveForTargets(c, precision)
	if len(ip.sides) > 0 {
		goal := ip.mu * math.Pow(min(ip.complementarity(min(primal, 1), min(dual, 1))/ip.mu, 1), 3)
		if ip.leastGap != nil {
			goal = max(goal, min(ip.mu, ip.leastGap()/float64(len(ip.sides))))
		}
		for i := range ip.sides {
			s := &ip.sides[i]
			s.target += goal - s.ds*s.dz
		}
		primal, dual = ip.solveForTargets(c, preciseSolve)
	}
	primal, dual = stepFraction*primal, stepFraction*dual
	if ip.equalSteps {
		primal = min(primal, dual)
		dual = primal
	}
	ip.primalStep, ip.dualStep = primal, dual
	ip.move(c, primal, dual)
}

func (ip *interiorPoint) move(c *alm.Core, primal, dual float64) {
	for i, kind := range ip.kinds {
		if i < len(c.X) && kind != equality {
			c.X[i] += primal * ip.step[i]
		} else if i >= len(c.X) && kind == equality {
			ip.multipliers[i] += dual * ip.step[i]
		}
	}
	for i := range ip.sides {
		s := &ip.sides[i]
		s.s, s.z = s.s+primal*s.ds, s.z+dual*s.dz
	}
	ip.gatherMultipliers()
}

func (ip *interiorPoint) gatherMultipliers() {
	for i := range ip.sides {
		ip.multipliers[ip.sides[i].constraint] = 0
	}
	for i := range ip.sides {
		ip.multipliers[ip.sides[i].constraint] += ip.sides[i].sign * ip.sides[i].z
	}
}
