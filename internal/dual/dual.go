// Package dual solves the dual QP of a support vector machine, without forming its kernel matrix.
package dual

import (
	"context"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/internal/formulation"
	"github.com/alfpgm/alsvm/internal/linalg/exactsum"
	"github.com/alfpgm/alsvm/internal/linalg/fixedsum"
	"github.com/alfpgm/alsvm/internal/simd"
	"github.com/alfpgm/alsvm/internal/tiles"
	"github.com/alfpgm/alsvm/internal/workset"
)

// A Dual is the dual QP of a support vector machine, in signed variables β:
//
//	minimise ½βᵀKβ + pᵀβ  subject to  lower ≤ β ≤ upper,  and one or two fixed sums of β.
//
// It is a [workset.Problem]. A builder such as [Dual.SetCSVC] makes the zero
// value into a problem, and building again reuses its memory.
type Dual struct {
	// CacheBytes is the memory for stored kernel values, which are kept only for
	// wide rows; class pairs keep as much again in their Gram. NoShrinking keeps
	// all rows in every round. Set both before building.
	CacheBytes  int
	NoShrinking bool
	// MostCacheBytes, if it is more, replaces CacheBytes once the rounds keep computing the same costly values.
	MostCacheBytes int
	// FactorBytes bounds the memory of the Gram's Cholesky factor on this rank. Zero means a quarter of what the machine has.
	FactorBytes int
	// Watch, if set, is told all values as [Dual.Solve] starts, and then those of each round. It must not keep the slices.
	Watch func(variables []int, values []float64)

	solver workset.Solver
	gram   *Gram
	lanes  []lane
	groups int
	sums   [2]exactsum.Sum // that the groups of this rank began with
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

	source  tiles.Source // nil until the first product has been computed
	sources tiles.Sources

	tolerance float64 // of the last solve
	selection selection
	shrinking shrinking
	precision precision
	blindness blindness
	handOver  handOver
	cache     cacheWatch
	// certified says that the factored solver has ended the solve. The product is then exact only where it decides the violation.
	certified bool

	columns []int32 // positions, and with their weights the last step
	weights []float64
}

// A lane has one variable for each item, all in one equality.
type lane struct {
	group      int
	rise, fall []float64 // by position: p where β can move that way, else +Inf and −Inf
}

var _ workset.Problem = (*Dual)(nil)

func zeros(n int, vectors ...*[]float64) {
	for _, v := range vectors {
		*v = append((*v)[:0], make([]float64, n)...)
	}
}

// reset starts a problem with one lane for each given group. Its variables are still to be defined.
func (d *Dual) reset(s Sample, groups, lanes int) {
	n := len(s.Rows)
	d.gram, d.active, d.source, d.groups = s.Gram, n, nil, groups
	d.selection.tier, _ = simd.Selected() // the Gram has seen any error
	d.firstClass, d.handOver, d.certified, d.sums = 0, handOver{}, false, [2]exactsum.Sum{}
	d.lanes = slices.Grow(d.lanes[:0], lanes)[:lanes]
	for i := range d.lanes {
		l := &d.lanes[i]
		l.group, l.rise, l.fall = i%groups, l.rise[:0], l.fall[:0]
		for range n {
			l.rise, l.fall = append(l.rise, math.Inf(1)), append(l.fall, math.Inf(-1))
		}
	}
	zeros(n*lanes, &d.beta, &d.lower, &d.upper, &d.linear)
	zeros(n, &d.product)
	d.position, d.item, d.row = tiles.CountTo(d.position[:0], n), tiles.CountTo(d.item[:0], n), d.row[:0]
	for _, r := range s.Rows {
		d.row = append(d.row, int32(r))
	}
	d.shrinking.reset(len(d.beta))
	d.cache = cacheWatch{}
	d.precision = precision{near: d.precision.near}
}

func (d *Dual) bound(v int, limit, p, start float64) {
	limit = min(max(limit, -fixedsum.FarBound), fixedsum.FarBound)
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

// localExtremes goes through the active variables of this rank.
func (d *Dual) localExtremes() (ends [2]extremes) {
	ends = [2]extremes{{math.Inf(1), math.Inf(-1)}, {math.Inf(1), math.Inf(-1)}}
	for _, l := range d.lanes {
		e := &ends[l.group]
		lowest, highest := simd.Extremes(d.selection.tier, d.product[:d.active], l.rise, l.fall)
		e.lowest, e.highest = min(e.lowest, lowest), max(e.highest, highest)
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

// begin opens the source, and computes the product at the starting point.
func (d *Dual) begin(ctx context.Context, inFloat32 bool) error {
	d.watchCache()
	d.openSource(ctx, inFloat32)
	d.columns, d.weights = d.appendSupport(d.columns[:0], d.weights[:0])
	d.allReduceEstimate()
	if p := &d.precision; d.handOver.taken && d.source.Traits().Float32Sums {
		p.inherited, p.squares = p.estimate(), 0
	}
	return d.source.AddOnce(ctx, d.product, d.columns, d.weights)
}

func (d *Dual) openSource(ctx context.Context, inFloat32 bool) {
	d.source = d.sources.Open(ctx, d.gram.tiles, tiles.Request{Rows: d.row, FirstClass: d.firstClass, CacheBytes: d.cacheBytes()}, inFloat32)
}

// coefficient is the sum of an item's variables.
func (d *Dual) coefficient(item int) float64 {
	if len(d.lanes) == 1 {
		return d.beta[item]
	}
	return d.beta[item] + d.beta[item+len(d.position)]
}

// appendSupport lists the position and the value of each coefficient that is not zero.
func (d *Dual) appendSupport(positions []int32, values []float64) ([]int32, []float64) {
	for item, p := range d.position {
		if c := d.coefficient(item); c != 0 {
			positions, values = append(positions, p), append(values, c)
		}
	}
	return positions, values
}

// Violators implements [workset.Problem]. Before it reports a violation within
// the tolerance, it brings back the shrunk rows and checks the gradient in float64.
func (d *Dual) Violators(ctx context.Context, set []int, size int, tolerance float64) ([]int, float64, error) {
	if err := d.checkSelection(ctx, set, size, tolerance); err != nil {
		return set, 0, err
	}
	violation, err := d.review(ctx, size, tolerance)
	if err != nil || violation <= tolerance {
		return set, violation, err
	}
	if n := len(d.position); d.active == n && size >= n && size >= d.movableVariables() {
		return d.listMovable(set[:0]), violation, nil
	}
	set = d.appendViolators(set, size)
	d.allMakeShortlist(set, size, violation, tolerance)
	return set, violation, nil
}

// review returns the violation, and readies the rows for a working set of the given size.
func (d *Dual) review(ctx context.Context, size int, tolerance float64) (float64, error) {
	if d.source == nil {
		if err := d.begin(ctx, d.allSuitFloat32()); err != nil {
			return 0, err
		}
	}
	if d.blindness.isHopeless {
		tolerance = math.Inf(1)
	}
	ends := d.allReduceExtremes()
	for _, review := range [...]func(context.Context, float64, float64) (bool, error){d.endShortlist, d.growCache, d.mendNearRows, d.watchRounding, d.refresh, d.unshrinkNearEnd, d.restoreSums, d.dropLoneRemnants, d.checkInFloat64, d.measureResolution} {
		changed, err := review(ctx, violationOf(ends), tolerance)
		if err != nil {
			return 0, err
		}
		if changed {
			ends = d.allReduceExtremes()
		}
	}
	violation := d.allVouch(ends, tolerance)
	if d.blindness.isHopeless {
		return 0, d.gram.peers.Err() // which ends the rounds
	}
	if d.precision.floor > tolerance {
		d.blindness.record(violationOf(ends), d.precision.floor, d.gram.peers.AllReduceCount(len(d.beta))/max(size, 1))
	}
	if violation <= tolerance || d.shrinking.shortlist.roundsLeft > 0 {
		return violation, d.gram.peers.Err()
	}
	if d.handOver.watching {
		taken, err := d.allWeighFactor(ctx, ends)
		if err != nil || taken {
			d.handOver.taken = taken
			return 0, err // which ends the rounds
		}
	}
	d.shrink(size, ends)
	return violation, d.gram.peers.Err()
}

// Block implements [workset.Problem].
func (d *Dual) Block(ctx context.Context, set []int, b *workset.Block) error {
	if err := d.checkBlock(ctx, set, b); err != nil {
		return err
	}
	if b.NeedsFloat64 && len(set) >= len(d.position) && d.source.Traits().Float32Sums { // the gradient costs less than this block
		if err := d.moveToFloat64(ctx); err != nil {
			return err
		}
	}
	d.columns = d.columns[:0]
	for i, v := range set {
		l, p := d.locate(v)
		d.columns = append(d.columns, p)
		b.X[i], b.Gradient[i], b.Lower[i], b.Upper[i], b.Group[i] = d.beta[v], d.product[p]+d.linear[v], d.lower[v], d.upper[v], l.group
	}
	return d.source.Block(ctx, d.columns, b)
}

// Apply implements [workset.Problem].
func (d *Dual) Apply(ctx context.Context, set []int, x []float64) error {
	if err := d.checkStep(ctx, set, x); err != nil {
		return err
	}
	d.columns, d.weights, d.precision.earlierSquares = d.columns[:0], d.weights[:0], d.precision.squares
	squares, fresh := 0.0, 0
	for i, v := range set {
		if step := x[i] - d.beta[v]; step != 0 {
			d.columns, d.weights = append(d.columns, d.positionOf(v)), append(d.weights, step)
			d.shrinking.record(v, d.beta[v])
			d.cache.record(v)
			squares += d.roundingSquare(v, step)
			fresh += boolCount(d.beta[v] == 0)
			d.set(v, x[i])
		}
	}
	d.gram.peers.AllReduceSum(&squares)
	d.precision.squares += squares
	d.countRound(len(set), len(d.columns), fresh)
	return d.source.Add(ctx, d.product[:d.active], 0, d.columns, d.weights)
}

func (d *Dual) define(v formulation.Variable) {
	d.bound(max(v.Side, v.Group)*len(d.position)+v.Row, v.Limit, v.Linear, v.Start)
	if v.Start != 0 {
		d.sums[v.Group].AddProduct(1, v.Start)
	}
}
