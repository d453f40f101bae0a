package simd

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// everyVariant runs a test in each tier and precision.
func everyVariant(t *testing.T, single, double func(*testing.T, Tier, *rand.Rand)) {
	for _, tier := range Supported() {
		t.Run(fmt.Sprint(tier, "/float32"), func(t *testing.T) { single(t, tier, rand.New(rand.NewPCG(1, 2))) })
		t.Run(fmt.Sprint(tier, "/float64"), func(t *testing.T) { double(t, tier, rand.New(rand.NewPCG(1, 2))) })
	}
}

func epsilon[T Float]() float64 {
	if SizeOf[T]() == 4 {
		return 0x1p-24
	}
	return 0x1p-53
}

// guarded returns n random values with NaN on both sides, so that a stray read shows.
func guarded[T Float](random *rand.Rand, n int) []T {
	const guard = 70
	values := slices.Repeat([]T{T(math.NaN())}, n+2*guard)[guard : guard+n]
	for i := range values {
		values[i] = T(2*random.Float64() - 1)
	}
	return values
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Fatalf("%s = %v, want %v within %.2g", what, got, want, tolerance)
	}
}

const storedRows = 9

// newTile returns a tile whose lines are separated by NaN, and a check that those survive.
func newTile[T Float](t *testing.T, tier Tier, random *rand.Rand, count int) (Tile[T], func()) {
	tile := Tile[T]{Tier: tier, Stride: Width[T]() + 3}
	tile.Values = slices.Repeat([]T{T(math.NaN())}, (count+1)*tile.Stride)
	for range count {
		tile.Rows = append(tile.Rows, random.Int32N(storedRows))
	}
	return tile, func() {
		for i, v := range tile.Values {
			if (i%tile.Stride >= Width[T]() || i/tile.Stride >= count) && !math.IsNaN(float64(v)) {
				t.Fatalf("wrote outside the tile, at %d", i)
			}
		}
	}
}

func TestDots(t *testing.T) { everyVariant(t, testDots[float32], testDots[float64]) }

func testDots[T Float](t *testing.T, tier Tier, random *rand.Rand) {
	for _, features := range []int{0, 1, 2, 7, 33} {
		dense, panel := guarded[T](random, storedRows*features), guarded[T](random, features*Width[T]())
		start, present, values := []int{0}, []int32{}, []T{}
		for r := range storedRows {
			for f := range features {
				if random.IntN(storedRows) >= r {
					dense[r*features+f] = 0
				} else {
					present, values = append(present, int32(f)), append(values, dense[r*features+f])
				}
			}
			start = append(start, len(values))
		}
		for count := range 15 {
			for name, fill := range map[string]func(Tile[T]){
				"dense":  func(tile Tile[T]) { tile.DenseDots(dense, features, panel) },
				"sparse": func(tile Tile[T]) { tile.SparseDots(start, present, values, panel) },
			} {
				tile, checkGuards := newTile[T](t, tier, random, count)
				fill(tile)
				checkGuards()
				for i, r := range tile.Rows {
					for j, got := range tile.line(i) {
						want := 0.0
						for f := range features {
							want += float64(dense[int(r)*features+f]) * float64(panel[f*Width[T]()+j])
						}
						near(t, name, float64(got), want, 2*float64(features)*epsilon[T]())
					}
				}
			}
		}
	}
}

func TestDenseSum(t *testing.T) { everyVariant(t, testDenseSum[float32], testDenseSum[float64]) }

func testDenseSum[T Float](t *testing.T, tier Tier, random *rand.Rand) {
	for _, features := range []int{0, 1, 7, mostFusedFeatures, mostFusedFeatures + 1} {
		values, panel, weights := guarded[T](random, storedRows*features), guarded[T](random, features*Width[T]()), guarded[T](random, Width[T]())
		f := Function[T]{Shape: Exp2, Gain: 0.125, RowTerms: guarded[T](random, storedRows), ColumnTerms: guarded[T](random, Width[T]())}
		for _, count := range []int{0, 1, 13} {
			tile, checkGuards := newTile[T](t, tier, random, count)
			got, apart := slices.Repeat([]float64{3}, count+1), slices.Repeat([]float64{3}, count+1)
			tile.DenseSum(values, features, panel, f, weights, got)
			checkGuards()
			tile.DenseDots(values, features, panel)
			tile.Sum(f, weights, apart)
			if !slices.Equal(got, apart) {
				t.Fatalf("%d features: sums %v, but %v from two loops", features, got, apart)
			}
			for i, r := range tile.Rows {
				want := 3.0
				for j, weight := range weights {
					dot := float64(f.RowTerms[r]) + float64(f.ColumnTerms[j])
					for k := range features {
						dot += float64(values[int(r)*features+k]) * float64(panel[k*len(weights)+j])
					}
					want += float64(weight) * math.Exp2(float64(f.Gain)*dot)
				}
				near(t, "sum", got[i], want, float64(len(weights))*epsilon[T]())
			}
		}
	}
}

func TestShapes(t *testing.T) { everyVariant(t, testShapes[float32], testShapes[float64]) }

func testShapes[T Float](t *testing.T, tier Tier, random *rand.Rand) {
	const delta = 0.25
	expRoot := func(x float64) float64 { return math.Exp2(delta - math.Sqrt(delta*delta-min(x, 0))) }
	tanh := func(x float64) float64 { return math.Tanh(x * math.Ln2 / 2) }
	for _, c := range []struct {
		shape         Shape
		degree        int
		spread, shift T
		plain         func(float64) float64
	}{
		{Identity, 0, 1, 0, nil},
		{Exp2, 0, 1, -3, math.Exp2},
		{Exp2, 0, 600, -602, math.Exp2},
		{Exp2, 0, 1e30, -2e30, math.Exp2},
		{Power, 0, 1, 0, func(float64) float64 { return 1 }},
		{Power, 1, 1, 0, func(x float64) float64 { return x }},
		{Power, 6, 1, 0, func(x float64) float64 { return math.Pow(x, 6) }},
		{Tanh, 0, 4, 0, tanh},
		{Tanh, 0, 3000, 0, tanh},
		{ExpRoot, 0, 2, -1, expRoot},
		{ExpRoot, 0, 3000, -3000, expRoot},
	} {
		f := Function[T]{c.shape, c.degree, 0.75, delta, guarded[T](random, storedRows), guarded[T](random, Width[T]())}
		weights := guarded[T](random, Width[T]())
		for count := range 8 {
			mapped, checkGuards := newTile[T](t, tier, random, count)
			for i := range count {
				for j, v := range guarded[T](random, Width[T]()) {
					mapped.line(i)[j] = v*c.spread + c.shift
				}
			}
			dots, summed := mapped, mapped
			dots.Values, summed.Values = slices.Clone(mapped.Values), slices.Clone(mapped.Values)
			sums := slices.Repeat([]float64{1}, count+1)
			mapped.Map(f)
			summed.Sum(f, weights, sums)
			checkGuards()
			near(t, "the sum after the last", sums[count], 1, 0)
			for i, r := range mapped.Rows {
				sum, size := 1.0, 1.0
				for j, dot := range dots.line(i) {
					want := float64(dot)
					if c.plain != nil {
						want = c.plain(float64((dot + f.ColumnTerms[j] + f.RowTerms[r]) * f.Gain))
					}
					near(t, fmt.Sprint("shape ", c.shape), float64(mapped.line(i)[j]), want, 10*epsilon[T]()*max(math.Abs(want), 0.5))
					sum, size = sum+want*float64(weights[j]), size+math.Abs(want)
				}
				near(t, fmt.Sprint("sum of shape ", c.shape), sums[i], sum, 10*epsilon[T]()*size)
			}
		}
	}
}

func TestMatrix(t *testing.T) { everyVariant(t, testMatrix[float32], testMatrix[float64]) }

func testMatrix[T Float](t *testing.T, tier Tier, random *rand.Rand) {
	columns := 3 * Width[T]()
	m := Matrix[T]{Tier: tier, Stride: columns + 5, Values: guarded[T](random, storedRows*(columns+5))}
	for count := range 20 {
		rows, weights, sums := make([]int32, count), guarded[float64](random, count), guarded[float64](random, columns+1)
		want := slices.Clone(sums)
		for k := range rows {
			rows[k] = random.Int32N(storedRows)
			for j := range columns {
				want[j] += weights[k] * float64(m.Values[int(rows[k])*m.Stride+j])
			}
		}
		m.Combine(sums[:columns], rows, weights)
		for j := range sums {
			near(t, "combination", sums[j], want[j], 4*float64(count)*epsilon[T]())
		}
	}
	means, members, before := guarded[T](random, columns), guarded[T](random, columns), slices.Clone(m.Values)
	got, squares := m.Centre(2, means, members, slices.Repeat([]T{3}, columns), 0.25), 0.0
	for i, v := range m.Values {
		want := float64(before[i])
		if j := i - 2*m.Stride; j >= 0 && j < columns {
			want -= float64(means[j]) + 0.25*float64(members[j])
			squares += 3 * want * want
		}
		near(t, "centred entry", float64(v), want, 4*epsilon[T]())
	}
	near(t, "squares", got, squares, 16*epsilon[T]()*squares)
}

func TestStep(t *testing.T) {
	const momentum, stepSize, proximal = 0.7, 0.4, 0.1
	random := rand.New(rand.NewPCG(1, 2))
	for _, tier := range Supported() {
		for n := range 35 {
			s := Step{Tier: tier, Momentum: momentum}
			for _, v := range []*[]float64{&s.Lower, &s.Upper, &s.X, &s.Smooth, &s.LastMove, &s.LastChange, &s.Next, &s.NextSmooth, &s.Move, &s.Change, &s.Penalty, &s.Metric, &s.InverseMetric} {
				*v = guarded[float64](random, n)
			}
			for i := range n {
				s.Lower[i], s.Upper[i] = min(s.Lower[i], s.X[i]), []float64{math.Inf(1), s.X[i], s.X[i] + 0.1}[i%3]
			}
			product := slices.Clone(s.Change)
			s.Advance(stepSize)
			got, want := s.Measure(proximal), Measures{}
			for i := range n {
				z, smoothAtZ := s.X[i]+momentum*s.LastMove[i], s.Smooth[i]+momentum*s.LastChange[i]
				next := min(max(z-stepSize*s.InverseMetric[i]*(smoothAtZ+s.Penalty[i]), s.Lower[i]), s.Upper[i])
				smooth := s.Smooth[i] + product[i] + proximal*(next-s.X[i])
				near(t, "next", s.Next[i], next, 1e-15)
				near(t, "next smooth", s.NextSmooth[i], smooth, 1e-15)
				want.Curvature += (next - z) * (smooth - smoothAtZ)
				want.Length += (next - z) * s.Metric[i] * (next - z)
				want.Progress += (next - z) * s.Metric[i] * (next - s.X[i])
				if next > s.Lower[i] {
					want.Violation = max(want.Violation, smooth+s.Penalty[i])
				}
				if next < s.Upper[i] {
					want.Violation = max(want.Violation, -smooth-s.Penalty[i])
				}
			}
			near(t, "curvature", got.Curvature, want.Curvature, 1e-13)
			near(t, "length", got.Length, want.Length, 1e-13)
			near(t, "progress", got.Progress, want.Progress, 1e-13)
			near(t, "violation", got.Violation, want.Violation, 1e-15)
		}
	}
}

func TestChoose(t *testing.T) {
	supported := []Tier{Portable, AVX2}
	for name, want := range map[string]Tier{"": AVX2, "go": Portable, "AVX2": AVX2} {
		if got, err := choose(name, supported); got != want || err != nil {
			t.Errorf("choose(%q) = %v, %v; want %v", name, got, err, want)
		}
	}
	for name, want := range map[string]string{"avx512": "runs only [go avx2]", "neon": "runs only [go avx2]", "sse": "want avx512, avx2, neon or go"} {
		if _, err := choose(name, supported); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("choose(%q): error %v, want %q", name, err, want)
		}
	}
}

// BenchmarkTile streams rows past one RBF panel, as training does.
func BenchmarkTile(b *testing.B) {
	const rows = 48
	random := rand.New(rand.NewPCG(1, 2))
	for _, tier := range Supported() {
		for _, features := range []int{8, 54, 784} {
			b.Run(fmt.Sprint(tier, "/", features), func(b *testing.B) {
				values, panel, sums := guarded[float32](random, rows*features), Zeros[float32](nil, 64*features), make([]float64, rows)
				tile := Tile[float32]{Tier: tier, Values: Zeros[float32](nil, rows*64), Stride: 64}
				for r := range int32(rows) {
					tile.Rows = append(tile.Rows, r)
				}
				f := Function[float32]{Shape: Exp2, Gain: 1, RowTerms: values, ColumnTerms: panel}
				for b.Loop() {
					tile.DenseDots(values, features, panel)
					tile.Sum(f, panel, sums)
				}
				b.ReportMetric(rows*64*float64(b.N)/b.Elapsed().Seconds()/1e9, "Gvalues/s")
			})
		}
	}
}

func TestSubstitute(t *testing.T) {
	for _, tier := range Supported() {
		random := rand.New(rand.NewPCG(1, 2))
		u, b := (*Square)(guarded[float64](random, 32*32)), (*Square)(guarded[float64](random, 32*32))
		var inverses [32]float64
		for i := range inverses {
			u[33*i] += 8
			inverses[i] = 1 / u[33*i]
		}
		given := *b
		b.Substitute(tier, u, &inverses)
		for at, want := range given {
			i, j, sum := at/32, at%32, 0.0
			for k := range i + 1 {
				sum += u[32*k+i] * b[32*k+j]
			}
			near(t, fmt.Sprint(tier, ": Uᵀx at ", at), sum, want, 1e-14)
		}
	}
}

func TestPackDense(t *testing.T) { everyVariant(t, testPackDense[float32], testPackDense[float64]) }

func testPackDense[T Float](t *testing.T, tier Tier, random *rand.Rand) {
	for _, features := range []int{0, 1, 4, 7, 33} {
		for _, count := range []int{3, 8, 21, Width[T]()} {
			tile, _ := newTile[T](t, tier, random, count)
			values, panel := guarded[T](random, storedRows*features), make([]T, features*Width[T]())
			PackDense(tier, panel, values, features, tile.Rows)
			for at, got := range panel {
				want := T(0)
				if f, j := at/Width[T](), at%Width[T](); j < count {
					want = values[int(tile.Rows[j])*features+f]
				}
				near(t, fmt.Sprint("entry ", at), float64(got), float64(want), 0)
			}
		}
	}
}
