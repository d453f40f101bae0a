package dual

import (
	"context"
	"math"

	"github.com/alfpgm/alsvm/internal/linalg/exactsum"
)

// blindness counts the rounds in which float64 could not resolve the tolerance. That may pass, as the longest rows leave the margin.
type blindness struct {
	lost, idle int     // rounds with a violation below the resolution, and since it last halved
	least      float64 // the violation then
	isHopeless bool
}

func (b *blindness) record(violation, resolution float64, roundsPerSweep int) {
	const mostLost, leastIdle = 3, 30
	b.lost, b.idle = b.lost+boolCount(violation <= resolution), b.idle+1
	if b.least == 0 || violation < b.least/2 {
		b.least, b.idle = violation, 0
	}
	b.isHopeless = b.lost >= mostLost || b.idle >= leastIdle+2*roundsPerSweep
}

// allVouch returns a violation that float64 can vouch for: that of the extremes, plus the resolution.
func (d *Dual) allVouch(ends [2]extremes, tolerance float64) float64 {
	p := &d.precision
	p.floor = d.allReduceResolution(ends, min(tolerance, violationOf(ends))/100)
	p.violation = max(violationOf(ends)+p.floor, p.floor)
	return p.violation
}

// allReduceResolution returns the largest error among the rows that may be violators, or that set the level. Shorter rows have smaller errors.
func (d *Dual) allReduceResolution(ends [2]extremes, negligible float64) (worst float64) {
	gram, most := d.gram.tiles, d.precision.float64Estimate()
	if most <= negligible {
		return most
	}
	most /= gram.LargestSensitivity()
	for p, row := range d.row[:d.active] {
		if e := most * gram.Sensitivity(row); e > worst && d.reaches(p, [2]extremes{ends[0].widened(e), ends[1].widened(e)}) {
			worst = e
		}
	}
	d.gram.peers.AllReduceMax(&worst)
	return worst
}

// widened moves the ends by an error. Where one way is closed to all, the other's end sets the level, and stands for both.
func (e extremes) widened(by float64) extremes {
	switch {
	case math.IsInf(e.lowest, 0) && math.IsInf(e.highest, 0):
		return e
	case math.IsInf(e.lowest, 0):
		e.lowest = e.highest
	case math.IsInf(e.highest, 0):
		e.highest = e.lowest
	}
	return extremes{e.lowest - by, e.highest + by}
}

// measureResolution puts a measurement in the place of the estimate, where that is about to decide the outcome. The estimate
// can be a little too low, or far too high, as where a sigmoid is saturated. The tiles are held against the kernel's definition, with exact sums.
func (d *Dual) measureResolution(ctx context.Context, violation, tolerance float64) (changed bool, err error) {
	const measuredRows, matters = 64, 16
	p := &d.precision
	// A sum of n terms of one sign is off by about n/8 times what the random walk of their own errors would give.
	estimate := p.float64Estimate() * max(p.caution, 1)
	if d.source.Traits().Float32Sums || d.gram.peers.Group != nil || estimate*max(float64(len(d.row))/8, 1) <= tolerance/matters ||
		violation > max(tolerance, d.allReduceResolution(d.localExtremes(), 0)) {
		return false, nil
	}
	if estimate > tolerance/matters {
		if err := d.recomputeAll(ctx); err != nil {
			return false, err
		}
		d.allReduceEstimate()
	}
	p.caution = 0
	gram, ends := d.gram.tiles, d.localExtremes()
	perSensitivity := p.float64Estimate() / gram.LargestSensitivity()
	p.near = p.near[:0]
	for i, row := range d.row[:d.active] {
		if e := perSensitivity * gram.Sensitivity(row); e > 0 && d.reaches(i, [2]extremes{ends[0].widened(e), ends[1].widened(e)}) {
			p.near = append(p.near, int32(i))
		}
	}
	support, weights := d.appendSupport(nil, nil)
	share, rows := 0.0, min(len(p.near), measuredRows) // of the estimate, at most
	for k := range rows {
		i := p.near[k*len(p.near)/rows]
		share = max(share, d.errorAt(i, support, weights)/(perSensitivity*gram.Sensitivity(d.row[i])))
	}
	if share > 0 {
		p.caution = 1 / share
	}
	return true, ctx.Err()
}

// errorAt returns how far a position's product may be from that of another program: a few times the error seen, and a rounding of each term and of the sum.
func (d *Dual) errorAt(position int32, support []int32, weights []float64) float64 {
	const safety = 3
	rows, k := d.gram.tiles.Rows, d.gram.kernel
	var sum exactsum.Sum
	squares := 0.0
	for j, p := range support {
		value := k.Eval(rows[d.row[position]], rows[d.row[p]])
		sum.AddProduct(weights[j], value)
		squares += (weights[j] * value) * (weights[j] * value)
	}
	return safety * (math.Abs(sum.Value()-d.product[position]) + 0x1p-53*(math.Sqrt(squares)+math.Abs(sum.Value())))
}
