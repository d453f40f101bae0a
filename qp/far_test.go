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

	"github.com/alfpgm/alsvm/qp"
)

// growth is the least x(T) with x(0) ≥ 1 and x(t+1) ≥ rate·x(t).
func growth(steps int, rate float64) known {
	a, cost, lower := mat.NewDense(steps, steps+1, nil), make([]float64, steps+1), make([]float64, steps+1)
	for t := range steps {
		a.Set(t, t, -rate)
		a.Set(t, t+1, 1)
	}
	cost[steps], lower[0] = 1, 1
	return known{Problem: qp.Problem{Linear: cost, A: a, RowLower: make([]float64, steps), Lower: lower}, objective: math.Pow(rate, float64(steps))}
}

// unstable is the least ½‖x‖² + ½‖u‖² with x(0) = 8, x(t+1) = rate·x(t) + u(t) and |u| ≤ 1. It has u = −1.
func unstable(steps int, rate float64) (k known) {
	n := 2*steps + 1
	a, state := mat.NewDense(steps+1, n, nil), 8.0
	a.Set(0, 0, 1)
	k.objective = state * state / 2
	for t := range steps {
		a.Set(t+1, t+1, 1)
		a.Set(t+1, t, -rate)
		a.Set(t+1, steps+1+t, -1)
		state = rate*state - 1
		k.objective += (state*state + 1) / 2
	}
	k.Q, k.A, k.RowLower = mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)), a, append([]float64{8}, make([]float64, steps)...)
	k.Upper = slices.Concat(slices.Repeat([]float64{inf}, steps+1), slices.Repeat([]float64{1}, steps))
	k.RowUpper, k.Lower = k.RowLower, floats.ScaleTo(make([]float64, n), -1, k.Upper)
	return k
}

// ridge has Q = (1, slant)ᵀ(1, slant) + r·I, and a cost on the first variable. r is a power of two, so Q is exact.
func ridge(slant, r, cost float64) known {
	return known{
		Problem:   qp.Problem{Q: mat.NewDense(2, 2, []float64{1 + r, slant, slant, slant*slant + r}), Linear: []float64{cost, 0}},
		objective: -cost * cost / 2 * (slant*slant + r) / (r * (1 + slant*slant + r)),
	}
}

func TestAFarAnswerIsSolved(t *testing.T) {
	problems := map[string]known{}
	for _, steps := range []int{25, 50} {
		for _, rate := range []float64{1.7, 2} {
			problems[fmt.Sprint("growth ", steps, rate)] = growth(steps, rate)
			problems[fmt.Sprint("unstable ", steps, rate)] = unstable(steps, rate)
		}
	}
	for _, r := range []float64{0x1p-27, 0x1p-33, 0x1p-40} {
		for _, cost := range []float64{1e-3, 1, 1e4} {
			problems[fmt.Sprint("ridge ", r, cost)] = ridge(2, r, cost)
			problems[fmt.Sprint("level ridge ", r, cost)] = ridge(1, r, cost)
		}
	}
	for name, k := range problems {
		for _, inner := range []qp.Inner{qp.Auto, qp.Newton} {
			r, err := qp.Solve(t.Context(), k.Problem, qp.Settings{Inner: inner})
			if err != nil || r.Status != qp.Solved || !(math.Abs(r.Objective/k.objective-1) <= 1e-6) {
				t.Errorf("%s with %v: %v at %v, %v; want %v", name, inner, r.Status, r.Objective, r.Residuals, k.objective)
			}
		}
	}
}

func TestAnUnprovedSuspicionIsReported(t *testing.T) {
	for want, k := range map[qp.Status]known{qp.Unbounded: ridge(2, 0x1p-44, 1), qp.Infeasible: unstable(25, 2.1)} {
		r, err := qp.Solve(t.Context(), k.Problem, qp.Settings{Inner: qp.Newton, Tolerance: 1e-12})
		if err != nil || r.Status != qp.Stalled || r.Suspected != want || r.Certificate != nil || r.Direction != nil {
			t.Errorf("%v, and suspected %v, %v; want a stall, and %v", r.Status, r.Suspected, err, want)
		}
	}
}

// The split variable x₀ − x₁ is a direction without a slope. Its rounding must not
// hide that a step of x₂ breaks a row.
func TestRoundingOfAFlatPartProvesNothing(t *testing.T) {
	for inner := range qp.Newton + 1 {
		p := qp.Problem{
			Linear: []float64{0, 0, -1}, Lower: []float64{0, 0, 0},
			A: mat.NewDense(2, 3, []float64{1, -1, 1e-9, 1, -1, 0}), RowLower: []float64{-inf, 0}, RowUpper: []float64{1, inf},
		}
		if r, err := qp.Solve(t.Context(), p, qp.Settings{Inner: inner, MaxSteps: 20_000}); err != nil || r.Status == qp.Unbounded {
			t.Errorf("%v: %+v, %v", inner, r, err)
		}
	}
}

// portfolio spends a budget on assets with random returns and risks.
func portfolio(random *rand.Rand, n int, budget float64) qp.Problem {
	var covariance mat.Dense
	returns := mat.NewDense(2*n, n, nil)
	returns.Apply(func(_, _ int, _ float64) float64 { return random.NormFloat64() / 20 }, returns)
	covariance.Mul(returns.T(), returns)
	rows := slices.Repeat([]float64{1}, 2*n)
	for j := range n {
		rows[n+j] = 0.02 + 0.1*float64(j)/float64(n)
	}
	return qp.Problem{
		Q: &covariance, A: mat.NewDense(2, n, rows), RowLower: []float64{budget, 0.07 * budget}, RowUpper: []float64{budget, inf},
		Linear: make([]float64, n), Lower: make([]float64, n), Upper: slices.Repeat([]float64{budget / 2}, n),
	}
}

// regression fits prices by nonnegative weights on features of very different sizes. The weights may not sum to more than the price.
func regression(random *rand.Rand, n int, price float64) qp.Problem {
	features, prices := mat.NewDense(10*n, n, nil), make([]float64, 10*n)
	features.Apply(func(_, j int, _ float64) float64 { return (1 + random.Float64()) * math.Pow10(j%5) }, features)
	for i := range prices {
		prices[i] = -price * (1 + random.Float64())
	}
	var gram mat.Dense
	gram.Mul(features.T(), features)
	return qp.Problem{
		Q: &gram, Linear: times(features.T(), prices), Lower: make([]float64, n), Upper: slices.Repeat([]float64{inf}, n),
		A: mat.NewDense(1, n, slices.Repeat([]float64{1}, n)), RowLower: []float64{-inf}, RowUpper: []float64{price},
	}
}

// The objective grows as the square of the unit, so a solve in small units gives the right value.
func TestLargeUnitsAreSolved(t *testing.T) {
	for name, build := range map[string]func(*rand.Rand, int, float64) qp.Problem{"portfolio": portfolio, "regression": regression} {
		for seed := range uint64(12) {
			n, unit := 4+3*int(seed), math.Pow10(5+int(seed%6))
			small, err := qp.Solve(t.Context(), build(rand.New(rand.NewPCG(seed, 0)), n, 1), qp.Settings{Tolerance: 1e-8})
			if err != nil {
				t.Fatal(err)
			}
			p := build(rand.New(rand.NewPCG(seed, 0)), n, unit)
			for inner := range qp.Newton + 1 {
				r, err := qp.Solve(t.Context(), p, qp.Settings{Inner: inner, MaxSteps: 100_000})
				if err == nil {
					err = errors.Join(checkFeasible(p, r.X), checkStationary(p, r))
				}
				if err != nil || r.Status != qp.Solved || !(math.Abs(r.Objective/(unit*unit)-small.Objective) <= 1e-7) {
					t.Errorf("%s %d with %v: %v at %v after %d steps, %v; want %v", name, seed, inner, r.Status, r.Objective, r.Steps, err, small.Objective*unit*unit)
				}
			}
		}
	}
}

func TestOnlyTheDefaultToleranceYieldsToRounding(t *testing.T) {
	p := portfolio(rand.New(rand.NewPCG(1, 0)), 8, 1e13)
	solve := func(settings qp.Settings, want qp.Status) *qp.Result {
		r, err := qp.Solve(t.Context(), p, settings)
		if err != nil || r.Status != want {
			t.Fatalf("%+v: %+v, %v; want %v", settings, r, err, want)
		}
		return r
	}
	solve(qp.Settings{Tolerance: 1e-6}, qp.Stalled)
	solve(qp.Settings{Tolerance: 1e-6, RelativeTolerance: 1e-12}, qp.Solved)
	exact, rough := solve(qp.Settings{Inner: qp.FPGM}, qp.Solved), solve(qp.Settings{Inner: qp.FPGM, RelativeTolerance: 1e-4}, qp.Solved)
	if rough.Steps >= exact.Steps || math.Abs(rough.Objective/exact.Objective-1) > 1e-3 {
		t.Errorf("%v after %d steps at 1e-4, and %v after %d by default", rough.Objective, rough.Steps, exact.Objective, exact.Steps)
	}
}
