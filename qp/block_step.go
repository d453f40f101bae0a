package qp

import "math"

// takeStep sets b.X to the start plus d, landing exactly on the bounds that d has
// reached, and restores each group's sum.
//
// FPGM leaves a degenerate variable a hair off its bound. Those go to the bound
// too, for as long as the sum of their effects on the gradient is negligible.
func (s *subproblem) takeStep(b *Block) {
	c := &s.core
	clear(c.residual)
	allowance := s.tolerance / 2
	for i, d := range c.x {
		x, bound, gap := s.start[i]+d, b.Lower[i], d-c.lower[i]
		if c.upper[i]-d < gap {
			bound, gap = b.Upper[i], c.upper[i]-d
		}
		effect := gap * s.metric[i]
		if gap == 0 || gap <= 1e-4*(b.Upper[i]-b.Lower[i]) && effect <= min(s.tolerance/32, allowance) && c.violation <= s.tolerance {
			x, allowance = bound, allowance-effect
		}
		x = min(max(x, b.Lower[i]), b.Upper[i])
		c.residual[b.Group[i]] += x - s.start[i]
		b.X[i] = x
	}
	for g, excess := range c.residual {
		b.absorb(g, excess, c.gradient)
	}
}

// absorb lowers a group's sum by excess. The free variables share it, which
// disturbs their gradients least. What they cannot take goes to the variables at
// a bound that cost least to move.
func (b *Block) absorb(group int, excess float64, gradient []float64) {
	take := func(i int, share float64) {
		x := min(max(b.X[i]-share, b.Lower[i]), b.Upper[i])
		excess -= b.X[i] - x
		b.X[i] = x
	}
	free, size := 0.0, 0.0
	for i, g := range b.Group {
		if g == group {
			size += math.Abs(b.X[i])
			if b.free(i) {
				free++
			}
		}
	}
	for i, g := range b.Group {
		if g == group && b.free(i) {
			take(i, excess/free)
			free--
		}
	}
	// An excess at the level of rounding is not worth freeing a variable.
	for range b.X {
		if math.Abs(excess) <= 0x1p-50*size {
			return
		}
		best := -1
		for i, g := range b.Group {
			room := excess > 0 && b.X[i] > b.Lower[i] || excess < 0 && b.X[i] < b.Upper[i]
			if g == group && room && (best < 0 || (gradient[i]-gradient[best])*excess > 0) {
				best = i
			}
		}
		if best < 0 {
			return
		}
		take(best, excess)
	}
}
