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
	squares     float64 // Σ(step·sensitivity)²
	lastSquares float64 // of the last round alone
	probedAt    float64 // the estimate at the last measurement
	measured    float64 // the error then
	repaired    bool    // the gradient has been recomputed once, and float32 kept
	checks      int     // final checks so far

	// inherited is the estimate for a first gradient that was summed from a good start. Later steps are
	// then short, so only the rows that matter need that error taken out, and only once.
	inherited    float64
	nearRepaired bool

	// Recomputing has shown errors up to seen, and up to bias in their mean as weighted by β.
	seen, bias     float64
	objectiveError float64 // what the rows that were left alone may do to it

	floor, violation float64 // at the last look: the resolution, and the violation with it
	overestimate     float64 // the estimate for float64 over its last measurement; 0 before any

	fragility float64 // what rounding the coefficients again may add to the violation, where the floor leaves that out
	// certified says that the factored solver has ended the solve. The product is then exact only where it decides the violation.
	certified bool

	near []int32 // memory for the positions to recompute
}

const (
	float32Epsilon = 0x1p-24
	mostMargin     = 0.01 // that a repeated check adds to the error
	repairable     = 10   // tolerances of error, up to which float32 gets a second chance
	probeRows      = 24
	maxChecks      = 4 // failed final checks before float32 is given up
)

func (p *precision) estimate() float64 { return 4 * float32Epsilon * math.Sqrt(p.squares) }

func (p *precision) float64Estimate() float64 {
	return p.estimate() * (0x1p-53 / float32Epsilon) / cmp.Or(p.overestimate, 1)
}

// limitRounding keeps the products' error well below the violation, or the tolerance if that is larger.
func (g *gradient) limitRounding(ctx context.Context, tolerance float64) error {
	p, traits := &g.precision, g.source.Traits()
	if traits.Float32Sums {
		if err := g.repairNearRows(ctx, tolerance); err != nil {
			return err
		}
		return g.watchFloat32(ctx, tolerance)
	}
	// The errors of blocks alone do not add up.
	if traits.Float32Blocks && 4*float32Epsilon*math.Sqrt(p.lastSquares) > g.negligibleError(tolerance) {
		g.openSource(ctx, false)
	}
	return g.watchFloat64(ctx, tolerance)
}

func (g *gradient) negligibleError(tolerance float64) float64 {
	return max(tolerance/2, g.violation()/10)
}

// repairNearRows recomputes the active rows that may yet move, once the inherited error nears the violation.
func (g *gradient) repairNearRows(ctx context.Context, tolerance float64) error {
	p := &g.precision
	if p.nearRepaired || g.shrinking.shortlist.roundsLeft > 0 || p.inherited <= g.negligibleError(tolerance) || g.violation() <= tolerance {
		return nil
	}
	p.nearRepaired, p.near = true, g.appendReaching(p.near[:0], g.near(g.violation()+p.inherited))
	_, err := g.recompute(ctx, p.near, true)
	return err
}

// watchFloat32 recomputes the gradient, or moves to float64, once a probe shows that the error is not negligible.
func (g *gradient) watchFloat32(ctx context.Context, tolerance float64) (err error) {
	p := &g.precision
	negligible, estimate := g.negligibleError(tolerance), p.estimate()
	if estimate <= negligible {
		return nil
	}
	if estimate > 2*p.probedAt {
		// The variables that have just moved are where the error matters.
		p.near = p.near[:0]
		for i := range min(probeRows, len(g.columns)) {
			p.near = append(p.near, g.columns[i*len(g.columns)/min(probeRows, len(g.columns))])
		}
		p.measured, err = g.recompute(ctx, p.near, false)
		if err != nil {
			return err
		}
		p.probedAt = estimate
	}
	switch actual := p.measured * estimate / p.probedAt; {
	case actual <= negligible:
		return nil
	case p.repaired || actual > repairable*tolerance:
		return g.moveToFloat64(ctx)
	}
	// The long first steps made most of the error, so float32 may do for the rest.
	p.repaired, p.squares, p.probedAt = true, 0, 0
	return g.recomputeAll(ctx)
}

// watchFloat64 recomputes a gradient whose steps have left far more error than its present terms would.
func (g *gradient) watchFloat64(ctx context.Context, tolerance float64) error {
	p := &g.precision
	if p.float64Estimate() <= g.negligibleError(tolerance) {
		return nil
	}
	gathered := p.squares
	g.restartEstimate()
	if gathered <= 4*p.squares {
		p.squares = gathered
		return nil
	}
	return g.recomputeAll(ctx)
}

// restartEstimate starts the estimate again, from the present values as one step.
func (g *gradient) restartEstimate() {
	g.precision.squares = 0
	for item := range g.position {
		if c := g.coefficient(item); c != 0 {
			g.precision.squares += g.roundingSquare(item, c)
		}
	}
	g.peers.AllReduceSum(&g.precision.squares)
}

func (g *gradient) roundingSquare(v int, step float64) float64 {
	step *= g.gram.Sensitivity(g.row[g.positionOf(v)])
	return step * step
}

// suitsFloat32 reports whether float32 will do for the kernel values and the steps of all ranks.
func (g *gradient) suitsFloat32() bool {
	extreme := 0
	for v := range g.beta {
		if width := g.upper[v] - g.lower[v]; width > 0 && !tiles.InFloat32Range(width) {
			extreme++
		}
	}
	return g.peers.AllReduceCount(extreme) == 0 && g.gram.SuitsFloat32()
}

func (g *gradient) moveToFloat64(ctx context.Context) error {
	g.openSource(ctx, false)
	g.restartEstimate()
	return g.recomputeAll(ctx)
}

func (g *gradient) recomputeAll(ctx context.Context) error {
	g.forgetShrinking()
	_, err := g.recompute(ctx, g.position, true)
	g.precision.seen, g.precision.bias = 0, 0
	return err
}

// checkInFloat64 recomputes the rows that lie within the error of the extreme gradients. The others cannot decide the violation.
func (g *gradient) checkInFloat64(ctx context.Context) error {
	p := &g.precision
	margin := p.float64Estimate()
	if g.source.Traits().Float32Sums {
		p.checks++
		if p.checks > maxChecks {
			return g.moveToFloat64(ctx)
		}
		margin = p.estimate() + p.inherited
	}
	if p.checks > 1 { // the error matters, so take it out of every variable that may yet move
		margin += min(2*g.violation(), mostMargin)
	}
	checked := make([]bool, len(g.product))
	for g.listUndecided(checked, func(int) float64 { return margin }) > 0 {
		worst, err := g.recompute(ctx, p.near, true)
		if err != nil {
			return err
		}
		margin = max(margin, 2*worst)
	}
	g.estimateObjectiveError(checked)
	return nil
}

// listUndecided sets precision.near to the unchecked positions that lie within their error of the
// extremes, and a few more that test those errors. It marks them as checked, and counts them on all ranks.
func (g *gradient) listUndecided(checked []bool, errorAt func(position int) float64) int {
	p, spacing := &g.precision, len(checked)/probeRows+1
	p.near = p.near[:0]
	for i := range checked {
		if !checked[i] && (i%spacing == 0 || g.reaches(i, g.near(errorAt(i)))) {
			p.near, checked[i] = append(p.near, int32(i)), true
		}
	}
	return g.peers.AllReduceCount(len(p.near))
}

// estimateObjectiveError estimates the error of ½βᵀKβ from the positions whose products have not been recomputed.
// Their errors add up like a random walk, unless the recomputed ones have shown a bias.
func (g *gradient) estimateObjectiveError(checked []bool) {
	var squares, size, quadratic float64
	for item, p := range g.position {
		if c := g.coefficient(item); !checked[p] {
			squares, size, quadratic = squares+c*c, size+math.Abs(c), quadratic+c*g.product[p]
		}
	}
	g.peers.AllReduceSum(&squares, &size, &quadratic)
	g.precision.objectiveError = g.precision.seen*math.Sqrt(squares) + g.precision.bias*size
	if g.source.Traits().Float32Sums {
		g.precision.objectiveError += g.precision.estimate()*math.Sqrt(squares) + 2*float32Epsilon*math.Abs(quadratic)
	}
}

// recompute finds Kβ at some positions in float64, and returns how far off the
// running values were. With replace set, it replaces them.
func (g *gradient) recompute(ctx context.Context, positions []int32, replace bool) (worst float64, err error) {
	support, weights := g.appendSupport(nil, nil)
	sums := make([]float64, len(positions))
	if err := g.source.AddExactly(ctx, sums, positions, support, weights); err != nil {
		return 0, err
	}
	var weighted, size float64
	for j, i := range positions {
		c := g.coefficient(int(g.item[i]))
		weighted, size = weighted+c*(sums[j]-g.product[i]), size+math.Abs(c)
		worst = max(worst, math.Abs(sums[j]-g.product[i]))
		if replace {
			g.product[i] = sums[j]
		}
	}
	g.peers.AllReduceMax(&worst)
	g.peers.AllReduceSum(&weighted, &size)
	g.precision.seen = max(g.precision.seen, worst)
	if size > 0 {
		g.precision.bias = max(g.precision.bias, math.Abs(weighted)/size)
	}
	g.findExtremes()
	return worst, nil
}
