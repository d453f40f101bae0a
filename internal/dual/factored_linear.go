package dual

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/workset"
	"github.com/alfpgm/alsvm/qp"
)

// allSolveLinear takes the rows as the factor, and certifies the answer on them as they were given.
func (d *Dual) allSolveLinear(ctx context.Context, settings workset.Settings) (workset.Result, error) {
	rows, tolerance := d.gram.tiles.Centred(), toleranceOf(settings)
	p := d.factoredProblem(rows.Factor)

	// With x = x̃ + centre and Σβ = s, ½βᵀKβ is ½βᵀK̃β + s·Σβᵢx̃ᵢᵀcentre and a constant.
	sum, size := floats.Sum(d.beta), floats.Norm(d.beta, 1)
	d.gram.peers.AllReduceSum(&sum, &size)
	if rows.Centre != nil && math.Abs(sum) > size/2 { // s is otherwise zero but for rounding
		shift := make([]float64, len(p.Rows))
		rows.Times(shift, p.Rows, rows.Centre)
		p.Linear = make([]float64, len(d.linear))
		for v, linear := range d.linear {
			p.Linear[v] = linear + sum*shift[v%len(shift)]
		}
	}
	result, err := d.allMinimise(ctx, p, settings)
	if err != nil {
		return result, err
	}
	violation := d.allCheckLinear(ctx)
	for try := 0; try < latticeTries && violation > tolerance && result.Status != qp.TimeLimit && d.roundTogether(tolerance); try++ {
		violation = d.allCheckLinear(ctx)
	}
	d.allReduceEstimate()
	if estimate := d.precision.float64Estimate(); estimate > tolerance/100 {
		d.precision.fragility = estimate
	}
	d.allConclude(&result, violation, tolerance)
	// Working sets cannot vouch for less than what rounding the coefficients does.
	d.certified = d.certified || d.precision.fragility > tolerance
	return result, ctx.Err()
}

// allCheckLinear computes the product from the coefficients as they are, and returns the violation.
func (d *Dual) allCheckLinear(ctx context.Context) float64 {
	d.precision.floor = d.gram.tiles.AllLinearProducts(ctx, d.product, d.row, d.coefficients(d.beta))
	return max(violationOf(d.allReduceExtremes())+d.precision.floor, 0)
}
