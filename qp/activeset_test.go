package qp_test

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/qp"
)

// A denseCase is built around its solution. Q has the given rank, and rows may repeat.
type denseCase struct {
	qp.Problem
	q, a      *mat.Dense
	x         []float64
	objective float64
}

func drawDenseCase(random *rand.Rand, n, m, rank int, density float64) denseCase {
	draw := func(rows, columns int) *mat.Dense {
		d := mat.NewDense(rows, columns, nil)
		d.Apply(func(i, j int, _ float64) float64 {
			if i != j && random.Float64() > density {
				return 0
			}
			return random.NormFloat64()
		}, d)
		return d
	}
	p, factor := denseCase{q: mat.NewDense(n, n, nil), a: draw(m, n)}, draw(n, rank)
	p.q.Mul(factor, factor.T())
	if m > 2 && random.IntN(3) == 0 {
		p.a.SetRow(m-1, p.a.RawRowView(0))
	}
	for range n {
		p.x = append(p.x, math.Round(10*random.NormFloat64()))
	}
	surround := func(values []float64) (lower, upper, multipliers []float64) {
		for _, v := range values {
			choice := [][3]float64{{v, v, random.NormFloat64()}, {v, math.Inf(1), -1}, {v - 3, v, 2}, {v - 1, v + 2, 0}, {math.Inf(-1), v + 1, 0}, {v - 1, math.Inf(1), 0}, {v - 2, v + 2, 0}}[random.IntN(7)]
			lower, upper, multipliers = append(lower, choice[0]), append(upper, choice[1]), append(multipliers, choice[2])
		}
		return lower, upper, multipliers
	}
	var y, z []float64
	p.Lower, p.Upper, z = surround(p.x)
	p.RowLower, p.RowUpper, y = surround(times(p.a, p.x))
	curvature := times(p.q, p.x)
	p.Q, p.A, p.Linear = p.q, p.a, times(p.a.T(), y)
	for j := range p.Linear {
		p.Linear[j] = -p.Linear[j] - z[j] - curvature[j]
	}
	p.objective = floats.Dot(p.x, curvature)/2 + floats.Dot(p.x, p.Linear)
	return p
}

func TestSmallProblemsAreSolvedDensely(t *testing.T) {
	dense, all := 0, 0
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 30).Draw(t, "n")
		p := drawDenseCase(rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), n, rapid.IntRange(1, 40).Draw(t, "m"), rapid.IntRange(1, 2*n).Draw(t, "rank"), 1)
		r, err := qp.Solve(context.Background(), p.Problem, qp.Settings{Tolerance: 1e-7})
		if err != nil || r.Status != qp.Solved || math.Abs(r.Objective-p.objective) > 1e-6 {
			t.Fatalf("%+v, %v; want the objective %v", r, err, p.objective)
		}
		all++
		if r.Factorisations == 0 && r.Inner == qp.ActiveSet {
			dense++
		}
	})
	if dense < all*9/10 {
		t.Errorf("the dense method solved %d of %d", dense, all)
	}
}

func TestSolutionsArePolished(t *testing.T) {
	for _, c := range []struct {
		n       int
		density float64
		inner   qp.Inner
	}{{20, 1, qp.Auto}, {20, 1, qp.Newton}, {400, 0.005, qp.Auto}} {
		p := drawDenseCase(rand.New(rand.NewPCG(1, 0)), c.n, c.n/4, 2*c.n, c.density)
		r, err := qp.Solve(t.Context(), p.Problem, qp.Settings{Inner: c.inner})
		if err != nil || r.Status != qp.Solved || !floats.EqualApprox(r.X, p.x, 1e-9) {
			t.Errorf("%+v: %v, %v, off by %g", c, r.Status, err, floats.Distance(r.X, p.x, math.Inf(1)))
		}
	}
}

// One solver goes through problems whose matrices change in their values, their pattern and their size.
func TestASolverTakesNewMatrices(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random, n := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), rapid.IntRange(2, 12).Draw(t, "n")
		inner, density := rapid.SampledFrom([]qp.Inner{qp.Auto, qp.Newton}).Draw(t, "inner"), rapid.SampledFrom([]float64{0.2, 1}).Draw(t, "density")
		solver, err := qp.NewSolver(drawDenseCase(random, n, 5, n, density).Problem, qp.Settings{Inner: inner})
		for step := 0; step < 4 && err == nil; step++ {
			p := drawDenseCase(random, n, 5, n, density)
			if step == 2 {
				p.a.Scale(1e6, p.a)
				floats.Scale(1e6, p.RowLower)
				floats.Scale(1e6, p.RowUpper)
			}
			var r *qp.Result
			err = errors.Join(solver.SetMatrices(p.Q, nil), solver.SetLinear(p.Linear), solver.SetMatrices(nil, p.A), solver.SetBounds(p.Lower, p.Upper), solver.SetRowBounds(p.RowLower, p.RowUpper))
			if err == nil {
				r, err = solver.Solve(context.Background())
			}
			if err == nil && (r.Status != qp.Solved || math.Abs(r.Objective-p.objective) > 1e-4) {
				t.Fatalf("problem %d: %+v; want the objective %v", step, r, p.objective)
			}
		}
		if err != nil {
			t.Fatal(err)
		}
	})
}

func TestBadMatricesLeaveASolverAsItWas(t *testing.T) {
	p := drawDenseCase(rand.New(rand.NewPCG(1, 0)), 3, 2, 6, 1)
	solver, err := qp.NewSolver(p.Problem, qp.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	skew, broken := mat.DenseCopyOf(p.q), mat.DenseCopyOf(p.a)
	skew.Set(0, 1, skew.At(0, 1)+1)
	broken.Set(1, 1, math.NaN())
	for name, pair := range map[string][2]mat.Matrix{"skew": {skew, p.a}, "NaN": {mat.NewDiagDense(3, []float64{1, 1, 1}), broken}, "size": {nil, p.q}} {
		refusal := solver.SetMatrices(pair[0], pair[1])
		if r, err := solver.Solve(t.Context()); refusal == nil || err != nil || math.Abs(r.Objective-p.objective) > 1e-8 {
			t.Errorf("%s: %v, and then %+v, %v", name, refusal, r, err)
		}
	}
	skew.Scale(-1, p.q)
	err = solver.SetMatrices(skew, nil)
	if _, solveErr := solver.Solve(t.Context()); err != nil || !errors.Is(solveErr, qp.ErrNotConvex) {
		t.Errorf("a concave Q: %v, and then %v", err, solveErr)
	}
}

func TestAControlLoopDoesNotAllocate(t *testing.T) {
	for name, c := range map[string]struct {
		n       int
		density float64
	}{"dense": {20, 1}, "sparse": {400, 0.005}} {
		p, result, tick := drawDenseCase(rand.New(rand.NewPCG(1, 0)), c.n, c.n/4, 2*c.n, c.density), new(qp.Result), 0.0
		solver, err := qp.NewSolver(p.Problem, qp.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		linear := slices.Clone(p.Linear)
		step := func() {
			tick++
			linear[0] = p.Linear[0] + math.Sin(tick)/100
			p.q.Set(0, 0, p.q.At(0, 0)+1e-3)
			err := cmp.Or(solver.SetMatrices(p.q, p.a), solver.SetLinear(linear), solver.SetBounds(p.Lower, p.Upper), solver.SetRowBounds(p.RowLower, p.RowUpper))
			if err := cmp.Or(err, solver.SolveInto(context.Background(), result)); err != nil || result.Status != qp.Solved {
				t.Fatalf("%s: %v, %v", name, result.Status, err)
			}
		}
		step()
		if allocations := testing.AllocsPerRun(10, step); allocations > 0 {
			t.Errorf("%s: %v allocations a tick", name, allocations)
		}
	}
}

func TestSmallLinearProgramsEndOnTheirVertex(t *testing.T) {
	p := qp.Problem{Linear: []float64{-3, -2}, A: mat.NewDense(2, 2, []float64{1, 1, 1, 1}), RowUpper: []float64{4, math.Inf(1)}, Lower: []float64{0, 0}}
	// A second row that asks for 6 moves both to 5.
	for least, want := range map[float64]float64{0: 4, 6: 5} {
		p.RowLower = []float64{math.Inf(-1), least}
		r, err := qp.Solve(t.Context(), p, qp.Settings{})
		if err != nil || !floats.EqualApprox(r.X, []float64{want, 0}, 1e-9) || r.Dual > 1e-12 {
			t.Errorf("at least %v: %+v, %v", least, r, err)
		}
	}
}

func TestAMatrixMayBecomeZero(t *testing.T) {
	one, zero := mat.NewDense(1, 1, []float64{1}), mat.NewDense(1, 1, nil)
	solver, err := qp.NewSolver(qp.Problem{Q: one, Linear: []float64{-1}, A: one, RowLower: []float64{0.5}}, qp.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	for i, c := range []struct {
		q, a mat.Matrix
		want qp.Status
	}{{one, one, qp.Solved}, {zero, one, qp.Unbounded}, {one, zero, qp.Infeasible}, {one, one, qp.Solved}} {
		refusal := solver.SetMatrices(c.q, c.a)
		if r, err := solver.Solve(t.Context()); refusal != nil || err != nil || r.Status != c.want {
			t.Errorf("problem %d: %v, %+v, %v; want %v", i, refusal, r, err, c.want)
		}
	}
}
