package data_test

import (
	"errors"
	"io"
	"math"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/testenv"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func readTable(s data.ReadSettings, content string) (*data.Set, error) {
	return s.Read(strings.NewReader(content))
}

func iris() string {
	return strings.ReplaceAll(string(must(os.ReadFile(testenv.Data("iris.csv")))), "setosa", "sétosa")
}

func TestSpellingsOfATableGiveTheSameSet(t *testing.T) {
	clean := iris()
	header, body, _ := strings.Cut(clean, "\n")
	want := must(readTable(data.ReadSettings{}, clean))
	if len(want.Rows) != 150 || !slices.Equal(want.Rows[149].Values, []float64{5.9, 3, 5.1, 1.8}) || !slices.Equal(want.Schema.Classes, []string{"sétosa", "versicolor", "virginica"}) {
		t.Fatalf("read %d rows, the last %v, with %+v", len(want.Rows), want.Rows[len(want.Rows)-1], want.Schema)
	}
	for name, content := range map[string]string{
		"byte-order mark": "\ufeff" + clean,
		"UTF-16":          must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)),
		"decimal commas":  strings.NewReplacer(",", ";", ".", ",").Replace(clean),
		"tabs":            strings.ReplaceAll(clean, ",", "\t"),
		"quotes":          regexp.MustCompile(`[^,\n]+`).ReplaceAllString(clean, `"$0"`),
		"title":           "Flowers of the Gaspé,,,,\n\n" + clean,
		"no header":       body,
		"blank rows":      strings.ReplaceAll(clean, "\n", "\r\n,,,,\r\n\r\n"),
		"spaces":          strings.NewReplacer(",", " , ", "\n", " \n ").Replace(clean),
		"capitals":        strings.ToUpper(header) + "\n" + body,
		"gzip":            gzipped(clean),
	} {
		for _, settings := range []data.ReadSettings{{}, {Schema: want.Schema}} {
			if got, err := readTable(settings, content); err != nil || !sameRows(got, want) || !slices.Equal(got.Schema.Classes, want.Schema.Classes) {
				t.Errorf("%s, with a schema %t: another set, or the error %v", name, settings.Schema != nil, err)
			}
		}
	}
}

func TestQuotesOverManyLinesDoNotHideATable(t *testing.T) {
	tall := `1,"` + strings.Repeat("line\n", 9) + `",p` + "\n"
	if set, err := readTable(data.ReadSettings{}, "a,b,y\n"+strings.Repeat(tall, 30)); err != nil || len(set.Rows) != 30 {
		t.Errorf("cells of ten lines: %v", err)
	}
	for _, slip := range []string{`1,"x,p`, `"1,x,p`} {
		_, err := readTable(data.ReadSettings{}, "a,b,y\n"+slip+strings.Repeat("\n2,z,q", 100))
		if err == nil || !strings.HasPrefix(err.Error(), "line 2") || !strings.HasSuffix(err.Error(), "never closed") {
			t.Errorf("%s: %v", slip, err)
		}
	}
}

func TestPackedFiles(t *testing.T) {
	for _, program := range []string{"gzip", "bzip2", "xz", "zstd"} {
		testenv.Need(t, program)
		for _, name := range []string{"iris.csv", "wine.train"} {
			packed := string(must(exec.Command(program, "-c", testenv.Data(name)).Output()))
			if got, err := readTable(data.ReadSettings{}, packed); err != nil || !sameRows(got, must(data.Load(testenv.Data(name)))) {
				t.Errorf("%s %s: another set, or the error %v", program, name, err)
			}
			if _, err := readTable(data.ReadSettings{}, packed[:len(packed)-20]); err == nil {
				t.Errorf("%s %s: a cut file was read", program, name)
			}
		}
	}
}

func TestColumnsAreMatchedByName(t *testing.T) {
	train := must(readTable(data.ReadSettings{Label: "Kind", Ignore: []string{"4"}, FillMissing: true}, "kind,size,sky,note\na,1,sun,x\nb,NA,rain,y\na,5,sun,z\n"))
	if want := must(data.FromMatrix(mat.NewDense(3, 4, []float64{1, 0, 0, 1, 3, 1, 1, 0, 5, 0, 0, 1}), []float64{1, 2, 1})); !sameRows(train, want) {
		t.Fatalf("read %v", train.Rows)
	}
	var warnings []string
	test := must(readTable(data.ReadSettings{Schema: train.Schema, Warn: func(m *diag.Message) { warnings = append(warnings, m.Error()) }}, "SKY,other,size\nrain,q,7\nsnow,q,\n"))
	if !slices.Equal(test.Rows[0].Values, []float64{7, 1}) || !slices.Equal(test.Rows[1].Values, []float64{3, 1}) || !math.IsNaN(test.Labels[0]) {
		t.Errorf("read %v with the labels %v", test.Rows, test.Labels)
	}
	if len(warnings) != 2 || !strings.HasPrefix(warnings[1], `line 3, column "SKY": "snow": a category`) {
		t.Errorf("warned %q", warnings)
	}
}

func TestBatchesAreBoundedAndComplete(t *testing.T) {
	const rows = 400_000
	for _, content := range []string{strings.Repeat("1 1:0.5 2:0.25\n", rows), "a,b,c\n" + strings.Repeat("0.5,0.25,1\n", rows)} {
		reader, total := must(data.ReadSettings{Schema: new(data.Schema)}.NewReader(strings.NewReader(content))), 0
		for set, err := reader.Next(); !errors.Is(err, io.EOF); set, err = reader.Next() {
			total += len(must(set, err).Rows)
			if len(set.Rows) > rows/2 {
				t.Errorf("a batch has %d rows", len(set.Rows))
			}
		}
		if total != rows {
			t.Errorf("read %d rows", total)
		}
	}
}

func TestScaleMethods(t *testing.T) {
	set := must(data.FromSlices([][]float64{{0}, {2}, {-4}, {10}}, make([]float64, 4)))
	for method, want := range map[data.ScaleMethod]float64{data.ScaleMinMax: 2.0/7 - 1 + 2.0/7, data.ScaleStandard: -2 / math.Sqrt(26), data.ScaleMaxAbs: 0} {
		got := append(method.Fit(set).Row(data.Row{}).Values, 0)[0]
		if math.Abs(got-want) > 1e-15 {
			t.Errorf("%v maps 0 to %v, want %v", method, got, want)
		}
	}
}

func TestStrayQuotesSwallowNoRows(t *testing.T) {
	for content, isRefused := range map[string]bool{
		"x\tnote\ty\n1\t\"big\tA\n2\tplain\tB\n3\tpipe 12\"\tA\n": true,
		"x,note,y\n1,\"big,A\n3,pipe 12\",B\n4,plain,A\n":         true,
		"x,note,y\n1,\"dear Sir,\nyes, we do\",A\n2,plain,B\n":    false,
	} {
		if _, err := readTable(data.ReadSettings{}, content); (err != nil) != isRefused || isRefused && !strings.HasPrefix(err.Error(), "line 2: a quote opens here") {
			t.Errorf("%q: %v", content, err)
		}
	}
}
