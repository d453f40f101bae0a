package mps_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/qp/mps"
)

// sampleLP is the same problem as sample.
const sampleLP = `Minimize
 cost: 1.5 a + 0 b + [ 2 a ^ 2 + 2 a * b + 2 b ^ 2 ] / 2 + 7
Subject To
 mix: 3 <= a + b <= 4
 hours: 2 b <= 5
Bounds
 a free
 b <= 9
End
`

const sampleProblem = "[2 1 1 2] [1.5 0] 7 [1 1 0 2] [3 -Inf] [4 5] [-Inf 0] [+Inf 9]"

func edited(text string, replacements ...string) string {
	return strings.NewReplacer(replacements...).Replace(text)
}

// expect reads a file, and checks its problem and its only warning, if any.
func expect(t *testing.T, text, want, warning string) *mps.File {
	t.Helper()
	f, err := mps.Read(strings.NewReader(text), mps.Settings{Relax: true})
	if err != nil {
		t.Fatalf("%v, in\n%s", err, text)
	}
	if got := edited(describe(f.Problem), "-0 ", "0 ", "-0]", "0]"); got != want {
		t.Errorf("got %s, want %s, from\n%s", got, want, text)
	}
	if len(f.Warnings) != min(len(warning), 1) || !strings.Contains(fmt.Sprint(f.Warnings), warning) {
		t.Errorf("the warnings are %q, want %q, from\n%s", f.Warnings, warning, text)
	}
	return f
}

// renamed gives variable b another name.
func renamed(name string) string { return edited(sampleLP, " b ", " "+name+" ") }

func TestLPSpellingsGiveTheSameProblem(t *testing.T) {
	for _, replacements := range [][]string{
		{},
		{"\n", "\r\n", "Minimize", "\ufeffMINIMISE"},
		{" ", "\t"},
		{" ", "\u00a0", "<=", "≤"},
		{"\n", " \\ note: [ x >= \n\n", "Minimize", "\\* top *\\\nmin"},
		{"Subject To", "s.t.", "Bounds", "bound", "End", "END"},
		{"Subject To", "such that"},
		{"Minimize", "min:", "Subject To", "Subject to:", "Bounds", "Bounds:"},
		{"Subject To\n", "st: "},
		{"7\n", "7 ", "Minimize\n", "Minimize ", "\n ", " ", "\n", " "},
		{" cost:", "", " mix:", "", " hours:", ""},
		{"cost:", "cost :", "mix:", "1st-mix[a:b]:", "hours:", "bounds:"},
		{" + ", "+", " ^ ", "^", " * ", "*", " <= ", "<=", "2 ", "2", ": ", ":", "[ ", "[", " ] / ", "]/"},
		{"1.5 a", "+ 2a − .5 * a", "2 b <=", "3.b + -1e0b =<"},
		{"1.5 a", "15E-1 a", "+ 7", "+ 10 - 3"},
		{"2 a ^ 2", "2 a * a", "2 a * b", "a * b + b * a", "b ^ 2", "b**2"},
		{"+ [ 2 a ^ 2 + 2 a * b + 2 b ^ 2 ] / 2", "- [ - 2 a ^2 ] / 2 + 2 [ a * b ] / 2 + [ ] / 2 + b^2"},
		{"3 <= a + b <= 4", "5 >= 1 + a + b > 4"},
		{"2 a ^ 2 + 2 a * b + 2 b ^ 2 ] / 2", "a ^ 2 + a * b + b ^ 2 ] / 1"},
		{"2 b <= 5", "5 => 2 b"},
		{"2 b <= 5", "-inf <= 2 b - 1 < +4"},
		{" hours", "Lazy Constraints\n hours"},
		{" hours", "Lazy Constraints 2\n hours"},
		{"a free", "-Infinity <= a <= +INF", "b <= 9", "9 >= b >= 0"},
		{"a free", "a >= -1e30\n a <= 1e+20", "b <= 9", "0 <= b\n 9 >= b"},
		{"End", "bin\ngen\nsemi\nSemi-Continuous\nSOS\nend"},
		{"End", "Generals\n a b\nEnd"},
	} {
		expect(t, edited(sampleLP, replacements...), sampleProblem, "")
	}
}

func TestLPNames(t *testing.T) {
	for _, name := range []string{"e", "e1", "x(1,2)", "x[t-1,a:b]", "x[1][2]", "f(-1)", "x#3", "_", "a.b/c", "..P", "größe", "{!\"$%&?@'`|~}", "end", "st", "bin", "max", "free", "inf", "subject"} {
		f := expect(t, edited(renamed(name), "End", "Generals\n "+name+"\nEnd"), sampleProblem, "")
		if f.ColumnNames[1] != name {
			t.Errorf("%s is read as %s", name, f.ColumnNames[1])
		}
	}
	for _, name := range []string{"gen", "max", "st", "end"} {
		expect(t, edited("Minimize\n x\nSubject To\n c:\n x\n + 1 >= 2\nEnd", " x", " "+name), "[0] [1] 0 [1] [1] [+Inf] [0] [+Inf]", "")
	}
	expect(t, "\\ LP format - for model browsing.\n"+renamed("north-east"), sampleProblem, "")

	f := expect(t, "\\Problem name: plan\n"+edited(sampleLP, "mix:", "", "hours", "c1"), sampleProblem, "")
	if got := fmt.Sprint(f.Name, f.RowNames); got != "plan[c1_ c1]" {
		t.Errorf("the names are %s", got)
	}
}

func TestLPLinesMayBeSplitAnywhere(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		var text strings.Builder
		for _, word := range strings.Fields(edited(sampleLP, ":", " :")) {
			text.WriteString(word + rapid.SampledFrom([]string{" ", "\n", "\n\n  ", "\\ note\n"}).Draw(r, "gap"))
		}
		f, err := mps.Read(strings.NewReader(text.String()), mps.Settings{})
		if err != nil || describe(f.Problem) != sampleProblem {
			r.Fatalf("got %+v, %v, from\n%s", f, err, &text)
		}
	})
}

// These have the layout and the habits of each writer.
func TestLPExports(t *testing.T) {
	for writer, c := range map[string][2]string{
		"PuLP": {
			"\\* shop *\\\nMaximize\nOBJ: - e1 + 3 x_1,2_\nSubject To\n1st: bin + e1 + x_1,2_\n <= 10\nBounds\n e1 free\n -1 <= x_1,2_ <= 4\nBinaries\nbin\nEnd\n",
			"[0 0 0 0 0 0 0 0 0] [1 -3 0] 0 [1 1 1] [-Inf] [10] [-Inf -1 0] [+Inf 4 1]",
		},
		"Pyomo": {
			"\\* Source Pyomo *\\\n\nmin \no:\n+5 ONE_VAR_CONSTANT\n+ [\n+2 x(1) ^ 2\n] / 2\n\ns.t.\n\nc_l_c_:\n-1 x(1)\n>= 1\n\nbounds\n   1 <= ONE_VAR_CONSTANT <= 1\n   -inf <= x(1) <= +inf\nend\n",
			"[0 0 0 2] [5 0] 0 [0 -1] [1] [+Inf] [1 -Inf] [1 +Inf]",
		},
		"JuMP": {
			"minimize\nobj: 4 + [ 2 x ^ 2 ]/2\nsubject to\nc1: 0 <= 1\nc2: -1 <= 2 x <= 1.0e-5\nBounds\n-infinity <= x <= -2\nEnd\n",
			"[2] [0] 4 [0 2] [-1 -1] [+Inf 1e-05] [-Inf] [-2]",
		},
		"HiGHS": {
			"\\ File written by HiGHS\nmin\n obj: \nst\n r0: +1 gen -2 b >= +1\n r1: <= +1\nbounds\n b <= 1\nbin\n b\ngen\nsemi\nend\n",
			"[0 0 0 0] [0 0] 0 [1 -2 0 0] [1 -Inf] [+Inf 1] [0 0] [+Inf 1]",
		},
		"Gurobi": {
			"\\ Model m\n\\ LP format - for model browsing.\nMinimize\n  - 6 Constant + [ 4 x[0,a] ^2 ] / 2 \nSubject To\n cap[0]: - x[0,a]\n   = -1\nBounds\n Constant = 1\nEnd\n",
			"[0 0 0 4] [-6 0] 0 [0 -1] [-1] [-1] [1 0] [1 +Inf]",
		},
		"CPLEX": {
			"\\ENCODING=ISO-8859-1\n\\Problem name: m\n\nMinimize\n obj1: x#0\nSubject To\n c1: x#0 - Rgc1  = 2\nBounds\n      x#0 Free\n 0 <= Rgc1 <= 20\nEnd\n",
			"[0 0 0 0] [1 0] 0 [1 -1] [2] [2] [-Inf 0] [+Inf 20]",
		},
	} {
		t.Run(writer, func(t *testing.T) {
			f := expect(t, c[0], c[1], "")
			if f.Maximise != (writer == "PuLP") {
				t.Errorf("Maximise is %v", f.Maximise)
			}
		})
	}
}

func TestLPNotes(t *testing.T) {
	expect(t, edited(sampleLP, "hours", "mix"), sampleProblem, `line 5: the name "mix" is given to several rows`)
	expect(t, edited(sampleLP, "Bounds", "User Cuts\n a + b <= 0\nBounds"), sampleProblem, "line 7: user cuts are dropped")
}

func TestLPBinariesKeepTighterBounds(t *testing.T) {
	text := edited(sampleLP, "b <= 9", "b <= 0.5", "Bounds", "Binary a\n b\nBounds")
	expect(t, text, "[2 1 1 2] [1.5 0] 7 [1 1 0 2] [3 -Inf] [4 5] [0 0] [1 0.5]", "")
	if _, err := mps.Read(strings.NewReader(text), mps.Settings{}); !errors.Is(err, mps.ErrInteger) || !strings.HasPrefix(err.Error(), `line 6: "a"`) {
		t.Errorf("without Relax: %v", err)
	}
}

func TestLPFaultsNameLineTokenAndCause(t *testing.T) {
	for _, c := range [][3]string{
		{"End\n", "", "line 8: the file is truncated"},
		{"Minimize", "\\ note\nMinimse", `line 2: "Minimse": expected Minimize or Maximize`},
		{"Subject To\n", "", `line 3: "mix": expected a sign, or a section`},
		{"Minimize", "Minimize multi-objectives", "line 1: \"multi\": several objectives"},
		{"Bounds", "Maximize\n a\nBounds", `line 6: "Maximize": there is one objective`},
		{"End", "SOS\n s: S1:: a:1 b:2\nEnd", `line 10: "s": special ordered sets`},
		{"2 b <= 5", "S2:: a:1 b:2", `line 5: "hours": special ordered sets`},
		{"End", "Semi-continuous\n b\nEnd", `line 10: "b": semi-continuous`},
		{"End", "General Constraints\n g: a = MAX ( b )\nEnd", `line 9: "General": general and piecewise-linear`},
		{"End", "Scenario s\nEnd", `line 9: "Scenario": scenarios`},
		{"2 b <= 5", "a = 1 -> b <= 5", `line 5: "->": indicator constraints`},
		{"2 b <= 5", "a = 1\n <-> b <= 5", `line 6: "<->": indicator constraints`},
		{"2 b <= 5", "a + [ b ^ 2 ] <= 5", `line 5: "[": quadratic constraints`},
		{"2 b <= 5", "a * b <= 5", `line 5: "*": quadratic constraints`},
		{"2 b <= 5", "b * 2 <= 5", `line 5: "*": a coefficient comes before`},
		{"2 b <= 5", "b <= a", `line 5: "a": expected a number; variables belong on the left`},
		{"2 b <= 5", "b <= 2 a\n - b <= 1", `line 5: "a": expected the end of the line`},
		{"2 b <= 5", "b <= 2 + a\n - b <= 1", `line 5: "+": expected the end of the line`},
		{"2 b <= 5", "2 b a <= 5", `line 5: "a": expected a sign, or a comparison`},
		{"2 b <= 5", "2 b + <= 5", `line 5: "<=": expected a variable`},
		{"2 b <= 5", "2 (a + b) <= 5", `line 5: "(a": parentheses do not group`},
		{"2 b <= 5", "2 x[a + b] <= 5", `line 5: "x[a": the index is not closed`},
		{"2 b <= 5", "2,5b <= 5", `line 5: "2,5b": a number has one decimal point`},
		{"2 b <= 5", "2 10b <= 5", `line 5: "10": a number follows a number; a variable's name cannot start with a digit`},
		{"End", "Binaries a, b\nEnd", `line 9: "a,": spaces separate names`},
		{"2 b <= 5", "1/2b <= 5", `line 5: "/": only the objective's brackets can be divided`},
		{"+ 7", "+ a^2/2", `line 2: "/": only the objective's brackets can be divided`},
		{"a ^ 2", "a^2/2", `line 2: "/": only the objective's brackets can be divided`},
		{"<= 5", "<= 1/2", `line 5: "/": only the objective's brackets can be divided`},
		{"<= 9", "<= 1 / 2", `line 8: "/": only the objective's brackets can be divided`},
		{"<= 5", "<= 1,000", `line 5: "1,000": a number has one decimal point and no comma`},
		{"<= 5", "<= 1.000.000", `line 5: "1.000.000": a number has one decimal point`},
		{"3 <=", "0,5 <=", `line 4: "0,5": a number has one decimal point`},
		{"<= 9", "<= 1,000.5", `line 8: "1,000.5": a number has one decimal point`},
		{"/ 2", "/ 2,0", `line 2: "2,0": a number has one decimal point`},
		{"2 b <= 5", "2 b <= 5;", `line 5: ";": a semicolon belongs to lp_solve`},
		{"2 b <= 5", "1e999 b <= 5", `line 5: "1e999": the value is too large`},
		{"2 b <= 5", "2 b >= inf", `line 5: "hours": no value lies between`},
		{"<= 4", ">= 4", `line 4: ">=": the two comparisons`},
		{"a ^ 2", "a ^ 3", `line 2: "3": a term is at most a square`},
		{"a * b", "a * b * a", `line 2: "*": a term is at most a square`},
		{"a * b", "a", `line 2: "+": expected "^ 2" or "*"`},
		{"] / 2 + 7", "", `line 3: "Subject": expected a sign or "]"`},
		{"/ 2", "/ 0", `line 2: "0": the divisor is zero`},
		{"b <= 9", "b <= -9", `line 8: "b": no value lies between the lower bound 0 and the upper bound -9`},
		{"b <= 9", "a + b <= 9", `line 8: "+": expected a comparison or "free"`},
		{"b <= 9", "1 <= a + b", `line 8: "+": expected a comparison or "free"`},
	} {
		if _, err := mps.Read(strings.NewReader(strings.Replace(sampleLP, c[0], c[1], 1)), mps.Settings{Relax: true}); !strings.Contains(fmt.Sprint(err), c[2]) {
			t.Errorf("error %v, want %s", err, c[2])
		}
	}
}

func TestNoPartOfAnLPFileIsAProblem(t *testing.T) {
	for length := range len(sampleLP) - 1 {
		if _, err := mps.Read(strings.NewReader(sampleLP[:length]), mps.Settings{}); err == nil {
			t.Errorf("accepted %q", sampleLP[:length])
		}
	}
}

func TestALongLPLineIsRefused(t *testing.T) {
	if !testenv.Long() {
		t.Skip("reads 256 MB")
	}
	if _, err := mps.Read(strings.NewReader("min\n"+strings.Repeat("+x", 129<<20)), mps.Settings{}); !strings.Contains(fmt.Sprint(err), "limit of 256 MB") {
		t.Errorf("error %v", err)
	}
}

func TestPackedLP(t *testing.T) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := w.Write([]byte(sampleLP)); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	expect(t, packed.String(), sampleProblem, "")
}
