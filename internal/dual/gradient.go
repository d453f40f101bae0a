package dual

import (
	"context"

	"github.com/alfpgm/alsvm/internal/tiles"
)

// A gradient keeps the variables' product Kβ up to date as they move, and as accurate as the tolerance needs.
// It sets rows aside that are far from violating (shrink.go), and sums in float32 where that will do (precision.go).
type gradient struct {
	variables
	gram    *tiles.Gram
	request tiles.Request
	sources tiles.Sources
	source  tiles.Source // nil until the first product has been computed

	shrinking shrinking
	precision precision

	columns []int32 // positions, and with their weights the last step
	weights []float64
}

// restartAt takes up the answer of a method that moves all variables at once. The product is then still to be computed.
func (g *gradient) restartAt(values []float64) {
	g.moveTo(values)
	clear(g.product)
	g.forget()
}

// forget drops all that was known of the product.
func (g *gradient) forget() {
	g.source, g.active, g.precision = nil, len(g.position), precision{near: g.precision.near}
	g.shrinking.reset(len(g.beta))
}

// begin opens the source, and computes the product at the starting point, which may be near the solution.
func (g *gradient) begin(ctx context.Context, inFloat32, nearSolution bool) error {
	g.openSource(ctx, inFloat32)
	g.columns, g.weights = g.appendSupport(g.columns[:0], g.weights[:0])
	g.restartEstimate()
	if p := &g.precision; nearSolution && g.source.Traits().Float32Sums {
		p.inherited, p.squares = p.estimate(), 0
	}
	err := g.source.AddOnce(ctx, g.product, g.columns, g.weights)
	g.findExtremes()
	return err
}

func (g *gradient) openSource(ctx context.Context, inFloat32 bool) {
	g.source = g.sources.Open(ctx, g.gram, g.request, inFloat32)
}

// move gives the variables of the set new values, and updates the products of the active rows.
func (g *gradient) move(ctx context.Context, set []int, values []float64) error {
	g.columns, g.weights = g.columns[:0], g.weights[:0]
	squares := 0.0
	for i, v := range set {
		if step := values[i] - g.beta[v]; step != 0 {
			g.columns, g.weights = append(g.columns, g.positionOf(v)), append(g.weights, step)
			g.shrinking.record(v, g.beta[v])
			squares += g.roundingSquare(v, step)
			g.set(v, values[i])
		}
	}
	g.peers.AllReduceSum(&squares)
	g.precision.lastSquares = squares
	g.precision.squares += squares
	err := g.source.Add(ctx, g.product[:g.active], 0, g.columns, g.weights)
	g.findExtremes()
	return err
}

// measure returns the violation, with what rounding may hide of it. One within the tolerance holds for all rows, in float64.
func (g *gradient) measure(ctx context.Context, tolerance float64) (float64, error) {
	if err := g.limitRounding(ctx, tolerance); err != nil {
		return 0, err
	}
	if err := g.unshrinkNearEnd(ctx, tolerance); err != nil {
		return 0, err
	}
	if err := g.confirm(ctx, tolerance); err != nil {
		return 0, err
	}
	if err := g.measureResolution(ctx, tolerance); err != nil {
		return 0, err
	}
	return g.boundViolation(tolerance), g.peers.Err()
}

// confirm tests what looks like a solution. Any step may show that it is none, and the rest are then not needed.
func (g *gradient) confirm(ctx context.Context, tolerance float64) error {
	for _, step := range [...]func(context.Context) error{g.unshrink, g.restoreSums, g.dropLoneRemnants, g.checkInFloat64} {
		if g.violation() > tolerance {
			break
		}
		if err := step(ctx); err != nil {
			return err
		}
	}
	return nil
}
