package svm_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/svm"
)

// twoBells has one row of the label 1 in every so many, drawn from N(1, 1). The others have 0, and N(−1, 1).
func twoBells(rows, every int) *data.Set {
	random := rand.New(rand.NewPCG(1, 2))
	return tabulate(rows, func(i int) (float64, data.Row) {
		if i%every == 0 {
			return 1, data.DenseRow(random.NormFloat64() + 1)
		}
		return 0, data.DenseRow(random.NormFloat64() - 1)
	})
}

// weighed gives the rows of the label 1 a weight of 5, and returns also the set that has them five times instead.
func weighed(set *data.Set) (weighted, repeated *data.Set) {
	weighted = &data.Set{Rows: set.Rows, Labels: set.Labels}
	var rows []int
	for i, label := range set.Labels {
		weighted.Weights, rows = append(weighted.Weights, 1+4*label), append(rows, slices.Repeat([]int{i}, 1+4*int(label))...)
	}
	return weighted, set.Subset(rows)
}

func chancesOfFirstClass(t *testing.T, m *models.Model, rows ...data.Row) []float64 {
	t.Helper()
	return mat.Col(nil, 0, must(m.PredictAll(t.Context(), rows, models.PredictSettings{Probabilities: true}))(t).Probabilities)
}

func TestProbabilitiesDoNotChangeTheLabel(t *testing.T) {
	set, s := twoBells(600, 15), svm.Settings{Balanced: true, Probabilities: true}
	m := mustTrain(t, set, s).Model
	predict := func(s models.PredictSettings) []float64 {
		return must(m.PredictAll(t.Context(), set.Rows, s))(t).Values
	}
	votes := predict(models.PredictSettings{})
	if !slices.Equal(votes, predict(models.PredictSettings{Probabilities: true, Decisions: true})) {
		t.Error("the labels beside probabilities are others")
	}
	if likeliest := predict(models.PredictSettings{Probabilities: true, Likeliest: true}); floats.Dot(votes, set.Labels) < 30 || floats.Dot(likeliest, set.Labels) > 20 {
		t.Errorf("of 40 rare rows the vote finds %v, and the likeliest class %v", floats.Dot(votes, set.Labels), floats.Dot(likeliest, set.Labels))
	}
	if mean := stat.Mean(chancesOfFirstClass(t, m, set.Rows...), nil); math.Abs(mean-1.0/15) > 0.01 {
		t.Errorf("one row in 15 is rare, but the mean probability is %v", mean)
	}
	with := must(svm.CrossValidate(t.Context(), set, 3, s))(t)
	s.Probabilities = false
	if !slices.Equal(with.Predictions, must(svm.CrossValidate(t.Context(), set, 3, s))(t).Predictions) {
		t.Error("probabilities change the labels of cross-validation")
	}
}

func TestARowsWeightCountsAsRepeatsInCalibration(t *testing.T) {
	weighted, repeated := weighed(twoBells(400, 2))
	both := func(s svm.Settings) (got, want *models.Model) {
		s.Probabilities = true
		return mustTrain(t, weighted, s).Model, mustTrain(t, repeated, s).Model
	}
	rows := []data.Row{data.DenseRow(-2), data.DenseRow(-0.5), data.DenseRow(1)}
	for _, kind := range []models.Type{models.CSVC, models.NuSVC} {
		got, want := both(svm.Settings{Type: kind, Kernel: kernel.Linear, Nu: 0.3})
		if got, want := chancesOfFirstClass(t, got, rows...), chancesOfFirstClass(t, want, rows...); floats.Distance(got, want, math.Inf(1)) > 0.02 {
			t.Errorf("%v: %v, and from repeats %v", kind, got, want)
		}
	}
	for _, kind := range []models.Type{models.EpsilonSVR, models.NuSVR} {
		if got, want := both(svm.Settings{Type: kind, Kernel: kernel.Linear}); math.Abs(got.ProbA[0]/want.ProbA[0]-1) > 0.03 {
			t.Errorf("%v: sigma is %v, and from repeats %v", kind, got.ProbA, want.ProbA)
		}
	}
	if got, want := both(svm.Settings{Type: models.OneClass, Tolerance: 1e-9}); len(got.DensityMarks) != 10 || !floats.EqualApprox(got.DensityMarks, want.DensityMarks, 1e-6) {
		t.Errorf("the marks are %v, and from repeats %v", got.DensityMarks, want.DensityMarks)
	}
}

func TestWeightsThatSumToOneDoNotFlattenProbabilities(t *testing.T) {
	set := twoBells(256, 2)
	want := mustTrain(t, set, svm.Settings{Probabilities: true}).Model
	set.Weights = slices.Repeat([]float64{1.0 / 256}, 256)
	if got := mustTrain(t, set, svm.Settings{Probabilities: true, Cost: 256}).Model; math.Abs(got.ProbA[0]-want.ProbA[0]) > 1e-3 {
		t.Errorf("the slope is %v, and without weights %v", got.ProbA, want.ProbA)
	}
}

// A row that is held out leaves its class the smaller one, so the folds get every row wrong.
func TestASigmoidNeverPointsTheWrongWay(t *testing.T) {
	m := mustTrain(t, parse(t, "1 1:1\n1 1:1.1\n2 1:1.2\n2 1:1.3\n"), svm.Settings{Probabilities: true}).Model
	if got := chancesOfFirstClass(t, m, data.DenseRow(0), data.DenseRow(2)); !floats.EqualApprox(got, []float64{0.5, 0.5}, 1e-9) {
		t.Errorf("got %v, want the share of the class", got)
	}
}

func TestOneClassProbabilitiesAreGivenOrRefused(t *testing.T) {
	set, s := twoBells(8, 2), svm.Settings{Type: models.OneClass, Probabilities: true}
	if _, err := svm.Train(t.Context(), set, s); err == nil || !strings.Contains(err.Error(), "probabilities need 5 of each") {
		t.Errorf("error %v", err)
	}
	s.AsLIBSVM = true
	if r := mustTrain(t, set, s); r.Model.HasProbabilities() || !hasWarning(r.Warnings, "probabilities need 5 of each") {
		t.Errorf("as LIBSVM: %q", r.Warnings)
	}
}
