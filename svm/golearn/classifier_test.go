package golearn_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sjwhitworth/golearn/base"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/svm"
	"github.com/alfpgm/alsvm/svm/golearn"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func parse(t *testing.T, table string) base.FixedDataGrid {
	t.Helper()
	grid, err := base.ParseCSVToInstancesFromReader(strings.NewReader(table), true)
	check(t, err)
	return grid
}

func TestSavedClassifiersPredictAsTheTableDoes(t *testing.T) {
	path := testenv.Data("iris.csv")
	grid, err := base.ParseCSVToInstances(path, true)
	check(t, err)
	set, err := data.Load(path)
	check(t, err)
	want, err := svm.Train(t.Context(), set, svm.Settings{})
	check(t, err)

	var fitted, loaded, member golearn.Classifier
	alone, ensemble := filepath.Join(t.TempDir(), "alone"), filepath.Join(t.TempDir(), "ensemble")
	check(t, fitted.Fit(grid))
	check(t, fitted.Save(alone))
	check(t, loaded.Load(alone))
	writer, err := base.CreateSerializedClassifierStub(ensemble, fitted.GetMetadata())
	check(t, err)
	check(t, fitted.SaveWithPrefix(writer, "first"))
	check(t, writer.Close())
	reader, err := base.ReadSerializedClassifierStub(ensemble)
	check(t, err)
	check(t, member.LoadWithPrefix(reader, "first"))

	for _, c := range []*golearn.Classifier{&fitted, &loaded, &member} {
		got, err := c.Predict(grid)
		check(t, err)
		for r, row := range set.Rows {
			label, err := want.Model.Predict(row)
			check(t, err)
			if base.GetClass(got, r) != set.Schema.LabelName(label) {
				t.Fatalf("%v: row %d is %s, want %s", c, r, base.GetClass(got, r), set.Schema.LabelName(label))
			}
		}
	}
}

func TestAttributesAreMatchedByName(t *testing.T) {
	c := golearn.Classifier{Settings: svm.Settings{Type: models.EpsilonSVR, Cost: 1000, Epsilon: 0.001}}
	if _, err := c.Predict(parse(t, "a,b\n1,2\n")); err == nil {
		t.Error("predicted without a model")
	}
	check(t, c.Fit(parse(t, "sky,wind,price\nsun,1,10\nsun,2,20\nrain,1,30\nrain,2,40\n")))
	got, err := c.Predict(parse(t, "wind,sky,price\n2,rain,0.0\n1,sun,0.0\n"))
	check(t, err)
	if base.GetClass(got, 0) != "40.0" || base.GetClass(got, 1) != "10.0" {
		t.Errorf("predicted %v", got)
	}
	if _, err := c.Predict(parse(t, "wind,price\n2,0\n")); err == nil || !strings.Contains(err.Error(), `"sky"`) {
		t.Errorf("a missing attribute gave %v", err)
	}
}

func TestASavedModelReadsItsTableWithoutAHeader(t *testing.T) {
	const header, rows = "a,sky,b,wind,kind\n", "0,sun,1,east,7\n1,rain,9,west,8\n2,sun,2,west,7\n3,rain,8,east,8\n"
	bare, err := base.ParseCSVToInstancesFromReader(strings.NewReader(rows), false)
	check(t, err)
	named := parse(t, header+rows)
	for name, grid := range map[string]base.FixedDataGrid{
		"no header": bare, "a copy": base.NewDenseCopy(bare), "a header": named,
		"a view": base.NewInstancesViewFromVisible(named, []int{0, 1, 2, 3}, named.AllAttributes()), "a view of rows": base.NewInstancesViewFromRows(named, map[int]int{0: 1, 1: 0}),
	} {
		c, path := golearn.Classifier{Settings: svm.Settings{Cost: 100}}, filepath.Join(t.TempDir(), "model")
		check(t, c.Fit(grid))
		check(t, c.Save(path))
		model, err := models.Load(path)
		check(t, err)
		set, err := data.ReadSettings{Schema: model.Schema}.Read(strings.NewReader(rows))
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		p, err := model.PredictAll(t.Context(), set.Rows, models.PredictSettings{})
		check(t, err)
		if want := []float64{7, 8, 7, 8}; !slices.Equal(p.Values, want) || !slices.Equal(set.Labels, want) {
			t.Errorf("%s: predicted %v for %v, want %v", name, p.Values, set.Labels, want)
		}
	}

	set, err := data.Read(strings.NewReader(rows))
	check(t, err)
	result, err := svm.Train(t.Context(), set, svm.Settings{Cost: 100})
	check(t, err)
	got, err := (&golearn.Classifier{Model: result.Model}).Predict(bare)
	check(t, err)
	if base.GetClass(got, 0) != base.GetClass(bare, 0) || base.GetClass(got, 1) != base.GetClass(bare, 1) {
		t.Errorf("a model of the file predicted %v", got)
	}
}

func TestNumberedClassesAreClasses(t *testing.T) {
	table := func(label func(row int) float64) base.FixedDataGrid {
		text := "x,letter\n"
		for row := range 104 {
			text += fmt.Sprintf("%d.%d,%v\n", row%26, row/26, label(row))
		}
		return parse(t, text)
	}
	c, grid := golearn.Classifier{Settings: svm.Settings{Cost: 100, Gamma: 100}}, table(func(row int) float64 { return float64(row % 26) })
	check(t, c.Fit(grid))
	got, err := c.Predict(grid)
	check(t, err)
	for row := range 104 {
		if base.GetClass(got, row) != base.GetClass(grid, row) {
			t.Fatalf("row %d is %s, want %s", row, base.GetClass(got, row), base.GetClass(grid, row))
		}
	}
	err = c.Fit(table(func(row int) float64 { return float64(row) / 8 }))
	if err == nil || !strings.Contains(err.Error(), "models.EpsilonSVR") || strings.Contains(err.Error(), "ReadSettings") {
		t.Errorf("continuous labels gave %v", err)
	}
}
