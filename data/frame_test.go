package data_test

import (
	"fmt"
	"log"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/alfpgm/alsvm/data"
)

func ExampleNewFrame() {
	frame, err := data.NewFrame(
		data.Numbers("weight", []float64{2, math.NaN(), 4}),
		data.Categories("carrier", []string{"road", "air", "road"}),
		data.Booleans("late", []bool{true, false, true}),
	)
	if err != nil {
		log.Fatal(err)
	}
	set, err := data.ReadSettings{Label: "late", FillMissing: true}.FromFrame(frame)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Join(set.Schema.FeatureNames(), "\n"))
	fmt.Println(set.Rows[1], set.Schema.LabelName(set.Labels[1]))
	// Output:
	// column "weight"
	// column "weight" is missing
	// column "carrier" = "air"
	// column "carrier" = "road"
	// {[1 2 3] [3 1 1]} false
}

func TestAFrameFromMemoryIsReadAsItsFile(t *testing.T) {
	const rows = 40
	numbers, gaps, times, waits := make([]float64, rows), make([]bool, rows), make([]time.Time, rows), make([]time.Duration, rows)
	flags, shops, notes, labels := make([]bool, rows), make([]string, rows), make([]string, rows), make([]string, rows)
	content := generate("x,when,wait,member,shop,note,label", rows, func(i int) string {
		numbers[i], gaps[i], times[i], waits[i] = float64(i%9)/8, i%7 == 3, time.Unix(int64(i)*40*3600, 0).UTC(), time.Duration(i)*17*time.Minute
		flags[i], shops[i], notes[i], labels[i] = i%3 == 0, []string{"0", "b", ""}[i%3], fmt.Sprint("we met on day ", i), []string{"u", "v"}[i%2]
		x := map[bool]string{false: fmt.Sprint(numbers[i])}[gaps[i]]
		return fmt.Sprintf("%s,%s,%s,%t,%s,%s,%s", x, times[i].Format(time.DateTime), waits[i], flags[i], shops[i], notes[i], labels[i])
	})
	x := data.Numbers("x", numbers)
	x.Missing = gaps
	frame := must(data.NewFrame(x, data.Times("when", times), data.Durations("wait", waits), data.Booleans("member", flags), data.Categories("shop", shops), data.Texts("note", notes), data.Categories("label", labels)))
	want := must(readTable(data.ReadSettings{Tidy: true}, content))
	for _, settings := range []data.ReadSettings{{Tidy: true}, {Schema: want.Schema}} {
		if got := must(settings.FromFrame(frame)); !sameRows(got, want) || !reflect.DeepEqual(got.Schema.Transform, want.Schema.Transform) {
			t.Errorf("got %v, want %v", got.Rows[:4], want.Rows[:4])
		}
	}
	for at, c := range want.Frame.Columns() { // also those that give no features
		if c.Kind != frame.Columns()[at].Kind || want.Frame.Cell(3, at).Text != frame.Cell(3, at).Text || want.Frame.Cell(3, at).Missing != (at == 0) || want.Frame.Line(3) != 5 {
			t.Errorf("column %v is of the kind %v, with %+v", c, c.Kind, want.Frame.Cell(3, at))
		}
	}
}

func TestFaultsOfAFrame(t *testing.T) {
	two := data.Numbers("a", []float64{1, 2})
	for want, columns := range map[string][]data.Series{
		"needs a column":                      nil,
		"as many as the first column's 2":     {two, data.Booleans("b", []bool{true})},
		`row 1: column "b": the value is not`: {two, data.Numbers("b", []float64{0, math.Inf(1)})},
		"not UTF-8":                           {two, data.Texts("b", []string{"", "\xff"})},
	} {
		if _, err := data.NewFrame(columns...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %s", err, want)
		}
	}
}

func TestTimestampsGiveThePartsThatVary(t *testing.T) {
	for hours, want := range map[int]string{1: "hour", 24: "Sunday", 24*5 + 1: "hour Sunday year", 24 * 31: "year"} {
		set := must(readTable(data.ReadSettings{}, generate("when,label", 100, func(i int) string {
			return fmt.Sprint(time.Unix(int64(i*hours)*3600, 0).UTC().Format(time.DateTime), ",", i%2)
		})))
		names := strings.Join(set.Schema.FeatureNames(), " ")
		if got := slices.DeleteFunc([]string{"hour", "Sunday", "year"}, func(part string) bool { return !strings.Contains(names, part) }); strings.Join(got, " ") != want {
			t.Errorf("every %d hours: %s", hours, names)
		}
		if hours == 24 && !strings.HasSuffix(set.Schema.FeatureName(set.Rows[0].Indices[0]), "Thursday") {
			t.Errorf("1970 begins with %v", set.Rows[0])
		}
	}
}

func TestAFarCellCountsAsTheEdge(t *testing.T) {
	table := func(last string) *data.Set {
		return must(readTable(data.ReadSettings{}, column(strings.Repeat("1|2|3|4|5|", 10)+last)))
	}
	for _, method := range []data.ScaleMethod{data.ScaleMinMax, data.ScaleMixed, data.ScaleMaxAbs} {
		got, want := method.Fit(table("65535")), method.Fit(table("5"))
		if !slices.Equal(got.Features, want.Features) || !reflect.DeepEqual(got.Row(data.DenseRow(3000)), want.Row(data.DenseRow(5))) {
			t.Errorf("%v: %v, and without the far cell %v", method, got.Features, want.Features)
		}
		for value, count := range map[float64]int{0: 1, 1: 0, 5: 0, 5.5: 1} {
			if beyond := slices.Collect(got.Beyond(data.DenseRow(value))); len(beyond) != count {
				t.Errorf("%v is beyond in %v", value, beyond)
			}
		}
	}
	if tail := data.ScaleMinMax.Fit(table("10|25|60|150")).Features[0]; tail.Max != 150 {
		t.Errorf("a long tail was cut at %v", tail.Max)
	}
}

func TestExtrapolatingLeavesTheTrainingRowsAsTheyWere(t *testing.T) {
	dates := strings.Repeat("2024-01-01|2024-01-02|2024-01-03|", 20)
	for _, cells := range []string{strings.Repeat("1|2|3|", 20) + "65535", dates + "1970-01-01", dates + "2924-01-01"} {
		set := must(readTable(data.ReadSettings{}, column(cells)))
		s := data.ScaleMinMax.Fit(set)
		wide, next := s.Extrapolating(set), data.DenseRow(s.Features[0].Max+1)
		if !sameRows(must(wide.Apply(set)), must(s.Apply(set))) || wide.Row(next).Values[0] != 2 || s.Row(next).Values[0] != 1 {
			t.Errorf("%s: %v", cells, wide.Features)
		}
	}
}

func TestSplitKeepsRowsThatAProgramChanged(t *testing.T) {
	set := must(readTable(data.ReadSettings{FillMissing: true}, column("1|3|8|")))
	if _, test := set.Split([]int{0, 1}, []int{3}); !slices.Equal(test.Rows[0].Values, []float64{2}) {
		t.Errorf("the held-out cell is %v", test.Rows[0])
	}
	slices.Reverse(set.Rows)
	if _, test := set.Split([]int{0, 1}, []int{3}); !slices.Equal(test.Rows[0].Values, []float64{1}) {
		t.Errorf("the last row is %v", test.Rows[0])
	}
}
