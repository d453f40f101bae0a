package table_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/internal/format/table"
)

// describe gives the names and the rows, or the error, of a file whose form is detected.
func describe(content string) string {
	delimiter := table.Delimiter([]byte(content))
	if delimiter == 0 {
		return "no table"
	}
	opened, rows, err := read(content, table.Hints{Delimiter: delimiter})
	if err != nil {
		return err.Error()
	}
	lines := []string{strings.Join(opened.Names, "|")}
	for _, cells := range rows {
		lines = append(lines, strings.Join(cells, "|"))
	}
	if opened.RowNames {
		lines[0] = "(row names)" + lines[0]
	}
	return strings.Join(lines, " / ")
}

func checkForms(t *testing.T, cases map[string]string) {
	t.Helper()
	for content, want := range cases {
		if got := describe(content); got != want && (!strings.HasPrefix(want, "line ") || !strings.HasPrefix(got, want)) {
			t.Errorf("%.200q:\n got %s\nwant %s", content, got, want)
		}
	}
}

func TestSpaces(t *testing.T) {
	checkForms(t, map[string]string{
		"  -1.8   0.3  0\n   3.4  10.7  1 \n":            " / -1.8|0.3|0 / 3.4|10.7|1",
		"a b\tc\n1.0   8\t\"x y\"\n2.0   4\t\"z\"\n":     "a|b|c / 1.0|8|x y / 2.0|4|z",
		"1.0   8\t\"x y\"\n2.0   4\t\"z\"\n":             " / 1.0|8|x y / 2.0|4|z",
		"n who\n1 \"Li, A\"\n2 \"Wu, \\\"B\\\"\"\n":      "n|who / 1|Li, A / 2|Wu, \"B\"",
		"a b\n1,5 2,5\n3,5 4,5\n":                        "a|b / 1,5|2,5 / 3,5|4,5",
		"at x y\n09:30 1 2\n10:15:01 3 4\n":              "at|x|y / 09:30|1|2 / 10:15:01|3|4",
		"|1x3 Cross validator\n1 2 a\n3 4 a\n":           " / 1|2|a / 3|4|a",
		"# three word\n1 2 3\n# more words\n7 5 6\n":     " / 1|2|3 / 7|5|6",
		"Sales of the whole year\na b\n1 2\n3 4\n5 6\n":  "a|b / 1|2 / 3|4 / 5|6",
		"a b c\n1 2 3\n4 5\n6 7 8\n":                     "line 3: the row has 2 cells",
		"top speed net mass\n1.5 2\n3.5 4\n5.5 6\n":      "line 1: the first row has 4 cells, but most have 2",
		"at x\n2020-01-01 10:00 5\n2020-01-02 11:00 6\n": "line 1: the first row has 2 cells, but most have 3",
		"Some data\n1.5 2 3\n3.5 4 5\n5.5 6 7\n":         "line 1: the first row has 2 cells, but most have 3",
	})
}

func TestSpacesInsideCellsSplitNothing(t *testing.T) {
	checkForms(t, map[string]string{
		"New York\t1\nSan Jose\t1\n":                                  " / New York|1 / San Jose|1",
		"555 1234\ta\n555 4321\ta\n":                                  " / 555 1234|a / 555 4321|a",
		"My log\nat time,x\n2020-01-01 10:00,5\n2020-01-02 11:00,6\n": "at time|x / 2020-01-01 10:00|5 / 2020-01-02 11:00|6",
		"|1x3 Cross validator\n25, a, b.\n38, a, b.\n44, a, b.\n":     " / 25|a|b. / 38|a|b. / 44|a|b.",
		"a | b\n1 | 2\n": "a|b / 1|2",
	})
}

func TestLIBSVMIsNoTable(t *testing.T) {
	for _, content := range []string{
		"1\n-1\n1\n", "1 1: 0.5\n-1 1: 2\n", "1 1 : 0.5\n-1 1 : 2\n", "1 1:x 2:y\n-1 1:x 2:y\n", "1 a:1 b:2\n-1 a:2 b:1\n",
		"1 1:0.5\n-1 0.5\n1 0.7\n", "yes 1:0.5\nno 1:2\n", "1 10:30\n-1 11:45\n", "1 1:2:3\n2 1:3:4\n", "1 # a b\n-1 # c d\n", "1 1:\n2 1:\n",
	} {
		if got := describe(content); got != "no table" {
			t.Errorf("%q: got %s", content, got)
		}
	}
}

func TestRowNames(t *testing.T) {
	checkForms(t, map[string]string{
		"\"x\" \"k\"\n\"1\" 0.4 \"A\"\n\"2\" 1.9 \"B\"\n": "(row names)|x|k / 1|0.4|A / 2|1.9|B",
		"\"x\",\"k\"\n\"7\",0.4,\"A\"\n\"9\",1.9,\"B\"\n": "(row names)|x|k / 7|0.4|A / 9|1.9|B",
		"\"x\",\"k\"\n\"7\",0.4,\"A\"\n":                  "(row names)|x|k / 7|0.4|A",
		"x\tk\nFiat\t0.4\tA\nFord\t1.9\tB\n":              "(row names)|x|k / Fiat|0.4|A / Ford|1.9|B",
		"x,k\n1,0.4,A\n2,1.9,B\n":                         "(row names)|x|k / 1|0.4|A / 2|1.9|B",
		"Sales,today\nid,x,k\n1,0.4,A\n2,1.9,B\n":         "id|x|k / 1|0.4|A / 2|1.9|B",
		"x,k\n1,A,\n2,B,\n":                               "x|k / 1|A / 2|B",
		"id,price\n1,2,5\n2,3,5\n":                        "line 2: the row has 3 cells",
		"name,age\nLi, A,30\nWu, B,40\n":                  "line 2: the row has 3 cells",
	})
}

func TestHeadersOfNumbers(t *testing.T) {
	for top, c := range map[string]struct {
		last string
		want bool
	}{
		"900,902,904,906,908,variety": {"a", true},
		"900,902,904,906,908,fat":     {"1.5", true},
		"910.5,903,850,700,699,fat":   {"1.5", true},
		"0.1,0.2,0.3,0.4,0.5,fat":     {"1.5", true},
		"900,902,904,906,908,910":     {"1.5", true},
		"900,902,904,906,908,a":       {"a", false},
		"900,950,904,906,908,1.5":     {"1.5", false},
		"0.1,0.2,0.3,0.4,0.5,0.6":     {"1.5", false},
		"0.1,0.25,0.3,0.5,0.6,rare":   {"a", false},
		"900,902,904,906,908,1.5":     {"1.5", false},
	} {
		content := top + "\n"
		for i := range 20 {
			content += fmt.Sprintf("0.%d,0.%d,0.%d,0.%d,0.%d,%s\n", i*7%10, i*3%10, i%10, i*9%10, i*i%10, c.last)
		}
		if opened, _, err := read(content, table.Hints{Delimiter: ','}); err != nil || (opened.Names != nil) != c.want {
			t.Errorf("%s: got %+v, %v", top, opened.Names, err)
		}
	}
}
