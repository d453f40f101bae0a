package svm_test

import (
	"context"
	"math"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/svm"
)

func load(t *testing.T, path string) *data.Set {
	t.Helper()
	set, err := data.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func mustVerify(t failer, set *data.Set, m *models.Model, settings svm.Settings) *svm.Verification {
	t.Helper()
	v, err := svm.Verify(context.Background(), set, m, settings)
	if err != nil {
		t.Fatalf("verifying: %v", err)
	}
	return v
}

// Rows of 60 features go through the cache, and those of 2 repeat with other labels.
func TestVerifyConfirmsEveryTraining(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		set := blobs(rapid.Uint64().Draw(t, "seed"), rapid.IntRange(30, 400).Draw(t, "rows"), rapid.SampledFrom([]int{2, 6, 60}).Draw(t, "features"), 3)
		s := svm.Settings{
			Type:   models.Type(rapid.IntRange(0, 4).Draw(t, "type")),
			Kernel: rapid.SampledFrom([]kernel.Type{kernel.RBF, kernel.Linear, kernel.Polynomial, kernel.Laplace}).Draw(t, "kernel"),
			Delta:  rapid.SampledFrom([]float64{0, svm.Zero}).Draw(t, "delta"),
			Cost:   rapid.SampledFrom([]float64{0.1, 10, 1e4}).Draw(t, "cost"), Nu: 0.8,
			AsLIBSVM: true, // so that even a model without a margin is checked
		}
		r, err := svm.Train(context.Background(), set, s)
		if err != nil || r.Status != qp.Solved {
			t.Fatalf("%+v, %v", r, err)
		}
		v := mustVerify(t, set, r.Model, s)
		// ν-SVC divides the running gradient's rounding by the margin's square, and the gap too.
		slack := 1e-4 * (1 + math.Abs(v.Objective))
		if s.Type == models.NuSVC {
			slack += v.Gap / 10
		}
		if !v.Converged || v.Violation > r.Violation+1e-6 || math.Abs(v.Objective-r.Objective) > slack {
			t.Fatalf("training claims %+v, but the check finds %+v", r.Certificate, v)
		}
	})
}

func TestGapIsPrimalLessDual(t *testing.T) {
	set, s := blobs(1, 600, 5, 2), svm.Settings{Kernel: kernel.Linear, Cost: 3, Tolerance: 0.3}
	r := mustTrain(t, set, s)
	weights, err := r.Model.LinearWeights()
	if err != nil {
		t.Fatal(err)
	}
	w, dot := weights[0], kernel.Kernel{Type: kernel.Linear}.Eval
	primal := dot(w, w) / 2
	for i, row := range set.Rows {
		primal += s.Cost * max(1-(1-2*set.Labels[i])*(dot(w, row)-r.Model.Rho[0]), 0)
	}
	for _, c := range []svm.Certificate{r.Certificate, mustVerify(t, set, r.Model, s).Certificate} {
		if want := primal + c.Objective; want < 1e-4 || math.Abs(c.Gap-want) > 1e-8 {
			t.Errorf("gap %v, want %v", c.Gap, want)
		}
	}
}

func TestVerifyFindsFaults(t *testing.T) {
	set, s := blobs(2, 200, 4, 2), svm.Settings{Cost: 2}
	shifted := mustTrain(t, set, s).Model
	shifted.Rho[0] += 0.01
	if v := mustVerify(t, set, shifted, s); v.Converged || !v.Feasible || math.Abs(v.Violation-0.01) > 0.001 {
		t.Errorf("rho off by 0.01: %+v", v)
	}
	m := mustTrain(t, set, s).Model
	if v := mustVerify(t, set, m, svm.Settings{Cost: 1}); v.Feasible || v.Converged {
		t.Errorf("a smaller cost: %+v", v)
	}
	if v := mustVerify(t, set, m, svm.Settings{Cost: 4}); !v.Feasible || v.Converged {
		t.Errorf("a larger cost: %+v", v)
	}
	if _, err := svm.Verify(t.Context(), blobs(3, 200, 4, 2), m, s); err == nil || !strings.Contains(err.Error(), "not a row of the data") {
		t.Errorf("other data: %v", err)
	}
}

func TestTimeLimitLeavesAnHonestModel(t *testing.T) {
	set := load(t, testenv.Data("breast-cancer.train"))
	s := svm.Settings{Kernel: kernel.Linear, Cost: 100, TimeLimit: time.Nanosecond}
	r, err := svm.Train(t.Context(), set, s)
	if err != nil || r.Status != qp.TimeLimit || r.Rounds != 1 || len(r.Warnings) != 1 || !hasWarning(r.Warnings, "feature 24 (") {
		t.Fatalf("%+v, %v", r, err)
	}
	if v := mustVerify(t, set, r.Model, s); !v.Feasible || v.Converged || math.Abs(v.Violation/r.Violation-1) > 1e-6 {
		t.Errorf("training claims %+v, but the check finds %+v", r.Certificate, v)
	}
}

// The corners are the hard cells of LIBSVM's default grid.
func TestCornersOfTheGridConverge(t *testing.T) {
	if testing.Short() {
		t.Skip("trains many hard problems")
	}
	for _, name := range []string{"heart_scale", "diabetes", "german.numer", "svmguide1"} {
		set := load(t, testenv.Shared(t, "svm/"+name+"/train"))
		for _, cell := range [][2]float64{{-5, -15}, {-5, 3}, {15, -15}, {15, -7}, {15, 3}} {
			s := svm.Settings{Cost: math.Exp2(cell[0]), Gamma: math.Exp2(cell[1])}
			if v := mustVerify(t, set, mustTrain(t, set, s).Model, s); !v.Converged {
				t.Errorf("%s %v: %+v", name, cell, v)
			}
		}
	}
}
