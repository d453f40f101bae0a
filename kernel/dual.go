package kernel

import (
	"context"
	"math"

	"github.com/alfpgm/alsvm/qp"
)

// A Dual is the dual QP of a support vector machine, in signed variables β = y∘α:
//
//	minimise ½βᵀKβ + pᵀβ  subject to  Σβ = 0,  lower ≤ β ≤ upper.
//
// It is a [qp.BlockProblem]. A builder such as [Dual.SetCSVC] makes the zero
// value into a problem, and building again reuses its memory.
type Dual struct {
	// CacheBytes is the memory for stored kernel values, which are kept only for
	// wide rows. NoShrinking keeps all rows in every round. Set both before building.
	CacheBytes  int
	NoShrinking bool

	gram *Gram

	// By variable.
	beta, lower, upper, linear []float64
	position                   []int32

	// By position. Shrinking moves the variables that it sets aside behind the active ones.
	variable   []int32
	row        []int32
	product    []float64 // Kβ
	rise, fall []float64 // p where β can move that way, else +Inf and −Inf
	active     int

	hessian  hessian
	isCached bool
	single   cached[float32]
	double   cached[float64]

	selection selection
	shrinking shrinking
	precision precision

	columns []int32
	weights []float64
}

var _ qp.BlockProblem = (*Dual)(nil)

// reset starts a problem over the given rows at β = 0, with bounds and p still to be set.
func (d *Dual) reset(gram *Gram, rows []int) {
	n := len(rows)
	d.gram, d.active, d.hessian = gram, n, nil
	for _, v := range []*[]float64{&d.beta, &d.lower, &d.upper, &d.linear, &d.product, &d.rise, &d.fall} {
		*v = append((*v)[:0], make([]float64, n)...)
	}
	d.position, d.variable, d.row = d.position[:0], d.variable[:0], d.row[:0]
	for v, r := range rows {
		d.position, d.variable, d.row = append(d.position, int32(v)), append(d.variable, int32(v)), append(d.row, int32(r))
	}
	d.shrinking.reset(n)
	d.precision = precision{exact: d.precision.exact, near: d.precision.near}
}

// set gives a variable its value, without updating the product.
func (d *Dual) set(v int, value float64) {
	p := d.position[v]
	d.beta[v], d.rise[p], d.fall[p] = value, math.Inf(1), math.Inf(-1)
	if value < d.upper[v] {
		d.rise[p] = d.linear[v]
	}
	if value > d.lower[v] {
		d.fall[p] = d.linear[v]
	}
}

// extremes returns the least gradient of the active variables that can rise,
// and the greatest of those that can fall.
func (d *Dual) extremes() (lowest, highest float64) {
	lowest, highest = math.Inf(1), math.Inf(-1)
	rise, fall := d.rise[:d.active], d.fall[:d.active]
	for p, product := range d.product[:d.active] {
		if g := product + rise[p]; g < lowest {
			lowest = g
		}
		if g := product + fall[p]; g > highest {
			highest = g
		}
	}
	return lowest, highest
}

// Violators implements [qp.BlockProblem]. Before it reports a violation within
// the tolerance, it brings back the shrunk rows and checks the gradient in float64.
func (d *Dual) Violators(ctx context.Context, set []int, size int, tolerance float64) ([]int, float64, error) {
	if d.hessian == nil {
		d.openHessian(ctx, d.suitsFloat32())
	}
	lowest, highest := d.extremes()
	for _, review := range [...]func(context.Context, float64, float64) (bool, error){d.watchRounding, d.unshrinkNearEnd, d.checkInFloat64} {
		changed, err := review(ctx, highest-lowest, tolerance)
		if err != nil {
			return nil, 0, err
		}
		if changed {
			lowest, highest = d.extremes()
		}
	}
	violation := max(highest-lowest, d.precision.resolution())
	if violation <= tolerance {
		return set, violation, nil
	}
	d.shrink(size, lowest, highest)
	return d.appendViolators(set, size), violation, nil
}

// Block implements [qp.BlockProblem].
func (d *Dual) Block(ctx context.Context, set []int, b *qp.Block) error {
	d.columns = d.columns[:0]
	for i, v := range set {
		p := d.position[v]
		d.columns = append(d.columns, p)
		b.X[i], b.Gradient[i], b.Lower[i], b.Upper[i] = d.beta[v], d.product[p]+d.linear[v], d.lower[v], d.upper[v]
	}
	return d.hessian.block(ctx, d.columns, b)
}

// Apply implements [qp.BlockProblem].
func (d *Dual) Apply(ctx context.Context, set []int, x []float64) error {
	d.columns, d.weights = d.columns[:0], d.weights[:0]
	for i, v := range set {
		if step := x[i] - d.beta[v]; step != 0 {
			d.columns, d.weights = append(d.columns, d.position[v]), append(d.weights, step)
			d.shrinking.record(v, d.beta[v])
			d.recordStep(v, step)
			d.set(v, x[i])
		}
	}
	return d.hessian.add(ctx, d.product[:d.active], 0, d.columns, d.weights)
}

// A Solution is the decision function f(x) = Σ Coefficients[i]·K(rowᵢ, x) − Rho.
type Solution struct {
	Coefficients []float64 // β, for each row of the problem
	Rho          float64
	Objective    float64
}

// Solution returns the present point, once a solve has ended.
func (d *Dual) Solution() Solution {
	s := Solution{Coefficients: append([]float64(nil), d.beta...)}
	free := 0.0
	for v, beta := range d.beta {
		product := d.product[d.position[v]]
		s.Objective += beta * (product/2 + d.linear[v])
		if d.lower[v] < beta && beta < d.upper[v] {
			s.Rho += product + d.linear[v]
			free++
		}
	}
	if free > 0 {
		s.Rho /= free
	} else {
		lowest, highest := d.extremes()
		s.Rho = (lowest + highest) / 2
	}
	return s
}
