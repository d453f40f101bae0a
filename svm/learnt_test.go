package svm_test

import (
	"context"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/svm"
)

// The values are those of scikit-learn 1.2.1's SVC(gamma="scale", class_weight="balanced", tol=1e-8).
func TestLearntSettingsAreScikitLearns(t *testing.T) {
	set, err := data.Load(testenv.Data("wine.train"))
	if err != nil {
		t.Fatal(err)
	}
	for scale, want := range map[data.ScaleMethod][]float64{
		data.ScaleNone:     {0.38942510238514155, 0.74980784, 0.12776248, -0.31960509},
		data.ScaleStandard: {1.0 / 13, 0.72567833, 0.10880903, -0.37978297},
	} {
		settings := svm.Settings{ScaleGamma: true, Balanced: true, Scale: scale, Tolerance: 1e-8}
		r, err := svm.Train(t.Context(), set, settings)
		mustBeOptimal(t, set, settings, r, err)
		if got := append([]float64{r.Model.Kernel.Gamma}, r.Model.Rho...); !floats.EqualApprox(got, want, 1e-6) {
			t.Errorf("scaled by %v, gamma and rho are %v, want %v", scale, got, want)
		}
	}
}

func TestBalanceCountsWeightsAndMultiplies(t *testing.T) {
	set := parse(t, "1 1:1\n1 1:2\n2 1:1.5\n3 1:9\n")
	set.Weights = []float64{1, 2, 1, 0} // so the classes weigh 3 and 1
	given := map[float64]float64{2: 0.25}
	got := mustTrain(t, set, svm.Settings{Balanced: true, ClassWeights: given})
	want := mustTrain(t, set, svm.Settings{ClassWeights: map[float64]float64{1: 4.0 / 6, 2: 0.5}})
	if got.Objective != want.Objective || len(given) != 1 || given[2] != 0.25 {
		t.Errorf("the objective is %v, want %v; the given weights are now %v", got.Objective, want.Objective, given)
	}
}

func TestScaleGammaCountsZeros(t *testing.T) {
	for rows, want := range map[string]float64{"1 1:4\n2 2:4\n": 0.125, "1 0:4\n2 1:4\n": 0.125, "1 1:3\n2 1:3\n": 1} {
		if got := mustTrain(t, parse(t, rows), svm.Settings{ScaleGamma: true}).Model.Kernel.Gamma; got != want {
			t.Errorf("%q has the gamma %v, want %v", rows, got, want)
		}
	}
}

func TestEachFoldLearnsItsOwnSettings(t *testing.T) {
	set := parse(t, "1 1:1\n1 1:2\n1 1:3\n1 1:5\n1 1:6\n2 1:4\n2 1:7\n2 1:300\n")
	settings := svm.Settings{ScaleGamma: true, Balanced: true}
	v, err := svm.CrossValidate(t.Context(), set, len(set.Rows), settings)
	if err != nil {
		t.Fatal(err)
	}
	for held, row := range set.Rows {
		rest := slices.Delete([]int{0, 1, 2, 3, 4, 5, 6, 7}, held, held+1)
		if want, err := mustTrain(t, set.Subset(rest), settings).Model.Predict(row); err != nil || v.Predictions[held] != want {
			t.Errorf("row %d gets %v, want %v (%v)", held, v.Predictions[held], want, err)
		}
	}
}

// trainOnShares gives the first of three ranks only the label 1.
func trainOnShares(ctx context.Context, set *data.Set, settings svm.Settings) (*svm.Result, error) {
	return onRanks(ctx, 3, func(ctx context.Context) (*svm.Result, error) {
		var mine []int
		for i, label := range set.Labels {
			if rank := cluster.From(ctx).Rank(); label == 1 && i%3 == rank || label != 1 && 1+i%2 == rank {
				mine = append(mine, i)
			}
		}
		return svm.Train(cluster.WithSpreadRows(ctx), set.Subset(mine), settings)
	})
}

// lopsided has one row of class 2 in seven, which its features do not tell.
func lopsided() *data.Set {
	set := blobs(1, 210, 3, 1)
	for i := range set.Labels {
		set.Labels[i], set.Lines = 1, append(set.Lines, i+1)
		if i%7 == 6 {
			set.Labels[i] = 2
		}
	}
	return set
}

func TestSharesLearnTheSameSettings(t *testing.T) {
	set, settings := lopsided(), svm.Settings{ScaleGamma: true, Balanced: true}
	r, err := trainOnShares(t.Context(), set, settings)
	mustBeOptimal(t, set, settings, r, err)
	if want := mustTrain(t, set, settings).Model.Kernel.Gamma; math.Abs(r.Model.Kernel.Gamma/want-1) > 1e-12 {
		t.Errorf("gamma is %v, want %v", r.Model.Kernel.Gamma, want)
	}
}

func TestCheckpointKnowsLearntSettings(t *testing.T) {
	set, path := lopsided(), filepath.Join(t.TempDir(), "state")
	both := svm.Settings{ScaleGamma: true, Balanced: true, Probabilities: true, Checkpoint: path}
	if first, again := mustTrain(t, set, both), mustTrain(t, set, both); first.Objective != again.Objective {
		t.Errorf("the objective %v is resumed as %v", first.Objective, again.Objective)
	}
	for _, other := range []svm.Settings{{ScaleGamma: true}, {Balanced: true}} {
		other.Probabilities, other.Checkpoint = true, path
		if _, err := svm.Train(t.Context(), set, other); err == nil {
			t.Errorf("%+v resumed from another call's checkpoint", other)
		}
	}
}
