package factored

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/linalg/ldl"
	"github.com/alfpgm/alsvm/internal/linalg/lowrank"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
	"github.com/alfpgm/alsvm/internal/simd"
)

// allChooseSystem factorises the Hessian unless conjugate gradients are cheaper, or memory is short. It also sets n.longest.
func (n *newton) allChooseSystem(tier simd.Tier, memoryBytes int) newtonSystem {
	dot, outer := n.Factor.Cycles()
	rows := n.peers.AllReduceCount(len(n.Rows))
	n.peers.AllReduceMax(&dot, &outer)

	// A sample of the rows gives the mean of ‖lᵢ‖², and the longest is taken to be some times that.
	const sampled, longRow = 256, 2
	var sample []int32
	for i := 0; i < len(n.Rows); i += len(n.Rows)/sampled + 1 {
		sample = append(sample, n.Rows[i])
	}
	squares := make([]float64, n.columns)
	n.Factor.AddSquares(squares, sample, vec.Ones(len(sample)))
	n.longest = longRow * math.Sqrt(floats.Sum(squares)/float64(len(sample)))
	n.peers.AllReduceMax(&n.longest)

	const bytesPerEntry, alwaysFits = 20, 512 // the sum, its triangle and the factor; columns
	fits := n.columns <= alwaysFits || bytesPerEntry*float64(n.columns)*float64(n.columns) <= float64(memoryBytes)
	if _, direct := lowrank.SolveCycles(rows, n.columns, dot, outer); direct && fits {
		return &directSystem{tier: tier}
	}
	return new(conjugateSystem)
}

// directSystem keeps the free variables' part of the Hessian, updates it by those that change, and factorises it.
//
// It holds σ times that part, in which a variable's weight is the width of its box, whatever σ is.
type directSystem struct {
	tier   simd.Tier
	stride int
	outer  []float64   // Σ weight·lᵢlᵢᵀ
	border [][]float64 // by group: Σ weight·lᵢ, and then Σ weight
	mass   float64     // the most that the sum of the weights has been since they were last summed afresh
	total  []float64   // over all ranks

	changes []weightChanges // by part
	all     weightChanges
	factor  ldl.Dense
}

// weightChanges lists rows of the factor, with what each adds to its weight.
type weightChanges struct {
	rows   []int32
	values []float64
	border [][]float64

	changed, free int
	mass          float64
}

const (
	// Updates cancel, so the sum is made afresh once it has fallen to this share of what it was.
	wornShare = 1e-4
	// Weights that differ by this share count as equal.
	weightSlack = 1e-9
	leastRidge  = 1e-15
)

func weightOf(v *variable, sigma float64) float64 {
	if !v.isFree() {
		return 0
	}
	if weight := sigma * v.give; math.Abs(weight-v.weight) > weightSlack*weight {
		return weight
	}
	return v.weight
}

func (s *directSystem) reserve(n *newton) {
	borders := func() (border [][]float64) {
		for range n.Groups {
			border = append(border, make([]float64, n.columns+1))
		}
		return border
	}
	s.stride = simd.Padded[float64](n.columns)
	s.outer, s.border, s.changes = simd.Zeros(s.outer, s.stride*s.stride), borders(), make([]weightChanges, len(n.parts))
	for p := range s.changes {
		s.changes[p].border = borders()
	}
}

// update brings this rank's sums up to date.
func (s *directSystem) update(ctx context.Context, n *newton, sigma float64) {
	n.pool.For(len(n.parts), func(p int) { s.changes[p].count(n, &n.parts[p], sigma) })
	changed, free, mass := 0, 0, 0.0
	for _, c := range s.changes {
		changed, free, mass = changed+c.changed, free+c.free, mass+c.mass
	}
	afresh := changed >= free || mass < wornShare*s.mass
	if afresh {
		s.mass = 0
		clear(s.outer)
		for _, border := range s.border {
			clear(border)
		}
	}
	s.mass = max(s.mass, mass)
	n.pool.For(len(n.parts), func(p int) { s.changes[p].list(n, &n.parts[p], sigma, afresh) })
	s.all.rows, s.all.values = s.all.rows[:0], s.all.values[:0]
	for _, c := range s.changes {
		s.all.rows, s.all.values = append(s.all.rows, c.rows...), append(s.all.values, c.values...)
		for g, border := range c.border {
			floats.Add(s.border[g], border)
		}
	}
	n.Factor.AddOuter(ctx, s.outer, s.stride, s.all.rows, s.all.values)
}

func (c *weightChanges) count(n *newton, p *part, sigma float64) {
	changed, free, mass := 0, 0, 0.0
	for _, item := range p.active {
		variables := n.at(int(item))
		for lane := range variables {
			weight := weightOf(&variables[lane], sigma)
			if weight != variables[lane].weight {
				changed++
			}
			if weight != 0 {
				free, mass = free+1, mass+weight
			}
		}
	}
	c.changed, c.free, c.mass = changed, free, mass
}

// list gives the part's variables their new weights, and sums their changes to the borders.
func (c *weightChanges) list(n *newton, p *part, sigma float64, afresh bool) {
	c.rows, c.values = c.rows[:0], c.values[:0]
	lanes := n.lanes / n.Groups
	for g, border := range c.border {
		clear(border)
		for i, item := range p.active {
			variables, change := n.at(int(item))[g*lanes:][:lanes], 0.0
			for lane := range variables {
				v := &variables[lane]
				weight := weightOf(v, sigma)
				if afresh {
					v.weight = 0
				}
				change, v.weight = change+(weight-v.weight), weight
			}
			if change != 0 {
				c.rows, c.values = append(c.rows, p.rows[i]), append(c.values, change)
				border[n.columns] += change
				p.batch.add(n.Factor, border, p.rows[i], change)
			}
		}
		p.batch.flush(n.Factor, border)
	}
}

func (s *directSystem) allSolve(ctx context.Context, n *newton, c *alm.Core, _ float64) bool {
	if s.changes == nil {
		s.reserve(n)
	}
	s.update(ctx, n, c.Proximal)

	// The upper triangle of σ times the Hessian, row by row.
	order, total := len(n.direction), s.total[:0]
	for j := range n.columns {
		total = append(total, s.outer[j*s.stride:][j:n.columns]...)
		for _, border := range s.border {
			total = append(total, border[j])
		}
	}
	for g, border := range s.border {
		total = append(append(total, border[n.columns]), make([]float64, n.Groups-1-g)...)
	}
	s.total = total
	n.peers.AllReduceVector(total)
	rowOf := func(j int) []float64 { return total[j*order-j*(j-1)/2:][:order-j] }
	for j := range n.columns {
		rowOf(j)[0] = max(rowOf(j)[0], 0) + c.Proximal
	}
	for g, penalty := range c.Penalty {
		rowOf(n.columns + g)[0] = max(rowOf(n.columns + g)[0], 0) + c.Proximal/penalty
	}

	floats.ScaleTo(n.direction, -c.Proximal, n.gradient)
	return n.peers.allSolveOnFirst(n.direction, func() bool { return s.solve(n, rowOf) })
}

// solve works in place in n.direction. Where rounding has made the matrix indefinite, a ridge,
// relative to the diagonal, still gives a way down. It reports whether none was needed.
func (s *directSystem) solve(n *newton, rowOf func(j int) []float64) bool {
	for ridge := 0.0; ridge <= 1; ridge = max(100*ridge, leastRidge) {
		positive := s.factor.Factorise(s.tier, n.pool, len(n.direction), func(line []float64, j, first int) {
			if first > j {
				copy(line, rowOf(j)[first-j:])
				return
			}
			clear(line[:j-first])
			copy(line[j-first:], rowOf(j))
			line[j-first] *= 1 + ridge
		})
		if positive {
			s.factor.Solve(n.direction)
			return ridge == 0
		}
	}
	vec.Fill(n.direction, math.NaN())
	return false
}
