package ldl

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/linalg/sparse"
	"github.com/alfpgm/alsvm/internal/simd"
	"github.com/alfpgm/alsvm/internal/testenv"
)

func TestMain(m *testing.M) { testenv.Main(m) }

func symmetric(n int, entries []sparse.Entry) *sparse.Matrix {
	for _, e := range entries {
		entries = append(entries, sparse.Entry{Row: e.Column, Column: e.Row, Value: e.Value})
	}
	return sparse.New(n, n, entries)
}

func TestSolvesQuasiDefiniteSystems(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		n, density := rapid.IntRange(0, 260).Draw(t, "n"), rapid.SampledFrom([]float64{0, 0.005, 0.02, 0.1, 1}).Draw(t, "density")
		denseRows, positive := rapid.IntRange(0, 2).Draw(t, "dense rows"), random.IntN(n+1)
		var entries []sparse.Entry
		diagonal, want := slices.Repeat([]float64{0.5}, n), make([]float64, n)
		for i := range n {
			for j := range i {
				if value := random.NormFloat64(); j < denseRows || random.Float64() < density {
					entries = append(entries, sparse.Entry{Row: i, Column: j, Value: value})
					if (i < positive) == (j < positive) {
						diagonal[i], diagonal[j] = diagonal[i]+math.Abs(value), diagonal[j]+math.Abs(value)
					}
				}
			}
			want[i] = random.NormFloat64()
		}
		matrix, x := symmetric(n, entries), make([]float64, n)
		matrix.Mul(x, want)
		for i := range n {
			if i >= positive {
				diagonal[i] *= -1
			}
			x[i] += diagonal[i] * want[i]
		}
		f, err := Analyse(context.Background(), rapid.SampledFrom(simd.Supported()).Draw(t, "tier"), matrix, Limits{Bytes: 1e9})
		if err != nil {
			t.Fatal(err)
		}
		for range 2 {
			if replaced, err := f.Factorise(context.Background(), diagonal, 0.1); replaced != 0 || err != nil {
				t.Fatal(replaced, err)
			}
		}
		f.Solve(x, x)
		if !slices.EqualFunc(x, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-10 }) {
			t.Fatalf("got %v, want %v", x, want)
		}
	})
}

// twoSided returns a matrix with a dense block of variables, and rows that each
// touch a share of them and have a slack of their own. Its diagonal makes it quasi-definite.
func twoSided(random *rand.Rand, variables, rows int, share float64) (*sparse.Matrix, []float64) {
	var entries []sparse.Entry
	for i := range variables + rows {
		for j := range min(i, variables) {
			if i < variables || random.Float64() < share {
				entries = append(entries, sparse.Entry{Row: i, Column: j, Value: random.Float64() - 0.5})
			}
		}
		if i >= variables {
			entries = append(entries, sparse.Entry{Row: i + rows, Column: i, Value: 1})
		}
	}
	diagonal := slices.Concat(slices.Repeat([]float64{float64(variables)}, variables), slices.Repeat([]float64{-1}, rows), slices.Repeat([]float64{2}, rows))
	return symmetric(len(diagonal), entries), diagonal
}

// checkedSolve factorises, solves for a fixed right-hand side, and checks the residual.
func checkedSolve(t rapid.TB, f *Factor, diagonal []float64) []float64 {
	if replaced, err := f.Factorise(context.Background(), diagonal, 1e-3); replaced != 0 || err != nil {
		t.Fatal(replaced, err)
	}
	x, b, product := make([]float64, len(diagonal)), make([]float64, len(diagonal)), make([]float64, len(diagonal))
	for i := range b {
		b[i] = math.Sin(float64(i))
	}
	f.Solve(x, b)
	f.matrix.Mul(product, x)
	for i := range b {
		if miss := product[i] + diagonal[i]*x[i] - b[i]; !(math.Abs(miss) < 1e-10) {
			t.Fatalf("row %d misses by %g", i, miss)
		}
	}
	return x
}

func TestSolvesDenseRowsAfterTheirValuesChange(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		matrix, diagonal := twoSided(random, 1+random.IntN(rapid.SampledFrom([]int{30, 30, 220}).Draw(t, "most")), random.IntN(150), random.Float64()*1.3)
		f, err := Analyse(context.Background(), rapid.SampledFrom(simd.Supported()).Draw(t, "tier"), matrix, Limits{Bytes: 1e9})
		if err != nil {
			t.Fatal(err)
		}
		checkedSolve(t, f, diagonal)
		for at := range matrix.Value {
			matrix.Value[at] *= -0.7
		}
		checkedSolve(t, f, diagonal)
	})
}

func TestThreadsChangeNoBitAndOneAllocatesNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	dense, denseDiagonal := twoSided(random, 410, 150, 0.6)
	var entries []sparse.Entry
	for range 6000 {
		if i, j := random.IntN(1500), random.IntN(1500); i != j {
			entries = append(entries, sparse.Entry{Row: i, Column: j, Value: random.Float64()})
		}
	}
	for matrix, diagonal := range map[*sparse.Matrix][]float64{
		dense: denseDiagonal, grid(120): slices.Repeat([]float64{4.1}, 120*120), symmetric(1500, entries): slices.Repeat([]float64{30}, 1500),
	} {
		var want []float64
		for _, threads := range []int{1, 2, 5} {
			f, err := Analyse(t.Context(), slices.Max(simd.Supported()), matrix, Limits{Bytes: 1e9, Threads: threads})
			if err != nil {
				t.Fatal(err)
			}
			got := checkedSolve(t, f, diagonal)
			if len(f.trunk) == 0 {
				t.Fatalf("order %d is too small to share", matrix.Rows)
			}
			if threads == 1 {
				want = slices.Clone(got)
				if count := testing.AllocsPerRun(1, func() {
					_, _ = f.Factorise(context.Background(), diagonal, 0)
					f.Solve(got, got)
				}); count > 0 {
					t.Errorf("order %d: %v allocations", matrix.Rows, count)
				}
			} else if !slices.Equal(got, want) {
				t.Errorf("order %d: %d threads change the solution", matrix.Rows, threads)
			}
		}
	}
}

func TestHeavyRowsGoLastOnlyWhereThatCostsLittle(t *testing.T) {
	// In a chain of stages with one heavy row each, putting those last would fill them.
	const stages, length = 150, 130
	var chain []sparse.Entry
	for i := range stages * length {
		chain = append(chain, sparse.Entry{Row: i, Column: stages*length + i/length, Value: 1})
		if i > 0 {
			chain = append(chain, sparse.Entry{Row: i, Column: i - 1, Value: 1})
		}
	}
	f, err := Analyse(t.Context(), simd.Portable, symmetric(stages*(length+1), chain), Limits{Bytes: 1e9})
	if err != nil || f.Entries > 1.5*float64(len(chain)) {
		t.Errorf("%v entries from %d, %v", f.Entries, len(chain), err)
	}
	// A regression has no fill but among its features, and needs hardly any ordering.
	matrix, _ := twoSided(rand.New(rand.NewPCG(1, 0)), 30, 2000, 0.15)
	f, err = Analyse(t.Context(), simd.Portable, matrix, Limits{Bytes: 1e9, Visits: 1e4})
	if err != nil || int(f.Entries) != len(matrix.Value)/2 {
		t.Errorf("%v entries from %d, %v", f.Entries, len(matrix.Value)/2, err)
	}
}

func grid(side int) *sparse.Matrix {
	var entries []sparse.Entry
	for i := range side * side {
		if i%side > 0 {
			entries = append(entries, sparse.Entry{Row: i, Column: i - 1, Value: -1})
		}
		if i >= side {
			entries = append(entries, sparse.Entry{Row: i, Column: i - side, Value: -1})
		}
	}
	return symmetric(side*side, entries)
}

func TestOrderingAndLimits(t *testing.T) {
	// The banded order would give 10⁶ entries.
	matrix := grid(100)
	f, err := Analyse(t.Context(), simd.Portable, matrix, Limits{Bytes: 1e9})
	if err != nil || f.Entries > 220_000 {
		t.Fatalf("%v entries, %v", f.Entries, err)
	}
	if replaced, _ := f.Factorise(t.Context(), slices.Repeat([]float64{3.9}, matrix.Rows), 1e-12); replaced == 0 {
		t.Error("an indefinite matrix needed no replaced pivot")
	}
	if _, err := Analyse(t.Context(), simd.Portable, matrix, Limits{Bytes: 1e6}); !errors.Is(err, ErrTooLarge) {
		t.Errorf("error %v with too little memory", err)
	}
	if _, err := Analyse(t.Context(), simd.Portable, matrix, Limits{Bytes: 1e9, Visits: 1000}); !errors.Is(err, ErrTooSlow) {
		t.Errorf("error %v with too little time", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := f.Factorise(ctx, make([]float64, matrix.Rows), 0); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v after cancelling", err)
	}
}

func TestDenseSolvesOrRefuses(t *testing.T) {
	tier, err := simd.Selected()
	if err != nil {
		t.Fatal(err)
	}
	pool := parallel.NewPool(2)
	defer pool.Close()
	var f Dense // shared, to show that nothing carries over
	rapid.Check(t, func(t *rapid.T) {
		n, random := rapid.IntRange(1, 200).Draw(t, "order"), rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		a, x := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
		for i := range n {
			for j := range i {
				a.SetSym(i, j, 2*random.Float64()-1)
			}
			a.SetSym(i, i, float64(n))
			x.SetVec(i, random.NormFloat64())
		}
		entries := func(line []float64, i, first int) {
			for j := range line {
				line[j] = a.At(i, first+j)
			}
		}
		var b mat.VecDense
		b.MulVec(a, x)
		if !f.Factorise(tier, pool, n, entries) {
			t.Fatal("no factor of a diagonally dominant matrix")
		}
		f.Solve(b.RawVector().Data)
		if !mat.EqualApprox(&b, x, 1e-12) {
			t.Fatalf("got %v, want %v", b.RawVector().Data, x.RawVector().Data)
		}
		at := random.IntN(n)
		a.SetSym(at, at, -1)
		if f.Factorise(tier, pool, n, entries) {
			t.Fatal("a factor of an indefinite matrix")
		}
	})
}

func TestDenseUpdatesSolveTheChangedMatrix(t *testing.T) {
	tier, err := simd.Selected()
	if err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(t *rapid.T) {
		const changes = 80
		n, random := rapid.IntRange(0, 100).Draw(t, "order"), rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		// A Gram matrix of rank 5 with a small shift is as ill-conditioned as a Newton block.
		points := mat.NewDense(n+changes, 5, nil)
		points.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, points)
		var a mat.Dense
		a.Mul(points, points.T())
		for i := range n + changes {
			a.Set(i, i, a.At(i, i)+1e-9)
		}
		var f Dense
		if !f.Factorise(tier, nil, n, func(line []float64, i, first int) { copy(line, a.RawRowView(i)[first:]) }) {
			t.Fatal("no factor of a positive definite matrix")
		}
		for range changes {
			if n > 0 && random.IntN(3) == 0 {
				i, unit := random.IntN(n), make([]float64, a.RawMatrix().Rows)
				unit[i] = 1
				a.SetRow(i, unit)
				a.SetCol(i, unit)
				f.Remove(i)
				continue
			}
			if column := a.RawRowView(n)[:n]; f.Append(column, -1) || !f.Append(column, a.At(n, n)) {
				t.Fatalf("row %d: took a negative diagonal, or refused the right one", n)
			}
			n++
		}
		var b, got mat.VecDense
		changed := a.Slice(0, n, 0, n)
		b.MulVec(changed, points.Slice(0, n, 0, 1).(*mat.Dense).ColView(0))
		x := mat.VecDenseCopyOf(&b)
		f.Solve(x.RawVector().Data)
		got.MulVec(changed, x)
		if !mat.EqualApprox(&got, &b, 1e-11) {
			t.Fatalf("Ax = %v, want %v", got.RawVector().Data, b.RawVector().Data)
		}
	})
}
