package tiles

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/simd"
)

// Lanes is how many rows [ClassSums] takes at once: one float32 panel.
const Lanes = 64

// ClassSums evaluates Σⱼ coefficients[j][o]·K(vectorⱼ, x) over the vectors of each class, for each o,
// in float32 and with a bound on the error. It is safe for concurrent use.
//
// Here the rows are the columns of the tiles, and the vectors stream past them. A tile is then itself
// a panel, whose features are vectors, and the sums are its dot products with the coefficients.
type ClassSums struct {
	vectors    matrix[float32]
	numbers    []int32 // 0, 1, 2, …
	classes    []classTerms
	width      int // coefficients of a vector
	workspaces sync.Pool
}

// classTerms are the vectors of one class.
type classTerms struct {
	from, to int
	weights  []float32 // tile by tile, and in a tile sum by sum
	extent
}

// Sums are the result of [ClassSums] for one class. Sum o of row i is Values[o][i]. It differs from that of
// an [Expansion] by at most Relative[i]·|Values[o][i]| + Absolute[i]. Nothing holds for a row whose Absolute is infinite in some class.
type Sums struct {
	Values             [][Lanes]float64
	Relative, Absolute [Lanes]float64
}

type classWorkspace struct {
	rows     matrix[float32]
	columns  columns[float32]
	scratch  scratch[float32]
	partials []float32 // the sums of each of a few tiles
	sums     []float64
}

// partialTiles tiles' sums are added in float32, and the rest in float64.
const partialTiles = 8

// ClassSums takes the number of vectors in each class, and width coefficients for each vector.
// It returns nil where float32 gains little, or its error has no useful bound.
func (b *Basis) ClassSums(ctx context.Context, counts []int, coefficients [][]float64, width int) *ClassSums {
	if s := b.space; !s.panelled() || !s.hasRoundingBound() {
		return nil
	}
	c := &ClassSums{numbers: CountTo(nil, max(len(b.vectors), width, Lanes)), width: width}
	c.workspaces.New = func() any { return new(classWorkspace) }
	c.vectors.encode(b.space, b.vectors, parallel.From(ctx))
	from := 0
	for _, count := range counts {
		c.classes, from = append(c.classes, classTerms{from: from, to: from + count}), from+count
	}
	parallel.From(ctx).For(len(counts), func(class int) { c.fill(&c.classes[class], coefficients) })
	return c
}

func (c *ClassSums) fill(class *classTerms, coefficients [][]float64) {
	class.weights, class.vectors = make([]float32, 0, (class.to-class.from)*c.width), class.to-class.from
	positive, negative := make([]float64, c.width), make([]float64, c.width)
	for some := range slices.Chunk(coefficients[class.from:class.to], tileRows) {
		for o := range c.width {
			for _, list := range some {
				class.weights = append(class.weights, float32(list[o]))
				positive[o], negative[o] = positive[o]+(math.Abs(list[o])+list[o]), negative[o]+(math.Abs(list[o])-list[o])
			}
		}
	}
	for o := range c.width { // both sums are doubled
		class.weight = max(class.weight, (positive[o]+negative[o])/2)
		class.mixesSigns = class.mixesSigns || positive[o] > 0 && negative[o] > 0
	}
	for j := class.from; j < class.to; j++ {
		class.length, class.products = max(class.length, c.vectors.length(j)), max(class.products, c.vectors.products(j))
	}
}

// Eval fills the sums of each class for up to [Lanes] valid rows, in the caller's goroutine.
func (c *ClassSums) Eval(sums []Sums, rows []data.Row) {
	w := c.workspaces.Get().(*classWorkspace)
	defer c.workspaces.Put(w)
	w.rows.encode(c.vectors.space, rows, nil)
	w.columns.pack(&w.rows, c.numbers[:len(rows)], nil)
	var lengths [Lanes]float64
	for i := range rows {
		lengths[i] = w.rows.length(i)
	}
	for number, class := range c.classes {
		s := &sums[number]
		c.sum(w, class)
		s.Values = s.Values[:0]
		for line := range slices.Chunk(w.sums, Lanes) {
			s.Values = append(s.Values, [Lanes]float64(line))
		}
		for i := range rows {
			s.Relative[i], s.Absolute[i] = c.vectors.sumError(class.extent, lengths[i])
		}
	}
}

// sum leaves a class's sums in w.
func (c *ClassSums) sum(w *classWorkspace, class classTerms) {
	size, tier := c.width*Lanes, c.vectors.tier
	w.partials, w.sums = simd.Resize(w.partials, partialTiles*size), simd.Zeros(w.sums, size)
	ones := [partialTiles]float64{1, 1, 1, 1, 1, 1, 1, 1}
	for from, weights := class.from, class.weights; from < class.to; {
		tiles := 0
		for ; tiles < partialTiles && from < class.to; tiles++ {
			n := min(tileRows, class.to-from)
			w.columns.stream(&c.vectors, c.numbers[from:from+n], 0, 1, &w.scratch, func(t *tile[float32]) {
				t.Map(t.function)
				partial := simd.Tile[float32]{Tier: tier, Values: w.partials[tiles*size:], Stride: Lanes, Rows: c.numbers[:c.width]}
				partial.DenseDots(weights, n, t.Values)
			})
			from, weights = from+n, weights[n*c.width:]
		}
		simd.Matrix[float32]{Tier: tier, Values: w.partials, Stride: size}.Combine(w.sums, c.numbers[:tiles], ones[:])
	}
}
