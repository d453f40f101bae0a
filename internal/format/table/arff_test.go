package table_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/internal/format/table"
)

const arffHeader = "% about\n@RELATION r\n@Attribute 'top speed' REAL [0,9]\n@attribute k{ 2, 1,'a b'} % why\n@attribute s string\n@DATA\n"

func TestARFF(t *testing.T) {
	const names = "top speed|k|s / "
	dated := func(format, row string) string { return "@attribute d date " + format + "\n@data\n" + row + "\n" }
	checkForms(t, map[string]string{
		arffHeader + "1.5, 'a b', \"50%, {x}\" % note\n%\n?\t1\t'it\\'s\\n\\\\'\n": names + "1.5|a b|50%, {x} / |1|it's\n\\",
		arffHeader + "{0 3, 2 x}\n{}\n{1 ?}, {1}\n4,1,y,{1.0}\n":                   names + "3|2|x / 0|2| / 0|| / 4|1|y",
		strings.Repeat("% long, long\n", 50000) + arffHeader + "1,1,x":             names + "1|1|x",

		dated("", "2001-04-03T12:12:12"):                       "d / 2001-04-03 12:12:12",
		dated("dd/MM/yyyy", "03/04/2001\n3/4/2001\n{}"):        "d / 2001-04-03 / 2001-04-03 / 1970-01-01",
		dated("yyyyMMddHHmmss", "20011103010205"):              "d / 2001-11-03 01:02:05",
		dated(`"MMM d, yyyy h:mm a"`, "'Apr 3, 2001 1:05 PM'"): "d / 2001-04-03 13:05:00",
		dated("yyyy-ww", "2001-14"):                            `line 1: attribute "d": the date format "yyyy-ww" is not supported`,
		dated("yyyy-MM-dd", "2001-14-01"):                      `line 3: attribute "d": "2001-14-01": the value is not a date`,

		arffHeader + "1,1,x,{-5}\n": `line 7: "-5": an instance's weight is a number`,
		arffHeader + "{0 1},{x}\n":  `line 7: "x": an instance's weight is a number`,
		arffHeader + "'?',1,x\n":    `line 7: attribute "top speed": "?": the value is not a number`,
		arffHeader + "1,,x\n":       "line 7: the row has 2 values",
		arffHeader + "1,3,x\n":      `line 7: attribute "k": "3": the value is not among`,
		arffHeader + "one,1,x\n":    `line 7: attribute "top speed": "one": the value is not a number`,
		arffHeader + "1,1,'x\n":     `line 7: "'x": the quote is never closed`,
		arffHeader + "{3 1}\n":      `line 7: "3": expected an attribute's index, from 0 to 2`,
		arffHeader + "{1 1, 1 2}\n": "line 7: the index 1 follows 1",
		arffHeader + "{0 1, 1 2\n":  "line 7: a sparse row is written",

		"@relation r\n@attribute bag relational\n": `line 2: attribute "bag": relational attributes are not supported`,
		"@relation r\n@attribute x real\n1\n":      `line 3: "1": expected @relation, @attribute or @data`,
		"@relation r\n":                            "the file begins as ARFF, but has no @data line",
		"% done,b\n1,2\n":                          "% done|b / 1|2",
	})
}

func TestARFFDeclaresText(t *testing.T) {
	if opened, _, err := read(arffHeader, table.Hints{Delimiter: table.ARFF}); err != nil || !slices.Equal(opened.IsText, []bool{false, true, true}) {
		t.Errorf("got %+v, %v", opened, err)
	}
}

func TestWideSparseARFF(t *testing.T) {
	const width = 100000
	var file strings.Builder
	for i := range width {
		fmt.Fprintf(&file, "@attribute w%d numeric\n", i)
	}
	file.WriteString("@data\n{99999 7}\n{0 1}\n")
	_, rows, err := read(file.String(), table.Hints{Delimiter: table.ARFF})
	if err != nil || len(rows) != 2 || rows[0][width-1] != "7" || rows[1][width-1] != "0" {
		t.Errorf("got %d rows, %v", len(rows), err)
	}
}

func FuzzForms(f *testing.F) {
	for _, seed := range []string{arffHeader + "1,'a b',\"x\\\"\"\n{0 1},{1}\n", "@attribute d date \"yyyy'T'H\"\n@data\n2001T3\n", "\"x\" \"k\"\n\"1\" 2 \"a b\"\n", "# c\n900 902 904 y\n1 2 3 4\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		delimiter := table.Delimiter([]byte(content))
		if delimiter == 0 {
			return
		}
		opened, rows, err := read(content, table.Hints{Delimiter: delimiter})
		if err == nil && slices.ContainsFunc(rows, func(cells []string) bool { return len(cells) != opened.Width }) {
			t.Errorf("width %d, rows %q", opened.Width, rows)
		}
	})
}
