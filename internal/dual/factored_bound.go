package dual

import (
	"context"
	"math"

	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/tiles"
)

// allModelProducts sets the product to (LLᵀ + diag R)β, and returns a bound on its error at each position.
//
// R = K − LLᵀ is positive semidefinite, so |Rᵢⱼ| ≤ √(RᵢᵢRⱼⱼ), and row i is off by at most √Rᵢᵢ·Σⱼ|βⱼ|√Rⱼⱼ.
// Each Rᵢᵢ is first raised by what rounding may have taken from it.
func (d *Dual) allModelProducts(ctx context.Context, a tiles.Approximation) (bounds []float64) {
	gram, coefficients := d.gram.tiles, d.coefficients(d.beta)
	w := d.allTimesTransposed(a.L, coefficients)
	const rowsPerTask = 256
	parallel.From(ctx).Ranges(len(d.row), rowsPerTask, func(from, to int) { a.L.Times(d.product[from:to], d.row[from:to], w) })

	rounding, reach := 4*a.Deficit+0x1p-52*float64(len(w)), 0.0
	bounds = make([]float64, len(d.row))
	for p, row := range d.row {
		d.product[p] += a.Diagonal[row] * coefficients[p]
		bounds[p] = math.Sqrt(a.Diagonal[row] + rounding*gram.Sensitivity(row))
		reach += math.Abs(coefficients[p]) * bounds[p]
	}
	d.gram.peers.AllReduceSum(&reach)
	for p := range bounds {
		bounds[p] *= reach
	}
	return bounds
}

// allCheckWithin finds the exact violation from products that are right within the given bounds. It recomputes the rows that
// decide it, until no other can, and a few more to test the bounds. It gives up if the violation is above the demand, if
// a bound fails, or if so many rows are in doubt that all may as well be computed.
func (d *Dual) allCheckWithin(ctx context.Context, bounds []float64, demand float64) (violation float64, known bool, err error) {
	const mostInDoubt = 0.25 // of the rows
	d.source = d.sources.Open(ctx, d.gram.tiles, tiles.Request{Rows: d.row}, false)
	d.allReduceEstimate()
	rows, checked := d.gram.peers.AllReduceCount(len(d.row)), make([]bool, len(d.row))
	for total, spacing := 0, len(d.row)/probeRows+1; ; {
		ends := d.allReduceExtremes()
		var doubtful []int32
		for p, bound := range bounds {
			if !checked[p] && (p%spacing == 0 || d.reaches(p, [2]extremes{ends[0].near(bound), ends[1].near(bound)})) {
				doubtful, checked[p] = append(doubtful, int32(p)), true
			}
		}
		count := d.gram.peers.AllReduceCount(len(doubtful))
		if count == 0 {
			d.allWeighUnchecked(checked)
			return d.allVouch(ends, demand), true, d.gram.peers.Err()
		}
		if total > 0 && violationOf(ends) > demand || float64(total+count) > mostInDoubt*float64(rows)+2*probeRows {
			return 0, false, nil
		}
		total += count
		modelled := make([]float64, len(doubtful))
		for i, p := range doubtful {
			modelled[i] = d.product[p]
		}
		if _, err := d.recompute(ctx, doubtful, true); err != nil {
			return 0, false, err
		}
		broken := false
		for i, p := range doubtful {
			broken = broken || !(math.Abs(d.product[p]-modelled[i]) <= bounds[p])
		}
		if d.gram.peers.AllReduceAny(broken) {
			return 0, false, nil
		}
	}
}
