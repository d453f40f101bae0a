package qp_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/qp"

	"github.com/alfpgm/alsvm/internal/testenv"
)

func TestMain(m *testing.M) { testenv.Main(m) }

var inf = math.Inf(1)

func times(m mat.Matrix, x []float64) []float64 {
	var product mat.VecDense
	product.MulVec(m, mat.NewVecDense(len(x), x))
	return product.RawVector().Data
}

func randomDense(random *rand.Rand, rows, columns int) *mat.Dense {
	m := mat.NewDense(rows, columns, nil)
	m.Apply(func(_, _ int, _ float64) float64 { return float64(random.IntN(7) - 3) }, m)
	return m
}

// around returns bounds that make value optimal with the multiplier that it draws.
func around(random *rand.Rand, value float64) (lower, upper, multiplier float64) {
	far := []float64{1, inf}[random.IntN(2)]
	switch random.IntN(5) {
	case 0:
		return value, value, random.NormFloat64()
	case 1:
		return value, value + far, -float64(random.IntN(3))
	case 2:
		return value - far, value, float64(random.IntN(3))
	}
	return value - far, value + []float64{2, inf}[random.IntN(2)], 0
}

// planted builds a problem around a known solution. Q may be singular, and rows dependent or degenerate.
func planted(random *rand.Rand, factor, a *mat.Dense) (p qp.Problem, x []float64, objective float64) {
	var q mat.Dense
	q.Mul(factor.T(), factor)
	_, n := a.Dims()
	p.Q, p.A = &q, a
	var y, z []float64
	for range n {
		x = append(x, float64(random.IntN(9)-4)/2)
		lower, upper, multiplier := around(random, x[len(x)-1])
		p.Lower, p.Upper, z = append(p.Lower, lower), append(p.Upper, upper), append(z, multiplier)
	}
	for _, value := range times(a, x) {
		lower, upper, multiplier := around(random, value)
		p.RowLower, p.RowUpper, y = append(p.RowLower, lower), append(p.RowUpper, upper), append(y, multiplier)
	}
	qx, aty := times(&q, x), times(a.T(), y)
	for j := range x {
		p.Linear = append(p.Linear, -qx[j]-aty[j]-z[j])
	}
	return p, x, floats.Dot(x, qx)/2 + floats.Dot(x, p.Linear)
}

type drawn struct {
	random    *rand.Rand
	factor, a *mat.Dense
	settings  qp.Settings
	operators bool
}

func draw(t *rapid.T) drawn {
	d := drawn{random: rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))}
	n := rapid.IntRange(1, 12).Draw(t, "n")
	d.factor, d.a = randomDense(d.random, rapid.IntRange(1, n).Draw(t, "rank"), n), randomDense(d.random, rapid.IntRange(1, 12).Draw(t, "m"), n)
	if rapid.IntRange(0, 3).Draw(t, "linear") == 0 {
		d.factor.Zero()
	}
	d.settings.Inner = qp.Inner(rapid.IntRange(0, 3).Draw(t, "inner"))
	d.operators = d.settings.Inner != qp.Newton && rapid.Bool().Draw(t, "operators")
	return d
}

func asOperator(m mat.Matrix) qp.Operator {
	rows, columns := m.Dims()
	return qp.Operator{
		Rows: rows, Columns: columns,
		Mul: func(dst, x []float64) { copy(dst, times(m, x)) }, MulTransposed: func(dst, x []float64) { copy(dst, times(m.T(), x)) },
	}
}

func (d drawn) solve(t *rapid.T, p qp.Problem, want qp.Status) *qp.Result {
	if d.operators {
		p.Q, p.A = asOperator(p.Q), asOperator(p.A)
	}
	r, err := qp.Solve(context.Background(), p, d.settings)
	if err != nil || r.Status != want {
		t.Fatalf("got %+v, %v; want %v", r, err, want)
	}
	return r
}

// plainResiduals measures an answer from the definitions.
func plainResiduals(p qp.Problem, r *qp.Result) float64 {
	qx, aty := times(p.Q, r.X), times(p.A.T(), r.Y)
	worst, gap := 0.0, floats.Dot(r.X, qx)+floats.Dot(r.X, p.Linear)
	values, multipliers := slices.Concat(r.X, times(p.A, r.X)), slices.Concat(r.Z, r.Y)
	lower, upper := slices.Concat(p.Lower, p.RowLower), slices.Concat(p.Upper, p.RowUpper)
	for i, value := range values {
		worst = max(worst, lower[i]-value, value-upper[i])
		if multipliers[i] > 0 {
			gap += multipliers[i] * upper[i]
		} else if multipliers[i] < 0 {
			gap += multipliers[i] * lower[i]
		}
	}
	for j := range r.X {
		worst = max(worst, math.Abs(qx[j]+p.Linear[j]+aty[j]+r.Z[j]))
	}
	return max(worst, math.Abs(gap))
}

func TestFindsThePlantedSolution(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := draw(t)
		d.settings.Rule = qp.Rule(max(rapid.IntRange(-3, 4).Draw(t, "rule"), 0))
		p, _, want := planted(d.random, d.factor, d.a)
		r := d.solve(t, p, qp.Solved)
		if worst := plainResiduals(p, r); !(worst <= 1e-6) || math.Abs(r.Objective-want) > 1e-4 {
			t.Fatalf("residual %g, objective %v, want %v", worst, r.Objective, want)
		}
	})
}

// contradict adds the rows v·x ≤ v·x* − 1 and s·v·x ≥ s·v·x* + 1/s. Their smallest
// shift leaves v·x at v·x*, whatever s is, so x* stays the solution.
func contradict(p qp.Problem, x, v []float64, s float64) (_ qp.Problem, shift []float64) {
	var stacked mat.Dense
	stacked.Stack(p.A, mat.NewDense(2, len(x), slices.Concat(v, floats.ScaleTo(make([]float64, len(v)), s, v))))
	shift, value := append(make([]float64, len(p.RowLower)), -1, 1/s), floats.Dot(v, x)
	p.A, p.RowLower, p.RowUpper = &stacked, append(p.RowLower, -inf, s*value+1/s), append(p.RowUpper, value-1, inf)
	return p, shift
}

func TestFindsThePlantedShift(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := draw(t)
		p, x, want := planted(d.random, d.factor, d.a)
		p, shift := contradict(p, x, randomDense(d.random, 1, len(x)).RawRowView(0), rapid.SampledFrom([]float64{0.25, 1, 8}).Draw(t, "scale"))
		r := d.solve(t, p, qp.Infeasible)
		if floats.Distance(r.Shift, shift, 2) > 1e-4 || r.Direction != nil || math.Abs(r.Objective-want) > 1e-3*(1+math.Abs(want)) {
			t.Fatalf("shift %v, want %v; objective %v, want %v", r.Shift, shift, r.Objective, want)
		}
	})
}

func TestFindsADirection(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		// Equal first and last columns hide the direction (1, 0, …, −1) from Q and A.
		d := draw(t)
		widen := func(m *mat.Dense) *mat.Dense {
			var wider mat.Dense
			wider.Augment(m, m.ColView(0))
			return &wider
		}
		d.factor, d.a = widen(d.factor), widen(d.a)
		p, x, _ := planted(d.random, d.factor, d.a)
		last, want := len(x)-1, qp.Unbounded
		p.Upper[0], p.Lower[last], p.Linear[0] = inf, -inf, p.Linear[last]-1
		if rapid.Bool().Draw(t, "infeasible") {
			p, _ = contradict(p, x, slices.Repeat([]float64{1}, len(x)), 2)
			want = qp.Infeasible
		}
		r := d.solve(t, p, want)
		if floats.Norm(r.Direction, inf) != 1 || floats.Dot(p.Linear, r.Direction) > -1e-3 || floats.Norm(times(p.Q, r.Direction), inf) > 1e-6 || r.Primal > 1e-6 {
			t.Fatalf("%+v", r)
		}
		lower, upper := slices.Concat(p.Lower, p.RowLower), slices.Concat(p.Upper, p.RowUpper)
		for i, change := range slices.Concat(r.Direction, times(p.A, r.Direction)) {
			if change > 1e-6 && upper[i] < inf || change < -1e-6 && lower[i] > -inf {
				t.Fatalf("direction %v meets bound %d", r.Direction, i)
			}
		}
	})
}

func TestResolvesAfterChanges(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := draw(t)
		p, _, _ := planted(d.random, d.factor, d.a)
		s, err := qp.NewSolver(p, d.settings)
		for range 3 {
			var r *qp.Result
			if err == nil {
				r, err = s.Solve(context.Background())
			}
			if err != nil || r.Status != qp.Solved || !(plainResiduals(p, r) <= 1e-6) {
				t.Fatalf("%+v, %v", r, err)
			}
			p, _, _ = planted(d.random, d.factor, d.a)
			err = errors.Join(s.SetLinear(p.Linear), s.SetBounds(p.Lower, p.Upper), s.SetRowBounds(p.RowLower, p.RowUpper))
		}
	})
}

// chain is a long, ill-conditioned problem: a string pulled up against a ceiling.
func chain(n int) qp.Problem {
	q := qp.NewSparse(n, n)
	for i := range n {
		q.Add(i, i, 2)
		if i > 0 {
			q.Add(i, i-1, -1)
			q.Add(i-1, i, -1)
		}
	}
	return qp.Problem{Q: q, Linear: slices.Repeat([]float64{-1e-3}, n), Upper: slices.Repeat([]float64{50}, n)}
}

func TestHandOverAndLimits(t *testing.T) {
	p := chain(2000)
	matrixFree := p
	matrixFree.Q = qp.Operator{Rows: 2000, Columns: 2000, Mul: func(dst, x []float64) {
		p.Q.(*qp.Sparse).DoNonZero(func(i, j int, value float64) { dst[i] += value * x[j] })
	}}
	for name, c := range map[string]struct {
		problem  qp.Problem
		settings qp.Settings
		status   qp.Status
		inner    qp.Inner
	}{
		"small":       {chain(3), qp.Settings{}, qp.Solved, qp.ActiveSet},
		"hard":        {p, qp.Settings{}, qp.Solved, qp.InteriorPoint},
		"matrix-free": {matrixFree, qp.Settings{}, qp.Solved, qp.CG},
		"no memory":   {p, qp.Settings{Inner: qp.Newton, FactorMB: 0.001}, qp.Solved, qp.CG},
		"few steps":   {p, qp.Settings{MaxSteps: 5}, qp.IterationLimit, qp.InteriorPoint},
		"no factor":   {chain(3), qp.Settings{FactorMB: 1e-6}, qp.Solved, qp.FPGM},
		"no time":     {p, qp.Settings{TimeLimit: time.Nanosecond, Inner: qp.CG}, qp.TimeLimit, qp.CG},
		"too tight":   {p, qp.Settings{Tolerance: 1e-20}, qp.Stalled, qp.InteriorPoint},
	} {
		if r, err := qp.Solve(t.Context(), c.problem, c.settings); err != nil || r.Status != c.status || r.Inner != c.inner {
			t.Errorf("%s: %v with %v after %+v, %v", name, r.Status, r.Inner, r.Counts, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := qp.Solve(ctx, p, qp.Settings{Progress: func(qp.Progress) { cancel() }}); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v after cancelling", err)
	}
}

func TestSmallOrDistantIsNotUnboundedOrInfeasible(t *testing.T) {
	for inner := range qp.Newton + 1 {
		for name, p := range map[string]qp.Problem{
			"flat":    {Q: mat.NewDiagDense(2, []float64{1, 1e-9}), Linear: []float64{1, -1e-3}},
			"far row": {Linear: []float64{1}, A: mat.NewDense(1, 1, []float64{1e-6}), RowLower: []float64{1}},
			"far cap": {Linear: []float64{-1}, Upper: []float64{1e9}},
		} {
			if r, err := qp.Solve(t.Context(), p, qp.Settings{Inner: inner}); err != nil || r.Status != qp.Solved {
				t.Errorf("%s with %v: %+v, %v", name, inner, r, err)
			}
		}
	}
}

func TestSmallSlopeBesideAHugeCostIsUnbounded(t *testing.T) {
	for inner := range qp.Newton + 1 {
		r, err := qp.Solve(t.Context(), qp.Problem{Linear: []float64{-1e-4, 1e6}, Lower: []float64{0, 0}}, qp.Settings{Inner: inner})
		if err != nil || r.Status != qp.Unbounded || r.Direction[0] != 1 {
			t.Errorf("%v: %+v, %v", inner, r, err)
		}
	}
}

func TestBadInputNamesItsCause(t *testing.T) {
	square := func(values ...float64) *mat.Dense { return mat.NewDense(2, 2, values) }
	outside := qp.NewSparse(1, 2)
	outside.Add(0, 2, 1)
	for _, c := range []struct {
		want    string
		problem qp.Problem
	}{
		{"no variables", qp.Problem{}},
		{"Q is 1×2", qp.Problem{Q: mat.NewDense(1, 2, nil)}},
		{"Q has 2 columns, but A has 3", qp.Problem{Q: square(1, 0, 0, 1), A: mat.NewDense(1, 3, nil)}},
		{"Linear has 1 entries, but needs 2", qp.Problem{Q: square(1, 0, 0, 1), Linear: []float64{1}}},
		{"RowUpper has 1 entries, but needs 0", qp.Problem{Linear: []float64{1}, RowUpper: []float64{1}}},
		{"Linear[0] is +Inf", qp.Problem{Linear: []float64{inf}}},
		{"Upper[0] is NaN", qp.Problem{Upper: []float64{math.NaN()}}},
		{"A[1, 0] is NaN", qp.Problem{A: square(1, 0, math.NaN(), 1)}},
		{"A[0, 2] is outside", qp.Problem{A: outside}},
		{"between Lower[0] = 2 and Upper[0] = 1", qp.Problem{Lower: []float64{2}, Upper: []float64{1}}},
		{"not symmetric: Q[0, 1] = 1, but Q[1, 0] = 0", qp.Problem{Q: square(2, 1, 0, 2)}},
		{"not symmetric", qp.Problem{Q: asOperator(square(2, 1, 0, 2))}},
		{"not convex", qp.Problem{Q: square(1, 2, 2, 1)}},
		{"not convex", qp.Problem{Q: square(0, 1, 1, 0)}},
		{"not convex", qp.Problem{Q: square(1e6, 0, 0, -1)}},
		{"not convex", qp.Problem{Q: asOperator(square(1, 2, 2, 1))}},
		{"lacks a product", qp.Problem{A: qp.Operator{Rows: 1, Columns: 1}}},
	} {
		if _, err := qp.Solve(t.Context(), c.problem, qp.Settings{}); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("error %v, want %s", err, c.want)
		}
	}
}
