package dual

import (
	"context"
	"math"

	"github.com/alfpgm/alsvm/internal/linalg/exactsum"
)

// A resolutionWatch counts the rounds in which float64 could not resolve the tolerance. That may pass, as the longest rows leave the margin.
type resolutionWatch struct {
	lost, idle int     // rounds with a violation below the resolution, and since it last halved
	least      float64 // the violation then
	stalled    bool
}

func (w *resolutionWatch) record(violation, resolution float64, roundsPerSweep int) {
	const mostLost, leastIdle = 3, 30
	w.lost, w.idle = w.lost+boolCount(violation <= resolution), w.idle+1
	if w.least == 0 || violation < w.least/2 {
		w.least, w.idle = violation, 0
	}
	w.stalled = w.lost >= mostLost || w.idle >= leastIdle+2*roundsPerSweep
}

// boundViolation returns that of the extremes, plus the resolution of float64.
func (g *gradient) boundViolation(tolerance float64) float64 {
	p := &g.precision
	p.floor = g.resolution(min(tolerance, g.violation()) / 100)
	p.violation = max(g.violation()+p.floor, p.floor)
	return p.violation
}

// resolution returns the largest error among the rows that may be violators, or that set the level. Shorter rows have smaller errors.
func (g *gradient) resolution(negligible float64) (worst float64) {
	gram, most := g.gram, g.precision.float64Estimate()
	if most <= negligible {
		return most
	}
	most /= gram.LargestSensitivity()
	for p, row := range g.row[:g.active] {
		if e := most * gram.Sensitivity(row); e > worst && g.mayViolate(p, e) {
			worst = e
		}
	}
	g.peers.AllReduceMax(&worst)
	return worst
}

// measureResolution puts a measurement in the place of the estimate, where that is about to decide the outcome. The estimate
// can be a little too low, or far too high, as where a sigmoid is saturated. The tiles are held against the kernel's definition, with exact sums.
func (g *gradient) measureResolution(ctx context.Context, tolerance float64) error {
	const measuredRows, matters = 64, 16
	p := &g.precision
	// A sum of n terms of one sign is off by about n/8 times what the random walk of their own errors would give.
	estimate := p.float64Estimate() * max(p.overestimate, 1)
	if g.source.Traits().Float32Sums || g.peers != nil || estimate*max(float64(len(g.row))/8, 1) <= tolerance/matters ||
		g.violation() > max(tolerance, g.resolution(0)) {
		return nil
	}
	if estimate > tolerance/matters {
		if err := g.recomputeAll(ctx); err != nil {
			return err
		}
		g.restartEstimate()
	}
	p.overestimate = 0
	gram := g.gram
	perSensitivity := p.float64Estimate() / gram.LargestSensitivity()
	p.near = p.near[:0]
	for i, row := range g.row[:g.active] {
		if e := perSensitivity * gram.Sensitivity(row); e > 0 && g.mayViolate(i, e) {
			p.near = append(p.near, int32(i))
		}
	}
	support, weights := g.appendSupport(nil, nil)
	share, rows := 0.0, min(len(p.near), measuredRows) // of the estimate, at most
	for k := range rows {
		i := p.near[k*len(p.near)/rows]
		share = max(share, g.errorAt(i, support, weights)/(perSensitivity*gram.Sensitivity(g.row[i])))
	}
	if share > 0 {
		p.overestimate = 1 / share
	}
	return ctx.Err()
}

// errorAt returns how far a position's product may be from that of another program: a few times the error seen, and a rounding of each term and of the sum.
func (g *gradient) errorAt(position int32, support []int32, weights []float64) float64 {
	const safety = 3
	var sum exactsum.Sum
	squares := 0.0
	for j, p := range support {
		value := g.gram.Value(g.row[position], g.row[p])
		sum.AddProduct(weights[j], value)
		squares += (weights[j] * value) * (weights[j] * value)
	}
	return safety * (math.Abs(sum.Value()-g.product[position]) + 0x1p-53*(math.Sqrt(squares)+math.Abs(sum.Value())))
}
