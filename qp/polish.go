package qp

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// A polisher guesses the active set from the interior-point method's last step, and solves for the point on it. That
// point lies exactly on its bounds. A right guess also saves the method's last steps, and a wrong one is dropped.
type polisher struct {
	ip           *interiorPoint
	point        point
	sides, tried []int8 // by constraint: +1 at the upper bound, −1 at the lower, 0 if inactive
	guesses      int
}

const (
	// A side is decided if its slack and its multiplier have changed by factors that differ by so much (Tapia's indicator).
	decidedRatio = 4
	ripeFall     = 10 // of μ in a step, from which an early guess is worth a factorisation
	mostGuesses  = 2  // before the end

	polishRegularisation = 1e-10 // in units of the balance; a degenerate active set needs it
)

// guess sets the sides, and reports whether all are decided.
func (p *polisher) guess(balance float64) (isClear bool) {
	ip := p.ip
	p.sides = append(p.sides[:0], make([]int8, len(ip.kinds))...)
	for i, kind := range ip.kinds {
		if kind == equality {
			p.sides[i] = -1
		}
	}
	isClear = true
	for i := range ip.sides {
		s := &ip.sides[i]
		slack, multiplier := s.s*(s.z-ip.dualStep*s.dz), s.z*(s.s-ip.primalStep*s.ds)
		if slack <= decidedRatio*multiplier && multiplier <= decidedRatio*slack { // as after a step that left μ alone
			isClear, slack, multiplier = false, s.s*balance, s.z
		}
		if slack < multiplier {
			p.sides[s.constraint] = int8(s.sign)
		}
	}
	return isClear
}

// try returns a measured point on the guessed active set, or nil if there is no new guess worth trying.
func (p *polisher) try(ctx context.Context, d *driver, isSolved bool) *point {
	ip, c := p.ip, &d.core
	if len(ip.sides) == 0 || ip.primalStep == 0 || !isSolved && (ip.mu*ripeFall > ip.lastMu || p.guesses >= mostGuesses) {
		return nil
	}
	balance := ip.model.balance(c)
	if isClear := p.guess(balance); !isSolved && (!isClear || slices.Equal(p.sides, p.tried)) {
		return nil
	}
	p.tried, p.guesses = append(p.tried[:0], p.sides...), p.guesses+1
	p.point.copyFrom(&d.current)
	n, x, y, weights := len(c.X), p.point.x, p.point.y, ip.kkt.weights
	for i, side := range p.sides {
		switch lower, upper := ip.model.bounds(i); {
		case i < n && side != 0:
			x[i], weights[i] = activeBound(float64(side), lower, upper), dropped
		case i < n:
			weights[i] = polishRegularisation * balance
		case side != 0:
			weights[i] = polishRegularisation / balance
		default:
			y[i-n], weights[i] = 0, dropped
		}
	}
	if ip.kkt.factorise(ctx, ip.model, balance) != nil {
		return nil
	}
	for range 2 { // the second takes out what the regularisation has held back
		p.correct(c)
	}
	for j := range x {
		x[j] = vec.Clip(x[j], c.Lower[j], c.Upper[j])
	}
	d.meter.measure(&p.point, true, false)
	return &p.point
}

// correct takes a Newton step on the active set.
func (p *polisher) correct(c *alm.Core) {
	ip, n, x, y := p.ip, len(c.X), p.point.x, p.point.y
	c.TimesQ(ip.dual, x)
	c.TimesATransposed(ip.rhs[:n], y)
	c.TimesA(ip.rhs[n:], x)
	floats.Add(ip.dual, ip.model.linear)
	for i, side := range p.sides {
		switch lower, upper := ip.model.bounds(i); {
		case i < n && side == 0:
			ip.rhs[i] = -ip.rhs[i] - ip.dual[i]
		case i >= n && side != 0:
			ip.rhs[i] = activeBound(float64(side), lower, upper) - ip.rhs[i]
		default:
			ip.rhs[i] = 0
		}
	}
	ip.kkt.solve(ip.step, ip.rhs)
	for i, side := range p.sides {
		if i < n && side == 0 {
			x[i] += ip.step[i]
		} else if i >= n && side != 0 {
			y[i-n] += ip.step[i]
		}
	}
}
