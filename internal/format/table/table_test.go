package table_test

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/internal/format/cell"
	"github.com/alfpgm/alsvm/internal/format/table"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/testenv"
)

func TestMain(m *testing.M) { testenv.Main(m) }

func read(content string, hints table.Hints) (opened *table.Table, rows [][]string, err error) {
	source, err := text.NewReader(strings.NewReader(content))
	if err != nil {
		return nil, nil, err
	}
	opened, err = table.Open(source, hints)
	if err != nil {
		return nil, nil, err
	}
	for {
		record, err := opened.Next()
		if errors.Is(err, io.EOF) {
			return opened, rows, nil
		} else if err != nil {
			return nil, nil, err
		}
		cells, err := opened.Cells(record)
		if err != nil {
			return nil, nil, err
		}
		rows = append(rows, slices.Clone(cells))
	}
}

func TestReadsWhatEncodingCSVWrites(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		width, delimiter := rapid.IntRange(2, 5).Draw(t, "width"), rapid.SampledFrom([]byte(",;\t|")).Draw(t, "delimiter")
		cell := rapid.StringMatching(`[a1é",;|]([a1",;|\t\n ]{0,6}[a1é",;|])?`) // outer spaces would be trimmed
		want := rapid.SliceOfN(rapid.SliceOfN(cell, width, width), 1, 8).Draw(t, "rows")
		var file strings.Builder
		w := csv.NewWriter(&file)
		w.Comma, w.UseCRLF = rune(delimiter), rapid.Bool().Draw(t, "CRLF")
		if err := w.WriteAll(want); err != nil {
			t.Fatal(err)
		}
		if _, got, err := read(file.String(), table.Hints{Delimiter: delimiter, NoHeader: true}); err != nil || !slices.EqualFunc(got, want, slices.Equal) {
			t.Fatalf("%q gave %q, %v", &file, got, err)
		}
	})
}

func TestRowsBeyondTheSampleKeepTheirOrder(t *testing.T) {
	var file strings.Builder
	var want [][]string
	for i := range 2500 {
		cell := []string{"x", "x,y", "x\n\"y\"", ""}[i%4]
		fmt.Fprintf(&file, "%d,\"%s\"\n", i, strings.ReplaceAll(cell, `"`, `""`))
		want = append(want, []string{fmt.Sprint(i), cell})
	}
	if _, got, err := read(file.String(), table.Hints{Delimiter: ',', NoHeader: true}); err != nil || !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %d rows, %v", len(got), err)
	}
}

func TestDelimiter(t *testing.T) {
	for head, want := range map[string]byte{
		"a,b\n1,2\n":                   ',',
		"a\tb\n1,5\t2,5\n":             '\t',
		"1,5;2,5\n3,5;4,5\n":           ';',
		"a|b\n1|2\n":                   '|',
		"1,\t2\n3,\t4\n":               ',',
		"\"a;b;c\",d\n\"1;2;3\",4\n":   ',',
		"# a;b\n# c;d\n# e;f\n1,2\n":   ',',
		"\ufeffsep=;\na,b\n1,2\n":      ';',
		"1 1:0.5 2:1\n-1 1:2\n":        0,
		"1\t1:0.5\t2:1\n2\t1:2\t2:1\n": 0,
		"1,2 1:0.5\n2,3 1:2\n":         0,
		"one\ntwo\n":                   0,
		"":                             0,
	} {
		if got := table.Delimiter([]byte(head)); got != want {
			t.Errorf("%q: got %q, want %q", head, got, want)
		}
	}
}

func TestHeaderTitleAndCells(t *testing.T) {
	for name, c := range map[string]struct {
		content string
		hints   table.Hints
		want    string // the names, then the rows
	}{
		"header":                 {"a,b\n1,2\n", table.Hints{}, "[a b] [[1 2]]"},
		"numbers only":           {"1,5\n3,4\n", table.Hints{}, "[] [[1 5] [3 4]]"},
		"recurring words":        {"red,yes\nblue,yes\n", table.Hints{}, "[] [[red yes] [blue yes]]"},
		"years":                  {"id,2020,2021\n7,1,5\n", table.Hints{}, "[id 2020 2021] [[7 1 5]]"},
		"title":                  {"Sales\n\na,b,c\n1,2,3\n4,5,6\n", table.Hints{}, "[a b c] [[1 2 3] [4 5 6]]"},
		"joined files":           {"a,b\n1,2\na,b\n3,4\n", table.Hints{}, "[a b] [[1 2] [3 4]]"},
		"known names":            {"Top_Speed,b\n", table.Hints{Names: []string{"top speed", "B"}}, "[Top_Speed b] []"},
		"forced header":          {"1,5\n3,4\n", table.Hints{Header: true}, "[1 5] [[3 4]]"},
		"forced data":            {"a,b\n1,2\n", table.Hints{NoHeader: true}, "[] [[a b] [1 2]]"},
		"padding":                {"sep=,\na,b,,\n,,,\n 1 , \"2\" ,,\n", table.Hints{}, "[a b] [[1 2]]"},
		"inner quote":            {"a,b\n5\" nail,2\n", table.Hints{}, "[a b] [[5\" nail 2]]"},
		"blanks after quotes":    {"a,b\n\"x,y\" , \"2,3\" \n", table.Hints{Header: true}, "[a b] [[x,y 2,3]]"},
		"quoted first word":      {"a,b\n\"No\" she said,2\n\"x\",3\n", table.Hints{}, "[a b] [[\"No\" she said 2] [x 3]]"},
		"inner and outer quotes": {"a,b,c\n5\" nail,\"x,y\",2\n", table.Hints{}, "[a b c] [[5\" nail x,y 2]]"},
		"two accents":            {"café,b\ncafe\u0301s,2\n", table.Hints{}, "[café b] [[cafés 2]]"},
		"empty":                  {"\n", table.Hints{}, "[] []"},
	} {
		c.hints.Delimiter = ','
		opened, rows, err := read(c.content, c.hints)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := fmt.Sprint(opened.Names, rows); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestFaultsNameTheirLine(t *testing.T) {
	for content, want := range map[string]string{
		"a,b\n1,2\n\n3,4,5\n":                 "line 4: the row has 3 cells, but the table has 2 columns",
		"a,b\n\"x\ny\",2\n3\n4,5\n":           "line 4: the row has 1 cells",
		"a,b\n1,2\n\xcf\xf0\xe8,1\n":          "line 3: some bytes do not fit the encoding",
		"a,b\n1,\"2\n3,4\n":                   `line 2: "\"2": the quote is never closed`,
		strings.Repeat(",", table.MaxColumns): "line 1: more than the limit",
	} {
		if _, _, err := read(content, table.Hints{Delimiter: ','}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%.30q: error %v, want %s", content, err, want)
		}
	}
}

func TestNumber(t *testing.T) {
	const point, comma, unknown = "0.5", "0,5", "5" // a cell that shows the table's decimal mark
	for _, c := range []struct {
		delimiter      byte
		evidence, cell string
		want           float64
		err            error
	}{
		{'\t', point, "1,234", 1234, nil}, {'\t', point, "1.234", 1.234, nil}, {'\t', point, "2,5", 2.5, nil},
		{'\t', comma, "1,234", 1.234, nil}, {'\t', comma, "1.234", 1234, nil}, {'\t', comma, "-1.234,5", -1234.5, nil},
		{'\t', unknown, "1.234", 1.234, nil}, {'\t', unknown, "1,234", 0, cell.ErrAmbiguous},
		{';', unknown, "1,234", 1.234, nil}, {';', unknown, "1.234", 0, cell.ErrAmbiguous},
		{'\t', point, "1'234'567.5", 1234567.5, nil}, {'\t', comma, "1\u00a0234,5 €", 1234.5, nil},
		{'\t', point, "12.5%", 0.125, nil}, {'\t', point, "-$3", -3, nil}, {'\t', point, "2e3", 2000, nil},
		{'\t', point, "0x10", 0, text.ErrNotNumber}, {'\t', point, "1,23,4", 0, text.ErrNotNumber}, {'\t', point, "$", 0, text.ErrNotNumber},
	} {
		opened, _, err := read(c.evidence+string(c.delimiter)+"1\n", table.Hints{Delimiter: c.delimiter})
		if err != nil {
			t.Fatal(err)
		}
		got, err := opened.Number(c.cell)
		if got != c.want || !errors.Is(err, c.err) || opened.IsNumber(c.cell) == errors.Is(c.err, text.ErrNotNumber) {
			t.Errorf("%+v: got %v, %v", c, got, err)
		}
	}
}

func TestFoldAndIsMissing(t *testing.T) {
	if got := table.Fold(" Petal__Ｗidth \t(CM)"); got != "petal width (cm)" {
		t.Errorf("folded to %q", got)
	}
	for cell, want := range map[string]bool{"": true, "?": true, "#N/A": true, `\N`: true, "0": false, "Na": false, "none": false} {
		if table.IsMissing(cell) != want {
			t.Errorf("IsMissing(%q) is not %v", cell, want)
		}
	}
}
