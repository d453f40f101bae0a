package sparse_test

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/internal/linalg/exactsum"
	"github.com/alfpgm/alsvm/internal/linalg/sparse"
	"github.com/alfpgm/alsvm/internal/testenv"
)

func TestMain(m *testing.M) { testenv.Main(m) }

// Small whole numbers keep the arithmetic exact, and often cancel.
var small = rapid.Map(rapid.IntRange(-3, 3), func(i int) float64 { return float64(i) })

func drawVector(t *rapid.T, n int) []float64 { return rapid.SliceOfN(small, n, n).Draw(t, "vector") }

// drawMatrix returns one matrix in both forms.
func drawMatrix(t *rapid.T) (*sparse.Matrix, *mat.Dense) {
	rows, columns := rapid.IntRange(1, 6).Draw(t, "rows"), rapid.IntRange(1, 6).Draw(t, "columns")
	dense, entries := mat.NewDense(rows, columns, nil), make([]sparse.Entry, rapid.IntRange(0, 40).Draw(t, "entries"))
	for k := range entries {
		i, j, value := rapid.IntRange(0, rows-1).Draw(t, "i"), rapid.IntRange(0, columns-1).Draw(t, "j"), small.Draw(t, "value")
		entries[k] = sparse.Entry{Row: i, Column: j, Value: value}
		dense.Set(i, j, dense.At(i, j)+value)
	}
	return sparse.New(rows, columns, entries), dense
}

// expectSame also demands that m stores its entries in order, once each, and without zeros.
func expectSame(t *rapid.T, m *sparse.Matrix, want mat.Matrix) {
	rows, columns := want.Dims()
	if m.Rows != rows || m.Columns != columns {
		t.Fatalf("%d×%d, want %d×%d", m.Rows, m.Columns, rows, columns)
	}
	var stored, nonzero []sparse.Entry
	m.Each(func(i, j int, value float64) { stored = append(stored, sparse.Entry{Row: i, Column: j, Value: value}) })
	for i := range rows {
		for j := range columns {
			if m.At(i, j) != want.At(i, j) {
				t.Fatalf("(%d, %d) is %v, want %v", i, j, m.At(i, j), want.At(i, j))
			}
			if want.At(i, j) != 0 {
				nonzero = append(nonzero, sparse.Entry{Row: i, Column: j, Value: want.At(i, j)})
			}
		}
	}
	if !slices.Equal(stored, nonzero) || len(m.Value) != len(nonzero) {
		t.Fatalf("stores %v in %d values, want %v", stored, len(m.Value), nonzero)
	}
}

func TestNewTransposeAndScaledAgreeWithDense(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, dense := drawMatrix(t)
		left, right := []float64{1, 2, -3, 4, 5, 6}[:m.Rows], []float64{7, -1, 0.25, 3, 2, 9}[:m.Columns]
		var scaled mat.Dense
		scaled.Apply(func(i, j int, value float64) float64 { return 0.5 * left[i] * value * right[j] }, dense)
		other := m.Clone()
		other.Scale(0.5, left, right)
		expectSame(t, other, &scaled)
		expectSame(t, m.Transpose(), dense.T())
		expectSame(t, m, dense)
	})
}

func TestProductsAgreeWithDense(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, dense := drawMatrix(t)
		x, got, sums := drawVector(t, m.Columns), slices.Repeat([]float64{math.NaN()}, m.Rows), slices.Repeat([]exactsum.Sum{{High: 10}}, m.Rows)
		m.Mul(got, x)
		m.AddProduct(sums, x)
		for i := range m.Rows {
			if want := mat.Dot(dense.RowView(i), mat.NewVecDense(len(x), x)); got[i] != want || sums[i].Value() != 10+want {
				t.Fatalf("row %d: product %v and sum %v, want %v and 10 more", i, got[i], sums[i].Value(), want)
			}
		}
	})
}

func TestAMatrixMayLackRowsOrColumns(t *testing.T) {
	product := []float64{1, 1, 1}
	sparse.New(0, 3, nil).Transpose().Mul(product, nil)
	if !slices.Equal(product, []float64{0, 0, 0}) {
		t.Errorf("got %v", product)
	}
}

// The last term cancels the plain sum, which leaves only what float64 would have lost.
func TestSumKeepsTwiceThePrecision(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var sum exactsum.Sum
		exact, plain, size := new(big.Rat), 0.0, 0.0
		factor := rapid.Map(rapid.IntRange(-1e9, 1e9), func(i int) float64 { return float64(i) / 7 })
		for range rapid.IntRange(1, 20).Draw(t, "terms") {
			a, b := factor.Draw(t, "a"), factor.Draw(t, "b")
			sum.AddProduct(a, b)
			exact.Add(exact, new(big.Rat).Mul(new(big.Rat).SetFloat64(a), new(big.Rat).SetFloat64(b)))
			plain, size = plain+a*b, size+math.Abs(a*b)
		}
		sum.Add(-plain)
		want, _ := exact.Sub(exact, new(big.Rat).SetFloat64(plain)).Float64()
		if !(math.Abs(sum.Value()-want) <= 1e-28*size) {
			t.Fatalf("got %v, want %v", sum.Value(), want)
		}
	})
}

func TestVisitSeesEachKindOfMatrix(t *testing.T) {
	dense, band := mat.NewDense(2, 3, []float64{1, 0, 2, 0, 3, 4}), mat.NewBandDense(3, 3, 0, 1, []float64{1, 2, 3, 4, 5, 0})
	for name, m := range map[string]mat.Matrix{
		"dense": dense, "transposed": dense.T(), "band": band, "transposed band": band.T(),
		"diagonal": mat.NewDiagDense(2, []float64{5, 6}), "symmetric": mat.NewSymDense(2, []float64{1, 2, 2, 3}),
		"symmetric band": mat.NewSymBandDense(2, 1, []float64{1, 2, 3, 0}), "triangle": mat.NewTriDense(2, mat.Upper, []float64{1, 2, 9, 3}),
		"row vector": mat.NewVecDense(2, []float64{1, 2}).T(),
	} {
		rows, columns := m.Dims()
		seen := mat.NewDense(rows, columns, nil)
		sparse.Visit(m, func(i, j int, value float64) { seen.Set(i, j, seen.At(i, j)+value) })
		if !mat.Equal(seen, m) {
			t.Errorf("%s: saw %v", name, seen.RawMatrix().Data)
		}
	}
	sparse.Visit(nil, func(int, int, float64) { t.Error("nil has an entry") })
}

func TestIsNil(t *testing.T) {
	if !sparse.IsNil(nil) || !sparse.IsNil((*mat.Dense)(nil)) || sparse.IsNil(new(mat.Dense)) || sparse.IsNil(mat.Transpose{}) {
		t.Error("only nil and a nil pointer are nil")
	}
}

func TestMulTakesBlocksAndLongRows(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const columns = 40
		var entries []sparse.Entry
		var want []float64
		x := drawVector(t, columns)
		for range rapid.IntRange(1, 5).Draw(t, "blocks") {
			first, width := rapid.IntRange(0, 2).Draw(t, "first"), rapid.SampledFrom([]int{0, 3, 13, 14, 37}).Draw(t, "width")
			gap := rapid.SampledFrom([]int{-1, -1, 5}).Draw(t, "gap")
			for range rapid.IntRange(1, 20).Draw(t, "height") {
				sum := 0.0
				for j := first; j < first+width; j++ {
					if value := float64(1 + len(entries)%7); j != gap {
						entries, sum = append(entries, sparse.Entry{Row: len(want), Column: j, Value: value}), sum+value*x[j]
					}
				}
				want = append(want, sum)
			}
		}
		got := slices.Repeat([]float64{math.NaN()}, len(want))
		sparse.New(len(want), columns, entries).Mul(got, x)
		if !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}
