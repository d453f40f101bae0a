package svm_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/svm"
)

// autoOn writes a table whose rows the function makes, and models it.
func autoOn(t *testing.T, settings svm.AutoSettings, header string, rows int, row func(i int, random *rand.Rand) string) *svm.AutoResult {
	t.Helper()
	lines, random, path := []string{header}, rand.New(rand.NewPCG(1, 2)), filepath.Join(t.TempDir(), "table.csv")
	for i := range rows {
		lines = append(lines, row(i, random))
	}
	if err := os.WriteFile(path, []byte(strings.Join(lines, "\n")), 0o600); err != nil {
		t.Fatal(err)
	}
	return must(svm.Auto(t.Context(), path, settings))(t)
}

func hasWarning(warnings []*diag.Message, words string) bool {
	return slices.ContainsFunc(warnings, func(w *diag.Message) bool { return strings.Contains(w.Error(), words) })
}

func TestAutoLearnsARingFromAnUntidyTable(t *testing.T) {
	r := autoOn(t, svm.AutoSettings{}, "id,Class,east,north,site", 400, func(i int, random *rand.Rand) string {
		east, north := random.NormFloat64(), random.NormFloat64()
		class, cell := map[bool]string{true: "inner", false: "outer"}[math.Hypot(east, north) < 1.1], fmt.Sprint(1000*north)
		if i%50 == 0 {
			cell = "NA"
		}
		return fmt.Sprintf("%d,%s,%v,%s,here", i+1, class, east, cell)
	})
	if len(r.Set.Dropped) != 2 || r.Model.Kernel.Type != kernel.RBF || r.Status != qp.Solved || r.Scores.Accuracy < 0.93 || r.Baseline.Accuracy > 0.6 {
		t.Fatalf("dropped %v; %v scores %v beside %v", r.Set.Dropped, r.Model.Kernel.Type, r.Scores.Accuracy, r.Baseline.Accuracy)
	}
	mustBeOptimal(t, r.Set, r.Tuning.Settings, r.Result, nil)
	if _, name, err := r.Model.PredictRecord(map[string]string{"east": "0.1", "north": "2500"}); name != "outer" {
		t.Errorf("predicted %q, %v", name, err)
	}
}

func TestAutoFindsTheTask(t *testing.T) {
	for name, c := range map[string]struct {
		label func(x float64, i int) string
		want  models.Type
	}{
		"prices":           {func(x float64, _ int) string { return fmt.Sprint(3e5 + 1e5*x) }, models.EpsilonSVR},
		"tiny amounts":     {func(x float64, _ int) string { return fmt.Sprint(1e-7 * x) }, models.EpsilonSVR},
		"counts":           {func(x float64, _ int) string { return fmt.Sprint(math.Round(15 + 4*x)) }, models.EpsilonSVR},
		"grades":           {func(x float64, _ int) string { return fmt.Sprint(math.Round(x)) }, models.CSVC},
		"numbered classes": {func(_ float64, i int) string { return fmt.Sprint(i % 12) }, models.CSVC},
	} {
		r := autoOn(t, svm.AutoSettings{Search: svm.Search{Folds: 2}, Train: svm.Settings{Gamma: 0.05}}, "size,result", 240, func(i int, random *rand.Rand) string {
			x := random.NormFloat64()
			return fmt.Sprintf("%v,%s", x+0.2*random.NormFloat64(), c.label(x, i))
		})
		if r.Model.Type != c.want || c.want.IsRegressor() && !(r.Scores.R2 > 0.9) {
			t.Errorf("%s: %v with R² %v", name, r.Model.Type, r.Scores.R2)
		}
	}
}

func TestAutoWarnsOfALeakAndOfNoise(t *testing.T) {
	row := func(i int, random *rand.Rand) string {
		paid := map[bool]string{true: "0,no", false: fmt.Sprint(1+random.Float64(), ",yes")}[i%10 != 0]
		return fmt.Sprintf("%v,%s", random.NormFloat64(), paid)
	}
	if r := autoOn(t, svm.AutoSettings{}, "age,refund,claimed", 200, row); !hasWarning(r.Warnings, `"refund" all but reproduces the label`) || hasWarning(r.Warnings, `"age"`) {
		t.Errorf("with the leak: %q", r.Warnings)
	}
	r := autoOn(t, svm.AutoSettings{Read: data.ReadSettings{Ignore: []string{"refund"}}, Search: svm.Search{Metric: svm.Accuracy}}, "age,refund,claimed", 200, row)
	if !hasWarning(r.Warnings, "no better than always predicting the commonest class, no") || hasWarning(r.Warnings, "away") || hasWarning(r.Warnings, "edge") {
		t.Errorf("without it: %v ± %v, %q", r.Score, r.StandardError, r.Warnings)
	}
}

func TestEachFoldFillsFromItsOwnRows(t *testing.T) {
	// Without row 4, the mean is 2, which gets the label 2. With it, the mean would be 4, and be cut to 3.
	set := must(data.ReadSettings{FillMissing: true}.Read(strings.NewReader("x,y\n1,1\n2,2\n3,3\n10,10\n,4\n")))(t)
	settings := svm.Settings{Type: models.EpsilonSVR, Kernel: kernel.Linear, Cost: 1000, Epsilon: 1e-3, Tolerance: 1e-6}
	train, test := set.Split([]int{0, 1, 2}, []int{4})
	if got := must(mustTrain(t, train, settings).Model.Predict(test.Rows[0]))(t); math.Abs(got-2) > 0.01 {
		t.Errorf("the missing cell gives %v", got)
	}
	v := must(svm.CrossValidate(t.Context(), set, 5, settings))(t)
	squares := v.Scores.MeanSquaredError
	tuning := must(svm.Tune(t.Context(), set, svm.Search{Grid: svm.Grid{Costs: []float64{1000}, Epsilons: []float64{1e-3}}}, settings))(t)
	if math.Abs(v.Predictions[4]-4) > 0.01 || math.Abs(math.Abs(tuning.Cells[0].Score)/squares-1) > 1e-3 {
		t.Errorf("the folds predict %v with the error %v, and the search's is %v", v.Predictions, squares, tuning.Cells[0].Score)
	}
}

func TestAQuickSearchComesCloseToTheFullGrid(t *testing.T) {
	set, grid := synthetic.Overlapping(700, 4, 2), svm.Grid{Costs: []float64{1.0 / 64, 0.25, 1, 4, 16}}
	full := must(svm.Tune(t.Context(), set, svm.Search{Grid: grid}, svm.Settings{}))(t)
	quick := must(svm.Tune(t.Context(), set, svm.Search{Grid: grid, Quick: true, KeepKernel: true}, svm.Settings{}))(t)
	chosen := quick.Cells[0]
	at := slices.IndexFunc(full.Cells, func(c svm.Cell) bool { return c.Cost == chosen.Cost && c.Gamma == chosen.Gamma })
	if at < 0 || full.Cells[at].Score < full.Cells[0].Score-0.01 || quick.Rows != 700 || 2*len(quick.Cells) > len(full.Cells) {
		t.Errorf("chose %+v of %d cells, where the best is %+v", chosen, len(quick.Cells), full.Cells[0])
	}
}

func TestAQuickSearchIsTheSameOnRanksAndFromACheckpoint(t *testing.T) {
	set, search := synthetic.Overlapping(650, 3, 2), svm.Search{Quick: true, Folds: 2}
	settings := svm.Settings{Checkpoint: filepath.Join(t.TempDir(), "state")}
	tune := func(ctx context.Context, s svm.Settings) (*svm.Tuning, error) { return svm.Tune(ctx, set, search, s) }
	want := must(tune(t.Context(), svm.Settings{}))(t)
	spread := must(onRanks(t.Context(), 2, func(ctx context.Context) (*svm.Tuning, error) { return tune(ctx, settings) }))(t)
	settings.Progress = func(svm.Progress) { t.Error("a finished search trains again") }
	resumed := must(tune(t.Context(), settings))(t)
	if fmt.Sprint(spread.Cells) != fmt.Sprint(want.Cells) || fmt.Sprint(resumed.Cells) != fmt.Sprint(want.Cells) {
		t.Errorf("%v on ranks and %v resumed, for %v", spread.Cells[0], resumed.Cells[0], want.Cells[0])
	}
}

func TestAutoGivesAModelAtItsTimeLimit(t *testing.T) {
	r := must(svm.AutoSet(t.Context(), synthetic.Overlapping(3000, 5, 2), svm.AutoSettings{Train: svm.Settings{TimeLimit: time.Nanosecond}}))(t)
	if r.Status != qp.TimeLimit || r.Tuning.Rows != 300 || len(r.Model.Vectors) == 0 || !hasWarning(r.Warnings, "rests on 300 of 3000 rows") {
		t.Errorf("%v after a search on %d rows: %q", r.Status, r.Tuning.Rows, r.Warnings)
	}
}

func TestIndicatorsCostTheirNonzerosUnderEveryScaling(t *testing.T) {
	lines := []string{"code,size,class"}
	for i := range 1200 {
		lines = append(lines, fmt.Sprintf("c%d,%d,%c", i%300, i%7, "ab"[i%2]))
	}
	set := parse(t, strings.Join(lines, "\n"))
	plain := *set
	plain.Schema = nil
	for _, method := range []data.ScaleMethod{data.ScaleMinMax, data.ScaleStandard, data.ScaleMaxAbs, data.ScaleMixed} {
		sparse, shifted, rbf := method.Fit(set), method.Fit(&plain), kernel.Kernel{Gamma: 1e-3}.Eval
		x, z := sparse.Row(set.Rows[0]), sparse.Row(set.Rows[1])
		if len(x.Values) > 2 || method != data.ScaleMixed && !(math.Abs(rbf(x, z)-rbf(shifted.Row(set.Rows[0]), shifted.Row(set.Rows[1]))) < 1e-12) {
			t.Errorf("%v gives %v and %v", method, x, z)
		}
	}
}

func TestAutoOnASmallTable(t *testing.T) {
	small := autoOn(t, svm.AutoSettings{}, "hours,score", 8, func(i int, _ *rand.Rand) string { return fmt.Sprintf("%d,%d", i, 50+4*i+i%2) })
	if small.Model.Type != models.EpsilonSVR {
		t.Errorf("eight scores call for %v", small.Model.Type)
	}
}

func TestAutoPassesOverFootersAndTrailingColumns(t *testing.T) {
	r := autoOn(t, svm.AutoSettings{}, "shop,size,churn,exported,id", 43, func(i int, random *rand.Rand) string {
		if i >= 40 {
			return []string{"Total,20.5,,,", "Average,0.5,,,", "Source: our books,,,,"}[i-40]
		}
		return fmt.Sprintf("s%d,%v,%s,2024-03-%02d,%d", i%4, random.Float64(), []string{"yes", "no"}[i%2], 13+i%9, i+1)
	})
	if r.Set.Schema.Label.Name != "churn" || len(r.Set.Rows) != 40 || !hasWarning(r.Warnings, "line 42 holds the totals") {
		t.Errorf("%d rows of the label %v: %q", len(r.Set.Rows), r.Set.Schema.Label, r.Warnings)
	}
	if _, _, err := r.Model.PredictRecord(map[string]string{"shop": "s1", "size": "abc", "exported": "2024-03-14"}); err == nil {
		t.Error("a word passes for a number")
	}
}

func TestAHeaderOfYearsIsNoRow(t *testing.T) {
	if set := parse(t, "2019,2020,2021\n0.5,1,2\n0.25,3,1\n1,1,1\n"); len(set.Rows) != 3 || set.Schema.Label.Name != "2021" {
		t.Errorf("%d rows of the label %v", len(set.Rows), set.Schema.Label)
	}
}
