package svm_test

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/svm"
)

func mustTrainAndVerify(t *testing.T, set *data.Set, s svm.Settings) *svm.Result {
	t.Helper()
	r := mustTrain(t, set, s)
	if v := mustVerify(t, set, r.Model, s); !v.Converged || math.Abs(v.Objective-r.Objective) > r.ObjectiveError+v.ObjectiveError {
		t.Errorf("train certifies %+v, and verify finds %+v", r.Certificate, v)
	}
	return r
}

func decisionValues(t *testing.T, m *models.Model, rows []data.Row) []float64 {
	t.Helper()
	return must(m.PredictAll(t.Context(), rows, models.PredictSettings{Decisions: true}))(t).Decisions.RawMatrix().Data
}

func TestReportedCornersAreSolved(t *testing.T) {
	for name, s := range map[string]svm.Settings{
		"nusvr-crumb":       {Type: models.NuSVR},
		"svr-rho":           {Type: models.EpsilonSVR, Cost: 0.01},
		"nusvr-false-stall": {Type: models.NuSVR, Cost: 1e9, Nu: 1, Gamma: 10},
		"oneclass-nu":       {Type: models.OneClass, Nu: 1e-5},
		"degree25":          {Kernel: kernel.Polynomial, Degree: 25},
		"asym-kernel":       {Kernel: kernel.Precomputed, Cost: 100},
		"tune-poly":         {Kernel: kernel.Polynomial, Cost: 1 << 15, Gamma: 0.5},
	} {
		t.Run(name, func(t *testing.T) {
			if r := mustTrainAndVerify(t, load(t, testenv.Shared(t, "faults/svm/"+name+".txt")), s); r.Steps > 20_000 {
				t.Errorf("%d steps", r.Steps)
			}
		})
	}
}

// All rows end at a bound, so any rho between the middle targets is optimal, and LIBSVM takes the midpoint.
func TestARemnantDoesNotSetRho(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for range 30 {
		set := tabulate(10, func(i int) (float64, data.Row) { return float64(3 * i), data.DenseRow(float64(random.IntN(3))) })
		m := mustTrainAndVerify(t, set, svm.Settings{Type: models.EpsilonSVR, Cost: 0.01}).Model
		if math.Abs(m.Rho[0]+13.5) > 0.05 || slices.ContainsFunc(m.Coefficients, func(c []float64) bool { return math.Abs(c[0]) != 0.01 }) {
			t.Fatalf("rho %v, coefficients %v", m.Rho, m.Coefficients)
		}
	}
}

// The budget of 1.5 goes to the targets 9 and 1, half each, and the equal rows cancel in Kβ.
func TestNuSVROnEqualRows(t *testing.T) {
	set, s := parse(t, "1 1:1\n2 1:1\n9 1:1\n"), svm.Settings{Type: models.NuSVR}
	if v := mustVerify(t, set, mustTrainAndVerify(t, set, s).Model, s); math.Abs(v.Objective+6) > 1e-9 {
		t.Errorf("%+v", v)
	}
}

// Each pair of settings has one solution but for a factor, so the tolerance must not tell them apart.
func TestTheToleranceFollowsATinyScale(t *testing.T) {
	set := synthetic.Overlapping(150, 3, 2)
	curve := tabulate(150, func(i int) (float64, data.Row) { return math.Sin(set.Rows[i].Values[0]), set.Rows[i] })
	tiny := &data.Set{Rows: curve.Rows, Labels: floats.ScaleTo(make([]float64, 150), 1e-7, curve.Labels)}
	for name, c := range map[string]struct {
		ordinary, tiny       *data.Set
		settings, atTinySize svm.Settings
		factor               float64
	}{
		"ν":       {set, set, svm.Settings{Type: models.OneClass, Nu: 1.0 / 150, Tolerance: 1e-8}, svm.Settings{Type: models.OneClass, Nu: 1e-7 / 150}, 1e-7},
		"targets": {curve, tiny, svm.Settings{Type: models.EpsilonSVR, Tolerance: 1e-8}, svm.Settings{Type: models.EpsilonSVR, Cost: 1e-7, Epsilon: 1e-8}, 1e-7},
	} {
		want := decisionValues(t, mustTrain(t, c.ordinary, c.settings).Model, set.Rows)
		got := decisionValues(t, mustTrainAndVerify(t, c.tiny, c.atTinySize).Model, set.Rows)
		floats.Scale(1/c.factor, got)
		if miss, span := floats.Distance(got, want, math.Inf(1)), floats.Max(want)-floats.Min(want); miss > 0.05*span {
			t.Errorf("a tiny %s: off by %g in a range of %g", name, miss, span)
		}
	}
}

func TestASkewKernelTrainsAsItsMean(t *testing.T) {
	set := synthetic.Overlapping(40, 3, 2)
	mean := kernel.Kernel{Gamma: 0.5}
	skew := func(x, z data.Row) float64 { return mean.Eval(x, z) + (x.Values[0]-z.Values[0])/8 }
	precomputed := tabulate(40, func(i int) (float64, data.Row) {
		row := data.Row{Indices: []int32{0}, Values: []float64{float64(i + 1)}}
		for j, z := range set.Rows {
			row.Indices, row.Values = append(row.Indices, int32(j+1)), append(row.Values, skew(set.Rows[i], z))
		}
		return set.Labels[i], row
	})
	given := slices.Clone(precomputed.Rows[1].Values)
	want := mustTrain(t, set, svm.Settings{Cost: 100, Gamma: 0.5, Tolerance: 1e-9}).Objective
	for _, r := range []*svm.Result{
		mustTrainAndVerify(t, set, svm.Settings{Cost: 100, KernelFunc: skew, Tolerance: 1e-9}),
		mustTrainAndVerify(t, precomputed, svm.Settings{Cost: 100, Kernel: kernel.Precomputed, Tolerance: 1e-9}),
	} {
		if math.Abs(r.Objective/want-1) > 1e-9 || !hasWarning(r.Warnings, "not symmetric") {
			t.Errorf("%v, want %v; warnings %q", r.Objective, want, r.Warnings)
		}
	}
	if !slices.Equal(given, precomputed.Rows[1].Values) {
		t.Error("the caller's rows have changed")
	}
}

func TestAnInfiniteCost(t *testing.T) {
	hard := svm.Settings{Kernel: kernel.Linear, Cost: math.Inf(1), Tolerance: 1e-9}
	// The margin runs from 2 to 4, so f(x) = 3 − x.
	if r := mustTrainAndVerify(t, parse(t, "0 1:1\n0 1:2\n1 1:4\n1 1:5\n"), hard); math.Abs(r.Model.Rho[0]+3) > 1e-8 || r.Gap > 1e-8 {
		t.Errorf("rho %v, %+v", r.Model.Rho, r.Certificate)
	}
	for _, set := range []*data.Set{parse(t, "0 1:1\n1 1:2\n0 1:3\n"), parse(t, "0 1:1\n1 1:1\n"), synthetic.Overlapping(5000, 3, 2)} {
		if _, err := svm.Train(t.Context(), set, hard); err == nil || !strings.Contains(err.Error(), "does not separate") {
			t.Errorf("%d overlapping rows: %v", len(set.Rows), err)
		}
	}
	// The flattest line within 1 of both targets rises by 2.
	hard.Type, hard.Epsilon = models.EpsilonSVR, 1
	if r := mustTrainAndVerify(t, parse(t, "0 1:0\n4 1:1\n"), hard); math.Abs(r.Objective+2) > 1e-8 {
		t.Errorf("%+v", r.Certificate)
	}
}

func TestWhatFloat64CannotResolveEndsSoonWithItsCause(t *testing.T) {
	for _, rows := range []int{100, 1500} {
		r := must(svm.Train(t.Context(), synthetic.Overlapping(rows, 3, 2), svm.Settings{Kernel: kernel.Polynomial, Cost: 1e22}))(t)
		if r.Status != qp.Stalled || r.Rounds > 200 || !hasWarning(r.Warnings, "float64 cannot resolve") {
			t.Errorf("%d rows: %v after %d rounds, with %q", rows, r.Status, r.Rounds, r.Warnings)
		}
	}
}

// A model whose coefficients are all far below C must not pass as one without any.
func TestVerifyDoesNotTakeSmallCoefficientsForZero(t *testing.T) {
	set, s := parse(t, "0 1:1\n0 1:2\n1 1:4\n1 1:5\n"), svm.Settings{Kernel: kernel.Linear, Cost: 1e30}
	m := mustTrainAndVerify(t, set, s).Model.Plain()
	m.Rho, m.Coefficients = []float64{2 * m.Rho[0]}, [][]float64{{2 * m.Coefficients[0][0]}, {2 * m.Coefficients[1][0]}}
	if v := mustVerify(t, set, m, s); v.Converged {
		t.Errorf("twice the solution passes: %+v", v)
	}
}

func TestAnInfiniteCostWithHugeTargets(t *testing.T) {
	hard := svm.Settings{Type: models.EpsilonSVR, Cost: math.Inf(1)}
	r := must(svm.Train(t.Context(), parse(t, "1.1e16 1:0\n-2.3e16 1:1\n0.7e16 1:3\n"), hard))(t)
	if got := decisionValues(t, r.Model, []data.Row{data.DenseRow(1)})[0]; math.Abs(got/-2.3e16-1) > 1e-12 {
		t.Errorf("%v at the second row", got)
	}
	if r, err := svm.Train(t.Context(), parse(t, "1e105 1:0\n-1e105 1:1\n"), hard); err == nil {
		t.Errorf("coefficients beyond the limit: %+v", r.Certificate)
	}
}

// Minus a good kernel gives minus a good decision function.
func TestNuSVCWithANegativeMarginFacesItsRows(t *testing.T) {
	set := tabulate(100, func(i int) (float64, data.Row) {
		return float64(i % 2), data.DenseRow(float64(4*(i%2)) + float64(i)/50)
	})
	r := must(svm.Train(t.Context(), set, svm.Settings{Type: models.NuSVC, KernelFunc: func(x, z data.Row) float64 { return -kernel.Kernel{Gamma: 0.1}.Eval(x, z) }}))(t)
	got, right := must(r.Model.PredictAll(t.Context(), set.Rows, models.PredictSettings{}))(t).Values, 0
	for i, label := range got {
		if label == set.Labels[i] {
			right++
		}
	}
	if right < 60 || r.Status == qp.Solved || !hasWarning(r.Warnings, "negative margin") {
		t.Errorf("%d of 100 right, %v, with %q", right, r.Status, r.Warnings)
	}
}

func TestACheckpointKnowsItsKernelFunction(t *testing.T) {
	set, s := synthetic.Overlapping(40, 3, 2), svm.Settings{Checkpoint: filepath.Join(t.TempDir(), "state"), KernelFunc: kernel.Kernel{Gamma: 1}.Eval}
	if first, again := mustTrain(t, set, s), mustTrain(t, set, s); math.Abs(first.Objective-again.Objective) > 1e-9 || again.Steps >= first.Steps {
		t.Errorf("%v, and then %v", first.Objective, again.Objective)
	}
	s.KernelFunc = kernel.Kernel{Gamma: 2}.Eval
	if _, err := svm.Train(t.Context(), set, s); err == nil || !strings.Contains(err.Error(), "kernel function") {
		t.Errorf("another function: %v", err)
	}
}
