package golearn_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/sjwhitworth/golearn/base"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/dev/testenv"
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
