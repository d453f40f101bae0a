package qp

import (
	"context"
	"errors"
	"math"

	"github.com/alfpgm/alsvm/internal/simd"
)

// A Rung is the published method with some of the default's departures from it.
type Rung struct {
	Restart, AdaptiveL bool
	// SmallProximal takes the blocks' ρ and their fixed k, and ties the precision to the residual.
	SmallProximal bool

	*published
}

// Solve is [SolvePublished] on this rung.
func (r Rung) Solve(ctx context.Context, p WholeProblem, timesQ func(dst, x []float64)) (BlockResult, error) {
	settings, err := BlockSettings{}.withDefaults()
	tier, tierErr := simd.Selected()
	if err := errors.Join(err, tierErr); err != nil {
		return BlockResult{}, err
	}
	r.published = &published{WholeProblem: p, settings: settings, product: timesQ, outer: newStallWatch(1)}
	c := r.start(ctx, tier)
	r.fpgm.noRestart, r.fpgm.fixed = !r.Restart, !r.AdaptiveL
	if r.SmallProximal {
		c.penalty[0], c.proximal = r.norm/float64(len(p.X)), blockProximal*r.norm
	}
	r.result.Status, err = c.run(ctx, r, r)
	return r.result, err
}

func (r Rung) minimise(ctx context.Context, c *core, p policy) {
	if !r.SmallProximal {
		r.published.minimise(ctx, c, p)
		return
	}
	c.pauseAt = c.maxInnerSteps
	r.fpgm.minimise(ctx, c, p)
}

func (r Rung) precise(c *core) bool {
	if !r.SmallProximal {
		return r.published.precise(c)
	}
	return c.violation <= max(c.penalty[0]*math.Abs(c.residual[0]), r.rule.floor)
}

func (r Rung) verdict(c *core) Status {
	if status := r.published.verdict(c); status == Solved || !r.SmallProximal {
		return status
	}
	return 0 // outer steps are now many and short, so the published patience does not apply
}

func (r Rung) adjust(c *core) {
	if !r.SmallProximal {
		r.published.adjust(c)
	}
}
