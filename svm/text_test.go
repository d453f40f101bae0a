package svm_test

import (
	"bytes"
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
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/svm"
)

func proseSet(t *testing.T, rows, topics int) *data.Set {
	return must(data.Read(strings.NewReader(synthetic.Prose(1, rows, topics, synthetic.Latin, " "))))(t)
}

func fileOf(t *testing.T, m *models.Model) string {
	t.Helper()
	var file bytes.Buffer
	if err := m.Write(&file); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func decisionsOf(t *testing.T, m *models.Model, set *data.Set) *mat.Dense {
	return must(m.PredictAll(t.Context(), set.Rows, models.PredictSettings{Decisions: true}))(t).Decisions
}

func TestAutoLearnsTextInAnyScript(t *testing.T) {
	for alphabet, space := range map[string]string{synthetic.Latin: " ", "абвгдежзиклмнопрстуф": " ", "的一是不了人我在有他这中大来上国个到说们": "", "あいうえおかきくけこアイウエオカキクケコ": "", "กขคงจฉชซดตถทนบปผพฟมยรลวสหอ": ""} {
		set := must(data.ReadSettings{Tidy: true}.Read(strings.NewReader(synthetic.Prose(1, 90, 3, alphabet, space))))(t)
		trained := must(svm.AutoSet(t.Context(), set, svm.AutoSettings{}))(t).Model
		m, right := must(models.Read(strings.NewReader(fileOf(t, trained))))(t), 0
		for _, line := range strings.Split(synthetic.Prose(2, 60, 3, alphabet, space), "\n")[1:61] {
			note, topic, _ := strings.Cut(line, ",")
			if _, name, err := m.PredictRecord(map[string]string{"note": strings.ToUpper(note)}); err == nil && name == topic {
				right++
			}
		}
		if right < 57 || !m.ByClass {
			t.Errorf("%s: %d of 60 are right, with the kernel %v", alphabet, right, m.Kernel.Type)
		}
		if _, _, err := m.PredictRecord(map[string]string{"note": "λόγος"}); err == nil {
			t.Errorf("%s: a record without a known word has a prediction", alphabet)
		}
	}
}

func TestEachClassIsTrainedAgainstTheRest(t *testing.T) {
	set := proseSet(t, 80, 4)
	settings := svm.Settings{Kernel: kernel.Linear, Scale: data.ScaleNone, Cost: 0.3, Tolerance: 1e-9, ClassWeights: map[float64]float64{2: 3}, Threads: 3}
	r := mustTrain(t, set, settings)
	var own []*mat.Dense
	for _, label := range r.Model.Labels {
		two := &data.Set{Rows: set.Rows}
		for _, l := range set.Labels {
			two.Labels, two.Weights = append(two.Labels, map[bool]float64{true: 1, false: -1}[l == label]), append(two.Weights, max(settings.ClassWeights[l], 1))
		}
		plain := settings
		plain.ClassWeights = nil
		own = append(own, decisionsOf(t, mustTrain(t, two, plain).Model, set))
	}
	got, pair := decisionsOf(t, r.Model, set), 0
	for i := range own {
		for j := i + 1; j < len(own); j, pair = j+1, pair+1 {
			var want mat.Dense
			want.Sub(own[i], own[j])
			if !mat.EqualApprox(got.ColView(pair), &want, 1e-6) {
				t.Errorf("the values of classes %d and %d are not the differences of their own", i, j)
			}
		}
	}
	settings.Threads, settings.Checkpoint = 1, filepath.Join(t.TempDir(), "state")
	mustTrain(t, set, settings)
	spread := must(onRanks(t.Context(), 2, func(ctx context.Context) (*svm.Result, error) {
		s := settings
		s.Checkpoint = ""
		return svm.Train(ctx, set, s)
	}))(t)
	if fileOf(t, spread.Model) != fileOf(t, r.Model) {
		t.Error("the model differs on two ranks")
	}
	if len(r.Parts) != 4 || len(r.Coefficients) != r.Vectors || len(r.Coefficients[0]) != 4 || fileOf(t, mustTrain(t, set, settings).Model) != fileOf(t, r.Model) {
		t.Errorf("%d parts and %d lists of coefficients for %d vectors, or the threads or the checkpoint matter", len(r.Parts), len(r.Coefficients), r.Vectors)
	}
}

func TestProbabilitiesOfClassesAgainstTheRest(t *testing.T) {
	for _, weighted := range []bool{false, true} {
		set := proseSet(t, 120, 4)
		for r := 0; weighted && r < len(set.Rows); r++ {
			set.Weights = append(set.Weights, float64(1+r%3))
		}
		m := mustTrain(t, set, svm.Settings{Kernel: kernel.Linear, Probabilities: true}).Model
		test := must(data.ReadSettings{Schema: m.Schema}.Read(strings.NewReader(synthetic.Prose(2, 40, 4, synthetic.Latin, " "))))(t)
		p, mean := must(m.PredictAll(t.Context(), test.Rows, models.PredictSettings{Probabilities: true}))(t), 0.0
		for r, label := range test.Labels {
			mean += p.Probabilities.At(r, slices.Index(m.Labels, label)) / 40
		}
		if mean < 0.85 || math.Abs(floats.Sum(p.Probabilities.RawRowView(0))-1) > 1e-9 {
			t.Errorf("the right class has the probability %v in the mean", mean)
		}
	}
}

func TestALinearModelOfATableIsSavedAsW(t *testing.T) {
	for name, set := range map[string]*data.Set{"iris": must(data.Load(testenv.Data("iris.csv")))(t), "two topics": proseSet(t, 60, 2), "20 topics": proseSet(t, 100, 20)} {
		for kind := models.CSVC; kind <= models.NuSVR; kind++ {
			t.Run(fmt.Sprint(name, " ", kind), func(t *testing.T) {
				set := *set
				if schema := *set.Schema; !kind.IsClassifier() {
					schema.Classes, set.Schema = nil, &schema
				}
				settings := svm.Settings{Type: kind, Kernel: kernel.Linear}
				trained := mustTrain(t, &set, settings).Model
				file := fileOf(t, trained)
				m := must(models.Read(strings.NewReader(file)))(t)
				if want := map[bool]int{false: len(m.Rho), true: len(m.Labels)}[m.ByClass]; len(m.Vectors) > 0 || len(m.Weights) != want || fileOf(t, m) != file {
					t.Fatalf("%d vectors and %d lists of weights, or another file when it is written again", len(m.Vectors), len(m.Weights))
				}
				want := decisionsOf(t, trained, &set)
				plain := must(models.Read(strings.NewReader(fileOf(t, m.Plain()))))(t)
				if !mat.Equal(decisionsOf(t, m, &set), want) || plain.Weights != nil || !mat.EqualApprox(decisionsOf(t, plain, must(m.Scaling.Apply(&set))(t)), want, 1e-10) {
					t.Error("the saved or the plain model has other decision values")
				}
				if v := mustVerify(t, &set, m, settings); !v.Converged || v.Difference > 1e-12 {
					t.Errorf("the saved model is not verified: %+v", v)
				}
				m = must(models.Read(strings.NewReader(file)))(t)
				floats.Scale(1.1, m.Weights[0].Values)
				m.Rho[0] += 0.1
				if v := mustVerify(t, &set, m, settings); v.Converged {
					t.Errorf("a wrong model is verified: %+v", v)
				}
			})
		}
	}
}

func TestDamagedWeightsAreRefused(t *testing.T) {
	file := fileOf(t, mustTrain(t, proseSet(t, 40, 4), svm.Settings{Kernel: kernel.Linear}).Model)
	for _, change := range [][2]string{
		{"weights classes\n", ""}, {"weights classes", "weights pairs"}, {"weights classes", "weights rows"}, {"kernel_type linear", "kernel_type precomputed"},
		{"SV\n1 ", "SV\n2 "}, {"total_sv 4", "total_sv 5"}, {"SV\n", "nr_sv 1 1 1 1\nSV\n"}, {`"rows":40`, `"rows":1`}, {`"terms":[`, `"terms":["a",`}, {`"pieces"`, `"parts"`},
	} {
		if _, err := models.Read(strings.NewReader(strings.Replace(file, change[0], change[1], 1))); err == nil {
			t.Errorf("a model with %q for %q is read", change[1], change[0])
		}
	}
}

func TestTextBesideNumbersTakesTheLinearKernelUnlessAnotherGains(t *testing.T) {
	notes := strings.Split(synthetic.Prose(1, 1000, 2, synthetic.Latin, " "), "\n")[1:]
	for _, isRing := range []bool{false, true} {
		set := tableOf(t, 1, "x,z,note,label", 1000, func(i int, r *rand.Rand) string {
			x, z := r.NormFloat64(), r.NormFloat64()
			note, label, _ := strings.Cut(notes[i], ",")
			if isRing {
				label = fmt.Sprint(x*x+z*z < 1.4)
			}
			return fmt.Sprintf("%.3f,%.3f,%s,%s", x, z, note, label)
		})
		search := svm.Search{Quick: true, Folds: 2, Grid: svm.Grid{Costs: []float64{2, 8}, Gammas: []float64{0.125, 0.5}}}
		tuning := must(svm.Tune(t.Context(), set, search, svm.Settings{Scale: data.ScaleMixed}))(t)
		if (tuning.Settings.Kernel == kernel.RBF) != isRing || tuning.Cells[0].Score < 0.9 {
			t.Errorf("with a ring %v, the kernel is %v and scores %v", isRing, tuning.Settings.Kernel, tuning.Cells[0].Score)
		}
	}
}

func TestSavedWeightsKeepTheLabelsScale(t *testing.T) {
	set := proseSet(t, 60, 5)
	for _, scale := range []svm.LabelScale{svm.LabelsLinear, svm.LabelsLog} {
		settings := svm.Settings{Type: models.EpsilonSVR, Kernel: kernel.Linear, LabelScale: scale}
		trained := mustTrain(t, set, settings).Model
		m := must(models.Read(strings.NewReader(fileOf(t, trained))))(t)
		if got, want := must(m.Predict(set.Rows[4]))(t), must(trained.Predict(set.Rows[4]))(t); got != want || math.Abs(got-5) > 1 || !mustVerify(t, set, m, settings).Converged {
			t.Errorf("%v: the saved model predicts %v for %v, or is not verified", scale, got, want)
		}
		if (m.CheckLIBSVM() != nil) != (scale == svm.LabelsLog) {
			t.Errorf("%v: %v", scale, m.CheckLIBSVM())
		}
	}
}
