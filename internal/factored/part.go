package factored

import (
	"math"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// A variable fills one cache line.
type variable struct {
	u            float64 // the gradient at the anchor, given w and b
	step         float64 // from the anchor: clip(−u·give)
	below, above float64 // the box, from the anchor
	give         float64 // 1/(ρ + D)
	change       float64 // of u along the direction
	weight       float64 // with which the direct system holds it
	anchored     float64 // u as the outer step began
}

func (v *variable) isFree() bool { return v.below < v.step && v.step < v.above }

// A part is consecutive rows, which one thread goes through. The parts follow
// from the problem alone, and their sums are added in order, so the threads change nothing.
type part struct {
	from, to int     // in Rows
	active   []int32 // of those; the variables of the others stay at their bounds for one outer step
	rows     []int32 // the factor's rows for the active ones
	kinks    []kink
	batch    rowBatch

	// The results of the last pass.
	sum              []float64
	ends             []gradientEnds
	slope, curvature float64
	largest          float64
	free, crossed    int
}

// batchRows rows stay in the cache from one product to the next.
const batchRows = 64

// A rowBatch has some of the factor's rows, with a number for each.
type rowBatch struct {
	rows   [batchRows]int32
	values [batchRows]float64
	count  int
}

// add adds value times a row to sum, at the latest in flush.
func (b *rowBatch) add(l Factor, sum []float64, row int32, value float64) {
	if value != 0 {
		b.rows[b.count], b.values[b.count] = row, value
		b.count++
		if b.count == batchRows {
			b.flush(l, sum)
		}
	}
}

func (b *rowBatch) flush(l Factor, sum []float64) {
	l.AddTransposed(sum[:l.Columns()], b.rows[:b.count], b.values[:b.count])
	b.count = 0
}

// divide makes the parts, and starts each u at q + Dx.
func (n *newton) divide() {
	// A part must repay its start on another thread, and the adding of its vector of sums.
	const mostParts, cyclesPerPart, cyclesPerColumn = 32, 50_000, 128
	rows, count := len(n.Rows), 1
	dot, _ := n.Factor.Cycles()
	for count < mostParts && float64(rows)*dot >= float64(2*count*(cyclesPerPart+cyclesPerColumn*n.columns)) {
		count *= 2
	}
	n.parts, n.variables = make([]part, count), make([]variable, len(n.X))
	for p := range n.parts {
		size := (rows + count - 1) / count
		n.parts[p] = part{from: min(p*size, rows), to: min((p+1)*size, rows), sum: make([]float64, len(n.sum)), ends: make([]gradientEnds, n.Groups)}
	}
	n.forEachVariable(func(v *variable, index int) { v.u = n.Linear[index] + n.diagonal(index%rows)*n.X[index] })
	var widths, movable float64
	for index, lower := range n.Lower {
		if n.Upper[index] > lower {
			widths, movable = widths+n.Upper[index]-lower, movable+1
		}
	}
	n.peers.AllReduceSum(&widths, &movable)
	n.meanWidth = widths / max(movable, 1)
}

func (n *newton) diagonal(item int) float64 {
	if n.Diagonal == nil {
		return 0
	}
	return n.Diagonal[item]
}

// at returns the variables of one of Rows. That of a lane has the index lane·len(Rows) + item.
func (n *newton) at(item int) []variable { return n.variables[item*n.lanes:][:n.lanes] }

func (n *newton) forEachVariable(visit func(v *variable, index int)) {
	n.pool.For(len(n.parts), func(p int) {
		for item := n.parts[p].from; item < n.parts[p].to; item++ {
			for lane := range n.lanes {
				visit(&n.at(item)[lane], lane*len(n.Rows)+item)
			}
		}
	})
}

// pose chooses the active rows: those with a variable that is within band of leaving its bound.
func (p *part) pose(n *newton, c *alm.Core, band float64) {
	p.active, p.rows = p.active[:0], p.rows[:0]
	for item := p.from; item < p.to; item++ {
		variables, near := n.at(item), false
		for lane := range variables {
			v, index := &variables[lane], lane*len(n.Rows)+item
			v.anchored = v.u
			near = near || v.weight != 0 || c.Anchor[index] > c.Lower[index] && v.u > -band || c.Anchor[index] < c.Upper[index] && v.u < band
		}
		if near {
			p.active, p.rows = append(p.active, int32(item)), append(p.rows, n.Rows[item])
		}
	}
}

// anchor starts the active variables at the steps that u asks for, and sums those. For a
// prediction, the variables that are free at the anchor lose their bounds, and the others stay.
func (p *part) anchor(n *newton, c *alm.Core, predicting bool) {
	clear(p.sum)
	for i, item := range p.active {
		variables, diagonal, moved := n.at(int(item)), n.diagonal(int(item)), 0.0
		for lane := range variables {
			v, index := &variables[lane], lane*len(n.Rows)+int(item)
			v.below, v.above = c.Lower[index]-c.Anchor[index], c.Upper[index]-c.Anchor[index]
			v.give = (c.Upper[index] - c.Lower[index]) / c.Proximal
			if v.give*diagonal > 1 { // D alone is curvature enough
				v.give = 1 / diagonal
			}
			if predicting && v.below < 0 && v.above > 0 {
				v.below, v.above = math.Inf(-1), math.Inf(1)
			} else if predicting {
				v.below, v.above = 0, 0
			}
			v.step = vec.Clip(-v.u*v.give, v.below, v.above)
			moved += v.step
			p.sum[n.groupOf[lane]] += v.step
		}
		p.batch.add(n.Factor, p.sum, p.rows[i], moved)
	}
	p.batch.flush(n.Factor, p.sum)
}

// jump moves each active gradient by the whole direction.
func (p *part) jump(n *newton) {
	for from := 0; from < len(p.rows); from += batchRows {
		items := p.active[from:min(from+batchRows, len(p.rows))]
		n.Factor.Times(p.batch.values[:], p.rows[from:][:len(items)], n.direction[:n.columns])
		for i, item := range items {
			for lane := range n.lanes {
				n.at(int(item))[lane].u += p.batch.values[i] + n.direction[n.groupOf[lane]]
			}
		}
	}
}

// advance takes the step t, and sums the moves of the variables.
func (p *part) advance(n *newton, t, sigma float64) {
	clear(p.sum)
	var held float64
	var free, crossed int
	for i, item := range p.active {
		variables, moved := n.at(int(item)), 0.0
		for lane := range variables {
			v := &variables[lane]
			v.u += t * v.change
			step := vec.Clip(-v.u*v.give, v.below, v.above)
			if math.Abs(step) > held*(v.above-v.below) {
				held = math.Abs(step) / (v.above - v.below)
			}
			move, wasFree := step-v.step, v.isFree()
			v.step = step
			if v.isFree() {
				free++
			}
			if move != 0 {
				moved += move
				p.sum[n.groupOf[lane]] += move
				if !wasFree || !v.isFree() {
					crossed++
				}
			}
		}
		p.batch.add(n.Factor, p.sum, p.rows[i], moved)
	}
	p.batch.flush(n.Factor, p.sum)
	p.largest, p.free, p.crossed = sigma*held, free, crossed
}

// moveCore adds the steps to the core's point, which is the next anchor.
func (p *part) moveCore(n *newton, c *alm.Core) {
	for _, item := range p.active {
		variables := n.at(int(item))
		for lane := range variables {
			v, index := &variables[lane], lane*len(n.Rows)+int(item)
			switch v.step {
			case v.below:
				c.X[index] = c.Lower[index]
			case v.above:
				c.X[index] = c.Upper[index]
			default:
				c.X[index] = vec.Clip(c.Anchor[index]+v.step, c.Lower[index], c.Upper[index])
			}
			v.u, v.step = v.u+n.diagonal(int(item))*v.step, 0
		}
	}
}
