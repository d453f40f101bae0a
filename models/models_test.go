package models_test

import (
	"bytes"
	"errors"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/models"
)

const threeClasses = `svm_type c_svc
kernel_type polynomial
degree 1
gamma 0.5
coef0 0
nr_class 3
total_sv 3
rho 0.25 -1 0.1
label 7 1234567 -2
nr_sv 1 1 1
SV
1 2 1:2 3:0.125 ` + `
-1 0.30000000000000004 2:2 3:1e-20 ` + `
-2 -0.5 1:-2 3:0 ` + "\n"

func read(t *testing.T, content string) *models.Model {
	t.Helper()
	m, err := models.Read(strings.NewReader(content))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func written(t *testing.T, m *models.Model) string {
	t.Helper()
	var file bytes.Buffer
	if err := m.Write(&file); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func TestDecisionsByHand(t *testing.T) {
	// The row's kernel values are 1, 3 and −1, and feature 9 is unknown to the model.
	decisions := make([]float64, 3)
	label, err := read(t, threeClasses).Decide(decisions, data.Row{Indices: []int32{1, 2, 9}, Values: []float64{1, 3, 5}})
	want := []float64{1 - 3 - 0.25, 2 + 2 + 1, 0.9 + 0.5 - 0.1}
	if label != 1234567 || err != nil || !slices.EqualFunc(decisions, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-14 }) {
		t.Errorf("got %v, %v, %v; want %v", label, decisions, err, want)
	}
	tied := read(t, strings.Replace(threeClasses, "rho 0.25 -1 0.1", "rho -1 1 -1", 1))
	if label, _ := tied.Predict(data.Row{}); label != 7 {
		t.Errorf("a tie went to %v, not the first class", label)
	}
}

func TestSpellingsGiveTheSameModel(t *testing.T) {
	for name, content := range map[string]string{
		"clean":        threeClasses,
		"CRLF":         "\ufeff" + strings.ReplaceAll(threeClasses, "\n", "\r\n"),
		"comments":     "# made by hand\n\n" + strings.ReplaceAll(threeClasses, "\n", "# x\n\n"),
		"no final end": strings.TrimSuffix(threeClasses, "\n"),
		"no spaces":    strings.TrimSpace(strings.ReplaceAll(threeClasses, " \n", "\n")),
		"reordered":    "nr_sv 1 1 1\n" + strings.Replace(threeClasses, "nr_sv 1 1 1\n", "", 1),
	} {
		if got := written(t, read(t, content)); got != threeClasses {
			t.Errorf("%s: wrote\n%s", name, got)
		}
	}
}

func TestEveryTruncationIsRefused(t *testing.T) {
	for length := range len(threeClasses) - 1 {
		if _, err := models.Read(strings.NewReader(threeClasses[:length])); err == nil {
			t.Errorf("accepted %q", threeClasses[:length])
		}
	}
}

func TestFaultsNameLineTokenAndCause(t *testing.T) {
	for _, c := range [][3]string{
		{"c_svc", "svc", `line 1: "svc": the type is not one of`},
		{"gamma 0.5", "gamma nan", `line 4: "nan": gamma is not finite`},
		{"gamma 0.5", "gamma", `line 4: "gamma": the key takes one value, not 0`},
		{"gamma 0.5", "", `line 11: the header lacks gamma`},
		{"coef0 0", "gamma 1", `line 5: "gamma": the key is repeated`},
		{"coef0 0", "colour red", `line 5: "colour": not a key`},
		{"nr_class 3", "nr_class 2000", "nr_class is 2000, but the type and labels make it 3"},
		{"total_sv ", "total_sv 2147483648", "total_sv is not a whole number from 0 to 2147483647"},
		{"nr_class 3", "nr_class 2001", `line 6: "2001": 2001 classes, but a model has from 1 to 2000`},
		{"svm_type", "alsvm_format 2\ntable_columns 1048577\nsvm_type", `line 2: "table_columns": the table has more than the limit of 1048576 columns`},
		{"total_sv 3", "total_sv 2.5", `line 7: "2.5": total_sv is not a whole number`},
		{"total_sv 3", "total_sv 4", "nr_sv must share the 4 vectors"},
		{" -1 0.1", "", "rho has 1 values, but 3 classes need 3"},
		{"1 2 1:2", "1 1:2", `line 12: "1:2": a coefficient is missing`},
		{"1 2 1:2", "1 inf 1:2", `line 12: "inf": the coefficient is not finite`},
		{"SV\n", "SV\n1 1\n", "line 15: more support vectors than total_sv"},
		{"-2 -0.5 1:-2 3:0 \n", "", "line 13: the model is truncated: it ends after 2 of 3"},
	} {
		if _, err := models.Read(strings.NewReader(strings.Replace(threeClasses, c[0], c[1], 1))); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("error %v, want %s", err, c[2])
		}
	}
}

func TestBadRowsAndModelsAreErrors(t *testing.T) {
	rows := make([]data.Row, 300)
	rows[201], rows[290] = data.DenseRow(1e308, -1e308), data.DenseRow(math.NaN())
	_, err := read(t, threeClasses).PredictAll(t.Context(), rows, models.PredictSettings{})
	if fault, ok := errors.AsType[*data.RowError](err); !ok || fault.Row != 201 || !strings.Contains(err.Error(), "overflows") {
		t.Errorf("error %v, want an overflow in row 201", err)
	}
	if _, err := new(models.Model).Predict(data.Row{}); err == nil {
		t.Error("the zero Model predicted")
	}
}

func TestOneRowEqualsBatchConcurrently(t *testing.T) {
	set, err := data.Load(testenv.Data("digits.test"))
	if err != nil {
		t.Fatal(err)
	}
	m := &models.Model{Labels: []float64{1, 2, 3}, Counts: []int{40, 1, 59}, Vectors: set.Rows[:100], Rho: []float64{0, 0.1, -0.1}}
	m.Kernel.Gamma = 0.2
	for j := range m.Vectors {
		m.Coefficients = append(m.Coefficients, []float64{math.Sin(float64(j)), math.Cos(float64(j))})
	}
	var users sync.WaitGroup
	for range 4 {
		users.Go(func() {
			all, err := m.PredictAll(t.Context(), set.Rows, models.PredictSettings{Decisions: true})
			decisions := make([]float64, 3)
			for i := 0; i < len(set.Rows) && err == nil; i++ {
				var label float64
				label, err = m.Decide(decisions, set.Rows[i])
				if label != all.Values[i] || !slices.Equal(decisions, all.Decisions.RawRowView(i)) {
					t.Errorf("row %d: %v alone, %v in a batch", i, decisions, all.Decisions.RawRowView(i))
				}
			}
			if err != nil {
				t.Error(err)
			}
		})
	}
	users.Wait()
}

func TestOtherProgramsModelsSurviveSaving(t *testing.T) {
	folder := testenv.Shared(t, "svm/formats/models")
	paths, _ := filepath.Glob(folder + "/*/*model*")
	references, _ := filepath.Glob(folder + "/*/*-reference*")
	paths = append(paths, references...)
	if len(paths) < 12 {
		t.Fatalf("found only %v", paths)
	}
	for _, path := range paths {
		m, err := models.Load(path)
		if err != nil {
			t.Fatal(err)
		}
		saved := filepath.Join(t.TempDir(), "model")
		if err := m.Save(saved); err != nil {
			t.Fatal(err)
		}
		again, err := models.Load(saved)
		if err != nil || written(t, again) != written(t, m) || !slices.Equal(again.ProbA, m.ProbA) || !slices.Equal(again.DensityMarks, m.DensityMarks) {
			t.Errorf("%s changed: %v", path, err)
		}
	}
}
