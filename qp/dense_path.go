package qp

import (
	"cmp"
	"context"
	"math"

	"github.com/alfpgm/alsvm/internal/alm"
)

// A densePath solves a Solver's problems by the dense active-set method, for as long as that succeeds.
type densePath struct {
	inner  *dense
	driver *driver
	misses int // solves in a row that it has left to the other solvers, which then ended well
}

const (
	densePatience, mostDenseOuterSteps = 4, 40
	polishedScore                      = 1e-7
	mostDenseMisses                    = 2
	mostDenseVariables, mostDenseMB    = 1500, 256
)

// suitsDense compares the cycles of the dense method with the least that the interior-point method could take.
func (s *Solver) suitsDense() bool {
	m := s.model
	if s.settings.Inner != Auto || s.settings.Rule != Adaptive || s.settings.NoProximal || !m.stored() || m.n > mostDenseVariables {
		return false
	}
	var equalities, inequalities, flat float64
	for i := range m.n + m.m {
		if lower, upper := m.bounds(i); lower == upper {
			equalities++
		} else if !math.IsInf(lower, 0) || !math.IsInf(upper, 0) {
			inequalities++
		}
		if i < m.n && m.diagonal[i] == 0 {
			flat++
		}
	}
	n, inQ, inA := float64(m.n), float64(len(m.q.stored.Value)), float64(len(m.a.stored.Value))
	if 8*n*(3*n+float64(m.m)) > cmp.Or(s.settings.FactorMB, mostDenseMB)*(1<<20) {
		return false
	}
	// Half of the inequalities are taken to end up active, and a variable without curvature to need one, by a detour.
	members := min(equalities+inequalities/2, n)
	steps := members + 2*min(flat, inequalities)
	const productsPerCycle, leastNewtonSteps = 3, 8
	dense := (n*n*math.Sqrt(inQ)/3 + steps*(members*(n+members)+n*inA/float64(m.m+1)+(n*n+3*inA)/4)) / productsPerCycle
	unknowns, entries := n+float64(m.m), inQ/2+inA
	newton := leastNewtonSteps * (entries*entries/unknowns/2/productsPerCycle + 20*entries + 300*unknowns)
	return dense < 2*newton
}

// answerDensely returns no status where it leaves the problem to the other solvers.
func (s *Solver) answerDensely(ctx context.Context) (answer, error) {
	p := &s.dense
	if err := ctx.Err(); err != nil {
		s.lastInner = s.next
		return answer{point: &s.start}, err
	}
	if s.paused != nil || p.misses >= mostDenseMisses || p.inner == nil && !s.suitsDense() {
		return answer{}, nil
	}
	if p.inner == nil {
		p.inner, p.driver = newDense(s.model, s.tier, s.goal()), s.newDriver(s.model, &s.start)
		p.driver.watch = p.watch
	}
	d := p.driver
	d.rewind(&s.start)
	if !p.inner.valid {
		ok, convex := p.inner.prepare(ctx)
		if !ok {
			return answer{}, nil
		}
		if !convex && !s.convex {
			if err := s.checkConvex(ctx); err != nil {
				return answer{point: &d.best}, err
			}
		}
		s.convex = true
	}
	d.restart(&s.start, Newton, p.inner, func(int) int { return densePatience })
	status, err := d.run(ctx, p.inner)
	if status == IterationLimit { // the last multipliers let another solve go on
		return answer{status: status, point: &d.current}, nil
	}
	if status != Solved {
		status = 0
	} else if p.inner.images.hasProximal && d.bestScore > polishedScore && s.counts.Steps < s.maxSteps() {
		// The proximal term has held the point back, and one more outer step takes that out. A worse point is dropped.
		d.restart(&d.best, Newton, p.inner, func(int) int { return 0 })
		_, err = d.run(ctx, p.inner)
	}
	return answer{status: status, point: &d.best}, err
}

func (p *densePath) watch(c *alm.Core) Status {
	if p.inner.failed || c.OuterSteps >= mostDenseOuterSteps {
		return alm.HandOver
	}
	return 0
}
