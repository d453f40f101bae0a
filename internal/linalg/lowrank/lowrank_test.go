package lowrank_test

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/internal/factored"
	"github.com/alfpgm/alsvm/internal/linalg/lowrank"
	"github.com/alfpgm/alsvm/internal/simd"
	"github.com/alfpgm/alsvm/internal/testenv"
)

func TestMain(m *testing.M) { testenv.Main(m) }

func normals(random *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	return values
}

// forms returns the matrix as one slab, as slabs of one panel, and by its nonzeros.
func forms(tier simd.Tier, m *mat.Dense) (whole, slabs lowrank.Dense, sparse *lowrank.Sparse) {
	rows, columns := m.Dims()
	whole, sparse = lowrank.Dense{{Tier: tier, Values: m.RawMatrix().Data, Stride: columns}}, &lowrank.Sparse{Width: columns, Start: []int{0}}
	for from := 0; from < columns; from += lowrank.PanelWidth {
		slab := mat.DenseCopyOf(m.Slice(0, rows, from, min(from+lowrank.PanelWidth, columns))).RawMatrix()
		slabs = append(slabs, simd.Matrix[float64]{Tier: tier, Values: slab.Data, Stride: slab.Stride})
	}
	for r := range rows {
		for c, value := range m.RawRowView(r) {
			if value != 0 {
				sparse.Column, sparse.Values = append(sparse.Column, int32(c)), append(sparse.Values, value)
			}
		}
		sparse.Start = append(sparse.Start, len(sparse.Values))
	}
	return whole, slabs, sparse
}

func TestEveryFormMultipliesAsGonumDoes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		columns, count := rapid.IntRange(1, 100).Draw(t, "columns"), rapid.SampledFrom([]int{1, 3, 70, 700}).Draw(t, "rows")
		m := mat.NewDense(40, columns, normals(random, 40*columns))
		m.Apply(func(_, _ int, value float64) float64 { return max(value, 0) }, m)
		rows, picked, weighted := make([]int32, count), mat.NewDense(count, columns, nil), new(mat.Dense)
		for i := range rows {
			rows[i] = random.Int32N(40)
			picked.SetRow(i, m.RawRowView(int(rows[i])))
		}
		w, x := normals(random, columns), normals(random, count)
		var times, transposed, normal mat.VecDense
		var outer mat.Dense
		times.MulVec(picked, mat.NewVecDense(columns, w))
		transposed.MulVec(picked.T(), mat.NewVecDense(count, x))
		weighted.Mul(mat.NewDiagDense(count, x), picked)
		outer.Mul(picked.T(), weighted)
		normal.MulVec(&outer, mat.NewVecDense(columns, w))
		mustMatch := func(what string, got, want []float64, tolerance float64) {
			if !floats.EqualApprox(got, want, tolerance) {
				t.Fatalf("%s gives %v, and gonum %v", what, got, want)
			}
		}

		whole, slabs, sparse := forms(rapid.SampledFrom(simd.Supported()).Draw(t, "tier"), m)
		for _, l := range []factored.Factor{whole, slabs, sparse} {
			stride := simd.Padded[float64](columns)
			dst, sum, diagonal, h := normals(random, count), make([]float64, columns), make([]float64, columns), make([]float64, stride*stride)
			l.Times(dst, rows, w)
			l.AddTransposed(sum, rows, x)
			l.AddSquares(diagonal, rows, x)
			l.AddOuter(t.Context(), h, stride, rows, x)
			mustMatch("Times", dst, times.RawVector().Data, 1e-11)
			mustMatch("AddTransposed", sum, transposed.RawVector().Data, 1e-11)
			for j := range columns {
				mustMatch("AddOuter", h[j*stride:][j:columns], outer.RawRowView(j)[j:], 1e-11)
				mustMatch("AddSquares", diagonal[j:j+1], outer.RawRowView(j)[j:j+1], 1e-11)
			}
		}
		var packed lowrank.Packed
		sum := make([]float64, columns)
		if !packed.Pack(sparse, rows, x, make([]float64, columns)) {
			t.Fatal("the rows do not fit float32")
		}
		packed.AddNormal(sum, w, 0, x)
		mustMatch("AddNormal", sum, normal.RawVector().Data, 1e-3)
	})
}
