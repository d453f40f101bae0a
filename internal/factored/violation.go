package factored

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// gradientEnds are a group's least gradient that can rise, and its greatest that can fall.
type gradientEnds struct{ lowest, highest float64 }

func noEnds() gradientEnds { return gradientEnds{math.Inf(1), math.Inf(-1)} }

func (e *gradientEnds) include(gradient, x, lower, upper float64) {
	if gradient < e.lowest && x < upper {
		e.lowest = gradient
	}
	if gradient > e.highest && x > lower {
		e.highest = gradient
	}
}

// allReview brings the inactive rows up to date, and measures the violation as it would be if w were Lᵀx.
func (n *newton) allReview(c *alm.Core) []gradientEnds {
	n.pool.For(len(n.parts), func(p int) { n.parts[p].review(n, c) })
	clear(n.unseen)
	n.drift, n.free = 0, 0
	for i := range n.parts {
		n.drift, n.free = max(n.drift, n.parts[i].largest), n.free+n.parts[i].free
	}
	n.peers.AllReduceMax(&n.drift)
	n.free = n.peers.AllReduceCount(n.free)
	ends, violation := n.allEnds()
	c.Violation = violation
	if math.IsNaN(n.drift) {
		c.Violation = n.drift
	}
	return ends
}

func (n *newton) allEnds() (ends []gradientEnds, violation float64) {
	for g := range n.Groups {
		minusLowest, highest := math.Inf(-1), math.Inf(-1)
		for i := range n.parts {
			minusLowest, highest = max(minusLowest, -n.parts[i].ends[g].lowest), max(highest, n.parts[i].ends[g].highest)
		}
		n.peers.AllReduceMax(&minusLowest, &highest)
		ends, violation = append(ends, gradientEnds{-minusLowest, highest}), max(violation, highest+minusLowest)
	}
	return ends, violation
}

// allTimesTransposed sets n.sum to Lᵀx, and the sums of x's groups.
func (n *newton) allTimesTransposed(x []float64) {
	n.pool.For(len(n.parts), func(p int) { n.parts[p].sumAll(n, x) })
	n.allSumParts()
}

// allCheck returns the violation from scratch, with what restoring the sums may add. It mends the running gradient.
func (n *newton) allCheck(c *alm.Core) float64 {
	n.allTimesTransposed(c.X)
	floats.SubTo(n.gradient, n.point, n.sum)
	floats.SubTo(c.Residual, n.sum[n.columns:], c.RowLower)
	n.pool.For(len(n.parts), func(p int) { n.parts[p].check(n, c) })
	_, violation := n.allEnds()
	if floats.HasNaN(n.sum) {
		return math.NaN()
	}
	return violation + 2*vec.Peak(c.Residual)*n.longest*n.longest
}

// allError returns the most by which an active row's gradient is off, because w is not yet Lᵀx.
func (n *newton) allError() (largest float64) {
	n.pool.For(len(n.parts), func(p int) { n.parts[p].largestProduct(n, n.gradient[:n.columns]) })
	for i := range n.parts {
		largest = max(largest, n.parts[i].largest)
	}
	n.peers.AllReduceMax(&largest)
	return largest + vec.Peak(n.gradient[n.columns:])*n.longest*n.longest
}

func (n *newton) allSpreadOfLinear() float64 {
	highest, minusLowest := floats.Max(n.Linear), -floats.Min(n.Linear)
	n.peers.AllReduceMax(&highest, &minusLowest)
	return highest + minusLowest
}

// review gives the inactive rows the moves that they have missed, and finds the ends of the gradients.
func (p *part) review(n *newton, c *alm.Core) {
	var items [batchRows]int
	b, active := &p.batch, p.active
	catchUp := func() {
		n.Factor.Times(b.values[:], b.rows[:b.count], n.unseen[:n.columns])
		for i, item := range items[:b.count] {
			for lane := range n.lanes {
				n.at(item)[lane].u += b.values[i] + n.unseen[n.groupOf[lane]]
			}
		}
		b.count = 0
	}
	p.clearEnds()
	var drift float64
	var free int
	for from := p.from; from < p.to; from += batchRows {
		to := min(from+batchRows, p.to)
		for item := from; item < to; item++ {
			if len(active) > 0 && int(active[0]) == item {
				active = active[1:]
				continue
			}
			items[b.count], b.rows[b.count] = item, n.Rows[item]
			b.count++
		}
		catchUp()
		for lane := range n.lanes {
			ends := &p.ends[n.groupOf[lane]-n.columns]
			for item := from; item < to; item++ {
				v, index := &n.at(item)[lane], lane*len(n.Rows)+item
				ends.include(v.u, c.X[index], c.Lower[index], c.Upper[index])
				if moved := math.Abs(v.u - v.anchored); !(moved <= drift) {
					drift = max(drift, moved)
				}
				if c.Lower[index] < c.X[index] && c.X[index] < c.Upper[index] {
					free++
				}
			}
		}
	}
	p.largest, p.free = drift, free
}

func (p *part) clearEnds() {
	copy(p.ends, slices.Repeat([]gradientEnds{noEnds()}, len(p.ends)))
}

// sumAll sums Lᵀx and x over all the part's rows.
func (p *part) sumAll(n *newton, x []float64) {
	clear(p.sum)
	for item := p.from; item < p.to; item++ {
		total := 0.0
		for lane := range n.lanes {
			value := x[lane*len(n.Rows)+item]
			total += value
			p.sum[n.groupOf[lane]] += value
		}
		p.batch.add(n.Factor, p.sum, n.Rows[item], total)
	}
	p.batch.flush(n.Factor, p.sum)
}

// check finds the ends of the gradients from scratch, given Lᵀx in n.sum.
func (p *part) check(n *newton, c *alm.Core) {
	p.clearEnds()
	for from := p.from; from < p.to; from += batchRows {
		rows := n.Rows[from:min(from+batchRows, p.to)]
		n.Factor.Times(p.batch.values[:], rows, n.sum[:n.columns])
		for lane := range n.lanes {
			for i, product := range p.batch.values[:len(rows)] {
				index := lane*len(n.Rows) + from + i
				p.ends[n.groupOf[lane]-n.columns].include(product+n.Linear[index]+n.diagonal(from+i)*c.X[index], c.X[index], c.Lower[index], c.Upper[index])
			}
		}
	}
}

// largestProduct finds that of w with an active row.
func (p *part) largestProduct(n *newton, w []float64) {
	p.largest = 0
	for rows := range slices.Chunk(p.rows, batchRows) {
		n.Factor.Times(p.batch.values[:], rows, w)
		p.largest = max(p.largest, vec.Peak(p.batch.values[:len(rows)]))
	}
}
