package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func sameBits(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
}

func TestShapesOfOddValues(t *testing.T) {
	everyVariant(t, testShapesOfOddValues[float32], testShapesOfOddValues[float64])
}

func testShapesOfOddValues[T Float](t *testing.T, tier Tier, _ *rand.Rand) {
	inf, nan, denormal := math.Inf(1), math.NaN(), math.SmallestNonzeroFloat64
	if SizeOf[T]() == 4 {
		denormal = math.SmallestNonzeroFloat32
	}
	exp2OfNaN, tanhOfNaN := 0.0, 1.0 // vector code takes NaN as the nearest limit that it tests for
	if tier == Portable {
		exp2OfNaN, tanhOfNaN = nan, nan
	}
	for _, c := range []struct {
		shape       Shape
		degree      int
		value, want float64
	}{
		{Exp2, 0, -inf, 0}, {Exp2, 0, -3e38, 0}, {Exp2, 0, -1100, 0}, {Exp2, 0, nan, exp2OfNaN},
		{Exp2, 0, 0, 1}, {Exp2, 0, denormal, 1}, {Exp2, 0, -denormal, 1}, {Exp2, 0, -63, 0x1p-63}, {Exp2, 0, 20, 0x1p20},
		{Tanh, 0, inf, 1}, {Tanh, 0, -inf, -1}, {Tanh, 0, 3e38, 1}, {Tanh, 0, -3e38, -1}, {Tanh, 0, 0, 0}, {Tanh, 0, nan, tanhOfNaN},
		{Power, 3, -inf, -inf}, {Power, 2, -inf, inf}, {Power, 40, 1e30, inf}, {Power, 2, nan, nan}, {Power, 0, nan, 1},
		{ExpRoot, 0, 0, 1}, {ExpRoot, 0, 5, 1}, {ExpRoot, 0, -denormal, 1}, {ExpRoot, 0, -16, 0.25}, // with a Delta of 3
		{ExpRoot, 0, -inf, 0}, {ExpRoot, 0, -3e38, 0}, {ExpRoot, 0, nan, exp2OfNaN},
		{Power, 1, denormal, denormal}, {Power, 2, denormal, 0},
	} {
		zeros := make([]T, Width[T]())
		tile := Tile[T]{tier, slices.Repeat([]T{T(c.value)}, len(zeros)), len(zeros), []int32{0}}
		tile.Map(Function[T]{c.shape, c.degree, 1, 3, zeros, zeros})
		for _, got := range tile.Values {
			if !sameBits(float64(got), c.want) {
				t.Fatalf("%+v: got %v", c, got)
			}
		}
	}
}

func TestAPointAtABoundHasItsBits(t *testing.T) {
	const n = 19
	minusZero, inf := math.Copysign(0, -1), math.Inf(1)
	all := func(value float64) []float64 { return slices.Repeat([]float64{value}, n) }
	for _, tier := range Supported() {
		for _, c := range []struct{ x, lower, upper, want float64 }{
			{0, minusZero, 1, minusZero}, {minusZero, 0, 1, 0}, {0, -1, minusZero, minusZero}, {minusZero, -1, 0, 0},
			{inf, 0, 1, 1}, {-inf, 0, 1, 0}, {5e-324, 0, inf, 5e-324},
		} {
			s := Step{Tier: tier, X: all(c.x), Lower: all(c.lower), Upper: all(c.upper), LastMove: all(minusZero), Next: all(7), Move: all(7)}
			s.Smooth, s.LastChange, s.Penalty, s.InverseMetric = all(0), all(0), all(0), all(1)
			s.Advance(1)
			if !slices.EqualFunc(s.Next, all(c.want), sameBits) {
				t.Errorf("%v, %+v: got %v", tier, c, s.Next)
			}
		}
	}
}

func TestNarrowAndWidenOddValues(t *testing.T) {
	values := []float64{math.NaN(), math.Inf(1), math.Inf(-1), 1e39, -1e-40, 1e-46, 1 + 0x1p-24, 1 + 0x3p-24}
	for _, tier := range Supported() {
		narrowed, sums := make([]float32, len(values)), make([]float64, len(values))
		Narrow(tier, narrowed, values)
		AddWidened(tier, sums, narrowed)
		for i, value := range values {
			if !sameBits(sums[i], float64(float32(value))) {
				t.Errorf("%v: %v became %v", tier, value, sums[i])
			}
		}
	}
}

func TestAddDotsOfEveryLength(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, tier := range Supported() {
		for trial := range 20 * 11 {
			n, count := trial%20, trial/20
			m := Matrix[float64]{tier, slices.Repeat([]float64{math.NaN()}, storedRows*(n+3)), n + 3}
			for r := range storedRows {
				copy(m.Values[r*m.Stride:], guarded[float64](random, n))
			}
			rows, x, sums := make([]int32, count), guarded[float64](random, n), guarded[float64](random, count+1)
			want := slices.Clone(sums)
			for i := range rows {
				rows[i] = random.Int32N(storedRows)
				for j, value := range x {
					want[i] += value * m.Values[int(rows[i])*m.Stride+j]
				}
			}
			AddDots(sums, m, rows, x)
			for i, sum := range sums {
				near(t, "sum", sum, want[i], 4*float64(n)*epsilon[float64]())
			}
		}
	}
}

func TestShortRows(t *testing.T) { everyVariant(t, testShortRows[float32], testShortRows[float64]) }

// Small whole numbers make the arithmetic exact.
func testShortRows[T Float](t *testing.T, tier Tier, random *rand.Rand) {
	const stride = 5 * BandRows
	whole := func() []T {
		values := make([]T, stride)
		for i := range values {
			values[i] = T(random.IntN(9) - 4)
		}
		return values
	}
	for n := 0; n < stride; n += BandRows {
		m, means, members, weights := Matrix[T]{tier, whole(), stride}, whole(), whole(), whole()
		want, squares := slices.Clone(m.Values), 0.0
		for j := range n {
			want[j] -= means[j] + 2*members[j]
			squares += float64(want[j] * want[j] * weights[j])
		}
		if got := m.Centre(0, means[:n], members, weights, 2); got != squares || !slices.Equal(m.Values, want) {
			t.Fatalf("centring %d columns gives %v and %v, want %v and %v", n, got, m.Values, squares, want)
		}
	}
	for n := 0; n < stride && SizeOf[T]() == 8; n += CombineColumns {
		m, sums, want := Matrix[T]{tier, slices.Concat(whole(), whole()), stride}, make([]float64, stride), make([]float64, stride)
		for j := range n {
			want[j] = float64(3*m.Values[stride+j] - 2*m.Values[j])
		}
		m.Combine(sums[:n], []int32{1, 0}, []float64{3, -2})
		if !slices.Equal(sums, want) {
			t.Fatalf("combining %d columns gives %v, want %v", n, sums, want)
		}
	}
}
