package dual

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/alfpgm/alsvm/internal/argument"
	"github.com/alfpgm/alsvm/internal/workset"
)

var errNotBuilt = errors.New("kernel: the dual has not been built")

func (d *Dual) isBuilt() bool { return d != nil && d.gram != nil }

func (d *Dual) checkCall(ctx context.Context) error {
	if !d.isBuilt() {
		return errNotBuilt
	}
	return argument.NotNil("context", ctx)
}

func (d *Dual) checkSolve(ctx context.Context, solver *workset.Solver) error {
	return cmp.Or(d.checkCall(ctx), argument.NotNil("solver", solver))
}

func (d *Dual) checkSet(ctx context.Context, set []int) error {
	if err := d.checkCall(ctx); err != nil {
		return err
	}
	if at := slices.IndexFunc(set, func(v int) bool { return v < 0 || v >= len(d.beta) }); at >= 0 {
		return fmt.Errorf("kernel: there is no variable %d among %d", set[at], len(d.beta))
	}
	return nil
}

func (d *Dual) checkSelection(ctx context.Context, set []int, size int, tolerance float64) error {
	if size < len(set) || !(tolerance >= 0) {
		return fmt.Errorf("kernel: a working set of %d variables cannot be filled to %d with the tolerance %v", len(set), size, tolerance)
	}
	return d.checkSet(ctx, set)
}

// checkRound returns an error unless Violators has begun a round.
func (d *Dual) checkRound(ctx context.Context, set []int) error {
	err := d.checkSet(ctx, set)
	if err == nil && d.source == nil {
		return errors.New("kernel: a working set must come from Violators")
	}
	return err
}

func (d *Dual) checkBlock(ctx context.Context, set []int, b *workset.Block) error {
	if b == nil || min(len(b.X), len(b.Gradient), len(b.Lower), len(b.Upper), len(b.Group)) < len(set) {
		return fmt.Errorf("kernel: the block has no room for %d variables", len(set))
	}
	return d.checkRound(ctx, set)
}

func (d *Dual) checkStep(ctx context.Context, set []int, x []float64) error {
	if len(x) < len(set) {
		return fmt.Errorf("kernel: %d values for %d variables", len(x), len(set))
	}
	return d.checkRound(ctx, set)
}
