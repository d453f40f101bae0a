package dual

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/formulation"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/linalg/exactsum"
	"github.com/alfpgm/alsvm/internal/linalg/fixedsum"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
	"github.com/alfpgm/alsvm/internal/simd"
	"github.com/alfpgm/alsvm/internal/tiles"
	"github.com/alfpgm/alsvm/internal/workset"
)

// variables are the β of a dual with their bounds and the product Kβ, in an order that shrinking may change.
type variables struct {
	lanes  []lane
	groups int
	sums   [2]exactsum.Sum // that the groups of this rank began with

	// By variable, which is lane·items + item. An item is a row of the sample.
	beta, lower, upper, linear []float64
	position                   []int32   // by item
	ridge                      []float64 // on the diagonal of K, in least squares; otherwise nil

	// By position. Shrinking moves the items that it sets aside behind the active ones.
	item    []int32
	row     []int32   // of the Gram
	product []float64 // Kβ, which an item's variables share
	active  int

	ends  [2]extremes    // by group, as [variables.findExtremes] last left them
	peers *cluster.Group // the ranks that have the other rows, or nil
	tier  simd.Tier
}

// A lane has one variable for each item, all in one equality.
type lane struct {
	group      int
	rise, fall []float64 // by position: the slope where β can move that way, else +Inf and −Inf
}

// reset makes room for the variables of the given rows, which are still to be defined.
func (x *variables) reset(rows []int, groups, lanes int) {
	n := len(rows)
	x.active, x.groups, x.sums, x.ridge = n, groups, [2]exactsum.Sum{}, nil
	x.tier, _ = simd.Selected() // the Gram has seen any error
	x.lanes = resize(x.lanes, lanes)
	for i := range x.lanes {
		l := &x.lanes[i]
		l.group, l.rise, l.fall = i%groups, l.rise[:0], l.fall[:0]
		for range n {
			l.rise, l.fall = append(l.rise, math.Inf(1)), append(l.fall, math.Inf(-1))
		}
	}
	vec.Zeros(n*lanes, &x.beta, &x.lower, &x.upper, &x.linear)
	vec.Zeros(n, &x.product)
	x.position, x.item, x.row = tiles.CountTo(x.position[:0], n), tiles.CountTo(x.item[:0], n), x.row[:0]
	for _, r := range rows {
		x.row = append(x.row, int32(r))
	}
}

func (x *variables) define(v formulation.Variable) {
	x.bound(max(v.Side, v.Group)*len(x.position)+v.Row, v.Limit, v.Linear, v.Start)
	if v.Ridge > 0 {
		x.ridge = append(x.ridge, v.Ridge)
	}
	if v.Start != 0 {
		x.sums[v.Group].AddProduct(1, v.Start)
	}
}

func (x *variables) bound(v int, limit, p, start float64) {
	limit = min(max(limit, -fixedsum.FarBound), fixedsum.FarBound)
	x.lower[v], x.upper[v], x.linear[v] = min(limit, 0), max(limit, 0), p
	x.set(v, start)
}

func (x *variables) locate(v int) (*lane, int32) {
	if n := len(x.position); v >= n {
		return &x.lanes[1], x.position[v-n]
	}
	return &x.lanes[0], x.position[v]
}

func (x *variables) positionOf(v int) int32 {
	_, p := x.locate(v)
	return p
}

// set gives a variable its value, without updating the product.
func (x *variables) set(v int, value float64) {
	l, p := x.locate(v)
	x.beta[v], l.rise[p], l.fall[p] = value, math.Inf(1), math.Inf(-1)
	if value < x.upper[v] {
		l.rise[p] = x.slope(v)
	}
	if value > x.lower[v] {
		l.fall[p] = x.slope(v)
	}
}

// slope is what a variable's gradient has besides Kβ.
func (x *variables) slope(v int) float64 {
	if v >= len(x.ridge) {
		return x.linear[v]
	}
	return x.linear[v] + x.ridge[v]*x.beta[v]
}

func (x *variables) swap(p, q int) {
	x.item[p], x.item[q] = x.item[q], x.item[p]
	x.position[x.item[p]], x.position[x.item[q]] = int32(p), int32(q)
	x.row[p], x.row[q] = x.row[q], x.row[p]
	x.product[p], x.product[q] = x.product[q], x.product[p]
	for _, l := range x.lanes {
		l.rise[p], l.rise[q], l.fall[p], l.fall[q] = l.rise[q], l.rise[p], l.fall[q], l.fall[p]
	}
}

// coefficient is the sum of an item's variables.
func (x *variables) coefficient(item int) float64 {
	if len(x.lanes) == 1 {
		return x.beta[item]
	}
	return x.beta[item] + x.beta[item+len(x.position)]
}

// coefficients returns the sum of each position's variables.
func (x *variables) coefficients(values []float64) []float64 {
	sums := make([]float64, len(x.position))
	for v, value := range values {
		sums[x.positionOf(v)] += value
	}
	return sums
}

// appendSupport lists the position and the value of each coefficient that is not zero.
func (x *variables) appendSupport(positions []int32, values []float64) ([]int32, []float64) {
	for item, p := range x.position {
		if c := x.coefficient(item); c != 0 {
			positions, values = append(positions, p), append(values, c)
		}
	}
	return positions, values
}

// movableVariables leaves out those that ν-SVC fixes at zero.
func (x *variables) movableVariables() (count int) {
	for v, lower := range x.lower {
		if lower < x.upper[v] {
			count++
		}
	}
	return count
}

// appendMovable lists them.
func (x *variables) appendMovable(set []int) []int {
	for v, lower := range x.lower {
		if lower < x.upper[v] {
			set = append(set, v)
		}
	}
	return set
}

// fillBlock gives b all but its Hessian, and lists the positions of the set.
func (x *variables) fillBlock(b *workset.Block, set []int, positions []int32) []int32 {
	for i, v := range set {
		l, p := x.locate(v)
		positions = append(positions, p)
		b.X[i], b.Gradient[i], b.Lower[i], b.Upper[i], b.Group[i] = x.beta[v], x.product[p]+x.slope(v), x.lower[v], x.upper[v], l.group
	}
	return positions
}

// whole returns the problem with a copy of the present values, for a method that moves all at once.
func (x *variables) whole() workset.Whole {
	return workset.Whole{X: slices.Clone(x.beta), Linear: x.linear, Lower: x.lower, Upper: x.upper, Groups: x.groups}
}

// largest returns the size of the largest variable.
func (x *variables) largest() float64 {
	largest := 0.0
	for _, beta := range x.beta {
		if size := math.Abs(beta); !(size <= largest) {
			largest = max(largest, size)
		}
	}
	x.peers.AllReduceMax(&largest)
	return largest
}

func (x *variables) spreadOfLinear() float64 {
	highest, minusLowest := floats.Max(x.linear), -floats.Min(x.linear)
	x.peers.AllReduceMax(&highest, &minusLowest)
	return highest + minusLowest
}

func boolCount(b bool) int {
	if b {
		return 1
	}
	return 0
}

func resize[T any](values []T, n int) []T { return slices.Grow(values[:0], n)[:n] }

// itemRows returns each item's row of the Gram.
func (x *variables) itemRows() []int32 {
	rows := make([]int32, len(x.position))
	for item, p := range x.position {
		rows[item] = x.row[p]
	}
	return rows
}
