package models_test

import (
	"bytes"
	"encoding/csv"
	"math"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
)

func parcel() map[string]string {
	return map[string]string{"sent": "24/03/2024", "weight": "9.5 kg", "refund": "-", "distance": "410", "carrier": "Road"}
}

func formatSample(t testing.TB, name string) string {
	t.Helper()
	content, err := os.ReadFile(testenv.Data("formats/" + name))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func parcelModel(t testing.TB) *models.Model {
	t.Helper()
	m, err := models.Read(strings.NewReader(formatSample(t, "parcels-2.model")))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestASavedModelOfFormat2PredictsTheSame(t *testing.T) {
	m, table := parcelModel(t), formatSample(t, "parcels.csv")
	set, err := data.ReadSettings{Schema: m.Schema}.Read(strings.NewReader(table))
	if err != nil {
		t.Fatal(err)
	}
	cells, _ := csv.NewReader(strings.NewReader(table)).ReadAll()
	var group sync.WaitGroup
	for i, want := range []float64{
		1.00001576256, 1.15689001605, -0.999927670224, -1.00003001123, -0.281962686446, -2.04232643433, 1.6413238625, 1.11216426535, 1.18068383254, 1.40529351486, -0.999997750303, -1.18228061234,
	} {
		group.Go(func() {
			decision, record := []float64{0}, map[string]string{}
			label, err := m.Decide(decision, set.Rows[i])
			if err != nil || math.Abs(decision[0]-want) > 1e-9 {
				t.Errorf("row %d: %v, and once %v; %v", i, decision, want, err)
			}
			for at, name := range cells[0] {
				record[name] = cells[i+1][at]
			}
			if record["distance"] == "unknown" { // a word that a file gets past with a warning
				record["distance"] = "NA"
			}
			if got, name, err := m.PredictRecord(record); err != nil || got != label || name != m.Schema.LabelName(label) {
				t.Errorf("record %d: %v, %q, %v; want %v", i, got, name, err, label)
			}
		})
	}
	group.Wait()
	var file bytes.Buffer
	err = m.Write(&file)
	if again := read(t, file.String()); err != nil || !reflect.DeepEqual(again.Schema, m.Schema) || !slices.Equal(again.Scaling.Features, m.Scaling.Features) {
		t.Errorf("the model is not whole when written again: %v", err)
	}
}

func TestFaultsOfFormat2(t *testing.T) {
	for _, c := range [][3]string{
		{"alsvm_format 2", "alsvm_format 4", "use a newer one"},
		{"dates \"dmy\"", "dates \"myd\"", "unknown order"},
		{"notation 3", "notation 2", "must follow its column"},
		{"accounting", "roman", "must be dates, unit or accounting"},
		{"unused_column 1", "unused_column 9", "outside the table"},
	} {
		_, err := models.Read(strings.NewReader(strings.Replace(formatSample(t, "parcels-2.model"), c[0], c[1], 1)))
		if err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s: %v", c[1], err)
		}
	}
}

func TestFormat3(t *testing.T) {
	saved := formatSample(t, "visits-3.model")
	if written(t, read(t, saved)) != saved {
		t.Error("the model is not whole when written again")
	}
	for _, c := range [][3]string{
		{"step 2 time", "step 2 season", `the step "season" is unknown`},
		{"step 2 time", "step 3 time", "must follow its column"},
		{`"hour":true`, `"minute":true`, "unknown field"},
		{`"kind":"time"`, `"kind":"number"`, "does not suit"},
		{`"kind":"time"`, `"kind":"colour"`, "kind of column"},
		{`"count":3`, `"count":4`, "does not suit"},
	} {
		_, err := models.Read(strings.NewReader(strings.Replace(saved, c[0], c[1], 1)))
		if err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s: %v", c[1], err)
		}
	}
}

func TestCategoriesCannotDisturbATerminal(t *testing.T) {
	m := read(t, formatSample(t, "visits-3.model"))
	at := slices.IndexFunc(m.Schema.Columns, func(c data.Column) bool { return c.Kind == data.Category })
	m.Schema.Columns[at].Categories[0] = "\x1b\u009b\u202e\U000e0001 # \"\n"
	file := written(t, m)
	if strings.ContainsAny(file, "\x1b\u009b\u202e\U000e0001") || !reflect.DeepEqual(read(t, file).Schema, m.Schema) {
		t.Errorf("wrote %q", file)
	}
}

func TestFaultsOfARecord(t *testing.T) {
	m := parcelModel(t)
	for _, c := range [][3]string{
		{"wieght", "1 kg", "knows no field \"wieght\""},
		{"Weight", "1 kg", "\"weight\" twice"},
		{"weight", "3 km", "not written as its column's are"},
		{"sent", "03/24/2024", "order of day and month"},
		{"distance", "1,234", "a decimal or a number in thousands"},
	} {
		record := parcel()
		record[c[0]] = c[1]
		if _, _, err := m.PredictRecord(record); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s = %s: %v", c[0], c[1], err)
		}
	}
	if _, _, err := m.Plain().PredictRecord(parcel()); err == nil {
		t.Error("a model without columns took a record")
	}
}

// BenchmarkPredictRecord has eight numbers and two texts. The cost of the fields is the difference between its parts.
func BenchmarkPredictRecord(b *testing.B) {
	record := map[string]string{}
	var columns []data.Series
	for i := range 10 {
		name := "column" + strconv.Itoa(i)
		c, value := data.Numbers(name, []float64{1, 20}), "12.5"
		if i >= 8 {
			c, value = data.Categories(name, []string{"north", "south"}), "south"
		}
		columns, record[name] = append(columns, c), value
	}
	frame, _ := data.NewFrame(append(columns, data.Categories("label", []string{"no", "yes"}))...)
	set, err := data.ReadSettings{}.FromFrame(frame)
	if err != nil {
		b.Fatal(err)
	}
	schema := set.Schema
	row := data.DenseRow(12.5, 12.5, 12.5, 12.5, 12.5, 12.5, 12.5, 12.5, 0, 1, 0, 1)
	m := &models.Model{
		Kernel: kernel.Kernel{Type: kernel.Linear}, Schema: schema, Labels: []float64{1, 2}, Counts: []int{1, 0},
		Vectors: []data.Row{row}, Coefficients: [][]float64{{1}}, Rho: []float64{0},
	}
	for name, predict := range map[string]func() error{
		"row":    func() error { _, err := m.Predict(row); return err },
		"record": func() error { _, _, err := m.PredictRecord(record); return err },
	} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if err := predict(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
