package svm_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/svm"
)

func TestWarmCellsScoreAsColdFolds(t *testing.T) {
	for kind := range models.NuSVR + 1 {
		set, settings := blobs(3, 150, 4, 3), svm.Settings{Type: kind, Scale: data.ScaleStandard, Tolerance: 1e-7}
		if kind == models.OneClass {
			continue
		}
		search := svm.Search{Folds: 3, Grid: svm.Grid{Costs: []float64{64, 0.5, 4}, Gammas: []float64{0.1, 2}, Nus: []float64{0.4}, Epsilons: []float64{0.1}}}
		tuning, err := svm.Tune(t.Context(), set, search, settings)
		if err != nil {
			t.Fatal(err)
		}
		for _, cell := range tuning.Cells {
			settings.Cost, settings.Gamma, settings.Nu = max(0, map[bool]float64{true: cell.Cost}[kind != models.NuSVC]), cell.Gamma, 0.4
			cold, err := svm.CrossValidate(t.Context(), set, 3, settings)
			if err != nil {
				t.Fatal(err)
			}
			want, better := cold.Scores.Accuracy, cell.Score > tuning.Cells[0].Score+1e-9
			if kind.IsRegressor() {
				want, better = cold.Scores.MeanSquaredError, cell.Score < tuning.Cells[0].Score
			}
			if math.Abs(cell.Score-want) > 1e-5 || cell.Status != qp.Solved || better {
				t.Errorf("%v: %+v, but cold folds give %v, and the best is %+v", kind, cell, want, tuning.Cells[0])
			}
		}
		if !hasWarning(tuning.Warnings, "grid's edge") {
			t.Errorf("%v: two values of gamma, but the warnings %q", kind, tuning.Warnings)
		}
	}
}

// If the held-out row shaped the scaling, moving it would change the others' distances.
func TestScalingSeesOnlyTheTrainingFolds(t *testing.T) {
	set, settings := blobs(5, 12, 2, 2), svm.Settings{Type: models.EpsilonSVR, Scale: data.ScaleMinMax, Tolerance: 1e-9}
	set.Rows[0] = data.DenseRow(4, -4)
	v, err := svm.CrossValidate(t.Context(), set, 12, settings)
	if err != nil {
		t.Fatal(err)
	}
	want, err := mustTrain(t, &data.Set{Rows: set.Rows[1:], Labels: set.Labels[1:]}, settings).Model.Predict(set.Rows[0])
	if err != nil || math.Abs(v.Predictions[0]-want) > 1e-6 {
		t.Errorf("predicted %v, want %v (%v)", v.Predictions[0], want, err)
	}
}

// On noise, some cell wins by chance, and mostly one far from the usual.
func TestAQuickSearchDoesNotChaseNoise(t *testing.T) {
	set, random := blobs(7, 120, 4, 2), rand.New(rand.NewPCG(3, 4))
	for i := range set.Labels {
		set.Labels[i] = random.NormFloat64()
	}
	tuning := must(svm.Tune(t.Context(), set, svm.Search{Quick: true, KeepKernel: true}, svm.Settings{Type: models.EpsilonSVR}))(t)
	if chosen, best := tuning.Cells[0], tuning.Cells[1]; !(best.Score < chosen.Score && chosen.Score < 1.1*best.Score) {
		t.Errorf("chose %+v beside %+v", chosen, best)
	}
}
