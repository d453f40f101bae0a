package kernel

import (
	"context"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/qp"
)

// A Dual is the dual QP of a support vector machine, in signed variables β:
//
//	minimise ½βᵀKβ + pᵀβ  subject to  lower ≤ β ≤ upper,  and one or two fixed sums of β.
//
// It is a [qp.BlockProblem]. A builder such as [Dual.SetCSVC] makes the zero
// value into a problem, and building again reuses its memory.
type Dual struct {
	// CacheBytes is the memory for stored kernel values, which are kept only for
	// wide rows; class pairs keep as much again in their Gram. NoShrinking keeps
	// all rows in every round. Set both before building.
	CacheBytes  int
	NoShrinking bool
	// Watch, if set, is told all values as [Dual.Solve] starts, and then those of each round. It must not keep the slices.
	Watch func(variables []int, values []float64)

	gram   *Gram
	lanes  []lane
	groups int
	// firstClass counts the rows of one class, if those of the other follow and the Gram has more classes.
	firstClass int

	// By variable, which is lane·items + item. An item is a row of the sample.
	beta, lower, upper, linear []float64
	position                   []int32 // by item

	// By position. Shrinking moves the items that it sets aside behind the active ones.
	item    []int32
	row     []int32   // of gram
	product []float64 // Kβ, which an item's variables share
	active  int

	hessian  hessian
	isCached bool
	single   cached[float32]
	double   cached[float64]
	cache    []float32 // the memory for the lines of either

	selection selection
	shrinking shrinking
	precision precision
	normal    normal
	visitors  visitors

	columns []int32
	weights []float64
}

// A lane has one variable for each item, all in one equality.
type lane struct {
	group      int
	rise, fall []float64 // by position: p where β can move that way, else +Inf and −Inf
}

var _ qp.BlockProblem = (*Dual)(nil)

func zeros(n int, vectors ...*[]float64) {
	for _, v := range vectors {
		*v = append((*v)[:0], make([]float64, n)...)
	}
}

// reset starts a problem with one lane for each given group. Its variables are still to be defined.
func (d *Dual) reset(s Sample, groups ...int) {
	n := len(s.Rows)
	d.gram, d.active, d.hessian, d.groups = s.Gram, n, nil, slices.Max(groups)+1
	d.firstClass = 0
	d.lanes = slices.Grow(d.lanes[:0], len(groups))[:len(groups)]
	for i, group := range groups {
		d.lanes[i].group = group
		zeros(n, &d.lanes[i].rise, &d.lanes[i].fall)
	}
	zeros(n*len(groups), &d.beta, &d.lower, &d.upper, &d.linear)
	zeros(n, &d.product)
	d.position, d.item, d.row = countTo(d.position[:0], n), countTo(d.item[:0], n), d.row[:0]
	for _, r := range s.Rows {
		d.row = append(d.row, int32(r))
	}
	d.shrinking.reset(len(d.beta))
	d.precision = precision{near: d.precision.near}
}

// define puts a variable between 0 and limit, with the linear term p and a starting value.
func (d *Dual) define(lane, item int, limit, p, start float64) {
	v := lane*len(d.position) + item
	d.lower[v], d.upper[v], d.linear[v] = min(limit, 0), max(limit, 0), p
	d.set(v, start)
}

func (d *Dual) locate(v int) (*lane, int32) {
	if n := len(d.position); v >= n {
		return &d.lanes[1], d.position[v-n]
	}
	return &d.lanes[0], d.position[v]
}

func (d *Dual) positionOf(v int) int32 {
	_, p := d.locate(v)
	return p
}

// set gives a variable its value, without updating the product.
func (d *Dual) set(v int, value float64) {
	l, p := d.locate(v)
	d.beta[v], l.rise[p], l.fall[p] = value, math.Inf(1), math.Inf(-1)
	if value < d.upper[v] {
		l.rise[p] = d.linear[v]
	}
	if value > d.lower[v] {
		l.fall[p] = d.linear[v]
	}
}

// extremes are a group's least gradient that can rise, and its greatest that can fall.
type extremes struct{ lowest, highest float64 }

// near returns the ends that a variable reaches if it lies within the margin of one of e.
func (e extremes) near(margin float64) extremes {
	if math.IsInf(e.lowest-e.highest, 0) { // nothing can move, since one way is closed to all
		return e
	}
	return extremes{lowest: e.highest - margin, highest: e.lowest + margin}
}

// extremes goes through the active variables.
func (d *Dual) extremes() (ends [2]extremes) {
	ends = [2]extremes{{math.Inf(1), math.Inf(-1)}, {math.Inf(1), math.Inf(-1)}}
	for _, l := range d.lanes {
		e, rise, fall := ends[l.group], l.rise[:d.active], l.fall[:d.active]
		for p, product := range d.product[:d.active] {
			if g := product + rise[p]; g < e.lowest {
				e.lowest = g
			}
			if g := product + fall[p]; g > e.highest {
				e.highest = g
			}
		}
		ends[l.group] = e
	}
	if holders := d.gram.holders; holders != nil {
		most := [4]float64{-ends[0].lowest, ends[0].highest, -ends[1].lowest, ends[1].highest}
		holders.AllReduceMax(&most[0], &most[1], &most[2], &most[3])
		ends = [2]extremes{{-most[0], most[1]}, {-most[2], most[3]}}
	}
	return ends
}

func violationOf(ends [2]extremes) float64 {
	return max(ends[0].highest-ends[0].lowest, ends[1].highest-ends[1].lowest)
}

// reaches reports whether a variable at the position forms a violating pair with one of the extremes.
func (d *Dual) reaches(p int, ends [2]extremes) bool {
	for i := range d.lanes {
		if l := &d.lanes[i]; d.product[p]+l.rise[p] <= ends[l.group].highest || d.product[p]+l.fall[p] >= ends[l.group].lowest {
			return true
		}
	}
	return false
}

// begin computes the product at the starting point.
func (d *Dual) begin(ctx context.Context) error {
	d.openHessian(ctx, d.suitsFloat32())
	d.columns, d.weights = d.columns[:0], d.weights[:0]
	for v, beta := range d.beta {
		if beta != 0 {
			d.columns, d.weights = append(d.columns, d.positionOf(v)), append(d.weights, beta)
		}
	}
	d.restartEstimate()
	// Few of these columns will be wanted again, so they bypass the cache.
	return d.addRows(ctx, d.product, d.row, d.rowsAt(d.columns), d.weights, d.precision.inFloat32)
}

// addColumns adds d.columns, times d.weights, to the products at the positions from first up to end.
func (d *Dual) addColumns(ctx context.Context, first, end int) error {
	if d.gram.space.collapses() || d.gram.holders != nil {
		return d.addRows(ctx, d.product[first:end], d.row[first:end], d.rowsAt(d.columns), d.weights, d.precision.inFloat32)
	}
	return d.hessian.add(ctx, d.product[first:end], first, d.columns, d.weights)
}

// rowsAt returns the rows of gram at the positions, in memory that the next call reuses.
func (d *Dual) rowsAt(positions []int32) []int32 {
	d.double.rows = d.row
	return d.double.pick(positions)
}

// addRows adds Σⱼ weights[j]·K(rows[i], columns[j]) to each sums[i]. A linear kernel's sum is always in float64.
func (d *Dual) addRows(ctx context.Context, sums []float64, rows, columns []int32, weights []float64, inFloat32 bool) error {
	switch inFloat32 = inFloat32 && !d.gram.space.collapses(); {
	case d.gram.holders != nil, !inFloat32 && d.checksPiecemeal():
		return d.addPiecemeal(ctx, sums, rows, columns, weights, inFloat32)
	case inFloat32:
		return d.single.accumulate(ctx, sums, rows, d.gram.single(), columns, weights)
	case len(columns) == 0:
		return nil
	}
	return d.addInFloat64(ctx, &d.double.engine, sums, d.gram.double(), rows, d.gram.double(), columns, weights)
}

func (d *Dual) addInFloat64(ctx context.Context, e *engine[float64], sums []float64, m *matrix[float64], rows []int32, from *matrix[float64], columns []int32, weights []float64) error {
	if e.matrix = m; !d.gram.space.collapses() {
		return e.accumulate(ctx, sums, rows, from, columns, weights)
	}
	if len(d.normal) != d.gram.space.features {
		d.normal = make(normal, d.gram.space.features)
	}
	return d.normal.accumulate(ctx, e.matrix, sums, rows, from, columns, weights)
}

// Violators implements [qp.BlockProblem]. Before it reports a violation within
// the tolerance, it brings back the shrunk rows and checks the gradient in float64.
func (d *Dual) Violators(ctx context.Context, set []int, size int, tolerance float64) ([]int, float64, error) {
	violation, err := d.review(ctx, size, tolerance)
	if err != nil || violation <= tolerance {
		return set, violation, err
	}
	return d.appendViolators(set, size), violation, nil
}

// review returns the violation, and readies the rows for a working set of the given size.
func (d *Dual) review(ctx context.Context, size int, tolerance float64) (float64, error) {
	if d.hessian == nil {
		if err := d.begin(ctx); err != nil {
			return 0, err
		}
	}
	ends := d.extremes()
	for _, review := range [...]func(context.Context, float64, float64) (bool, error){d.watchRounding, d.refresh, d.unshrinkNearEnd, d.checkInFloat64} {
		changed, err := review(ctx, violationOf(ends), tolerance)
		if err != nil {
			return 0, err
		}
		if changed {
			ends = d.extremes()
		}
	}
	d.precision.floor = d.resolution(ends, min(tolerance, violationOf(ends)))
	violation := max(violationOf(ends), d.precision.floor)
	if violation > tolerance {
		d.shrink(size, ends)
	}
	return violation, d.gram.holders.Err()
}

// Block implements [qp.BlockProblem].
func (d *Dual) Block(ctx context.Context, set []int, b *qp.Block) error {
	d.columns = d.columns[:0]
	for i, v := range set {
		l, p := d.locate(v)
		d.columns = append(d.columns, p)
		b.X[i], b.Gradient[i], b.Lower[i], b.Upper[i], b.Group[i] = d.beta[v], d.product[p]+d.linear[v], d.lower[v], d.upper[v], l.group
	}
	if b.NeedsFloat64 && d.precision.inFloat32 {
		return d.exact().block(ctx, d.columns, b)
	}
	return d.hessian.block(ctx, d.columns, b)
}

// Apply implements [qp.BlockProblem].
func (d *Dual) Apply(ctx context.Context, set []int, x []float64) error {
	d.columns, d.weights, d.precision.earlierSquares = d.columns[:0], d.weights[:0], d.precision.squares
	squares := 0.0
	for i, v := range set {
		if step := x[i] - d.beta[v]; step != 0 {
			d.columns, d.weights = append(d.columns, d.positionOf(v)), append(d.weights, step)
			d.shrinking.record(v, d.beta[v])
			squares += d.roundingSquare(v, step)
			d.set(v, x[i])
		}
	}
	d.gram.holders.AllReduceSum(&squares)
	d.precision.squares += squares
	return d.addColumns(ctx, 0, d.active)
}
