package data_test

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/testenv"
)

// readWarned also returns the warnings, or else the error.
func readWarned(s data.ReadSettings, content string) (set *data.Set, said string) {
	s.Warn = func(message *diag.Message) { said += message.Error() + "\n" }
	set, err := readTable(s, content)
	if err != nil {
		return nil, err.Error()
	}
	return set, said
}

func generate(header string, rows int, row func(i int) string) string {
	lines := []string{header}
	for i := range rows {
		lines = append(lines, row(i))
	}
	return strings.Join(lines, "\n") + "\n"
}

// column makes a table of the cells between bars, and a label.
func column(cells string) string {
	all := strings.Split(cells, "|")
	return generate("v,label", len(all), func(i int) string { return fmt.Sprintf("%q,%d", all[i], i%2) })
}

func firstFeature(set *data.Set) []float64 {
	values := make([]float64, len(set.Rows))
	for i, row := range set.Rows {
		if len(row.Indices) > 0 && row.Indices[0] == 1 {
			values[i] = row.Values[0]
		}
	}
	return values
}

func TestWhatCellsMean(t *testing.T) {
	tidy := data.ReadSettings{Tidy: true}
	for _, c := range []struct {
		cells    string
		settings data.ReadSettings
		want     []float64 // nil for text or an error
		said     string
	}{
		{cells: "80 kg|65kg|500 g|70.5 kg", want: []float64{80, 65, 0.5, 70.5}, said: `"500 g" is converted to "kg"`},
		{cells: "5 mg|10 ml|20 ml|10 mg"},
		{cells: "1 kg|2 kg|3 kg|4 kg|5 kg|6 kg|7 kg|8 cm|9 cm|10 cm|11 cm", settings: tidy, said: "cannot be converted"},
		{cells: "$5|€7|$6", settings: tidy, said: `line 3, column "v": "€7": the column has "$5" too`},
		{cells: "5%|7.5|6%", settings: tidy, said: "without a percent sign"},
		{cells: "5%|0|6%", want: []float64{0.05, 0, 0.06}},
		{cells: "１２.５|3", want: []float64{12.5, 3}},
		{cells: "6:00|18:00|1:30 PM|00:00", want: []float64{0.25, 0.75, 0.5625, 0}},
		{cells: "45:00|1:30:00|22:30", want: []float64{1.0 / 32, 1.0 / 16, 1.0 / 64}},
		{cells: "6:00|18:00|13:30:00", want: []float64{0.25, 0.75, 0.5625}},
		{cells: "5:10|12:40|1:03:16", said: "hours and minutes, or minutes and seconds"},
		{cells: "45:00|30:00:00", said: "hours and minutes, or minutes and seconds"},
		{cells: "2h 24m|6h|36m", want: []float64{0.1, 0.25, 0.025}},
		{cells: "0 days 12:00:00|2 days 06:00:00", want: []float64{0.5, 2.25}},
		{cells: "1970-01|1970-02|1971-01", want: []float64{0, 31, 365}},
		{cells: "01/01/1970|01/02/1970|01/03/1970|01/12/1969|01/11/1969|01/04/1970", want: []float64{0, 31, 59, -31, -61, 90}},
		{cells: "15/06/50|15/06/70|15/06/90", want: []float64{-7140, 165, 7470}},
		{cells: "15/06/95|15/06/05", want: []float64{9296, 12949}},
		{cells: "8.500|1.234,5|7", want: []float64{8500, 1234.5, 7}},
		{cells: "1,200|950|2,345", want: []float64{1200, 950, 2345}},
		{cells: "$1,234|$2,000", want: []float64{1234, 2000}},
		{cells: "08713|10951|08713|10951"},
		{cells: "08|12|08|12", want: []float64{8, 12, 8, 12}},
		{cells: "1|2|3|4|5|6|7|8|950|1.2k|3M", want: []float64{1, 2, 3, 4, 5, 6, 7, 8, 950, 1200, 3e6}, said: "multiplied out"},
		{cells: "1st|2nd|3rd|2nd"},
		{cells: "3A|4A|5A|3A"},
		{cells: "-|-|-|-|12|7|5", want: []float64{0, 0, 0, 0, 12, 7, 5}, said: "a dash as 0"},
		{cells: "(1,200.50)|$ -|$3.00|4", want: []float64{-1200.5, 0, 3, 4}, said: "brackets"},
		{cells: "1|2|3|4|-", said: "a word in a column of numbers"},
		{cells: "1|2|3|6|-", settings: tidy, want: []float64{1, 2, 3, 6, 3}, said: "counts as missing"},
		{cells: "2/1/1970|13/1/1970", want: []float64{1, 12}},
		{cells: "2/1/1970|1/13/1970", want: []float64{31, 12}},
		{cells: "2/1/1970|3/1/1970", said: `say it with ReadSettings.Dates = "dmy" or`},
		{cells: "2/1/1970|3/1/1970", settings: data.ReadSettings{Dates: "dmy"}, want: []float64{1, 2}},
		{cells: "2/1/1970|3/1/1970", settings: tidy, said: "no date in the column shows the order"},
		{cells: "13/1/1970|1/13/1970", said: "not all in the order"},
		{cells: "1970-01-02|1970-01-04|", settings: tidy, want: []float64{1, 3, 2}},
		{cells: "1970-01-02|1970-01-04", settings: data.ReadSettings{Categorical: []string{"v"}}},
		{cells: "1,234|2,000", settings: tidy, said: "say which with ReadSettings.Decimal"},
	} {
		set, said := readWarned(c.settings, column(c.cells))
		isNumeric := set != nil && set.Schema.Columns[0].Categories == nil
		if !strings.Contains(said, c.said) || isNumeric != (c.want != nil) || isNumeric && !floats.EqualApprox(firstFeature(set), c.want, 1e-12) {
			t.Errorf("%s: read %+v, and said %q", c.cells, set, said)
		} else if set != nil && !sameRows(set, must(readTable(data.ReadSettings{Schema: set.Schema}, column(c.cells)))) {
			t.Errorf("%s is read otherwise at prediction", c.cells)
		}
	}
}

func TestNinesFarFromAColumnAreMissing(t *testing.T) {
	for cells, want := range map[string]string{
		"-999|18|45|-999|79|30":  `column "v" has -999 in 2 rows, and its other numbers lie from 18 to 79`,
		"99|20|9999|9999|0.5|7":  "9999 in 2 rows, and its other numbers lie from 0.5 to 99",
		"1|5|99|3|99|2":          "99 in 2 rows",
		"-999|18|45|60|79|30":    "", // once
		"999|180|450|999|790|30": "", // near
		"998|1|2|998|3|4":        "",
		"999|0|999|1|0|1":        "",
	} {
		set, said := readWarned(data.ReadSettings{FillMissing: true}, column(cells))
		if set == nil || !strings.Contains(said, want) || want == "" && said != "" || (len(set.Schema.Features()) == 2) != (want != "") {
			t.Errorf("%s: said %q, want %q", cells, said, want)
		}
	}
}

func TestAClassIsItsText(t *testing.T) {
	for labels, want := range map[string]string{
		"1.1|1.2|1.10|2.10|2.1": "", "1.1|1.10": "", "1.10|1.20|1.10": "", "1E5|2E3|1E5": "", "007|7|008": "", "NA|EU|AS": "",
		"9007199254740993001|9007199254740993002": "", "1234567890123456789|2234567890123456789|1234567890123456789": "",
		"1|1.0|+1|2": "1|1|1|2", "Y|No|Yes|N": "Y|No|Y|No", "no|Yes|No": "no|Yes|no", "SMALL|big|small.": "SMALL|big|SMALL", "AA|Aa|aa": "",
	} {
		all := strings.Split(labels, "|")
		content := generate("v,class", len(all), func(i int) string { return fmt.Sprintf("%d.5,%s", i, all[i]) })
		for _, settings := range []data.ReadSettings{{}, {Tidy: true}} {
			set := must(readTable(settings, content))
			var names []string
			for _, label := range set.Labels {
				names = append(names, set.Schema.LabelName(label))
			}
			again := must(readTable(data.ReadSettings{Schema: set.Schema}, content))
			if got := strings.Join(names, "|"); got != cmp.Or(want, labels) || !slices.Equal(again.Labels, set.Labels) {
				t.Errorf("%s are %s, and at prediction %v", labels, got, again.Labels)
			}
		}
	}
}

func TestALabelInDoubtIsRefused(t *testing.T) {
	for _, c := range []struct {
		tidy          bool
		content, want string
	}{
		{true, "a,b,c\n1,u,7\n2,v,7\n", `column "c" would be the label, but it is the same in every row`},
		{false, "label,x,site\na,1,north\nb,2,south\n", `column "label" is named as a label, but "site" is the last`},
		{true, "x,region\n1,EMEA\n2,NA\n3,APAC\n", `line 3, column "region": "NA": a class, or a mark for none`},
	} {
		if set, said := readWarned(data.ReadSettings{Tidy: c.tidy}, c.content); set != nil || !strings.Contains(said, c.want) {
			t.Errorf("%q: said %s", c.content, said)
		}
	}
	nines := generate("x,t", 30, func(i int) string { return fmt.Sprintf("%d.5,%d", i, map[bool]int{false: i, true: -999}[i%10 == 0]) })
	if set := must(readTable(data.ReadSettings{Tidy: true}, nines)); set.Skipped != 3 || slices.Min(set.Labels) != 1 {
		t.Errorf("the labels are %v", set.Labels)
	}
}

func TestAModelKeepsItsOrderOfDates(t *testing.T) {
	dayFirst, iso := must(readTable(data.ReadSettings{}, column("13/1/1970|2/1/1970"))).Schema, must(readTable(data.ReadSettings{Tidy: true}, column("1970-01-13|1970-01-02"))).Schema
	doubtful := column("2/1/1970|3/1/1970")
	for _, s := range []data.ReadSettings{{Schema: dayFirst}, {Schema: iso, Dates: "dmy"}} {
		if got := firstFeature(must(readTable(s, doubtful))); !slices.Equal(got, []float64{1, 2}) {
			t.Errorf("read %v", got)
		}
	}
	if set, said := readWarned(data.ReadSettings{Schema: iso}, doubtful); set != nil || !strings.Contains(said, "ReadSettings.Dates") {
		t.Errorf("an order was guessed: %s", said)
	}
}

func TestTidyDecides(t *testing.T) {
	content := generate("n,Target,note,same,empty,size,size,sky", 60, func(i int) string {
		label, size := []string{"yes", "No", "YES."}[i%3], strconv.Itoa(i%20)
		switch i {
		case 59:
			label = ""
		case 1:
			size = "lost"
		}
		return fmt.Sprintf("%d,%s,%d Mill Lane in Upper Stow,7,,%s,%d.5,%s", i*37%71, label, i, size, i, []string{"sun", "", "Sun", "rain"}[i%4])
	}) + "Total,,,,,,,\n"
	set, said := readWarned(data.ReadSettings{Tidy: true}, strings.Replace(content, "Total,,,,,", "Total,,,,,569", 1))
	if set == nil {
		t.Fatal(said)
	}
	dropped := "[{1 n identifies the row} {3 note identifies the row} {4 same the same in every row} {5 empty has no values}]"
	if got := fmt.Sprint(set.Dropped); got != dropped || set.Skipped != 2 || len(set.Rows) != 59 || !slices.Equal(set.Schema.Classes, []string{"yes", "No"}) {
		t.Errorf("dropped %s, skipped %d, with %+v", got, set.Skipped, set.Schema)
	}
	if !floats.EqualApprox(set.Rows[1].Values, []float64{550.0 / 58, 1, 1.5, 1}, 1e-14) || set.Labels[2] != 1 {
		t.Errorf("read %v; %s", set.Rows[:3], said)
	}
	for _, raw := range []string{content, "sky,size,size.2\nsun,0,0.5\n,lost,1.5\n"} {
		if got := must(readTable(data.ReadSettings{Schema: set.Schema}, raw)); !slices.Equal(got.Rows[1].Values, set.Rows[1].Values) {
			t.Errorf("predicts from %v", got.Rows[1])
		}
	}
	kept := must(readTable(data.ReadSettings{Tidy: true, Label: "sky", Numeric: []string{"n", "same"}, Ignore: []string{"note"}}, content))
	if len(kept.Dropped) != 1 || kept.Schema.Label.Name != "sky" {
		t.Errorf("settings did not override: %v", kept.Dropped)
	}
}

func TestMeasurementsAreNotIdentifiers(t *testing.T) {
	for name, value := range map[string]func(int) int{
		"year": func(i int) int { return i }, "built": func(i int) int { return 1900 + i }, "pay": func(i int) int { return 20000 + i*i*13 },
		"load": func(i int) int { return 5 * i }, "mass": func(i int) int { return 300 + i*37%251 },
	} {
		set := must(readTable(data.ReadSettings{Tidy: true}, generate(name+",b,label", 100, func(i int) string { return fmt.Sprintf("%d,%d,%d", value(i), i%7, i%2) })))
		if set.Dropped != nil {
			t.Errorf("dropped %v", set.Dropped)
		}
	}
}

func TestATableWithoutNamesMayLackDroppedColumns(t *testing.T) {
	table := func(format string) string {
		return generate("", 40, func(i int) string { return fmt.Sprintf(format, i+1, 500+i%7, i%5, i%2) })
	}
	train := must(readTable(data.ReadSettings{Tidy: true}, table("%d,%d,0.%d,%d")))
	for _, format := range []string{"%d,%d,0.%d,%d", "%[1]d,%[2]d,0.%[3]d", "%[2]d,0.%[3]d,%[4]d", "%[2]d,0.%[3]d"} {
		if got := must(readTable(data.ReadSettings{Schema: train.Schema}, table(format))); !slices.Equal(got.Rows[3].Values, []float64{503, 0.3}) {
			t.Errorf("%s: %v", format, got.Rows[3])
		}
	}
}

func TestClassesAndCategoriesMatchTheirLookAlikes(t *testing.T) {
	schema := must(readTable(data.ReadSettings{}, "sky,n,ok\nsun,1,FALSE\nrain,2,>50K\n")).Schema
	set, said := readWarned(data.ReadSettings{Schema: schema}, "sky,n,ok\nSun,1,False\nrain,2,>50K.\nrain,2,other\n")
	if !slices.Equal(set.Labels, []float64{1, 2, 3}) || set.Rows[0].Indices[0] != 2 || strings.Count(said, "\n") != 3 || !strings.Contains(said, `"other": a class that training did not see`) {
		t.Errorf("read %v and %v; %s", set.Labels, set.Rows, said)
	}
}

func TestAllProblemsComeAtOnce(t *testing.T) {
	_, err := readTable(data.ReadSettings{}, generate("id,age,name,label", 30, func(i int) string {
		return fmt.Sprintf("%d,%s,p%d,%s", i, []string{"", "3", "4"}[i%3], i, []string{"a", "b", "a", ""}[i%4])
	}))
	want := []string{"ReadSettings.SkipUnlabelled", `"1" in ReadSettings.Ignore`, `"3" in ReadSettings.Ignore`, "ReadSettings.FillMissing"}
	if got, ok := errors.AsType[*data.TableError](err); !ok || len(got.Problems) != 4 || !slices.EqualFunc(got.Remedy, want, func(s diag.Setting, text string) bool { return s.String() == text }) {
		t.Error(err)
	}
}

func TestAnUnnamedIndexIsDroppedAndTotalsAreLeftOut(t *testing.T) {
	set, said := readWarned(data.ReadSettings{}, generate(",a,label", 10, func(i int) string { return fmt.Sprintf("%d,%d,u", i*i, i%3) })+"200,9,Total\n")
	if len(set.Dropped) != 1 || len(set.Rows) != 10 || !strings.Contains(said, "line 12 holds the totals") {
		t.Errorf("dropped %v, and said %s", set.Dropped, said)
	}
}

func FuzzTidyTable(f *testing.F) {
	testenv.Fuzz(f, readsValidRows(data.ReadSettings{Tidy: true}), "formats/parcels.csv", "a,a,y\n1k,(2),\n2,-,x\n")
}
