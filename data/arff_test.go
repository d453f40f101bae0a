package data_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/testenv"
)

// outcome is all that a caller sees of a reading.
type outcome struct {
	set             *data.Set
	warnings, fault string
}

func outcomeOf(settings data.ReadSettings, file string) (o outcome) {
	settings.Warn = func(message *diag.Message) { o.warnings += message.Error() + "\n" }
	set, err := settings.Read(strings.NewReader(file))
	if set != nil {
		set.Frame = nil // whose missing cells are equal to nothing
	}
	o.set, o.fault = set, fmt.Sprint(err)
	return o
}

func TestSparseARFFReadsAsDense(t *testing.T) {
	const header = "@attribute a real\n@attribute k {u,v}\n@attribute id real\n@attribute b real\n@attribute y real\n@data\n"
	rapid.Check(t, func(r *rapid.T) {
		dense, mixed := header, header
		number := rapid.SampledFrom([]string{"0", "0", "0", "0", "1", "2", "-1.5", "?"})
		for i := range rapid.IntRange(1, 24).Draw(r, "rows") {
			cells := []string{number.Draw(r, "a"), rapid.SampledFrom([]string{"u", "v"}).Draw(r, "k"), fmt.Sprint(i), number.Draw(r, "b"), fmt.Sprint(i % 2)}
			var given []string
			for at, cell := range cells {
				if cell != "0" && cell != "u" {
					given = append(given, fmt.Sprint(at, " ", cell))
				}
			}
			row := strings.Join(cells, ",") + "\n"
			dense += row
			mixed += rapid.SampledFrom([]string{"{" + strings.Join(given, ",") + "}\n", row}).Draw(r, "form")
		}
		reordered := must(readTable(data.ReadSettings{FillMissing: true, Categorical: []string{"id"}}, "b,id,a,y\n6,0,7,0\n8,1,9,1\n")).Schema
		for _, settings := range []data.ReadSettings{{}, {Tidy: true}, {FillMissing: true, Categorical: []string{"a"}, Ignore: []string{"id"}}, {Schema: reordered}} {
			if got, want := outcomeOf(settings, mixed), outcomeOf(settings, dense); !reflect.DeepEqual(got, want) {
				r.Fatalf("with %+v: got %+v and %+v, want %+v and %+v, from\n%s", settings, got, got.set, want, want.set, mixed)
			}
		}
	})
}

func TestARFFLimits(t *testing.T) {
	const numbers = "@attribute a real\n@attribute b real\n@data\n"
	files := map[string]string{
		"line 1: attribute \"d\": the date format is longer than the limit of 100 bytes": "@attribute d date '" + strings.Repeat(" ", 101) + "'\n",
		"sparse rows leave out pass the limit of 16 MB plus 1000 times":                  "@attribute k {" + strings.Repeat("x", 1e5) + "}\n" + numbers + strings.Repeat("{}\n", 2000),
	}
	if testenv.Long() {
		files[`line 1: attribute "k": the line has more than the limit of 1048576 values`] = "@attribute k {" + strings.Repeat("x,", 1<<20+1) + "}\n"
		files["line 4: the line has more than the limit of 1048576 values"] = numbers + strings.Repeat("{", 3<<20)
		files["line 1048577: more than the limit of 1048576 columns"] = strings.Repeat("@attribute a real\n", 1<<20+1)
		files["longer than the limit of 256 MB"] = numbers + strings.Repeat("1", 257<<20)
		files["more than the limit of 16777216 values plus 32 for each other cell"] = strings.Repeat("@attribute k string\n", 1000) + "@data\n" + strings.Repeat("{}\n", 20000)
	}
	for want, file := range files {
		if got := outcomeOf(data.ReadSettings{FillMissing: true}, file); !strings.Contains(got.fault, want) {
			t.Errorf("error %s, want %s", got.fault, want)
		}
	}
}
