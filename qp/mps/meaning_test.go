package mps_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/qp/mps"
)

// In these files, "|" ends a line.
const (
	pulp   = `\* p *\|Maximize|OBJ: `
	pyomo  = `\* Source Pyomo model name=m *\||min |o:|`
	highs  = `\ File written by HiGHS .lp file handler|max| obj: `
	gurobi = `\ LP format - for model browsing.|Maximize|  `
	glpk   = `\* Problem: g *\||Minimize| o: `
	oneRow = "NAME T|ROWS| N obj| G a|COLUMNS| x obj 1 a 1|"
)

func readLines(text string) (*mps.File, error) {
	return mps.Read(strings.NewReader(edited(text, "|", "\n")), mps.Settings{Relax: true})
}

func TestFilesAreReadAsTheirWritersMeant(t *testing.T) {
	for text, want := range map[string]float64{
		pulp + "1 + 2 + x|Subject To|c: 1 + x <= 10|d: 2 + x <= 10|End":                                         20,
		pulp + "1a + 2a|Subject To|c: 1a <= 3|d: 2a <= 4|End":                                                   7,
		pulp + "3 1a + a + 7|Subject To|c: 7 <= 2|d: 1a + a|  <= 4|End":                                         14,
		pulp + "1 - 2 + 3|Subject To|c: - 3 >= -1|Bounds| 1 <= 5| -4 <= 2| 3 free|End":                          10,
		pulp + "- s_08:00 - s_09:00|Subject To|at_8:00: s_08:00 + s_09:00 >= 1|End":                             -1,
		pulp + "- inf + x_i=1 + m²|Subject To|c: inf >= 3|d: x_i=1 + m² <= 1|End":                               -2,
		pulp + "x + y + xy|Subject To|c: x + y <= 1|added:x+2y<=0.5|d: xy <= 1|Bounds| z = 1|End":               1.5,
		pulp + "End + bin|Subject To|c: End <= 2|Generals|End|Binaries|bin|End":                                 3,
		highs + "+1 1a +1 2a |st| r0: +1 1a +1 2a <= +3|bounds|end":                                             3,
		highs + "+2 3 +1| 4 +3 |st| r0: +1 3 +1 4 <= +5|bounds| 3 <= 1| z <= 1|end":                             9,
		pyomo + "+1 inf|+1 s||s.t.||c_l_c_:|+1 inf|+1 s|>= 1||bounds|   0 <= inf <= +inf|   -inf <= s <= 5|end": 1,
		pyomo + "+2 1a|+1 2||s.t.||c_l_c_:|+1 1a|>= 1||bounds|   0 <= 1a <= +inf|   3 <= 2 <= 5|end":            5,
		gurobi + "a-b + 2 1st + 5|Subject To| c: a-b + 1st <= 2|Bounds| z <= 1|End":                             9,
		glpk + `+ x|\* constant term = -4 *\||Subject To| c: + x >= 1||Bounds| 0 <= u <= 3||End`:                -3,
		`\Problem name: m|Minimize| obj: x + y + xy|Subject To| c: x + y >= 1|Bounds| z <= 1|End`:               1,
		"minimize|obj: 1 x|subject to|c: 1 x >= 2|Bounds|x >= 0|unused free|End":                                2,
		`\* plan *\|Maximize| 3x + 2y|Subject To| x + y <= 4|End`:                                               12,
		"min x + y + 2xy st x + xy >= 1 end":                                                                    1,
		"min x + y st x + y + xy >= 1|bounds xy <= 0.5 end":                                                     0.5,
		"min x1 + x2 + x12 + x₁ + km/h st x1 + x2 + x(1) >= 1|x(1) <= 0 end":                                    1,
		"min x st|c: inf >= 3|d: x - inf >= 0 end":                                                              3,
		"min x + 2X st x + X >= 1 end":                                                                          1,
		"min x st x + X + $y + x,1 >= 1|bounds X <= 0|$y <= 0|x,1 <= 0 end":                                     1,
		"min x + x_1,2 + x(1,2) + 2_y st x + x_1,2 >= 1 end":                                                    1,
		"min x + y st x >= 1|- 2 x|+ y >= 0|- 5 + y >= 0 end":                                                   6,
		"max x st x >= -9|bounds x free|x <= 4|1 <= x <= 4 end":                                                 4,
		glpk + "+ X + $2x + %x + x! + x,y + a..b + _000|Subject To| c: + x + y >= 1|End":                        0,
		pulp + "x - X - $2x - %x - x! - x,y - ...|Subject To|c: x + y <= 1|End":                                 1,

		oneRow + "RHS| base a 2| high a 7|ENDATA":                                  2,
		oneRow + "RHS| r a 2|BOUNDS| LO base x 3| LO high x 4| UP high x 1|ENDATA": 3,
		oneRow + " x obj 1 a 1|RHS| r a 2| r a 2|ENDATA":                           2,
		oneRow + "RHS| r a 2 obj 5|ENDATA":                                         -3,
		"* Non-zeros:  1|" + oneRow + "RHS| r a 2 obj 5|ENDATA":                    7, // as glpsol solves it
	} {
		f, err := readLines(text)
		if err != nil {
			t.Errorf("%s: %v", text, err)
			continue
		}
		r, err := qp.Solve(t.Context(), f.Problem, qp.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		if f.Maximise {
			want = -want
		}
		if r.Status != qp.Solved || math.Abs(r.Objective-want) > 1e-4 {
			t.Errorf("%s: %v at %v, want %v", text, r.Status, r.Objective, want)
		}
	}
}

func TestFilesWithTwoMeaningsAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"min x^2|+ 2xy + y^2 st x + y >= 2 end":      `line 2: "xy": this may be one variable, or "x" times "y"`,
		"min x^2 + xy + y^2 st x + xy >= 2 end":      `"xy": this may be one variable`,
		"min x1 st x22 + x1x22 >= 1 end":             `"x1x22": this may be one variable`,
		"min x + y st x/2 + y >= 4 end":              `"x/2": this is algebra`,
		"min x/2 st x/2 >= 4 end":                    `"x/2": this is algebra`,
		"min x st x/n >= 4 end":                      `"x/n": this is algebra`,
		"min x² - 4 x st x <= 10 end":                `"x²": this is algebra`,
		"min x·y st x <= 10 end":                     `"x·y": this is algebra`,
		"min ½x st x <= 10 end":                      `"½x": this is algebra`,
		"min abs(x) st x >= 1 end":                   `"abs(x)": this is algebra`,
		"min x(1-y) st x + y >= 1 end":               `"x(1-y)": this is algebra`,
		"min 2(x+y) st x >= 1 end":                   `"(x": parentheses do not group`,
		"min b(1 st x >= 1 end":                      `"b(1": the index is not closed`,
		"min 2e1 + x st e1 + x >= 1 end":             `"2e1": this may be a number, or a term of the variable "e1"`,
		"min [ x^2 ] st x >= 1 end":                  `"]": the brackets lack their "/ 2"`,
		"min x st|3 <= x|- y <= 4|end":               `line 2: "3": this row starts with a bound`,
		"min x st x + y >= 4|bounds Y <= 1 end":      `line 2: "Y": the variable is in no row`,
		"min x st x >= 4|generals z|end":             `line 2: "z": the variable is in no row`,
		"min x + bin st x >= 4|generals x|bin|x|end": `line 3: "bin": this names a variable and a section`,
		"max x st x <= 9|End|Bounds| x <= 1|End":     `line 3: "Bounds": text follows End`,
		`\* p *\|max| 1a + 2a st 1a <= 3 end`:        `"a": the digits before it may be a coefficient`,

		"min 2 X + y|st x + y >= 1 end":               `line 1: "X": this differs only in case from the variable "x"`,
		"min x st x >= 1|X + y >= 2 end":              `line 2: "X": this differs only in case`,
		"min X^2 - X st x >= 1|x <= 2 end":            `line 1: "X": this differs only in case`,
		"min x st|1_000x >= 5 end":                    `line 2: "_000x": a number has no unit`,
		"min x st|1'000x >= 5 end":                    `line 2: "'000x": a number has no unit`,
		"min x st|5%x >= 5 end":                       `line 2: "%x": a number has no unit`,
		"min $2x st x >= 5 end":                       `line 1: "$2x": a number has no unit`,
		"min x + 5€ st x >= 5 end":                    `line 1: "€": a number has no unit`,
		"min x + y st|x,y >= 2 end":                   `line 2: "x,y": this may be a list of variables`,
		"min x st|x!=5 end":                           `line 2: "x!": the format has no "not equal"`,
		"min x1 + ... + x4 st x1 + ... + x4 >= 5 end": `line 1: "...": dots do not stand for terms`,
		"min x1 st x1..x4 >= 5 end":                   `"x1..x4": dots do not stand for terms`,
		"min x st x >= 10|+ 5|x - y <= 2|end":         `line 2: "+": this number may belong to the right side above`,
		"min x st x >= 10|- 5 + 1|- y <= 2|end":       `line 2: "-": this number may belong to the right side above`,
		"max x st x >= 1|bounds x <= 4|x <= 8 end":    `line 3: "x": Bounds gives it a second, different bound`,
		"min x st x <= 1|bounds x >= 0|x free|end":    `line 3: "x": Bounds gives it a second, different bound`,

		// A person has edited these.
		pulp + "x + 100|Subject To|c: x <= 1|End":                         `"100": this may be a name, or start with a number`,
		pulp + "2x|Subject To|c: 2x <= 1|d: x <= 1|End":                   `"2x": this may be a name, or start with a number`,
		pulp + "x - x^2|Subject To|c: x <= 1|End":                         `"x^2": this is algebra`,
		pulp + "x + y|Subject To|c: 2 (x + y) <= 1|End":                   `"(x": this is algebra`,
		pulp + "x|Subject To|c:x <= 1|End":                                `"c:x": this may be a variable, or a row's name`,
		pulp + "chairs|Subject To|c: chairs <= 9|Bounds| chiars <= 1|End": `"chiars": the variable is in no row`,
		highs + "+1 y|st|bounds| Y <= 1|end":                              `"Y": the variable is in no row`,
		gurobi + "x + y|Subject To| c: x+y <= 2|End":                      `"x+y": this is algebra`,

		pulp + "1 + 2|Subject To|c: 1 + 2 <= 9|Bounds| 1 <= 2|End": `line 7: "1": either side may be the variable`,
		gurobi + "2 x + 7|Subject To| c: x + 3 7 <= 2|End":         `"7": this may be a number`,

		oneRow + " x a 1|RHS| r a 4|ENDATA":                      `line 7: "a": column "x" has this row twice`,
		oneRow + " y a 1| x a 2|ENDATA":                          `line 8: "a": column "x" has this row twice`,
		oneRow + " x obj 2|ENDATA":                               `line 7: "obj": column "x" has this row twice`,
		oneRow + "RHS| r a 2| r a 7|ENDATA":                      `line 9: "a": RHS gives it a second value`,
		oneRow + "BOUNDS| UP b x 2| UP b x 7|ENDATA":             `line 9: "x": BOUNDS gives it a second value`,
		oneRow + "BOUNDS| LO b1 x 2| UP b2 x 7|ENDATA":           `line 9: "b2": this set of BOUNDS may replace the set "b1" or add to it`,
		oneRow + "QUADOBJ| x x 2| x x 2|ENDATA":                  `line 9: "x x": the entry is given twice`,
		oneRow + " y a 1|QMATRIX| x y 1|ENDATA":                  `line 9: "x y": QMATRIX holds both triangles`,
		oneRow + "ENDATA|RHS| r a 4":                             `line 8: "RHS": text follows ENDATA`,
		oneRow + "ENDATA|" + oneRow + "ENDATA":                   `line 8: "NAME": text follows ENDATA`,
		"*SENSE:Minimize|" + oneRow + "BOUNDS| UP b x -1|ENDATA": "no value lies between the lower bound 0",
	} {
		if _, err := readLines(text); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: error %v, want %s", text, err, want)
		}
	}
}

func TestNamesKeepTheirEncoding(t *testing.T) {
	const file = "\\ \xff\nMinimize\n caf\xe9 + caf\xe8\nEnd\n"
	f, err := mps.Read(strings.NewReader(file), mps.Settings{Encoding: "windows-1252"})
	if err != nil || !slices.Equal(f.ColumnNames, []string{"café", "cafè"}) {
		t.Errorf("read %v, %v", f, err)
	}
	for _, encoding := range []string{"", "shift_jis"} { // the second would make one name of the two
		if _, err := mps.Read(strings.NewReader(file), mps.Settings{Encoding: encoding}); err == nil || !strings.Contains(err.Error(), "line 3: some bytes do not fit") {
			t.Errorf("%q gives %v", encoding, err)
		}
	}
}
