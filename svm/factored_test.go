package svm_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/svm"
)

// drawNoisy returns dense, sparse or wide rows with noisy labels of two classes, perhaps on a grid and with weights.
func drawNoisy(t *rapid.T) *data.Set {
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 1))
	shape := rapid.SampledFrom([]struct {
		features int
		density  float64
	}{{1, 1}, {2, 1}, {5, 1}, {37, 1}, {40, 0.15}, {3000, 0.004}}).Draw(t, "shape")
	set := &data.Set{Rows: synthetic.Gaussian(random, rapid.IntRange(8, 300).Draw(t, "rows"), shape.features, shape.density)}
	onGrid, weighted := rapid.Bool().Draw(t, "on a grid"), rapid.Bool().Draw(t, "weighted")
	for i, row := range set.Rows {
		sum := random.NormFloat64()
		for k := range row.Values {
			if onGrid {
				row.Values[k] = math.Round(row.Values[k])
			}
			sum += row.Values[k]
		}
		if i < 2 { // both classes occur
			sum = float64(i) - 0.5
		}
		set.Labels = append(set.Labels, math.Copysign(1, sum))
		if weighted {
			set.Weights = append(set.Weights, math.Exp(random.NormFloat64()))
		}
	}
	return set
}

func TestFactoredAndWorkingSetsAgree(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		set := drawNoisy(t)
		settings := svm.Settings{
			Type: models.Type(rapid.IntRange(0, 4).Draw(t, "type")), Nu: 0.4, ClassWeights: map[float64]float64{1: rapid.SampledFrom([]float64{1, 5}).Draw(t, "class weight")},
			Kernel: rapid.SampledFrom([]kernel.Type{kernel.Linear, kernel.RBF, kernel.Polynomial, kernel.Laplace}).Draw(t, "kernel"), Degree: 2, Coef0: 1,
			Delta: rapid.SampledFrom([]float64{0, svm.Zero}).Draw(t, "delta"),
			Cost:  math.Pow(10, float64(rapid.IntRange(-2, 3).Draw(t, "log C"))), Gamma: rapid.SampledFrom([]float64{0.001, 0.1}).Draw(t, "gamma"),
			Tolerance: rapid.SampledFrom([]float64{1e-3, 1e-6}).Draw(t, "tolerance"), Method: svm.MethodNewton, Threads: 1,
		}
		want, err := svm.Train(t.Context(), set, settings)
		if err != nil || len(want.Warnings) > 0 || want.Status != qp.Solved || settings.Type == models.NuSVC && equivalentCost(want.Model) > 10 {
			t.Skip("nu is infeasible, or leaves hardly any margin")
		}
		settings.Method = svm.MethodFactored
		got, err := onRanks(t.Context(), rapid.IntRange(1, 3).Draw(t, "ranks"), func(ctx context.Context) (*svm.Result, error) { return svm.Train(ctx, set, settings) })
		if settings.Type == models.NuSVR { // Verify must guess the width of the tube, which equal rows can hide
			if err != nil || got.Status != qp.Solved {
				t.Fatalf("%+v, %v", got, err)
			}
		} else {
			mustBeOptimal(t, set, settings, got, err)
		}
		// The objective of ν-SVC is divided by each run's own margin.
		if settings.Type != models.NuSVC && settings.Type != models.NuSVR {
			a, b := mustVerify(t, set, got.Model, settings), mustVerify(t, set, want.Model, settings)
			if !(math.Abs(a.Objective-b.Objective) <= max(a.Gap, b.Gap)+1e-9*(1+math.Abs(b.Objective))) {
				t.Fatalf("%+v, and %+v on working sets", a, b)
			}
			if settings.Kernel == kernel.Linear && !(math.Abs(got.Objective-a.Objective) <= 1e-8*(1+math.Abs(a.Objective))) {
				t.Fatalf("the objective is given as %v, but is %v", got.Objective, a.Objective)
			}
		}
		if settings.Kernel == kernel.Linear && got.Steps != got.InnerSteps.Factored {
			t.Fatalf("working sets had to finish a linear problem: %+v", got.InnerSteps)
		}
	})
}

func TestTheDefaultHandsOverOnlyWhereThatPays(t *testing.T) {
	if testing.Short() {
		t.Skip("tens of thousands of rows")
	}
	for _, c := range []struct {
		name     string
		set      *data.Set
		settings svm.Settings
		factored bool
	}{
		{"long and linear", synthetic.Overlapping(20_000, 10, 2), svm.Settings{Kernel: kernel.Linear}, true},
		{"RBF on two features", synthetic.Overlapping(20_000, 2, 2), svm.Settings{Gamma: 0.1}, true},
		{"RBF of full rank", synthetic.Overlapping(4000, 30, 2), svm.Settings{Gamma: 0.1}, false},
		{"a start with many vectors", synthetic.Overlapping(40_000, 2, 2), svm.Settings{Type: models.OneClass, Gamma: 0.05}, true},
		{"small", synthetic.Overlapping(100, 10, 2), svm.Settings{Kernel: kernel.Linear}, false},
		{"sigmoid", synthetic.Overlapping(8000, 2, 2), svm.Settings{Kernel: kernel.Sigmoid, Gamma: 0.01}, false},
		{"no memory for a factor", synthetic.Overlapping(8000, 2, 2), svm.Settings{Gamma: 0.1, FactorMB: 1}, false},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := mustTrain(t, c.set, c.settings)
			mustBeOptimal(t, c.set, c.settings, r, nil)
			if r.InnerSteps.FPGM == 0 && c.settings.Type == models.CSVC || r.InnerSteps.Factored > 0 != c.factored || c.factored && r.Rounds > 40 {
				t.Errorf("%d rounds with %+v", r.Rounds, r.InnerSteps)
			}
		})
	}
}

func TestAFactoredModelDoesNotDependOnThreads(t *testing.T) {
	wide := synthetic.Overlapping(3000, 2, 2)
	wide.Rows = synthetic.Gaussian(rand.New(rand.NewPCG(1, 1)), 3000, 5000, 0.002)
	for _, c := range []struct {
		set    *data.Set
		kernel kernel.Type
	}{{synthetic.Overlapping(6000, 20, 2), kernel.Linear}, {synthetic.Overlapping(4000, 3, 3), kernel.RBF}, {wide, kernel.Linear}} {
		settings := svm.Settings{Kernel: c.kernel, Gamma: 0.05, Method: svm.MethodFactored, Threads: 1}
		alone := mustTrain(t, c.set, settings)
		settings.Threads = 3
		if shared := mustTrain(t, c.set, settings); !reflect.DeepEqual(shared.Model.Coefficients, alone.Model.Coefficients) || !slices.Equal(shared.Model.Rho, alone.Model.Rho) {
			t.Errorf("%v: three threads give another model than one", c.kernel)
		}
	}
}

func TestAnIndefiniteKernelEndsOnWorkingSets(t *testing.T) {
	set := synthetic.Overlapping(400, 3, 2)
	for _, settings := range []svm.Settings{{Kernel: kernel.Sigmoid, Gamma: 0.5, Coef0: -1}, {Kernel: kernel.Polynomial, Coef0: -1}, {KernelFunc: func(x, z data.Row) float64 {
		return math.Cos(kernel.Kernel{Type: kernel.Linear}.Eval(x, z))
	}}} {
		settings.Method = svm.MethodFactored
		mustBeOptimal(t, set, settings, mustTrain(t, set, settings), nil)
	}
}

// Every row lies on the edge of the tube, so any of them could be free.
func TestADualThatIsNotUniqueKeepsFewVectors(t *testing.T) {
	set := new(data.Set)
	for i := range 1000 {
		x := float64(i) / 100
		set.Rows, set.Labels = append(set.Rows, data.DenseRow(x)), append(set.Labels, x)
	}
	for _, method := range []svm.Method{svm.MethodAuto, svm.MethodFactored} {
		for _, epsilon := range []float64{svm.Zero, 1e-5, 0.1} {
			settings := svm.Settings{Type: models.EpsilonSVR, Kernel: kernel.Linear, Epsilon: epsilon, Method: method}
			r := mustTrain(t, set, settings)
			mustBeOptimal(t, set, settings, r, nil)
			if len(r.Model.Vectors) > 4 {
				t.Errorf("%v with ε = %v keeps %d vectors", method, epsilon, len(r.Model.Vectors))
			}
		}
	}
}

// farColumns moves and stretches the last two of five features.
func farColumns(offset, spread float64) *data.Set {
	set := synthetic.Overlapping(600, 5, 2)
	for i, row := range set.Rows {
		x := make([]float64, 5)
		for k, index := range row.Indices {
			x[index-1] = row.Values[k]
		}
		set.Rows[i] = data.DenseRow(x[0], x[1], x[2], offset+spread*x[3], -offset/3+spread*x[4])
	}
	return set
}

func TestFarColumnsConverge(t *testing.T) {
	for _, c := range []struct{ offset, spread float64 }{{1e6, 1}, {1e9, 1}} {
		for _, kind := range []models.Type{models.CSVC, models.EpsilonSVR} {
			t.Run(fmt.Sprint(c, kind), func(t *testing.T) {
				set, settings := farColumns(c.offset, c.spread), svm.Settings{Type: kind, Kernel: kernel.Linear}
				r := mustTrain(t, set, settings)
				mustBeOptimal(t, set, settings, r, nil)
				if !hasWarning(r.Warnings, "LIBSVM will refuse") {
					t.Errorf("the warnings are %q", r.Warnings)
				}
				// An offset changes only rho.
				if centred := mustTrain(t, farColumns(0, c.spread), settings); !(math.Abs(r.Objective-centred.Objective) <= r.Gap+centred.Gap+1e-3) {
					t.Errorf("%+v, and %+v without the offset", r.Certificate, centred.Certificate)
				}
			})
		}
	}
}

// With a feature that spreads over 10⁷, one unit in a coefficient's last place moves the decision values by more than the tolerance.
func TestHugeColumnsStallWithAWarningAndConvergeOnceScaled(t *testing.T) {
	for _, set := range []*data.Set{farColumns(9e7, 1e7), farColumns(0, math.Pi*3e7)} {
		for _, kind := range []models.Type{models.CSVC, models.NuSVC, models.EpsilonSVR} {
			settings := svm.Settings{Type: kind, Kernel: kernel.Linear, Nu: 0.8}
			r := must(svm.Train(t.Context(), set, settings))(t)
			if r.Status != qp.Stalled || r.Violation <= 1e-3 || !hasWarning(r.Warnings, "scale them") {
				t.Errorf("%v: %v with %+v and the warnings %q", kind, r.Status, r.Certificate, r.Warnings)
			}
			settings.Scale = data.ScaleMinMax
			mustTrain(t, set, settings)
		}
	}
}

func TestTheReportedFarColumnConverges(t *testing.T) {
	set, settings := load(t, testenv.Shared(t, "faults/svm/offset.txt")), svm.Settings{Kernel: kernel.Linear}
	mustBeOptimal(t, set, settings, mustTrain(t, set, settings), nil)
}

func TestAFactoredSolveResumes(t *testing.T) {
	set := synthetic.Overlapping(8000, 2, 2)
	for _, k := range []kernel.Type{kernel.Linear, kernel.RBF} {
		settings := svm.Settings{Kernel: k, Gamma: 0.005, Method: svm.MethodFactored, Checkpoint: filepath.Join(t.TempDir(), "state")}
		cutShort(t, 2, 3, settings, func(ctx context.Context, s svm.Settings) (*svm.Result, error) { return svm.Train(ctx, set, s) })
		mustBeOptimal(t, set, settings, mustTrain(t, set, settings), nil)
		if again := mustTrain(t, set, settings); again.Steps != 0 {
			t.Errorf("%v: a finished solve takes %d more steps", k, again.Steps)
		}
	}
}
