package dual

import (
	"cmp"
	"context"
	"math"

	"github.com/alfpgm/alsvm/internal/tiles"
)

// precision tracks what float32 tiles have done to the gradient.
//
// Rounding errors add up like a random walk, so their sum is estimated as a
// multiple of 2⁻²⁴·√Σ(step·sensitivity)². That can be far off, so before anything
// is decided on it, some rows are recomputed to measure the error.
type precision struct {
	squares        float64 // Σ(step·sensitivity)²
	earlierSquares float64 // before the last round
	probedAt       float64 // the estimate at the last measurement
	measured       float64 // the error then
	mended         bool    // the gradient has been recomputed once, and float32 kept
	checks         int     // final checks so far

	// inherited is the estimate for a first gradient that was summed from a good start. Later steps are
	// then short, so only the rows that matter need that error taken out, and only once.
	inherited  float64
	nearMended bool

	// Recomputing has shown errors up to seen, and up to bias in their mean as weighted by β.
	seen, bias     float64
	objectiveError float64 // what the rows that were left alone may do to it

	floor, violation float64 // at the last look: the resolution, and the violation with it
	caution          float64 // the estimate for float64 over its last measurement; 0 before any

	fragility float64 // what rounding the coefficients again may add to the violation, where the floor leaves that out
	near      []int32
}

const (
	float32Epsilon = 0x1p-24
	mostMargin     = 0.01 // that a repeated check adds to the error
	mendable       = 10   // tolerances of error, up to which float32 gets a second chance
	probeRows      = 24
	maxChecks      = 4 // failed final checks before float32 is given up
)

func (p *precision) estimate() float64 { return 4 * float32Epsilon * math.Sqrt(p.squares) }

func (p *precision) float64Estimate() float64 {
	return p.estimate() * (0x1p-53 / float32Epsilon) / cmp.Or(p.caution, 1)
}

// refresh recomputes a float64 gradient whose steps have left far more error than its present terms would.
func (d *Dual) refresh(ctx context.Context, violation, tolerance float64) (changed bool, err error) {
	p := &d.precision
	if d.source.Traits().Float32Sums || p.float64Estimate() <= max(tolerance/2, violation/10) {
		return false, nil
	}
	gathered := p.squares
	d.allReduceEstimate()
	if gathered <= 4*p.squares {
		p.squares = gathered
		return false, nil
	}
	return true, d.recomputeAll(ctx)
}

// allReduceEstimate starts the estimate again, from the present values as one step.
func (d *Dual) allReduceEstimate() {
	d.precision.squares = 0
	for item := range d.position {
		if c := d.coefficient(item); c != 0 {
			d.precision.squares += d.roundingSquare(item, c)
		}
	}
	d.gram.peers.AllReduceSum(&d.precision.squares)
}

func (d *Dual) roundingSquare(v int, step float64) float64 {
	step *= d.gram.tiles.Sensitivity(d.row[d.positionOf(v)])
	return step * step
}

// allSuitFloat32 reports whether float32 will do for the kernel values and the steps of all ranks.
func (d *Dual) allSuitFloat32() bool {
	extreme := 0
	for v := range d.beta {
		if width := d.upper[v] - d.lower[v]; width > 0 && !tiles.InFloat32Range(width) {
			extreme++
		}
	}
	return d.gram.peers.AllReduceCount(extreme) == 0 && d.gram.tiles.SuitsFloat32()
}

// watchRounding mends the gradient, or moves to float64, when the error nears both the tolerance and the present violation.
func (d *Dual) watchRounding(ctx context.Context, violation, tolerance float64) (changed bool, err error) {
	p := &d.precision
	harmless, estimate := max(tolerance/2, violation/10), p.estimate()
	traits := d.source.Traits()
	if !traits.Float32Blocks || estimate <= harmless {
		return false, nil
	}
	if !traits.Float32Sums { // the errors of blocks alone do not add up
		if 4*float32Epsilon*math.Sqrt(p.squares-p.earlierSquares) > harmless {
			d.openSource(ctx, false)
		}
		return false, nil
	}
	if estimate > 2*p.probedAt {
		// The variables that have just moved are where the error matters.
		p.near = p.near[:0]
		for i := range min(probeRows, len(d.columns)) {
			p.near = append(p.near, d.columns[i*len(d.columns)/min(probeRows, len(d.columns))])
		}
		p.measured, err = d.recompute(ctx, p.near, false)
		if err != nil {
			return false, err
		}
		p.probedAt = estimate
	}
	switch actual := p.measured * estimate / p.probedAt; {
	case actual <= harmless:
		return false, nil
	case p.mended || actual > mendable*tolerance:
		return true, d.moveToFloat64(ctx)
	}
	// The long first steps made most of the error, so float32 may do for the rest.
	p.mended, p.squares, p.earlierSquares, p.probedAt = true, 0, 0, 0
	return true, d.recomputeAll(ctx)
}

// mendNearRows recomputes the active rows that may yet move, once the inherited error nears the violation.
func (d *Dual) mendNearRows(ctx context.Context, violation, tolerance float64) (changed bool, err error) {
	p := &d.precision
	if p.nearMended || d.shrinking.shortlist.roundsLeft > 0 || p.inherited <= max(tolerance/2, violation/10) || violation <= tolerance || !d.source.Traits().Float32Sums {
		return false, nil
	}
	ends := d.allReduceExtremes()
	near := [2]extremes{ends[0].near(violation + p.inherited), ends[1].near(violation + p.inherited)}
	p.nearMended, p.near = true, d.appendReaching(p.near[:0], near)
	_, err = d.recompute(ctx, p.near, true)
	return true, err
}

func (d *Dual) moveToFloat64(ctx context.Context) error {
	d.openSource(ctx, false)
	d.allReduceEstimate()
	return d.recomputeAll(ctx)
}

func (d *Dual) recomputeAll(ctx context.Context) error {
	d.forgetShrinking()
	_, err := d.recompute(ctx, d.position, true)
	d.precision.seen, d.precision.bias = 0, 0
	return err
}

// checkInFloat64 recomputes, at what looks like the end, the rows that lie within
// the error of the extreme gradients. The others cannot decide the violation, and a
// few of them help to measure the error.
func (d *Dual) checkInFloat64(ctx context.Context, violation, tolerance float64) (changed bool, err error) {
	p := &d.precision
	if violation > tolerance {
		return false, nil
	}
	margin := p.float64Estimate()
	if d.source.Traits().Float32Sums {
		p.checks++
		if p.checks > maxChecks {
			return true, d.moveToFloat64(ctx)
		}
		margin = p.estimate() + p.inherited
	}
	if p.checks > 1 { // the error matters, so take it out of every variable that may yet move
		margin += min(2*violation, mostMargin)
	}
	checked := make([]bool, len(d.product))
	for spacing := len(d.product)/probeRows + 1; ; {
		p.near = p.near[:0]
		ends := d.allReduceExtremes()
		near := [2]extremes{ends[0].near(margin), ends[1].near(margin)}
		for i := range d.product {
			if !checked[i] && (i%spacing == 0 || d.reaches(i, near)) {
				p.near, checked[i] = append(p.near, int32(i)), true
			}
		}
		if d.gram.peers.AllReduceCount(len(p.near)) == 0 {
			d.allWeighUnchecked(checked)
			return true, nil
		}
		worst, err := d.recompute(ctx, p.near, true)
		if err != nil {
			return true, err
		}
		margin = max(margin, 2*worst)
	}
}

// allWeighUnchecked estimates the error of ½βᵀKβ from the positions whose products have not been recomputed.
// Their errors add up like a random walk, unless the recomputed ones have shown a bias.
func (d *Dual) allWeighUnchecked(checked []bool) {
	var squares, size, quadratic float64
	for item, p := range d.position {
		if c := d.coefficient(item); !checked[p] {
			squares, size, quadratic = squares+c*c, size+math.Abs(c), quadratic+c*d.product[p]
		}
	}
	d.gram.peers.AllReduceSum(&squares, &size, &quadratic)
	d.precision.objectiveError = d.precision.seen*math.Sqrt(squares) + d.precision.bias*size
	if d.source.Traits().Float32Sums {
		d.precision.objectiveError += d.precision.estimate()*math.Sqrt(squares) + 2*float32Epsilon*math.Abs(quadratic)
	}
}

// recompute finds Kβ at some positions in float64, and returns how far off the
// running values were. With mend set, it replaces them. It is collective.
func (d *Dual) recompute(ctx context.Context, positions []int32, mend bool) (worst float64, err error) {
	support, weights := d.appendSupport(nil, nil)
	sums := make([]float64, len(positions))
	if err := d.source.AddExactly(ctx, sums, positions, support, weights); err != nil {
		return 0, err
	}
	var weighted, size float64
	for j, i := range positions {
		c := d.coefficient(int(d.item[i]))
		weighted, size = weighted+c*(sums[j]-d.product[i]), size+math.Abs(c)
		worst = max(worst, math.Abs(sums[j]-d.product[i]))
		if mend {
			d.product[i] = sums[j]
		}
	}
	d.gram.peers.AllReduceMax(&worst)
	d.gram.peers.AllReduceSum(&weighted, &size)
	d.precision.seen = max(d.precision.seen, worst)
	if size > 0 {
		d.precision.bias = max(d.precision.bias, math.Abs(weighted)/size)
	}
	return worst, nil
}
