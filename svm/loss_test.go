package svm_test

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/svm"
)

// solveLeastSquares solves (K + diag(1/costs))β + b = z with Σβ = 0.
func solveLeastSquares(t *testing.T, k kernel.Kernel, set *data.Set, costs []float64) (beta []float64, bias float64) {
	n := len(set.Rows)
	system := mat.NewSymDense(n+1, nil)
	for i, row := range set.Rows {
		for j := range i {
			system.SetSym(i, j, k.Eval(row, set.Rows[j]))
		}
		system.SetSym(i, i, k.Eval(row, row)+1/costs[i])
		system.SetSym(i, n, 1)
	}
	var x mat.VecDense
	if err := x.SolveVec(system, mat.NewVecDense(n+1, append(slices.Clone(set.Labels), 0))); err != nil {
		t.Fatal(err)
	}
	return x.RawVector().Data[:n], x.AtVec(n)
}

// wavySet has the labels ±1 for a classifier, with 1 first.
func wavySet(random *rand.Rand, rows int, kind models.Type) *data.Set {
	set := &data.Set{Rows: synthetic.Gaussian(random, rows, 2+random.IntN(5), 1)}
	for _, row := range set.Rows {
		label := row.Values[0] + math.Sin(2*row.Values[1]) + 0.3*random.NormFloat64()
		if kind.IsClassifier() {
			label = math.Copysign(1, label)
		}
		set.Labels, set.Weights = append(set.Labels, label), append(set.Weights, 0.2+2*random.Float64())
	}
	set.Labels[0], set.Labels[1] = 1, -1
	return set
}

func TestSquaredLossSolvesTheLinearSystem(t *testing.T) {
	for seed := range 50 {
		random := rand.New(rand.NewPCG(uint64(seed), 1))
		s := svm.Settings{
			Loss: svm.LossSquared, Type: []models.Type{models.CSVC, models.EpsilonSVR}[seed%2], Method: svm.Methods()[seed%5],
			Kernel: []kernel.Type{kernel.RBF, kernel.Linear, kernel.Polynomial, kernel.Laplace, kernel.Sigmoid}[seed/10], Degree: 2, Gamma: 0.3, Coef0: 1,
			Cost: math.Pow(10, 4*random.Float64()-2), ClassWeights: map[float64]float64{1: 3}, Tolerance: 1e-8,
		}
		rows, formulation := 5+random.IntN(300), kernel.LeastSquaresSVC
		if s.Kernel == kernel.Sigmoid { // indefinite, but by less than the ridge
			s.Cost = 1e-3
		}
		if s.Method == svm.MethodPublished {
			rows, s.Cost = min(rows, 30), min(s.Cost, 1)
		}
		if s.Type.IsRegressor() {
			formulation, s.ClassWeights = kernel.LeastSquaresSVR, nil
		}
		t.Run(fmt.Sprint(seed, s.Type, s.Kernel, s.Method), func(t *testing.T) {
			set := wavySet(random, rows, s.Type)
			r, costs := mustTrain(t, set, s), make([]float64, rows)
			for i, label := range set.Labels {
				costs[i] = s.Cost * set.Weights[i] * cmp.Or(s.ClassWeights[label], 1)
			}
			want, wantBias := solveLeastSquares(t, r.Model.Kernel, set, costs)
			check := func(name string, got []float64, bias float64) {
				if distance := floats.Distance(got, want, math.Inf(1)); !(distance <= 1e-6*floats.Max(costs) && math.Abs(bias-wantBias) <= 1e-6) {
					t.Errorf("%s: coefficients off by %g, and the bias %v, want %v", name, distance, bias, wantBias)
				}
			}
			got := make([]float64, rows)
			for i, row := range r.VectorRows {
				got[row] = r.Coefficients[i][0]
			}
			check("training", got, -r.Model.Rho[0])
			v, objective := mustVerify(t, set, r.Model, s), -floats.Dot(want, set.Labels)/2
			if r.Status != qp.Solved || !v.Converged || math.Abs(r.Objective/objective-1) > 1e-6 || math.Abs(v.Objective/objective-1) > 1e-6 {
				t.Errorf("%v with %+v, verified as %+v; want the objective %v", r.Status, r.Certificate, v, objective)
			}
			if s.Method == svm.MethodPublished {
				m := kernel.Machine{Formulation: formulation, Kernel: r.Model.Kernel}
				dual := must(m.Dual(t.Context(), &data.Set{Rows: set.Rows, Labels: set.Labels, Weights: costs}))(t)
				got, bias, err := m.Decision(dual, must(qp.Solve(t.Context(), dual, qp.Settings{Tolerance: 1e-9}))(t))
				if err != nil {
					t.Fatal(err)
				}
				check("the general solver", got, bias)
			}
		})
	}
}

// Equal rows with other targets are one point to Verify, and several variables to training.
func TestSquaredLossHasATrueCertificate(t *testing.T) {
	set := wavySet(rand.New(rand.NewPCG(1, 2)), 400, models.EpsilonSVR)
	copy(set.Rows[300:], set.Rows)
	copy(set.Labels[300:350], set.Labels)
	set.Weights[7] = 0
	s := svm.Settings{Type: models.EpsilonSVR, Loss: svm.LossSquared, Cost: 5, Tolerance: 1e-9}
	best := mustTrain(t, set, s)
	if v := mustVerify(t, set, best.Model, s); !v.Converged || math.Abs(v.Objective-best.Objective) > v.ObjectiveError+best.ObjectiveError {
		t.Errorf("%+v, but verified as %+v", best.Certificate, v)
	}
	s.Tolerance = 0.1
	rough := mustTrain(t, set, s)
	for _, c := range []svm.Certificate{rough.Certificate, mustVerify(t, set, rough.Model, s).Certificate} {
		if excess := c.Objective - best.Objective; !(excess > 0 && excess <= c.Gap && c.Gap < 5 && c.Violation <= s.Tolerance) {
			t.Errorf("%+v is %g above the optimum", c, excess)
		}
	}
	for _, other := range []svm.Settings{{Loss: svm.LossSquared, Cost: 4}, {Cost: 5}} {
		if mustVerify(t, set, best.Model, other).Converged {
			t.Errorf("the model passes for %+v", other)
		}
	}
}

func TestOddCasesWithTheSquaredLoss(t *testing.T) {
	for seed := range oddCases(40) {
		c := drawOddCase(uint64(seed))
		if c.settings.Type != models.CSVC && c.settings.Type != models.EpsilonSVR {
			continue
		}
		c.settings.Loss, c.settings.Epsilon, c.settings.AsLIBSVM = svm.LossSquared, 0, true
		r, err := svm.Train(t.Context(), c.set, c.settings)
		switch {
		case err != nil:
			if k := c.settings.Kernel; k == kernel.RBF || k == kernel.Linear || !strings.Contains(err.Error(), "indefinite") && !strings.Contains(err.Error(), "kernel overflows") {
				t.Errorf("%d: %v: %v", seed, err, c)
			}
		case r.Status != qp.Solved:
			if !hasWarning(r.Warnings, "float64") {
				t.Errorf("%d: %v with the warnings %q: %v", seed, r.Status, r.Warnings, c)
			}
		default:
			// Verify shares a coefficient among equal rows in the best way, which may gain some of the gap.
			v := mustVerify(t, c.set, r.Model, c.settings)
			if gain, rounding := r.Objective-v.Objective, r.ObjectiveError+v.ObjectiveError; !v.Converged || gain < -rounding || gain > r.Gap+rounding {
				t.Errorf("%d: training claims %+v, but verifying gives %+v: %v", seed, r.Certificate, v, c)
			}
		}
	}
}

func TestSquaredLossResumesOnRanks(t *testing.T) {
	set := synthetic.Overlapping(1200, 6, 2)
	train := func(ctx context.Context, s svm.Settings) (*svm.Result, error) { return svm.Train(ctx, set, s) }
	for _, s := range []svm.Settings{{Method: svm.MethodFPGM}, {Method: svm.MethodFactored}, {Kernel: kernel.Linear}} {
		s.Loss, s.Checkpoint = svm.LossSquared, filepath.Join(t.TempDir(), "state")
		cutShort(t, 1, 1, s, train)
		r, err := onRanks(t.Context(), 2, func(ctx context.Context) (*svm.Result, error) { return train(ctx, s) })
		mustBeOptimal(t, set, s, r, err)
		s.Loss = svm.LossHinge
		if _, err := train(t.Context(), s); err == nil || !strings.Contains(err.Error(), "other settings") {
			t.Errorf("another loss: %v", err)
		}
	}
}

func TestSquaredLossOfClassesAgainstTheRest(t *testing.T) {
	set, s := proseSet(t, 120, 4), svm.Settings{Loss: svm.LossSquared, Kernel: kernel.Linear, Probabilities: true}
	r, err := svm.Train(t.Context(), set, s)
	mustBeOptimal(t, set, s, r, err)
	saved := must(models.Read(strings.NewReader(fileOf(t, r.Model))))(t)
	if !saved.ByClass || !mustVerify(t, set, saved, s).Converged || mustVerify(t, set, saved, svm.Settings{}).Converged {
		t.Error("the saved weights do not pass for the squared loss alone")
	}
}

func TestSquaredLossTunesAlikeInAnyUnits(t *testing.T) {
	set := wavySet(rand.New(rand.NewPCG(3, 4)), 60, models.EpsilonSVR)
	var costs []float64
	for _, unit := range []float64{1, 1 << 20} {
		floats.Scale(unit, set.Labels)
		s := svm.Settings{Type: models.EpsilonSVR, Loss: svm.LossSquared, Gamma: 0.1, Tolerance: 1e-4 * unit}
		costs = append(costs, must(svm.Tune(t.Context(), set, svm.Search{}, s))(t).Settings.Cost)
	}
	if costs[0] != costs[1] {
		t.Errorf("the best costs are %v", costs)
	}
}

func TestSquaredLossRefusals(t *testing.T) {
	set := synthetic.Overlapping(200, 6, 2)
	for cause, s := range map[string]svm.Settings{
		"nu_svc has no": {Type: models.NuSVC}, "nu_svr has no": {Type: models.NuSVR}, "one_class has no": {Type: models.OneClass},
		"no epsilon": {Type: models.EpsilonSVR, Epsilon: 0.1}, "no hard margin": {Cost: math.Inf(1)},
		"to be finite": {ClassWeights: map[float64]float64{set.Labels[0]: math.Inf(1)}}, "indefinite": {Kernel: kernel.Sigmoid, Gamma: 1, Cost: 100},
	} {
		s.Loss = svm.LossSquared
		if _, err := svm.Train(t.Context(), set, s); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: %v", cause, err)
		}
	}
}
