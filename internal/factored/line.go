package factored

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

const (
	longestNewtonStep = 2
	flatShare         = 1e-3 // of the first slope, at which a line search ends
)

// A line is the dual along the direction, as far as no variable meets a bound or leaves one.
type line struct {
	slope, curvature float64
	largest          float64 // change of a gradient
}

// A kink is a variable that may meet a bound or leave one along the line.
type kink struct{ unclipped, rate, below, above, step, change float64 }

// allAim finds how each active gradient changes along the direction.
func (n *newton) allAim(c *alm.Core) line {
	n.pool.For(len(n.parts), func(p int) { n.parts[p].aim(n) })
	var l line
	for i := range n.parts {
		l.curvature, l.largest = l.curvature+n.parts[i].curvature, max(l.largest, n.parts[i].largest)
	}
	n.peers.AllReduceSum(&l.curvature)
	n.peers.AllReduceMax(&l.largest)
	w := n.direction[:n.columns]
	l.slope, l.curvature = floats.Dot(n.direction, n.gradient), l.curvature+floats.Dot(w, w)
	for g, b := range n.direction[n.columns:] {
		l.curvature += b * b / c.Penalty[g]
	}
	return l
}

// allSearch returns the step that minimises the dual along the direction.
func (n *newton) allSearch(l line) float64 {
	if !(l.slope < 0) {
		return 0
	}
	const kinksPerThread = 2048
	kinks, pool := 0, n.pool
	for i := range n.parts {
		kinks += len(n.parts[i].kinks)
	}
	if kinks < 2*kinksPerThread {
		pool = nil
	}
	derivatives := func(t float64) (slope, curvature float64) {
		pool.For(len(n.parts), func(p int) { n.parts[p].tryStep(t) })
		for i := range n.parts {
			slope, curvature = slope+n.parts[i].slope, curvature+n.parts[i].curvature
		}
		n.peers.AllReduceSum(&slope, &curvature)
		return l.slope + t*l.curvature + slope, l.curvature + curvature
	}
	if slope, _ := derivatives(longestNewtonStep); slope <= 0 {
		return longestNewtonStep
	}
	// Where too few variables are free, the direction can be too long by many orders of magnitude.
	const shrinkage, leastUnit = 1024, 1e-200
	unit := 1.0
	for slope, _ := derivatives(unit / shrinkage); slope > 0 && unit > leastUnit; slope, _ = derivatives(unit / shrinkage) {
		unit /= shrinkage
	}
	return unit * alm.SearchLine(longestNewtonStep, -flatShare*l.slope, func(t float64) (slope, curvature float64) {
		slope, curvature = derivatives(unit * t)
		return slope, unit * curvature
	})
}

// aim sets each active variable's change. It sums the curvature of those that stay free all along the line, and lists the kinks.
func (p *part) aim(n *newton) {
	var curvature, largest float64
	p.kinks = p.kinks[:0]
	for from := 0; from < len(p.rows); from += batchRows {
		items := p.active[from:min(from+batchRows, len(p.rows))]
		n.Factor.Times(p.batch.values[:], p.rows[from:][:len(items)], n.direction[:n.columns])
		for i, item := range items {
			variables := n.at(int(item))
			for lane := range variables {
				v := &variables[lane]
				v.change = p.batch.values[i] + n.direction[n.groupOf[lane]]
				first, rate := -v.u*v.give, -v.change*v.give
				last := first + longestNewtonStep*rate
				if first <= v.below && last <= v.below || first >= v.above && last >= v.above {
					continue
				}
				largest = max(largest, math.Abs(v.change))
				if v.isFree() && v.below < last && last < v.above {
					curvature -= v.change * rate
				} else {
					p.kinks = append(p.kinks, kink{first, rate, v.below, v.above, v.step, v.change})
				}
			}
		}
	}
	p.curvature, p.largest = curvature, largest
}

// tryStep sums what the kinks add to the dual's derivatives at the step t.
func (p *part) tryStep(t float64) {
	var slope, curvature float64
	for i := range p.kinks {
		k := &p.kinks[i]
		step := k.unclipped + t*k.rate
		slope -= k.change * (vec.Clip(step, k.below, k.above) - k.step)
		if k.below < step && step < k.above {
			curvature -= k.change * k.rate
		}
	}
	p.slope, p.curvature = slope, curvature
}
