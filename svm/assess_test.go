package svm_test

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/svm"
)

func TestNoiseScoresAsChance(t *testing.T) {
	var scores, errors []float64
	for seed := range uint64(20) {
		set := tableOf(t, seed, "a,b,c,d,e,kind", 40, func(i int, r *rand.Rand) string {
			return fmt.Sprintf("%.2f,%.2f,%.2f,%.2f,%.2f,%c", r.Float64(), r.Float64(), r.Float64(), r.Float64(), r.Float64(), 'a'+i%2)
		})
		r := must(svm.AutoSet(t.Context(), set, svm.AutoSettings{}))(t)
		scores, errors = append(scores, r.Score), append(errors, r.StandardError)
	}
	mean, deviation := stat.MeanStdDev(scores, nil)
	if ratio := stat.Mean(errors, nil) / deviation; mean > 0.55 || ratio < 0.6 || ratio > 1.5 {
		t.Errorf("the scores are %v ± %v, and the standard error is %v times that", mean, deviation, ratio)
	}
}

// In a regression the folds do not depend on the labels, so a row's own label can reach its prediction only by a leak.
func TestAHeldOutLabelHasNoPartInAnyChoice(t *testing.T) {
	set := tableOf(t, 1, "x,y", 40, func(_ int, r *rand.Rand) string { return fmt.Sprintf("%v,%v", r.Float64(), r.NormFloat64()) })
	search, s := svm.Search{Folds: 2}, svm.Settings{Type: models.EpsilonSVR}
	before := must(svm.Assess(t.Context(), set, search, s))(t)
	for row := range 4 {
		changed := *set
		changed.Labels = slices.Clone(set.Labels)
		changed.Labels[row] = 6
		if after := must(svm.Assess(t.Context(), &changed, search, s))(t); after.Predictions[row] != before.Predictions[row] || after.Score == before.Score {
			t.Errorf("row %d is %v, and was %v", row, after.Predictions[row], before.Predictions[row])
		}
	}
}

func TestAnAssessmentIsTheSameOnRanks(t *testing.T) {
	set, search := synthetic.Overlapping(200, 3, 2), svm.Search{Grid: smallSearch.Grid, Metric: svm.AUC}
	assess := func(ctx context.Context) (*svm.Assessment, error) {
		return svm.Assess(ctx, set, search, svm.Settings{})
	}
	want, spread := must(assess(t.Context()))(t), must(onRanks(t.Context(), 2, assess))(t)
	if spread.Score != want.Score || !slices.Equal(spread.Predictions, want.Predictions) || !want.BeatsBaseline || !(want.StandardError < 0.05) {
		t.Errorf("%v on ranks, for %v ± %v", spread.Score, want.Score, want.StandardError)
	}
}

func TestAutoFindsARareClass(t *testing.T) {
	for name, c := range map[string]struct {
		every        int
		shift, least float64
	}{"rare": {14, 2.5, 0.7}, "small": {7, 0.3, 0}, "noise": {14, 0, 0}} {
		set := tableOf(t, 1, "x,z,state", 140, func(i int, r *rand.Rand) string {
			if i%c.every == 0 {
				return fmt.Sprintf("%.2f,%.2f,fault", r.NormFloat64()+c.shift, r.NormFloat64())
			}
			return fmt.Sprintf("%.2f,%.2f,ok", r.NormFloat64(), r.NormFloat64())
		})
		r := must(svm.AutoSet(t.Context(), set, svm.AutoSettings{}))(t)
		predicted := must(r.Model.PredictAll(t.Context(), set.Rows, models.PredictSettings{}))(t).Values
		if r.Tuning.Search.Metric != svm.BalancedAccuracy || r.Score != r.Scores.BalancedAccuracy || r.Score < c.least || !slices.Contains(predicted, 1) {
			t.Errorf("%s: the %v is %v, and the rare class is predicted: %v", name, r.Tuning.Search.Metric, r.Score, slices.Contains(predicted, 1))
		}
		if name != "rare" {
			continue
		}
		if plain := must(svm.AutoSet(t.Context(), set, svm.AutoSettings{Search: svm.Search{Metric: svm.Accuracy}}))(t); plain.Tuning.Settings.Balanced || plain.Score < 0.9 {
			t.Errorf("the accuracy is %v", plain.Score)
		}
		_, err := svm.AutoSet(t.Context(), set, svm.AutoSettings{Train: svm.Settings{Cost: 1e-3, ClassWeights: map[float64]float64{1: 2}}})
		if err == nil || !strings.Contains(err.Error(), "rare class fault") {
			t.Errorf("with a tiny C: %v", err)
		}
	}
}

func TestALabelIsLearnedOnItsOwnScale(t *testing.T) {
	for name, c := range map[string]struct {
		label func(x, noise float64) float64
		slip  float64 // the factor on line 6
		want  svm.LabelScale
	}{
		"a slip":        {func(x, noise float64) float64 { return 5e3 + 1e3*(x+noise) }, 1000, svm.LabelsLinear},
		"log-normal":    {func(x, noise float64) float64 { return math.Exp(4 * (x + noise/2)) }, 1, svm.LabelsLog},
		"far from zero": {func(x, noise float64) float64 { return 1e15 + math.Round(1600*(x+noise)) }, 1, svm.LabelsLinear},
		"ordinary":      {func(x, noise float64) float64 { return x + noise }, 1, svm.LabelsDefault},
	} {
		row := func(i int, r *rand.Rand) string {
			x, z := 2*r.Float64()-1, 2*r.Float64()-1
			label := c.label(x+z, 0.1*r.NormFloat64())
			if i == 4 {
				label *= c.slip
			}
			return fmt.Sprintf("%v,%v,%v", x, z, label)
		}
		set := tableOf(t, 1, "x,z,y", 150, row)
		r := must(svm.AutoSet(t.Context(), set, svm.AutoSettings{Search: svm.Search{Folds: 3}}))(t)
		if r.Tuning.Settings.LabelScale != c.want || r.Status != qp.Solved || (r.Score < 0.8) != (c.slip != 1) || len(r.HeldOut) != 150 || hasWarning(r.Warnings, "line 6") != (c.slip != 1) {
			t.Errorf("%s: %v labels are %v, and score %v: %q", name, r.Tuning.Settings.LabelScale, r.Status, r.Score, r.Warnings)
		}
		var file bytes.Buffer
		if err := r.Model.Write(&file); err != nil {
			t.Fatal(err)
		}
		saved, test := must(models.Read(&file))(t), tableOf(t, 2, "x,z,y", 200, func(_ int, r *rand.Rand) string { return row(0, r) })
		p := must(saved.PredictAll(t.Context(), test.Rows, models.PredictSettings{}))(t)
		if r2 := stat.RSquaredFrom(p.Values, test.Labels, nil); r2 < 0.8 || !must(svm.Verify(t.Context(), set, saved, r.Tuning.Settings))(t).Converged {
			t.Errorf("%s: new rows give R² %v, or the saved model is not optimal", name, r2)
		}
		plain := must(saved.Plain().Predict(saved.Scaling.Row(test.Rows[0])))(t)
		if math.Abs(plain-p.Values[0]) > 1e-14*math.Abs(plain) || (saved.CheckLIBSVM() != nil) != (c.want == svm.LabelsLog) {
			t.Errorf("%s: the plain model predicts %v for %v: %v", name, plain, p.Values[0], saved.CheckLIBSVM())
		}
	}
}

func TestASecondModeIsNoSlip(t *testing.T) {
	labels := make([]float64, 1000)
	for i := range labels {
		labels[i] = float64(i%10 + 1000*(i/985))
	}
	if target, err := data.FitTarget(labels, false); target != nil || err != nil {
		t.Errorf("%+v, %v", target, err)
	}
}

func TestStrayLabelsDoNotChooseTheMetric(t *testing.T) {
	r := autoOn(t, svm.AutoSettings{}, "x,z,y", 120, func(i int, random *rand.Rand) string {
		x := random.NormFloat64()
		label := map[bool]string{true: "cat", false: "dog"}[x > 0]
		if i%40 == 5 {
			label = "unknown"
		}
		return fmt.Sprintf("%v,%v,%s", x, random.Float64(), label)
	})
	if r.Tuning.Search.Metric != svm.Accuracy || r.Tuning.Settings.Balanced || !hasWarning(r.Warnings, `line 7 ("unknown") line 47`) {
		t.Errorf("%v: %q", r.Tuning.Search.Metric, r.Warnings)
	}
}

func TestStrayLabelsGainNoWeightBesideARareClass(t *testing.T) {
	r := autoOn(t, svm.AutoSettings{}, "x,z,y", 200, func(i int, random *rand.Rand) string {
		x := random.NormFloat64()
		label := map[bool]string{true: "fraud", false: "ok"}[x > 1.5]
		if i%70 == 5 {
			label = "unknown"
		}
		return fmt.Sprintf("%v,%v,%s", x, random.Float64(), label)
	})
	for _, value := range r.Predictions {
		if !r.Tuning.Settings.Balanced || r.Set.Schema.LabelName(value) == "unknown" {
			t.Fatalf("the weights %v predict %q", r.Tuning.Settings.ClassWeights, r.Set.Schema.LabelName(value))
		}
	}
}

func TestARecallOfZeroIsInDoubt(t *testing.T) {
	set := tableOf(t, 1, "x,y", 200, func(i int, r *rand.Rand) string { return fmt.Sprintf("%v,%v", r.Float64(), i%20 == 0) })
	a := must(svm.Assess(t.Context(), set, svm.Search{Metric: svm.BalancedAccuracy, Grid: svm.Grid{Costs: []float64{1}, Gammas: []float64{1}}}, svm.Settings{}))(t)
	if a.Score != 0.5 || a.StandardError < 0.04 {
		t.Errorf("%v ± %v", a.Score, a.StandardError)
	}
}

func TestOnlyTheLabelInAnotherFormIsALeak(t *testing.T) {
	for noise, isLeak := range map[float64]bool{0: true, 0.05: false} {
		r := autoOn(t, svm.AutoSettings{}, "x,z,y", 100, func(_ int, random *rand.Rand) string {
			x := random.Float64()
			return fmt.Sprintf("%v,%v,%v", x, random.Float64(), 1.19*x+noise*random.Float64())
		})
		if hasWarning(r.Warnings, "reproduces the label") != isLeak {
			t.Errorf("noise %v: %q", noise, r.Warnings)
		}
	}
}
