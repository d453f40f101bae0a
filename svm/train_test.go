package svm_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/svm"
)

func TestMain(m *testing.M) { testenv.Main(m) }

type failer interface {
	Helper()
	Fatalf(string, ...any)
}

func mustTrain(t failer, set *data.Set, settings svm.Settings) *svm.Result {
	t.Helper()
	result, err := svm.Train(context.Background(), set, settings)
	if err != nil || result.Status != qp.Solved {
		t.Fatalf("training: %+v, %v", result, err)
	}
	return result
}

func parse(t *testing.T, content string) *data.Set {
	t.Helper()
	set, err := data.Read(strings.NewReader(content))
	if err != nil {
		t.Fatal(err)
	}
	return set
}

// blobs draws overlapping classes on a grid, so that some rows repeat.
func blobs(seed uint64, rows, features, classes int) *data.Set {
	random, set := rand.New(rand.NewPCG(seed, 0)), new(data.Set)
	for i := range rows {
		values := make([]float64, features)
		for f := range values {
			values[f] = math.Round(2*random.NormFloat64()) / 2
		}
		values[i%classes%features] += 2
		set.Rows, set.Labels = append(set.Rows, data.DenseRow(values...)), append(set.Labels, float64(i%classes))
	}
	return set
}

func TestTwoPointsByHand(t *testing.T) {
	// The boundary between 0 and 2 is f(x) = x − 1, so α = ½. The label +1 comes first.
	m := mustTrain(t, parse(t, "-1\n1 1:2\n"), svm.Settings{Kernel: kernel.Linear, Tolerance: 1e-12}).Model
	if !slices.Equal(m.Labels, []float64{1, -1}) || math.Abs(m.Rho[0]-1) > 1e-11 ||
		math.Abs(m.Coefficients[0][0]-0.5) > 1e-11 || math.Abs(m.Coefficients[1][0]+0.5) > 1e-11 {
		t.Errorf("labels %v, rho %v, coefficients %v", m.Labels, m.Rho, m.Coefficients)
	}
}

func TestEqualRowsShareWeightAmongTheFewest(t *testing.T) {
	set := parse(t, strings.Repeat("-1\n1 1:2\n1 1:2 2:0\n", 50))
	m := mustTrain(t, set, svm.Settings{Kernel: kernel.Linear, Cost: 0.2, Tolerance: 1e-12}).Model
	want := []float64{0.2, 0.2, 0.1, -0.2, -0.2, -0.1}
	if !slices.EqualFunc(m.Coefficients, want, func(c []float64, w float64) bool { return math.Abs(c[0]-w) < 1e-11 }) {
		t.Errorf("coefficients %v, want %v", m.Coefficients, want)
	}
}

func TestModelDoesNotDependOnThreads(t *testing.T) {
	for name, set := range map[string]*data.Set{"binary": blobs(1, 9000, 6, 2), "wide": blobs(2, 900, 60, 2), "five classes": blobs(3, 1500, 5, 5)} {
		var first []byte
		for _, threads := range []int{1, 2, 5} {
			var file bytes.Buffer
			if err := mustTrain(t, set, svm.Settings{Threads: threads}).Model.Write(&file); err != nil {
				t.Fatal(err)
			}
			if first == nil {
				first = file.Bytes()
			} else if !bytes.Equal(file.Bytes(), first) {
				t.Errorf("%s: %d threads give another model than one", name, threads)
			}
		}
	}
}

// Rows inside the margin must be bound support vectors, and rows outside it none at all.
func TestMarginsMeetTheOptimalityConditions(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		set := blobs(rapid.Uint64().Draw(t, "seed"), rapid.IntRange(2, 400).Draw(t, "rows"), rapid.IntRange(1, 6).Draw(t, "features"), 2)
		settings := svm.Settings{
			Kernel: kernel.Type(rapid.IntRange(0, 3).Draw(t, "kernel")), Degree: 2, Coef0: rapid.SampledFrom([]float64{0, 1, -1}).Draw(t, "coef0"),
			Cost: rapid.SampledFrom([]float64{0.01, 0.3, 20}).Draw(t, "cost"), Gamma: rapid.SampledFrom([]float64{0, 0.01, 1}).Draw(t, "gamma"),
		}
		m := mustTrain(t, set, settings).Model
		alphas, sum := map[string][]float64{}, 0.0
		for j, vector := range m.Vectors {
			key := fmt.Sprint(j < m.Counts[0], vector)
			alphas[key], sum = append(alphas[key], math.Abs(m.Coefficients[j][0])), sum+m.Coefficients[j][0]
		}
		for i, row := range set.Rows {
			key, alpha, margin := fmt.Sprint(set.Labels[i] == 0, row), 0.0, -m.Rho[0]
			if len(alphas[key]) > 0 {
				alpha, alphas[key] = alphas[key][0], alphas[key][1:]
			}
			for j, vector := range m.Vectors {
				margin += m.Coefficients[j][0] * m.Kernel.Eval(vector, row)
			}
			margin *= 1 - 2*set.Labels[i]
			if alpha > settings.Cost || alpha < settings.Cost && margin < 1-1e-3 || alpha > 0 && margin > 1+1e-3 {
				t.Fatalf("row %d has α = %v and margin %v", i, alpha, margin)
			}
		}
		if math.Abs(sum) > 1e-10*settings.Cost {
			t.Fatalf("Σβ = %g", sum)
		}
	})
}

func TestOddButValidSets(t *testing.T) {
	for content, warning := range map[string]string{
		"3 1:1\n3 1:2\n":                   "only one class",
		"1.2 1:1\n1.7 1:-1\n":              "label 1.2 is not a 32-bit integer",
		"1 1:1 2000000000:1\n2 1:-1\n":     "",
		"1 1:1e-200\n2 0:1\n":              "",
		"1 1:1000000001\n2 1:1000000003\n": "",
	} {
		set := parse(t, content)
		result := mustTrain(t, set, svm.Settings{Gamma: 1})
		if got := result.Warnings; warning != "" && !hasWarning(got, warning) || warning == "" && len(got) > 0 {
			t.Errorf("%q: warnings %q, want %q", content, got, warning)
		}
		for i, row := range set.Rows {
			if label, err := result.Model.Predict(row); label != set.Labels[i] || err != nil {
				t.Errorf("%q: row %d is predicted as %v, %v", content, i, label, err)
			}
		}
	}
}

func TestErrors(t *testing.T) {
	good := parse(t, "1 1:1\n1 1:1\n\n2 1:3 4:-1e90\n")
	for want, settings := range map[string]svm.Settings{
		"the cost is -1":       {Cost: -1},
		"the tolerance is NaN": {Tolerance: math.NaN()},
		"gamma is -2":          {Gamma: -2},
		"degree is -1":         {Kernel: kernel.Polynomial, Degree: -1},
		"unknown kernel":       {Kernel: 9},
		`line 4: "4:-1e+90": the polynomial kernel overflows`: {Kernel: kernel.Polynomial},
	} {
		if _, err := svm.Train(t.Context(), good, settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %s", err, want)
		}
	}
	if _, err := svm.Train(t.Context(), blobs(1, 2001, 1, 2001), svm.Settings{}); err == nil || !strings.Contains(err.Error(), "more than 2000 different labels") {
		t.Errorf("error %v with 2001 classes", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := svm.Train(ctx, blobs(1, 900, 3, 3), svm.Settings{Progress: func(svm.Progress) { cancel() }}); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v after cancelling", err)
	}
}

func TestKernelFuncEqualsTheBuiltInKernel(t *testing.T) {
	set, k := blobs(4, 300, 3, 3), kernel.Kernel{Gamma: 0.5}
	want := mustTrain(t, set, svm.Settings{Gamma: k.Gamma, Tolerance: 1e-8})
	got := mustTrain(t, set, svm.Settings{KernelFunc: k.Eval, Tolerance: 1e-8})
	a, _ := got.Model.Predict(data.DenseRow(0, 0, 2))
	if math.Abs(got.Objective/want.Objective-1) > 1e-10 || a != 2 || got.Model.Write(new(bytes.Buffer)) == nil {
		t.Errorf("objective %v, want %v; prediction %v; writing must fail", got.Objective, want.Objective, a)
	}
}

func TestFoldsDoNotDependOnThreads(t *testing.T) {
	var first []float64
	for _, threads := range []int{1, 2, 5} {
		v, err := svm.CrossValidate(t.Context(), blobs(5, 400, 3, 4), 5, svm.Settings{Threads: threads, Probabilities: true})
		if err != nil || first != nil && !slices.Equal(v.Predictions, first) {
			t.Fatalf("%d threads differ from one: %v", threads, err)
		}
		first = v.Predictions
	}
}
