package mps_test

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/qp/mps"
)

func TestMain(m *testing.M) { testenv.Main(m) }

const sample = `NAME          PLAN
ROWS
 N  cost
 E  mix
 L  hours
COLUMNS
    a         cost      1.5            mix       1
    b         mix       1              hours     2
RHS
    rhs       mix       4              cost      -7
    rhs       hours     5
RANGES
    rng       mix       -1
BOUNDS
 MI bnd       a
 UP bnd       b         9
QUADOBJ
    a         a         2
    a         b         1
    b         b         2
ENDATA
`

func describe(p qp.Problem) string {
	return fmt.Sprint(mat.DenseCopyOf(p.Q).RawMatrix().Data, p.Linear, p.Constant, mat.DenseCopyOf(p.A).RawMatrix().Data, p.RowLower, p.RowUpper, p.Lower, p.Upper)
}

func TestSpellingsGiveTheSameProblem(t *testing.T) {
	for name, replacements := range map[string][]string{
		"clean":            {},
		"CRLF":             {"\n", "\r\n", "NAME", "\ufeffNAME"},
		"tabs":             {"    ", "\t"},
		"spaces in name":   {"hours", "ho rs"},
		"no set names":     {"rhs", "   ", "bnd", "   ", "rng", "   "},
		"lower case":       {"ROWS", "rows", " E ", " e ", " UP", " up"},
		"Fortran":          {"1.5  ", "15D-1"},
		"comments":         {"RHS\n", "RHS\n* note\n\n", "hours     5", "hours     5 $ a week"},
		"both triangles":   {"QUADOBJ\n", "QMATRIX\n b a 1\n"},
		"lazy rows":        {" L  hours", "LAZYCONS\n L  hours"},
		"OBJSENSE wins":    {"NAME ", "*SENSE:Maximize\nOBJSENSE\n MIN\nNAME "},
		"PuLP minimises":   {"NAME ", "*SENSE:Minimize\nNAME "},
		"bounded integers": {"COLUMNS\n", "COLUMNS\n m 'MARKER' 'INTORG'\n"},
		"infinities":       {" MI bnd       a", " LO bnd a -Infinity\n UP bnd a 1e30"},
	} {
		f, err := mps.Read(strings.NewReader(strings.NewReplacer(replacements...).Replace(sample)), mps.Settings{Relax: true})
		if err != nil || describe(f.Problem) != sampleProblem || len(f.Warnings) > 0 {
			t.Errorf("%s: got %+v, %v", name, f, err)
		}
	}
}

func TestNotesWhereReadersDiffer(t *testing.T) {
	expect(t, edited(sample, "ENDATA", " b a 1\nENDATA"), sampleProblem, `line 21: the mirror of "b a" is given too`)
	expect(t, edited(sample, "COLUMNS\n", "USERCUTS\n L cut\nCOLUMNS\n a cut 1\n"), sampleProblem, "line 7: user cuts are dropped")
	expect(t, edited(sample, "COLUMNS\n", "COLUMNS\n m 'MARKER' 'INTORG'\n", " MI bnd       a\n", ""),
		edited(sampleProblem, "[-Inf 0] [+Inf 9]", "[0 0] [1 9]"), `line 8: integer column "a" has no bounds`)
	f := expect(t, "*SENSE:Maximize\n"+sample, edited(sampleProblem, "[2 1 1 2] [1.5 0] 7", "[-2 -1 -1 -2] [-1.5 0] -7"), "line 1: the objective is maximised")
	if !f.Maximise {
		t.Error("Maximise is not set")
	}
}

func TestFaultsNameLineTokenAndCause(t *testing.T) {
	for _, c := range [][3]string{
		{sample, "", "the file is empty"},
		{"ENDATA\n", "", "line 20: the file is truncated"},
		{"RANGES", "RANGE", `line 12: "RANGE": not a section`},
		{"QUADOBJ", "QCMATRIX mix", `line 17: "QCMATRIX": the section is not supported`},
		{" L  hours", " L  mix", `line 5: "mix": the row is repeated`},
		{"hours     2", "days      2", `line 8: "days": there is no row of that name`},
		{"1.5", "nan", `line 7: "nan": the value is not finite`},
		{"1.5", "1,5", `line 7: "1,5": the value is not a number`},
		{" MI bnd       a", " LO bnd       b         10", `line 16: "b": no value lies between the lower bound 10 and the upper bound 9`},
		{" MI", " BV", `line 15: "a": integer variables are not supported`},
		{" UP", " SC", `line 16: "b": semi-continuous`},
		{"ENDATA", " b a 3\nENDATA", `line 21: "b a": the mirror entry is given too`},
		{"ENDATA", " b a 1\n a b 1\nENDATA", `line 22: "a b": the entry is given twice`},
		{" MI bnd       a", " FR bnd y", `line 15: "y": there is no column`},
		{" MI bnd       a", " FR bnd mix", `line 15: "mix": there is no column`},
		{" MI bnd       a", " UP y 1", `line 15: "y": there is no column`},
		{" UP bnd       b         9", " FR bnd 7", `line 16: "7": there is no column`},
		{" UP bnd       b         9", " UP bnd b", `line 16: "UP bnd b": expected a kind of bound, a set, a column and a value`},
		{"hours     5", "hours", `line 11: "hours": the row has no value`},
		{"NAME          PLAN", "1 1:0.5", `line 1: "1": not an MPS file`},
	} {
		if _, err := mps.Read(strings.NewReader(strings.Replace(sample, c[0], c[1], 1)), mps.Settings{}); !strings.Contains(fmt.Sprint(err), c[2]) {
			t.Errorf("error %v, want %s", err, c[2])
		}
	}
}

func TestWriteThenReadIsExact(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, m := rapid.IntRange(1, 4).Draw(t, "n"), rapid.IntRange(1, 4).Draw(t, "m")
		numbers := func(count int) []float64 {
			return rapid.SliceOfN(rapid.SampledFrom([]float64{1, -0.1, 1.0 / 3, 2e-9}), count, count).Draw(t, "numbers")
		}
		intervals := func(count int) (lower, upper []float64) {
			ends := []float64{math.Inf(-1), -2.5, 0, 3, math.Inf(1)}
			for range count {
				first := rapid.IntRange(0, 3).Draw(t, "lower")
				lower, upper = append(lower, ends[first]), append(upper, ends[rapid.IntRange(max(first, 1), 4).Draw(t, "upper")])
			}
			return lower, upper
		}
		names := rapid.SliceOf(rapid.SampledFrom([]string{"", "a", "a b", "*", "$x", "'MARKER'", "RHS", "BOUND", "OBJECTIVE", "x\nENDATA", "1"}))
		f := mps.File{Name: "two\nlines", Maximise: rapid.Bool().Draw(t, "maximise"), RowNames: names.Draw(t, "rows"), ColumnNames: names.Draw(t, "columns")}
		p := &f.Problem
		p.Q, p.Linear, p.Constant, p.A = mat.NewSymDense(n, numbers(n*n)), numbers(n), numbers(1)[0], mat.NewDense(m, n, numbers(m*n))
		p.Lower, p.Upper = intervals(n)
		p.RowLower, p.RowUpper = intervals(m)
		var file bytes.Buffer
		if err := f.Write(&file); err != nil {
			t.Fatal(err)
		}
		again, err := mps.Read(bytes.NewReader(file.Bytes()), mps.Settings{})
		if err != nil || describe(again.Problem) != describe(*p) || again.Maximise != f.Maximise || slices.Contains(again.ColumnNames, "") {
			t.Fatalf("wrote\n%s\nand read %+v, %v", &file, again, err)
		}
	})
}

func ExampleRead() {
	file, err := mps.Read(strings.NewReader(sample), mps.Settings{})
	if err != nil {
		panic(err)
	}
	result, err := qp.Solve(context.Background(), file.Problem, qp.Settings{})
	fmt.Printf("%v %.3f %v\n", file.ColumnNames, result.X, err)
	// Output: [a b] [0.750 2.250] <nil>
}
