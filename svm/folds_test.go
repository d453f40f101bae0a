package svm_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/svm"
)

// rareClass has one row of class 1 in every so many, far from the others.
func rareClass(rows, every int) *data.Set {
	return tabulate(rows, func(i int) (float64, data.Row) {
		if i%every == 0 {
			return 1, data.DenseRow(9 + math.Sin(float64(i)))
		}
		return 0, data.DenseRow(math.Sin(float64(i)))
	})
}

func TestFoldsGetTheNuThatTheyAllow(t *testing.T) {
	set := rareClass(12, 4) // which allows 0.5, but not without one of its three rare rows
	for _, probabilities := range []bool{false, true} {
		s := svm.Settings{Type: models.NuSVC, Kernel: kernel.Linear, Probabilities: probabilities}
		mustTrain(t, set, s)
		v := must(svm.CrossValidate(t.Context(), set, 5, s))(t)
		if v.Status != qp.Solved || !hasWarning(v.Warnings, "3 of 5 folds have too few rows") || !probabilities && v.Scores.Accuracy != 1 {
			t.Errorf("%+v", v)
		}
		s.Nu = 0.51
		if _, err := svm.CrossValidate(t.Context(), set, 5, s); err == nil || !strings.Contains(err.Error(), "at most 0.5") {
			t.Errorf("a nu that the whole set does not allow: %v", err)
		}
	}
}

func TestAFoldWithoutMarginPredictsItsLargerClass(t *testing.T) {
	// Without the last row, all rows are equal.
	set := parse(t, "1 1:1\n1 1:1\n1 1:1\n1 1:1\n2 1:1\n2 1:1\n2 1:5\n")
	s := svm.Settings{Type: models.NuSVC, Kernel: kernel.Linear, Nu: 0.8}
	v := must(svm.CrossValidate(t.Context(), set, 7, s))(t)
	if v.Predictions[6] != 1 || !hasWarning(v.Warnings, "leaves no margin") {
		t.Errorf("%+v", v)
	}
	if tuning := must(svm.Tune(t.Context(), set, svm.Search{Folds: 7}, s))(t); tuning.Cells[0].Err != nil {
		t.Errorf("%+v", tuning.Cells)
	}
	s.Probabilities = true
	if m := mustTrain(t, set, s).Model; !m.HasProbabilities() {
		t.Error("no probabilities")
	}
	if _, err := svm.Tune(t.Context(), set.Subset([]int{0, 1, 2, 4, 5}), svm.Search{Folds: 2}, s); err == nil || !strings.Contains(err.Error(), "no margin") {
		t.Errorf("no fold has a margin: %v", err)
	}
}

func TestTuningNuSuitsARareClass(t *testing.T) {
	set := rareClass(300, 50)
	for _, quick := range []bool{false, true} {
		tuning := must(svm.Tune(t.Context(), set, svm.Search{Quick: quick}, svm.Settings{Type: models.NuSVC, Gamma: 0.5}))(t)
		if nus := tuning.Search.Grid.Nus; !slices.Equal(nus, []float64{0.002, 0.004, 0.008, 0.012, 0.02, 0.028}) || tuning.Cells[0].Score != 1 {
			t.Errorf("nu in %v: %+v", nus, tuning.Cells[0])
		}
		mustTrain(t, set, tuning.Settings)
	}
}

func TestProbabilitiesSurviveTinyDecisionValues(t *testing.T) {
	set := blobs(1, 120, 3, 3)
	for i, label := range set.Labels { // unequal classes, so that rho has the same sign in all folds
		set.Labels[i] = min(label, 1)
	}
	chances := func(s svm.Settings) []float64 {
		s.Probabilities = true
		m := mustTrain(t, set, s).Model
		return must(m.PredictAll(t.Context(), set.Rows, models.PredictSettings{Probabilities: true}))(t).Probabilities.RawMatrix().Data
	}
	expectSame := func(name string, got, want []float64) {
		if miss, span := floats.Distance(got, want, math.Inf(1)), floats.Max(want)-floats.Min(want); miss > 0.02 || span < 0.5 {
			t.Errorf("%s: the probabilities span %.2g, and are off by %.2g", name, span, miss)
		}
	}
	for name, s := range map[string]svm.Settings{
		"a tiny C":               {Cost: 1e-4},
		"a tiny gamma":           {Gamma: 1e-5},
		"a tiny gamma, with nu":  {Gamma: 1e-5, Type: models.NuSVC, Nu: 0.6},
		"a tiny C, and a weight": {Cost: 1e-6, ClassWeights: map[float64]float64{1: 5}},
	} {
		exact := s
		exact.Tolerance = 1e-10
		expectSame(name, chances(s), chances(exact))
	}
	// Once C is so small that it only scales the decision values, the sigmoid undoes it.
	weights := map[float64]float64{1: 5}
	expectSame("C = 1e-11", chances(svm.Settings{Cost: 1e-11, ClassWeights: weights}), chances(svm.Settings{Cost: 1e-4, Tolerance: 1e-10, ClassWeights: weights}))
}

func manyClasses(classes int) *data.Set {
	return tabulate(2*classes, func(i int) (float64, data.Row) { return float64(i / 2), data.DenseRow(float64(i)) })
}

func TestWarningsNameOnlyAFewClasses(t *testing.T) {
	absent := map[float64]float64{}
	for label := range 100 {
		absent[float64(-1-label)] = 2
	}
	warnings := mustTrain(t, manyClasses(12), svm.Settings{Probabilities: true, ClassWeights: absent, AsLIBSVM: true}).Warnings
	if !hasWarning(warnings, "[0 1 2 3 4 and 7 more]") || !hasWarning(warnings, "95 more class labels") || len(warnings) > 9 {
		t.Error(warnings)
	}
}

func TestPairsThatTheTimeLimitLeftOutAreRefused(t *testing.T) {
	set := manyClasses(50)
	// The first report holds the run up until it is overdue.
	late := func() svm.Settings {
		pause := 110 * time.Millisecond
		return svm.Settings{TimeLimit: 1, Threads: 1, Progress: func(svm.Progress) { time.Sleep(pause); pause = 0 }}
	}
	_, training := svm.Train(t.Context(), set, late())
	_, validation := svm.CrossValidate(t.Context(), set, 100, late())
	for _, err := range []error{training, validation} {
		if err == nil || !strings.Contains(err.Error(), "of 1225 class pairs untrained; use a longer Settings.TimeLimit") {
			t.Errorf("error %v", err)
		}
	}
	cells := must(svm.Tune(t.Context(), set, svm.Search{}, late()))(t).Cells
	if math.IsNaN(cells[0].Score) || !math.IsNaN(cells[1].Score) || cells[1].Status != qp.TimeLimit {
		t.Errorf("just one cell should have a score: %+v", cells[:2])
	}
}

// A rare row that equals many of the other class leaves the model constant, and its folds' values differ only by rounding.
func TestNoSigmoidIsFittedToRounding(t *testing.T) {
	for seed := range uint64(40) {
		random, set := rand.New(rand.NewPCG(seed, 1)), new(data.Set)
		for range 140 {
			values := make([]float64, 13)
			for f := range values {
				values[f] = float64(random.IntN(7) / 6)
			}
			set.Rows, set.Labels = append(set.Rows, data.DenseRow(values...)), append(set.Labels, 1)
		}
		set.Rows, set.Labels = append(set.Rows, data.Row{}), append(set.Labels, 2)
		m := mustTrain(t, set, svm.Settings{Cost: 1e6, Probabilities: true}).Model
		if math.Abs(m.ProbA[0]) > 1e8 {
			t.Errorf("seed %d: the sigmoid's slope is %g", seed, m.ProbA[0])
		}
	}
}
