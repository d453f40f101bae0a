package qp_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/internal/linalg/sparse"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/qp"
)

// banded has three entries in each row, near its place, so that its factors stay small.
func banded(random *rand.Rand, rows, columns int) *qp.Sparse {
	m := qp.NewSparse(rows, columns)
	for i := range rows {
		for _, step := range random.Perm(min(columns, 12))[:3] {
			m.Add(i, (i*columns/rows+step)%columns, float64((1+random.IntN(3))*(2*random.IntN(2)-1)))
		}
	}
	return m
}

func sparseTimes(m *qp.Sparse, x []float64, transposed bool) []float64 {
	rows, columns := m.Dims()
	if transposed {
		rows = columns
	}
	product := make([]float64, rows)
	m.DoNonZero(func(i, j int, value float64) {
		if transposed {
			i, j = j, i
		}
		product[i] += value * x[j]
	})
	return product
}

// buildSparse plants a solution. Two more variables and rows are harmless, contradict each other, or open a ray.
func buildSparse(random *rand.Rand, n int, linear bool, status qp.Status) known {
	m := 1 + n/2
	q, a := qp.NewSparse(n, n), qp.NewSparse(m+2, n)
	banded(random, m, n-2).DoNonZero(a.Add)
	for j := 0; j < n-3 && !linear; j++ {
		if weight, sign := float64(random.IntN(3)), float64(random.IntN(3)-1); weight > 0 {
			q.Add(j, j, weight)
			q.Add(j, j+1, weight*sign)
			q.Add(j+1, j, weight*sign)
			q.Add(j+1, j+1, weight*sign*sign)
		}
	}
	for i := m; i < m+2; i++ {
		a.Add(i, 0, 1)
		a.Add(i, n-2, 1)
		a.Add(i, n-1, -1)
	}
	k := known{Problem: qp.Problem{Q: q, A: a}, status: status}
	var x, y, z []float64
	for range n {
		x = append(x, float64(random.IntN(9)-4)/2)
		lower, upper, multiplier := around(random, x[len(x)-1])
		k.Lower, k.Upper, z = append(k.Lower, lower), append(k.Upper, upper), append(z, multiplier)
	}
	values := sparseTimes(a, x, false)
	for _, value := range values {
		lower, upper, multiplier := around(random, value)
		k.RowLower, k.RowUpper, y = append(k.RowLower, lower), append(k.RowUpper, upper), append(y, multiplier)
	}
	qx, aty := sparseTimes(q, x, false), sparseTimes(a, y, true)
	for j := range x {
		k.Linear = append(k.Linear, -qx[j]-aty[j]-z[j])
	}
	k.objective = floats.Dot(x, qx)/2 + floats.Dot(x, k.Linear)
	switch status {
	case qp.Infeasible:
		k.RowLower[m], k.RowUpper[m], k.RowLower[m+1], k.RowUpper[m+1] = -inf, values[m], values[m]+1, inf
	case qp.Unbounded:
		k.Upper[n-2], k.Upper[n-1], k.Linear[n-1] = inf, inf, -k.Linear[n-2]-1
	}
	return k
}

// inUnits scales the objective, each row and each variable by up to 10^±9. It returns the first of those factors.
func inUnits(random *rand.Rand, p qp.Problem, eachItsOwn bool) (_ qp.Problem, cost float64) {
	units := func(count int) []float64 {
		v := slices.Repeat([]float64{math.Pow(10, 18*random.Float64()-9)}, count)
		for i := 1; i < count && eachItsOwn; i++ {
			v[i] = math.Pow(10, 18*random.Float64()-9)
		}
		return v
	}
	m, n := p.A.Dims()
	columns, rows, cost := units(n), units(m), units(1)[0]
	q, a := qp.NewSparse(n, n), qp.NewSparse(m, n)
	sparse.Visit(p.Q, func(i, j int, value float64) { q.Add(i, j, value*cost/(columns[i]*columns[j])) })
	sparse.Visit(p.A, func(i, j int, value float64) { a.Add(i, j, value*rows[i]/columns[j]) })
	scaled := func(v, by []float64) []float64 { return floats.MulTo(make([]float64, len(v)), v, by) }
	linear := floats.DivTo(make([]float64, n), p.Linear, columns)
	return qp.Problem{
		Q: q, A: a, Linear: floats.ScaleTo(linear, cost, linear),
		Lower: scaled(p.Lower, columns), Upper: scaled(p.Upper, columns), RowLower: scaled(p.RowLower, rows), RowUpper: scaled(p.RowUpper, rows),
	}, cost
}

func sparseOperator(m mat.Matrix) qp.Operator {
	rows, columns := m.Dims()
	return qp.Operator{
		Rows: rows, Columns: columns,
		Mul:           func(dst, x []float64) { copy(dst, sparseTimes(m.(*qp.Sparse), x, false)) },
		MulTransposed: func(dst, x []float64) { copy(dst, sparseTimes(m.(*qp.Sparse), x, true)) },
	}
}

func TestUnitsChangeNeitherStatusNorObjective(t *testing.T) {
	seedsBySize := map[int]uint64{5: 12, 20: 5, 100: 2, 2000: 1}
	if testenv.Long() {
		seedsBySize = map[int]uint64{5: 200, 20: 100, 100: 24, 500: 8, 2000: 4}
	}
	for n, seeds := range seedsBySize {
		for inner := range qp.Newton + 1 {
			firstOrder := inner == qp.FPGM || inner == qp.CG
			if firstOrder && n > 20 && !testenv.Long() || testing.Short() && n > 20 {
				continue
			}
			t.Run(fmt.Sprint(n, inner), func(t *testing.T) {
				t.Parallel()
				count := 3 * seeds
				if firstOrder && testenv.Long() {
					count /= 2
				}
				for seed := range count {
					random, kind := rand.New(rand.NewPCG(seed, uint64(n))), seed/3
					k := buildSparse(random, n, kind%2 == 1, qp.Solved+qp.Status(seed%3))
					p, cost := inUnits(random, k.Problem, kind%4 < 3)
					if inner != qp.Newton && kind%5 == 4 {
						p.Q, p.A = sparseOperator(p.Q), sparseOperator(p.A)
					}
					r, err := qp.Solve(t.Context(), p, qp.Settings{Inner: inner})
					if err != nil {
						t.Fatalf("seed %d: %v", seed, err)
					}
					if r.Status != k.status || r.Status == qp.Solved && !(math.Abs(r.Objective/cost-k.objective) <= 1e-5*math.Abs(k.objective)+1e-9) {
						t.Errorf("seed %d: %v at %v after %d steps; want %v at %v", seed, r.Status, r.Objective/cost, r.Steps, k.status, k.objective)
					}
				}
			})
		}
	}
}

// Daily variances are near 10⁻⁷, which an absolute tolerance cannot tell apart.
func TestATinyVarianceIsMinimised(t *testing.T) {
	const n = 60
	random, covariance := rand.New(rand.NewPCG(1, 0)), mat.NewSymDense(n, nil)
	betas := make([]float64, n)
	for j := range betas {
		betas[j] = 0.5 + random.Float64()
		covariance.SetSym(j, j, 1+random.Float64())
	}
	covariance.SymRankOne(covariance, 1, mat.NewVecDense(n, betas))
	p := qp.Problem{Q: covariance, A: mat.NewDense(1, n, slices.Repeat([]float64{1}, n)), RowLower: []float64{1}, RowUpper: []float64{1}, Lower: make([]float64, n)}
	want, err := qp.Solve(t.Context(), p, qp.Settings{Tolerance: 1e-12})
	if err != nil {
		t.Fatal(err)
	}
	covariance.ScaleSym(1e-7, covariance)
	for inner := range qp.Newton + 1 {
		r, err := qp.Solve(t.Context(), p, qp.Settings{Inner: inner})
		if err != nil || r.Status != qp.Solved || !floats.EqualApprox(r.X, want.X, 1e-6) {
			t.Errorf("%v: %+v, %v; want %v", inner, r, err, want.X)
		}
	}
}

// A Solver keeps the scaling of its first problem, which must not become its tolerance.
func TestASequenceMayChangeItsUnits(t *testing.T) {
	for inner := range qp.Newton + 1 {
		for seed := range uint64(6) {
			k := buildSparse(rand.New(rand.NewPCG(seed, 0)), 20, true, qp.Solved)
			s, err := qp.NewSolver(k.Problem, qp.Settings{Inner: inner})
			if err != nil {
				t.Fatal(err)
			}
			for _, unit := range [][2]float64{{1, 1}, {1e-9, 1}, {1, 1e-9}, {1e9, 1e-9}, {1e-9, 1e9}} {
				scaled := func(v []float64, by int) []float64 { return floats.ScaleTo(make([]float64, len(v)), unit[by], v) }
				err := errors.Join(s.SetLinear(scaled(k.Linear, 0)), s.SetBounds(scaled(k.Lower, 1), scaled(k.Upper, 1)), s.SetRowBounds(scaled(k.RowLower, 1), scaled(k.RowUpper, 1)))
				r, solveErr := s.Solve(t.Context())
				if err != nil || solveErr != nil || r.Status != qp.Solved || !(math.Abs(r.Objective/(unit[0]*unit[1]*k.objective)-1) <= 1e-5) {
					t.Errorf("%v, seed %d, units %v: %v at %v after %d steps; want %v", inner, seed, unit, r.Status, r.Objective, r.Steps, k.objective)
				}
			}
		}
	}
}

// curveFit is the convex curve nearest to some samples: second differences along a chain. The curve ends at zero, and
// starts above its first sample, so the multipliers grow as n². The first point of the interior-point method meets all rows.
func curveFit(n int, sample func(t float64) float64) qp.Problem {
	a := qp.NewSparse(n-2, n)
	p := qp.Problem{Q: mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)), A: a, RowLower: make([]float64, n-2)}
	p.Lower, p.Upper = slices.Repeat([]float64{-inf}, n), slices.Repeat([]float64{inf}, n)
	for j := range n {
		p.Linear = append(p.Linear, -sample(float64(j+1)/float64(n)))
		if j < n-2 {
			a.Add(j, j, 1)
			a.Add(j, j+1, -2)
			a.Add(j, j+2, 1)
		}
	}
	p.Lower[0], p.Lower[n-2], p.Lower[n-1], p.Upper[n-2], p.Upper[n-1] = 0.1, 0, 0, 0, 0
	return p
}

// For concave samples the fit is a straight line to zero, whose height is a least-squares problem of one unknown.
func TestSecondDifferencesOnALongChain(t *testing.T) {
	for _, n := range []int{500, 2000, 3000} {
		for name, sample := range map[string]func(float64) float64{"sine": math.Sin, "root": math.Sqrt, "line": func(t float64) float64 { return t }} {
			p := curveFit(n, sample)
			var along, squares float64
			for j := range n - 2 {
				along, squares = along-p.Linear[j]*float64(n-2-j), squares+float64((n-2-j)*(n-2-j))
			}
			want := -along * along / squares / 2
			for _, eps := range []float64{0, 1e-6} {
				r, err := qp.Solve(t.Context(), p, qp.Settings{Tolerance: eps})
				if err != nil || r.Status != qp.Solved || !(math.Abs(r.Objective/want-1) <= 1e-6) || r.Steps > 100 {
					t.Errorf("%s at %d points: %v at %v after %d steps, %v; want %v", name, n, r.Status, r.Objective, r.Steps, err, want)
				}
			}
		}
	}
}

// Soft rows whose slacks cost far more than any multiplier have the hard rows' answer.
func TestAnUnusedPenaltyChangesNothing(t *testing.T) {
	const n, m = 12, 4
	for seed := range uint64(9) {
		random, penalty := rand.New(rand.NewPCG(seed, 0)), math.Pow10(3+3*int(seed%3))
		build := func(slacks int) qp.Problem {
			size := n + slacks*m
			q, a := qp.NewSparse(size, size), qp.NewSparse(m, size)
			p := qp.Problem{Q: q, A: a, Linear: make([]float64, size), Lower: make([]float64, size), Upper: slices.Repeat([]float64{math.Inf(1)}, size)}
			for j := range n {
				q.Add(j, j, 1e-4*(1+random.Float64()))
				p.Lower[j], p.Upper[j] = -1, 1
				for i := range m {
					a.Add(i, j, random.NormFloat64())
				}
			}
			for j := n; j < size; j++ {
				a.Add((j-n)/2, j, float64(2*(j%2)-1))
				p.Linear[j] = penalty
			}
			p.RowLower = []float64{1, 0, 0, 0}
			p.RowUpper = p.RowLower
			return p
		}
		hard, err := qp.Solve(t.Context(), build(0), qp.Settings{Tolerance: 1e-14})
		if err != nil {
			t.Fatal(err)
		}
		random = rand.New(rand.NewPCG(seed, 0))
		soft := build(2)
		for inner := range qp.Newton + 1 {
			r, err := qp.Solve(t.Context(), soft, qp.Settings{Inner: inner, MaxSteps: 5000})
			if err != nil {
				t.Fatal(err)
			}
			mayBeSlow := inner == qp.FPGM || inner == qp.CG
			if r.Status == qp.Solved && !(math.Abs(r.Objective/hard.Objective-1) <= 1e-5) || r.Status != qp.Solved && !mayBeSlow {
				t.Errorf("seed %d, penalty %g, %v: %v at %v, want %v", seed, penalty, inner, r.Status, r.Objective, hard.Objective)
			}
		}
	}
}

// A line is fitted to Unix times, so Q's two directions differ in curvature by about 1e9.
func TestAFlatDirectionIsFollowedToItsEnd(t *testing.T) {
	const slope = 1.0 / 36000
	times, q := mat.NewDense(48, 2, nil), mat.NewDense(2, 2, nil)
	for i := range 48 {
		times.SetRow(i, []float64{1.7e9 + 3600*float64(i), 1})
	}
	q.Mul(times.T(), times)
	multiply := func(dst, x []float64) { mat.NewVecDense(2, dst).MulVec(q, mat.NewVecDense(2, x)) }
	linear := make([]float64, 2)
	multiply(linear, []float64{-slope, slope*1.7e9 - 20})
	for _, matrix := range []mat.Matrix{q, qp.Operator{Rows: 2, Columns: 2, Mul: multiply}} {
		for inner := range qp.CG + 1 {
			r, err := qp.Solve(t.Context(), qp.Problem{Q: matrix, Linear: linear}, qp.Settings{Inner: inner, MaxSteps: 20_000})
			if err != nil {
				t.Fatal(err)
			}
			if r.Status == qp.Solved && !(math.Abs(r.X[0]/slope-1) <= 1e-2) || r.Status != qp.Solved && inner != qp.FPGM {
				t.Errorf("%T with %v: %v with the slope %v, want %v", matrix, inner, r.Status, r.X[0], slope)
			}
		}
	}
}
