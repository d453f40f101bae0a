package workset

import (
	"cmp"
	"context"
	"errors"

	"github.com/alfpgm/alsvm/internal/argument"
	"github.com/alfpgm/alsvm/internal/simd"
)

// SolveBlock moves b.X towards a violation within the tolerance by the active-set method alone, and returns the steps taken.
// It is for the many problems that are so small that a round of [Solver.Solve] costs more than their solution.
//
// The caller fills all of b, and its [Hessian] in float64. The gradient is left as it was. Rounding can
// end the method early, so the caller must compute the new gradient and check it.
func (s *Solver) SolveBlock(ctx context.Context, b *Block, tolerance float64) (steps int, err error) {
	if err := cmp.Or(argument.NotNil("solver", s), argument.NotNil("context", ctx), argument.NotNil("block", b)); err != nil {
		return 0, err
	}
	if !b.isFilled() || !(tolerance >= 0) {
		return 0, errors.New("workset: a block needs a value within its bounds, a gradient and a group for each variable, a Hessian in float64, and a tolerance that is not negative")
	}
	tier, err := simd.Selected()
	if err != nil {
		return 0, err
	}
	active := &s.subproblem.last
	active.solve(ctx, tier, b, &b.double, tolerance)
	return active.steps, ctx.Err()
}

func (b *Block) isFilled() bool {
	n := len(b.X)
	if n == 0 || len(b.Gradient) != n || len(b.Lower) != n || len(b.Upper) != n || len(b.Group) != n {
		return false
	}
	for i, x := range b.X {
		if !(b.Lower[i] <= x && x <= b.Upper[i]) || b.Group[i] < 0 || b.Group[i] >= n {
			return false
		}
	}
	return b.hessian == &b.double && b.double.Stride >= n && len(b.double.Values) == n*b.double.Stride
}
