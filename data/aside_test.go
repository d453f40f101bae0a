package data_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/data"
)

// outline gives the label, the features' columns and the number of rows, or else the error.
func outline(settings data.ReadSettings, file string) string {
	set, err := settings.Read(strings.NewReader(file))
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(set.Schema.Label, set.Schema.Columns, len(set.Rows))
}

func TestSideTables(t *testing.T) {
	sheet := func(notes int, format string) string {
		file := fmt.Sprintf(format, "x,z,w,kind", "legend")
		for i := range 20 {
			note := ""
			if i < notes {
				note = []string{"open", "shut"}[i%2]
			}
			file += fmt.Sprintf(format, fmt.Sprintf("%d.5,%d.5,%d.5,%c", i%7, i%5, i%3, 'a'+i%2), note)
		}
		return file
	}
	const right, left, plain = "%s,,%s\n", "%[2]s,,%[1]s\n", `"kind" ["x" "z" "w"] 20`
	tidy := data.ReadSettings{Tidy: true}
	for _, c := range []struct {
		settings   data.ReadSettings
		file, want string
	}{
		{tidy, sheet(4, right), plain},
		{tidy, sheet(4, left), plain},
		{tidy, sheet(15, right), `column "legend" would be the label, but it stands apart`},
		{tidy, sheet(20, right), `"legend" ["x" "z" "w" "kind"] 20`},
		{data.ReadSettings{}, sheet(4, right), `column "legend" stands beside the table, and fills 4 of its 20 rows`},
		{data.ReadSettings{Ignore: []string{"legend"}}, sheet(4, right), plain},
		{data.ReadSettings{Tidy: true, Label: "legend"}, sheet(4, right), `"legend" ["x" "z" "w" "kind"] 4`},
	} {
		if got := outline(c.settings, c.file); !strings.Contains(got, c.want) {
			t.Errorf("with %+v: got %s, want %s", c.settings, got, c.want)
		}
	}
}

func TestSubtotalsAreLeftOut(t *testing.T) {
	sheet := func(name string, factor float64, end string) string {
		file := "shop,units,sales\n"
		for g, shop := range []string{"north", "south", "west"} {
			sum := 0.0
			for i := range 8 {
				units := float64(i*i%7+g) + 1.5
				file, sum = file+fmt.Sprintf("%s,%g,%g\n", shop, units, 3*units), sum+units
			}
			file += fmt.Sprintf("%s,%g,%g\n", strings.Replace(name, "*", shop, 1), factor*sum, 3*factor*sum)
		}
		return file + end
	}
	for file, rows := range map[string]int{
		sheet("* Total", 1, ""):                      24,
		sheet("Total *", 1, "Grand Total,102,306\n"): 24,
		sheet("Subtotal", 1, ""):                     24,
		sheet("* Average", 1.0/8, ""):                24,
		sheet("total loss", 0.3, ""):                 27,
	} {
		for _, tidy := range []bool{false, true} {
			if got := outline(data.ReadSettings{Tidy: tidy}, file); got != fmt.Sprint(`"sales" ["shop" "units"] `, rows) {
				t.Errorf("got %s, want %d rows of\n%s", got, rows, file)
			}
		}
	}
}

func TestErrorCellsAreMissing(t *testing.T) {
	for _, mark := range []string{"#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#N/A"} {
		file := "x,kind\n1.5,a\n2.5," + mark + "\n" + mark + ",b\n0.5,b\n"
		for _, settings := range []data.ReadSettings{{Tidy: true}, {Tidy: true, Categorical: []string{"kind"}}} {
			set, err := settings.Read(strings.NewReader(file))
			if err != nil || !slices.Equal(set.Schema.Classes, []string{"a", "b"}) || !set.Frame.Cell(1, 0).Missing {
				t.Errorf("%s: got %+v, %v", mark, set, err)
			}
		}
		if got := outline(data.ReadSettings{}, file); !strings.Contains(got, "the label is missing") {
			t.Errorf("%s: got %s", mark, got)
		}
	}
}

func TestARFFWeightsMarksAndTimes(t *testing.T) {
	const file = "@attribute at date HH:mm\n@attribute c {'?',y}\n@attribute k {a,b}\n@data\n" +
		"06:00,'?',a,{2}\n09:00,y,?,{7}\n12:00,?,b\n{0 18:00, 1 y},{0.5}\n"
	set, err := data.ReadSettings{Tidy: true}.Read(strings.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	again, err := data.ReadSettings{Schema: set.Schema, SkipUnlabelled: true}.Read(strings.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range []*data.Set{set, again} {
		if got := fmt.Sprintln(s.Weights, s.Frame.Cell(2, 0).Number, s.Frame.Cell(0, 1).Text, s.Frame.Cell(1, 1).Missing); got != "[2 1 0.5] 0.75 ? true\n" {
			t.Errorf("got %s", got)
		}
	}
}

func TestDatesThatLostTheirFormat(t *testing.T) {
	read := func(settings data.ReadSettings, name string, spell func(day int) string) *data.Set {
		file := name + ",kind\n"
		for day := 1; day <= 28; day++ {
			file += fmt.Sprintf("%s,%c\n", spell(day), 'a'+day%2)
		}
		return must(settings.Read(strings.NewReader(file)))
	}
	number := func(day int) string { return fmt.Sprint(45291 + day) }
	want := read(data.ReadSettings{}, "Order date", func(day int) string { return fmt.Sprintf("2024-01-%02d", day) })
	got := read(data.ReadSettings{}, "Order date", number)
	if again := read(data.ReadSettings{Schema: got.Schema}, "Order date", number); fmt.Sprint(got.Rows, again.Rows) != fmt.Sprint(want.Rows, want.Rows) {
		t.Errorf("got %v and %v, want %v", got.Rows, again.Rows, want.Rows)
	}
	for _, name := range []string{"income", "sales to date"} {
		if kind := read(data.ReadSettings{}, name, number).Schema.Columns[0].Kind; kind != data.Number {
			t.Errorf("%s is of the kind %v", name, kind)
		}
	}
}
