package simd

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestResolve(t *testing.T) {
	for _, c := range []struct {
		suppliers []Tier
		want      [tierCount]Tier
	}{
		{[]Tier{AVX2, AVX512}, [tierCount]Tier{AVX2: AVX2, AVX512: AVX512}},
		{[]Tier{AVX2}, [tierCount]Tier{AVX2: AVX2, AVX512: AVX2}},
		{[]Tier{AVX512}, [tierCount]Tier{AVX2: Portable, AVX512: AVX512}},
		{[]Tier{AVX2, NEON}, [tierCount]Tier{AVX2: AVX2, AVX512: AVX2, NEON: NEON}},
		{[]Tier{NEON}, [tierCount]Tier{NEON: NEON}},
		{nil, [tierCount]Tier{}},
	} {
		if got := resolve([routineCount][]Tier{finish: c.suppliers})[finish]; got != c.want {
			t.Errorf("supplied by %v, the versions are %v, want %v", c.suppliers, got, c.want)
		}
	}
}

// TestFallBack takes the routines from a tier, which must then give the bits of the tier below.
func TestFallBack(t *testing.T) {
	t.Cleanup(func() { versions = resolve(suppliers) })
	for _, tier := range Supported()[1:] {
		versions = resolve(suppliers)
		want, fewer := runRoutines(tierBelow[tier]), suppliers
		for r := range fewer {
			fewer[r] = slices.DeleteFunc(slices.Clone(fewer[r]), func(other Tier) bool { return other == tier })
		}
		versions = resolve(fewer)
		if !slices.Equal(runRoutines(tier), want) {
			t.Errorf("%v without routines of its own differs from %v", tier, tierBelow[tier])
		}
	}
}

// runRoutines returns the results of every routine, on the same inputs each time.
func runRoutines(tier Tier) []float64 {
	const width, features = 32, 8
	random := rand.New(rand.NewPCG(1, 2))
	vector := func(n int) []float64 { return guarded[float64](random, n) }
	rows, values, panel, sums := []int32{0, 1, 2, 3}, vector(4*features), vector(features*width), vector(width)
	PackDense(tier, panel, values, features, rows)

	tile := Tile[float64]{tier, vector(4 * width), width, rows}
	f := Function[float64]{Shape: Exp2, Gain: 0.1, RowTerms: vector(4), ColumnTerms: vector(width)}
	tile.SparseDots([]int{0, 2, 2, 3, 4}, []int32{0, 5, 7, 1}, values, panel)
	tile.Sum(f, vector(width), sums)
	tile.DenseDots(values, features, panel)
	tile.Map(f)

	matrix := Matrix[float64]{tier, tile.Values, width}
	matrix.Combine(sums, rows, vector(4))
	squares := matrix.Centre(1, vector(width), vector(width), vector(width), 0.3)

	s := Step{Tier: tier, Momentum: 0.7, Lower: slices.Repeat([]float64{-1}, width), Upper: slices.Repeat([]float64{1}, width)}
	for _, v := range []*[]float64{&s.Metric, &s.InverseMetric, &s.X, &s.Smooth, &s.LastMove, &s.LastChange, &s.Next, &s.NextSmooth, &s.Move, &s.Change, &s.Penalty} {
		*v = vector(width)
	}
	s.Advance(0.3)
	m := s.Measure(0.1)

	narrowed, product := make([]float32, width), make([]float32, width)
	Narrow(tier, narrowed, s.Next)
	Symmetric{tier, guarded[float32](random, width*width), width}.AddProduct(product, narrowed, 0, width)
	AddWidened(tier, sums, product)

	b := (*Square)(vector(32 * 32))
	b.Substitute(tier, (*Square)(vector(32*32)), (*[32]float64)(vector(32)))
	return slices.Concat(tile.Values, sums, s.Next, b[:], []float64{squares, m.Curvature, m.Length, float64(Peak(tier, 1))})
}

func TestCallsDoNotAllocate(t *testing.T) {
	counts, countPanel, decay := countsOf([][]int{{1}}), make([]uint8, CountPanelBytes(1)), NewDecay(1)
	for _, tier := range Supported() {
		if n := testing.AllocsPerRun(3, func() {
			var line, panel, weights [64]float32
			var sums [64]float64
			var b, u Square
			rows := []int32{0}
			tile, matrix := Tile[float32]{tier, line[:], 64, rows}, Matrix[float32]{tier, line[:], 64}
			PackDense(tier, panel[:], weights[:], 1, rows)
			tile.DenseDots(weights[:], 1, panel[:])
			tile.SparseDots([]int{0, 1}, rows, weights[:], panel[:])
			tile.Sum(Function[float32]{}, weights[:], sums[:])
			tile.DenseSum(weights[:], 1, panel[:], Function[float32]{Shape: Exp2, RowTerms: weights[:], ColumnTerms: weights[:]}, weights[:], sums[:])
			tile.GridDistances(weights[:], 1, panel[:])
			tile.Decays(counts, countPanel, decay)
			matrix.Combine(sums[:], rows, []float64{1})
			matrix.Centre(0, panel[:], panel[:], weights[:], 1)
			Symmetric{tier, panel[:], 0}.AddProduct(line[:], weights[:], 0, BandRows)
			Narrow(tier, line[:], sums[:])
			AddWidened(tier, sums[:], line[:])
			Extremes(tier, sums[:], sums[:], sums[:])
			MarkBelow(tier, sums[:], sums[:], 1, 0)
			b.Substitute(tier, &u, new([32]float64))
		}); n > 0 {
			t.Errorf("%v: %v allocations", tier, n)
		}
	}
}
