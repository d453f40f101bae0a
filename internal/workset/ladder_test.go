package workset

import (
	"context"
	"errors"
	"math"

	"github.com/alfpgm/alsvm/internal/alm"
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
	settings, err := BlockSettings{}.WithDefaults()
	tier, tierErr := simd.Selected()
	if err := errors.Join(err, tierErr); err != nil {
		return BlockResult{}, err
	}
	r.published = &published{WholeProblem: p, settings: settings, product: timesQ, outer: alm.NewStallWatch(1)}
	c := r.Start(ctx, tier)
	r.fpgm.NoRestart, r.fpgm.Fixed = !r.Restart, !r.AdaptiveL
	if r.SmallProximal {
		c.Penalty[0], c.Proximal = r.norm/float64(len(p.X)), blockProximal*r.norm
	}
	r.result.Status, err = c.Run(ctx, r, r)
	return r.result, err
}

func (r Rung) Minimise(ctx context.Context, c *alm.Core, p alm.Policy) {
	if !r.SmallProximal {
		r.published.Minimise(ctx, c, p)
		return
	}
	c.PauseAt = c.MaxInnerSteps
	r.fpgm.Minimise(ctx, c, p)
}

func (r Rung) Precise(c *alm.Core) bool {
	if !r.SmallProximal {
		return r.published.Precise(c)
	}
	return c.Violation <= max(c.Penalty[0]*math.Abs(c.Residual[0]), r.rule.Floor)
}

func (r Rung) Verdict(c *alm.Core) alm.Status {
	if status := r.published.Verdict(c); status == alm.Solved || !r.SmallProximal {
		return status
	}
	return 0 // outer steps are now many and short, so the published patience does not apply
}

func (r Rung) Adjust(c *alm.Core) {
	if !r.SmallProximal {
		r.published.Adjust(c)
	}
}
