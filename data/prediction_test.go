package data_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/data"
)

func schemaOf(cells string) *data.Schema {
	return must(readTable(data.ReadSettings{Tidy: true}, column(cells))).Schema
}

func TestANewCellIsReadAsTrainingDecided(t *testing.T) {
	const german, percent, kilos, dates = "5.794,7|746,5|8.510,8", "4.65%|1.45%|9%", "60 kg|70 kg|90 kg", "2024-01-15|2024-12-01"
	for _, c := range []struct {
		trained, cells string
		want           []float64 // nil if they are refused
		said           string
	}{
		{trained: german, cells: "8.500|7.250", want: []float64{8500, 7250}},
		{trained: "0.5|2.25|4", cells: "1,234|0,5", want: []float64{1.234, 0.5}},
		{trained: "0.5|2.25|4000", cells: "1,234", want: []float64{1234}},
		{trained: "0.5|2.25|4000", cells: "1,234|0,5", said: "say which with ReadSettings.Decimal"},
		{trained: percent, cells: "8.5%|0.085", want: []float64{0.085, 0.085}},
		{trained: percent, cells: "8.5%|8.5", said: `line 3, column "v": "8.5": the value is written without`},
		{trained: "4.65|1.45|9", cells: "8.5%", said: "a percentage"},
		{trained: "0.465|0.145|0.9", cells: "8.5%", want: []float64{0.085}},
		{trained: "$5|$7|$9", cells: "6|$8", want: []float64{6, 8}},
		{trained: "$5|$7|$9", cells: "€6", said: "in €, but its column is in $"},
		{trained: kilos, cells: "80|75000 g", want: []float64{80, 75}},
		{trained: kilos, cells: "80000", said: "without its column's unit"},
		{trained: "7.05|6|2", cells: "8.5|8.5 kg", said: `"8.5 kg": the value is not a number`},
		{trained: "7.05|6|2", cells: "8.5O", said: "not a number"},
		{trained: "1|2|3|6|lost", cells: "lost|NA", want: []float64{3, 3}},
		{trained: "1|2|3|6|-999|-999", cells: "-999.0", want: []float64{3}},
		{trained: dates, cells: "06/09/2024|15/01/2024", want: []float64{19972, 19737}},
		{trained: dates, cells: "06/09/2024", said: "order of day and month"},
		{trained: dates, cells: "45306|20240115", want: []float64{19737, 19737}},
		{trained: dates, cells: "7", said: "not a date"},
		{trained: "15/06/50|15/06/90", cells: "15/06/45|15/06/05", want: []float64{-8966, 12949}},
		{trained: "0|1|1", cells: "True|no", want: []float64{1, 0}},
		{trained: "0|1|2", cells: "True", said: "not a number"},
		{trained: "0.1|0.5|0.9", cells: "18:00", want: []float64{0.75}},
		{trained: "6:00|20:00", cells: "0.5", want: []float64{0.5}},
		{trained: "45:00|1:30:00", cells: "22:30|3:00:00", want: []float64{1.0 / 64, 0.125}},
		{trained: "0:20:00|1:30:00", cells: "1:30", want: []float64{1.0 / 16}},
		{trained: "0:20:00|1:30:00", cells: "56:07", said: "hours or minutes"},
		{trained: "10:00|56:07", cells: "1:03:16", said: "hours or minutes"},
		{trained: "$100|$150.00|$9000", cells: "5.843|5,843|150.000|120.5", want: []float64{5843, 5843, 150, 120.5}},
		{trained: "1|2.0|9000", cells: "5.843", said: "say which with ReadSettings.Decimal"},
		{trained: "1|2.5|9000", cells: "5.843", want: []float64{5.843}},
		{trained: "1|2.0|90", cells: "5.843", want: []float64{5.843}},
		{trained: dates, cells: "2024-02-01|Total", said: `"Total" suggests a row of totals`},
		{trained: "False|True", cells: "0|1|N", want: []float64{1, 0, 1}},
		{trained: "08713|10951|08713|10951", cells: "8713|10951.0", want: []float64{1, 0}},
		{trained: "red|blue", cells: "red|rde", said: `line 3, column "v": "rde": each cell that the model needs`},
		{trained: "1|2", cells: "NA", said: "nothing to predict from"},
	} {
		set, said := readWarned(data.ReadSettings{Schema: schemaOf(c.trained)}, column(c.cells))
		if (set == nil) != (c.want == nil) || !strings.Contains(said, c.said) || set != nil && !floats.EqualApprox(firstFeature(set), c.want, 1e-12) {
			t.Errorf("%s after %s: read %+v, and said %q", c.cells, c.trained, set, said)
		}
	}
}

func TestARowDependsOnNoOtherRow(t *testing.T) {
	cell := rapid.SampledFrom(strings.Split("8.500|8,500|1,5|2.5|1.234,5|1,234.5|7|4000|5%|$3|NA|06/09/2024|15/01/2024|45306", "|"))
	schemas := []*data.Schema{schemaOf("5.794,7|746,5"), schemaOf("0.5|4000"), schemaOf("1|9|"), schemaOf("13/01/2024|20/12/2024"), schemaOf("1%|9%")}
	rapid.Check(t, func(r *rapid.T) {
		settings, first := data.ReadSettings{Schema: rapid.SampledFrom(schemas).Draw(r, "schema")}, cell.Draw(r, "first")
		var values []float64
		for range 8 {
			if set, err := readTable(settings, column(first+"|"+cell.Draw(r, "other"))); err == nil {
				values = append(values, firstFeature(set)[0])
			}
		}
		if len(slices.Compact(values)) > 1 {
			r.Fatalf("%s is read as %v", first, values)
		}
	})
}

func TestNewCategories(t *testing.T) {
	table := func(rows int, category func(i int) string) string {
		return generate("x,shop,label", rows, func(i int) string { return fmt.Sprintf("0.%d,%s,%d", i, category(i), i%2) })
	}
	schema := must(readTable(data.ReadSettings{}, table(300, func(i int) string { return []string{"rare", "north", "south"}[min(i, 1+i%2)] }))).Schema
	set := must(readTable(data.ReadSettings{Schema: schema}, table(3, func(i int) string { return []string{"new", "rare", "north"}[i] })))
	if got := fmt.Sprint(set.Rows[0].Indices, set.Rows[1].Indices, set.Rows[2].Indices, schema.FeatureName(5)); got != `[5] [1 3 5] [1 2]column "shop" is rare or new` {
		t.Error(got)
	}
	if set, said := readWarned(data.ReadSettings{Schema: schema}, table(20, func(i int) string { return []string{"N", "S", "north"}[i%3] })); set != nil || !strings.Contains(said, "14 of the 20 rows") {
		t.Errorf("a column that is mostly unknown: %s", said)
	}
}

func TestNamesMatchAsRWritesThem(t *testing.T) {
	const typed, dotted = "leaf length,2020 (kg),label\n1,2,a\n3,4,b\n", "X2020..kg.,leaf.length,label\n2,1,a\n4,3,b\n"
	for _, files := range [][2]string{{typed, dotted}, {dotted, typed}} {
		want := must(readTable(data.ReadSettings{}, files[0]))
		if got, err := readTable(data.ReadSettings{Schema: want.Schema}, files[1]); err != nil || !sameRows(got, want) {
			t.Errorf("%q: %v", files[1], err)
		}
	}
	schema := must(readTable(data.ReadSettings{}, "price $,label\n1,a\n2,b\n")).Schema
	if _, err := readTable(data.ReadSettings{Schema: schema}, "price €,label\n1,a\n"); err == nil {
		t.Error("another currency's column was matched")
	}
}

func TestPlainNumbersKeepTheirValueAndSpelling(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		cell := rapid.StringMatching(`-?[0-9]{1,9}(\.[0-9]{1,12})?(e-?[0-9])?`).Draw(r, "cell")
		want, content := must(strconv.ParseFloat(cell, 64)), "v,w,label\n"+cell+",0.5,a\n"
		if got := firstFeature(must(readTable(data.ReadSettings{}, content)))[0]; got != want {
			r.Fatalf("%s is read as %v", cell, got)
		}
		if got := must(readTable(data.ReadSettings{Categorical: []string{"v"}}, content)).Frame.Cell(0, 0).Text; got != cell {
			r.Fatalf("%s is the category %s", cell, got)
		}
	})
}
