package data_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv"
)

func TestMain(m *testing.M) { testenv.Main(m) }

func sameRows(a, b *data.Set) bool {
	return slices.Equal(a.Labels, b.Labels) && slices.EqualFunc(a.Rows, b.Rows, func(x, y data.Row) bool {
		return slices.Equal(x.Indices, y.Indices) && slices.Equal(x.Values, y.Values)
	})
}

func gzipped(content string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(content))
	_ = w.Close()
	return packed.String()
}

func TestSpellingsGiveTheSameSet(t *testing.T) {
	const clean = "1 1:0.5 3:-2\n-1\n2.5 0:1 2147483647:100\n"
	want := &data.Set{Labels: []float64{1, -1, 2.5}, Rows: []data.Row{
		data.DenseRow(0.5, 0, -2), {}, {Indices: []int32{0, math.MaxInt32}, Values: []float64{1, 100}},
	}}
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(clean)
		return encoded
	}
	for name, content := range map[string]string{
		"clean":           clean,
		"CRLF":            strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":              strings.ReplaceAll(clean, "\n", "\r"),
		"no final end":    strings.TrimSpace(clean),
		"byte-order mark": "\ufeff" + clean,
		"UTF-16":          utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16, big":     utf16(unicode.BigEndian, unicode.UseBOM),
		"gzip":            gzipped(clean),
		"blanks":          "\n \t\n  " + strings.ReplaceAll(clean, " ", " \t\u00a0") + "\n\n",
		"comments":        "# a: b\n" + strings.ReplaceAll(clean, "\n", " # 9:9 \xe9\n"),
		"other forms":     "+1.0 qid:7 3:-2e0 1:.5\n-1.\n0x2.8 2147483647:1E+2 0:+1\n",
	} {
		if got, err := data.Read(strings.NewReader(content)); err != nil || !sameRows(got, want) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestFaultsNameLineTokenAndCause(t *testing.T) {
	long := strings.Repeat("1 1:0.25 2:0.5\r\n", 100000)
	for content, want := range map[string]string{
		"":                                  "the file is empty",
		"# only this\n\n":                   "the file is empty",
		"1 1:1\n\n1 2:nan\n":                `line 3: "2:nan": the value is not finite`,
		"inf 1:1":                           `line 1: "inf": the label is not finite`,
		"1 1:1e999":                         `line 1: "1:1e999": the value is too large`,
		"1 0.5 0.7":                         `line 1: "0.5": no colon`,
		"1 2:1 1:1 2:3":                     `line 1: "2:3": index 2 is repeated`,
		"1 2:":                              `line 1: "2:": the value is missing`,
		"1 2:1,5":                           `line 1: "2:1,5": the value is not a number`,
		"1 2:1:3":                           `line 1: "2:1:3": the value is not a number`,
		"1 -2:1":                            `line 1: "-2:1": the index is not a whole number`,
		"1 2147483648:1":                    `the index is not a whole number from 0 to 2147483647`,
		"1:1 2:1":                           `line 1: "1:1": a label is missing`,
		"\x1b[2J 1:1":                       `"\x1b[2J"`,
		"PK\x03\x04\x00\x00":                "zip",
		"\x7fELF\x00\x00":                   "not a text file",
		gzipped(long)[:200]:                 "unexpected EOF",
		long + "1 x\n" + long + "1 later\n": `line 100001: "x"`,
	} {
		if _, err := data.Read(strings.NewReader(content)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30q: error %v, want %s", content, err, want)
		}
	}
}

func TestWriteThenReadIsExact(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		set := &data.Set{Labels: rapid.SliceOfN(rapid.Float64(), 1, 20).Draw(t, "labels")}
		for range set.Labels {
			indices := rapid.SliceOfDistinct(rapid.Int32Min(0), rapid.ID).Draw(t, "indices")
			slices.Sort(indices)
			set.Rows = append(set.Rows, data.Row{Indices: indices, Values: rapid.SliceOfN(rapid.Float64(), len(indices), len(indices)).Draw(t, "values")})
		}
		var file bytes.Buffer
		if err := set.Write(&file); err != nil {
			t.Fatal(err)
		}
		if got, err := data.Read(&file); err != nil || !sameRows(got, set) {
			t.Fatalf("read back %v, %v", got, err)
		}
	})
}

func TestValidate(t *testing.T) {
	one := func(row data.Row) *data.Set { return &data.Set{Rows: []data.Row{row}, Labels: []float64{1}} }
	for want, set := range map[string]*data.Set{
		"no rows":                        nil,
		"0 labels for 1 rows":            {Rows: make([]data.Row, 1)},
		"row 0: feature 2 is NaN":        one(data.DenseRow(1, math.NaN())),
		"row 0: 1 indices for 0 values":  one(data.Row{Indices: []int32{1}}),
		"row 0: index 1 is negative, re": one(data.Row{Indices: []int32{2, 1}, Values: []float64{1, 1}}),
		"f: line 7: the label is +Inf":   {Rows: make([]data.Row, 1), Labels: []float64{math.Inf(1)}, Source: "f", Lines: []int{7}},
	} {
		if err := set.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %s", err, want)
		}
	}
}

func ExampleRead() {
	set, err := data.Read(strings.NewReader("+1 1:0.5 7:2\n-1 3:1\n"))
	fmt.Println(set.Labels, set.Rows, err)
	// Output: [1 -1] [{[1 7] [0.5 2]} {[3] [1]}] <nil>
}
