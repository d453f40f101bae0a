package qp

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/linalg/sparse"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

const (
	// A bound that admits zero may be a mere safeguard, so it says less about its constraint's size.
	// So does the cost of a row's slack, which may be a mere penalty.
	looseWeight = 0.01
	// A term that is smaller than its fellows by more bits than this may be noise, and loses weight.
	smallTermBits = 3
	reweightings  = 3

	unitSteps     = 300  // of conjugate gradients, at most
	unitPrecision = 0.05 // in bits
)

// naturalUnits brings the logarithms of all entries, costs and bounds as near to zero as
// least squares can (Curtis and Reid, 1972). Unlike equilibration, the outcome does not
// depend on the user's units, and it follows growth along a chain of rows.
//
// An objective and loose bounds that are level along such a chain would flatten it again.
// With rowsOnly they have no say.
func (m *model) naturalUnits(ctx context.Context, rowsOnly bool) units {
	f := &logFit{model: m, rowsOnly: rowsOnly}
	size := m.n + m.m + 1
	vec.Carve(size, &f.exponents, &f.diagonal, &f.coupling, &f.residual, &f.inverse, &f.common, &f.cg.Scaled, &f.cg.Direction, &f.cg.Product)
	for round := 0; round <= reweightings && f.weigh(round > 0); round++ {
		if moved := f.solve(ctx); round > 0 && !moved {
			break
		}
	}
	for i, exponent := range f.exponents {
		f.exponents[i] = roughExp2(exponent)
	}
	return units{f.exponents[:m.n], f.exponents[m.n : size-1], f.exponents[size-1]}
}

// A logFit holds the normal equations for the exponents of the columns, of the rows, and of the cost.
// They have a diagonal, a weight for each entry of A, and a coupling of each column with the cost.
type logFit struct {
	*model
	rowsOnly bool

	exponents, diagonal, coupling, residual []float64
	weights                                 sparse.Matrix

	cg              alm.CG
	inverse, common []float64 // the preconditioner's two parts
}

// weigh sets up the equations, and reports whether they are worth solving: at first, or if some term is far too small.
func (f *logFit) weigh(robust bool) (worth bool) {
	n, last, e := f.n, f.n+f.m, f.exponents
	worth = !robust
	weightOf := func(bits float64) float64 {
		if !robust || bits >= -smallTermBits {
			return 1
		}
		worth = worth || bits < -2*smallTermBits
		return smallTermBits * smallTermBits / (bits * bits)
	}
	clear(f.diagonal)
	clear(f.coupling)
	clear(f.residual)
	if !robust {
		f.weights = *f.a.stored
		f.weights.Value = make([]float64, len(f.weights.Value))
	}
	for i := range f.m {
		columns, values := f.a.stored.Row(i)
		_, weights := f.weights.Row(i)
		var total, sum float64
		for at, j := range columns {
			if values[at] != 0 {
				bits := roughLog2(values[at]) + e[n+i] + e[j]
				weight := weightOf(bits)
				weights[at], total, sum = weight, total+weight, sum+weight*bits
				f.diagonal[j], f.residual[j] = f.diagonal[j]+weight, f.residual[j]-weight*bits
			}
		}
		f.diagonal[n+i], f.residual[n+i] = total, -sum
	}
	for i := range last {
		size, isFirm := boundSize(f.bounds(i))
		if size == 0 || f.rowsOnly && !isFirm {
			continue
		}
		power := 1.0 // of the scale in this term: a row's multiplies its bounds, and a column's divides them
		if i < n {
			power = -1
		}
		bits := roughLog2(size) + power*e[i]
		weight := weightOf(bits)
		if !isFirm {
			weight *= looseWeight
		}
		f.diagonal[i], f.residual[i] = f.diagonal[i]+weight, f.residual[i]-weight*power*bits
	}
	for j := 0; j < n && !f.rowsOnly; j++ {
		inA, _ := f.a.transposed.Row(j) // Q's diagonal says as much as all of those
		costWeight := 1.0
		if len(inA) == 1 && activeBound(-f.linear[j], f.lower[j], f.upper[j]) == 0 {
			costWeight = looseWeight * looseWeight
		}
		for _, term := range [...]struct{ size, power, weight float64 }{{math.Abs(f.linear[j]), 1, costWeight}, {f.model.diagonal[j], 2, float64(max(len(inA), 1))}} {
			if power := term.power; term.size > 0 {
				bits := roughLog2(term.size) + power*e[j] + e[last]
				weight := weightOf(bits) * term.weight
				f.diagonal[j], f.coupling[j], f.residual[j] = f.diagonal[j]+weight*power*power, f.coupling[j]+weight*power, f.residual[j]-weight*power*bits
				f.diagonal[last], f.residual[last] = f.diagonal[last]+weight, f.residual[last]-weight*bits
			}
		}
	}
	return worth
}

func (f *logFit) times(dst, x []float64) {
	n, last := f.n, f.n+f.m
	floats.MulTo(dst, f.diagonal, x)
	floats.AddScaled(dst, x[last], f.coupling)
	dst[last] += floats.Dot(f.coupling, x)
	for i, own := range x[n:last] {
		columns, weights := f.weights.Row(i)
		sum := 0.0
		for at, j := range columns {
			sum, dst[j] = sum+weights[at]*x[j], dst[j]+weights[at]*own
		}
		dst[n+i] += sum
	}
}

// solve is conjugate gradients, preconditioned by the diagonal and by one slow mode: the common unit of x, which A does not see.
// It reports whether the exponents were off by more than a bit.
func (f *logFit) solve(ctx context.Context) (moved bool) {
	last, g, largest := f.n+f.m, &f.cg, 0.0
	for i, entry := range f.diagonal {
		if entry > 0 {
			f.inverse[i], f.common[i] = 1/entry, math.Copysign(1, float64(f.n-1-i))
			largest = atLeast(largest, math.Abs(f.residual[i])*f.inverse[i])
		}
	}
	f.common[last] = -floats.Sum(f.coupling) * f.inverse[last]
	f.times(g.Product, f.common)
	stiffness := floats.Dot(f.common, g.Product)
	g.Times, g.Precondition = f.times, func(dst, r []float64) {
		floats.MulTo(dst, r, f.inverse)
		if stiffness > 1e-6 {
			floats.AddScaled(dst, floats.Dot(f.common, r)/stiffness, f.common)
		}
	}
	g.Start(f.exponents, f.residual)
	for step := 0; step < unitSteps && ctx.Err() == nil && g.Aim() > 0 && vec.Peak(g.Scaled) > unitPrecision; step++ {
		g.Advance(g.Squares / g.Curvature())
	}
	return largest > 1
}

// roughExp2 is the inverse of roughLog2, within 2^±300.
func roughExp2(x float64) float64 {
	return math.Float64frombits(uint64((vec.Clip(x, -300, 300) + 1023) * 0x1p52))
}
