package workset

import (
	"context"
	"math"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/simd"
)

// A Variant is the published method with some of the default's departures from it.
type Variant struct {
	Restart, AdaptiveL bool
	// SmallProximal takes the blocks' ρ and their fixed k, and ties the precision to the residual.
	SmallProximal bool

	*published
}

// Solve is [SolvePublished] on this variant.
func (r Variant) Solve(ctx context.Context, p Whole, timesQ func(dst, x []float64)) (Result, error) {
	tier, err := simd.Selected()
	if err != nil {
		return Result{}, err
	}
	r.published = &published{Whole: p, settings: Settings{}.WithDefaults(), product: timesQ, outer: alm.NewStallWatch(1)}
	c := r.start(ctx, tier)
	r.fpgm.NoRestart, r.fpgm.Fixed = !r.Restart, !r.AdaptiveL
	if r.SmallProximal {
		c.Penalty[0], c.Proximal = r.norm/float64(len(p.X)), blockProximal*r.norm
	}
	r.result.Status, err = c.Run(ctx, r, r)
	return r.result, err
}

func (r Variant) Minimise(ctx context.Context, c *alm.Core, p alm.Policy) {
	if !r.SmallProximal {
		r.published.Minimise(ctx, c, p)
		return
	}
	c.PauseAt = c.MaxInnerSteps
	r.fpgm.Minimise(ctx, c, p)
}

func (r Variant) Precise(c *alm.Core) bool {
	if !r.SmallProximal {
		return r.published.Precise(c)
	}
	return c.Violation <= max(c.Penalty[0]*math.Abs(c.Residual[0]), r.rule.Floor)
}

func (r Variant) Verdict(ctx context.Context, c *alm.Core) alm.Status {
	if status := r.published.Verdict(ctx, c); status == alm.Solved || !r.SmallProximal {
		return status
	}
	return 0 // outer steps are now many and short, so the published limit on a stall does not apply
}

func (r Variant) Adjust(c *alm.Core) {
	if !r.SmallProximal {
		r.published.Adjust(c)
	}
}
