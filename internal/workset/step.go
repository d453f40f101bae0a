package workset

import "github.com/alfpgm/alsvm/internal/linalg/fixedsum"

// takeStep sets b.X to the start plus d, landing exactly on the bounds that d has
// reached, and restores each group's sum.
//
// FPGM leaves a degenerate variable a hair off its bound. Those go to the bound
// too, for as long as the sum of their effects on the gradient is negligible.
func (s *subproblem) takeStep(b *Block) {
	c := &s.core
	clear(c.Residual)
	allowance := s.tolerance / 2
	for i, d := range c.X {
		x, bound, gap := s.start[i]+d, b.Lower[i], d-c.Lower[i]
		if c.Upper[i]-d < gap {
			bound, gap = b.Upper[i], c.Upper[i]-d
		}
		effect := gap * s.metric[i]
		if gap == 0 || gap <= 1e-4*(b.Upper[i]-b.Lower[i]) && effect <= min(s.tolerance/32, allowance) && c.Violation <= s.tolerance {
			x, allowance = bound, allowance-effect
		}
		x = min(max(x, b.Lower[i]), b.Upper[i])
		c.Residual[b.Group[i]] += x - s.start[i]
		b.X[i] = x
	}
	for g, excess := range c.Residual {
		fixedsum.Group{X: b.X, Lower: b.Lower, Upper: b.Upper, Of: b.Group, Number: g}.Absorb(excess, c.Gradient)
	}
}
