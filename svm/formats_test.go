package svm_test

import (
	"bytes"
	"crypto/sha256"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/svm"
)

// The files in testdata/formats were written by releases, and must never be made again.

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func TestSavedModelsPredictTheSame(t *testing.T) {
	for name, rows := range map[string]string{"wine-plain": "wine.test", "iris-1": "iris.csv", "shop-1": "formats/shop.csv", "visits-3": "formats/visits.csv", "notes-3": "formats/notes.csv"} {
		m := must(models.Load(testenv.Data("formats/" + name + ".model")))(t)
		set := must(data.ReadSettings{Schema: m.Schema}.Load(testenv.Data(rows)))(t)
		got := must(m.PredictAll(t.Context(), set.Rows, models.PredictSettings{Decisions: true}))(t)
		want := must(data.ReadSettings{Label: data.NoLabel, Schema: new(data.Schema)}.Load(testenv.Data("formats/" + name + ".csv")))(t)
		if len(want.Rows) != len(set.Rows) {
			t.Fatalf("%s: %d rows for %d", name, len(set.Rows), len(want.Rows))
		}
		for i, row := range want.Rows {
			if len(m.Rho) == 1 { // a file of one column has only labels
				row.Values = want.Labels[i : i+1]
			}
			if !floats.EqualApprox(got.Decisions.RawRowView(i), row.Values, 1e-10) {
				t.Fatalf("%s, row %d: %v, and once %v", name, i, got.Decisions.RawRowView(i), row.Values)
			}
		}
		var file bytes.Buffer
		err := m.Write(&file)
		again := must(models.Read(&file))(t)
		if err != nil || !reflect.DeepEqual(again.Schema, m.Schema) || !mat.Equal(must(again.PredictAll(t.Context(), set.Rows, models.PredictSettings{Decisions: true}))(t).Decisions, got.Decisions) {
			t.Errorf("%s is not whole when written again: %v", name, err)
		}
	}
}

func TestASavedRangeFileOpens(t *testing.T) {
	got, set := must(text.Load(testenv.Data("formats/wine.range"), data.ReadScaling))(t), must(data.Load(testenv.Data("wine.train")))(t)
	if want := data.FitScaling(set, data.Interval{Min: -1, Max: 1}); got.To != want.To || !slices.Equal(got.Features, want.Features) {
		t.Errorf("got %+v, want %+v", got, want)
	}
	var file bytes.Buffer
	if err := got.Write(&file); err != nil || !bytes.Equal(file.Bytes(), must(os.ReadFile(testenv.Data("formats/wine.range")))(t)) {
		t.Errorf("the file is not whole when written again: %v", err)
	}
}

func copyOf(t testing.TB, content []byte) string {
	path := filepath.Join(t.TempDir(), "state")
	if err := os.WriteFile(path, content, 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func savedCheckpoint(t testing.TB, name string) []byte {
	return must(os.ReadFile(testenv.Data("formats/" + name + "-1.checkpoint")))(t)
}

func TestSavedCheckpointsResume(t *testing.T) {
	set := must(data.Load(testenv.Data("breast-cancer.train")))(t)
	settings := svm.Settings{Scale: data.ScaleMinMax, Checkpoint: copyOf(t, savedCheckpoint(t, "solver"))}
	r := mustTrain(t, set, settings)
	mustBeOptimal(t, set, settings, r, nil)
	if r.Rounds > 0 {
		t.Errorf("a solved problem took %d rounds", r.Rounds)
	}

	set, settings = must(data.Load(testenv.Data("iris.csv")))(t), svm.Settings{Probabilities: true, Checkpoint: copyOf(t, savedCheckpoint(t, "search"))}
	settings.Progress = func(svm.Progress) { t.Error("a task that had ended was run again") }
	tuning := must(svm.Tune(t.Context(), set, smallSearch, settings))(t)
	var file bytes.Buffer
	if err := mustTrain(t, set, tuning.Settings).Model.Write(&file); err != nil {
		t.Fatal(err)
	}
	got, want := must(models.Read(&file))(t), must(models.Load(testenv.Data("formats/iris-1.model")))(t)
	if !floats.Equal(got.Rho, want.Rho) || !floats.EqualApprox(got.ProbA, want.ProbA, 1e-9) || len(got.Vectors) != len(want.Vectors) {
		t.Errorf("the model has rho %v and probA %v, and once had %v and %v", got.Rho, got.ProbA, want.Rho, want.ProbA)
	}
}

// laterSettings are those that release 1 did not record.
var laterSettings = map[string]svm.Settings{
	"balanced": {ScaleGamma: true, Balanced: true},
	"function": {KernelFunc: func(x, z data.Row) float64 { return x.Values[0]*z.Values[0] + x.Values[1]*z.Values[1] }, Scale: data.ScaleNone},
}

func TestSavedCheckpointsOfLaterSettingsResume(t *testing.T) {
	set := must(data.Load(testenv.Data("iris.csv")))(t)
	want := map[string][]float64{
		"balanced": {-0.010157490217291303, 0.13010126573084022, 0.014842808120389128},
		"function": {-4.941759999999807, -6.172413793103263, -12.3600000000001},
	}
	for name, settings := range laterSettings {
		settings.Checkpoint = copyOf(t, savedCheckpoint(t, name))
		settings.Progress = func(svm.Progress) { t.Errorf("%s: a task that had ended was run again", name) }
		m := mustTrain(t, set, settings).Model
		if !floats.EqualApprox(m.Rho, want[name], 1e-9) {
			t.Errorf("%s: rho is %v, and once was %v", name, m.Rho, want[name])
		}
	}
}

// A quick search numbers its parts by its rounds, so the cells that it takes from a file must be those that it would score.
func TestASavedQuickSearchResumes(t *testing.T) {
	set, search := must(data.Load(testenv.Data("iris.csv")))(t), svm.Search{Grid: smallSearch.Grid, Quick: true}
	want := must(svm.Tune(t.Context(), set, search, svm.Settings{}))(t)
	got := must(svm.Tune(t.Context(), set, search, svm.Settings{
		Checkpoint: copyOf(t, savedCheckpoint(t, "quick")), Progress: func(svm.Progress) { t.Error("a task that had ended was run again") },
	}))(t)
	const twoRows = 2.0 / 150 // which a later solver may put on the other side
	isNew := func(a svm.Cell) bool {
		return !slices.ContainsFunc(want.Cells, func(b svm.Cell) bool {
			return a.Cost == b.Cost && a.Gamma == b.Gamma && math.Abs(a.Score-b.Score) <= twoRows
		})
	}
	if len(got.Cells) != len(want.Cells) || slices.ContainsFunc(got.Cells, isNew) {
		t.Errorf("the cells are %+v, and afresh %+v", got.Cells, want.Cells)
	}
}

var smallSearch = svm.Search{Grid: svm.Grid{Costs: []float64{1, 16}, Gammas: []float64{0.25, 1}}}

// The checksum is mended, so that the changes get past it.
func FuzzCheckpoint(f *testing.F) {
	set, seed := must(data.Load(testenv.Data("iris.csv")))(f), savedCheckpoint(f, "search")
	testenv.Fuzz(f, func(t *testing.T, r io.Reader) {
		content := must(io.ReadAll(r))(t)
		sum := sha256.Sum256(content)
		tuning, err := svm.Tune(t.Context(), set, smallSearch, svm.Settings{Probabilities: true, Threads: 1, Checkpoint: copyOf(t, append(content, sum[:]...))})
		if err != nil {
			return
		}
		if result, err := svm.Train(t.Context(), set, tuning.Settings); err == nil && len(result.Model.Rho) != 3 {
			t.Fatalf("three classes have %d pairs", len(result.Model.Rho))
		}
	}, string(seed[:len(seed)-sha256.Size]))
}
