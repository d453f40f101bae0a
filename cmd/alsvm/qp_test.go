package main

import (
	"encoding/json"
	"math"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/testenv"
)

type answer struct {
	Status    string
	Objective float64

	X, Y, Z, Shift, Direction []float64

	text, complaints string
}

func solveQP(t *testing.T, path string, flags ...string) (a answer) {
	t.Helper()
	var complaints strings.Builder
	command := exec.Command("alsvm", append([]string{"qp", "--json", path}, flags...)...)
	command.Stderr = &complaints
	output, err := command.Output()
	a.text, a.complaints = string(output), complaints.String()
	if code := command.ProcessState.ExitCode(); code == 1 {
		a.Status = "error"
	} else if json.Unmarshal(output, &a) != nil || a.Status != map[int]string{0: "solved", 4: "infeasible", 5: "unbounded"}[code] {
		t.Fatalf("%s %v: %v: %s", path, flags, err, a.complaints)
	}
	return a
}

func judgeQP(t *testing.T, path string, a answer, eps string) {
	t.Helper()
	testenv.Judge(t, "qp.py", path, scratchFile(t, a.text), eps)
}

// eachRow runs a test for each row of a reference table, with the path of its first cell.
func eachRow(t *testing.T, table string, test func(t *testing.T, path string, cells []string)) {
	table = testenv.Shared(t, table)
	for _, line := range strings.Split(strings.TrimSpace(contentOf(t, table)), "\n")[1:] {
		cells := strings.Split(line, "\t")
		t.Run(cells[0], func(t *testing.T) {
			t.Parallel()
			test(t, filepath.Join(filepath.Dir(table), cells[0]), cells)
		})
	}
}

// expectNear passes where the table gives no number.
func expectNear(t *testing.T, got float64, cell string, tolerance float64) {
	t.Helper()
	if want, err := strconv.ParseFloat(cell, 64); err == nil && !(math.Abs(got-want) <= tolerance*max(1, math.Abs(want)/100)) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestQPCases(t *testing.T) {
	eachRow(t, "qp/cases/EXPECTED.tsv", func(t *testing.T, path string, cells []string) {
		for inner, eps := range map[string]float64{"auto": 1e-6, "fpgm": 1e-5, "cg": 1e-5, "newton": 1e-5} {
			flag := strconv.FormatFloat(eps, 'g', -1, 64)
			a := solveQP(t, path, "--inner", inner, "--eps", flag)
			if a.Status != cells[1] {
				t.Fatalf("%s: %s, want %s", inner, a.Status, cells[1])
			}
			expectNear(t, a.Objective, cells[2], 3*eps)
			expectNear(t, floats.Norm(a.Shift, 2), cells[3], 1e-7)
			if a.Status != "error" && testenv.Long() {
				judgeQP(t, path, a, flag)
			}
		}
	})
}

func TestQPDialects(t *testing.T) {
	eachRow(t, "qp/dialects/NOTES.tsv", func(t *testing.T, path string, cells []string) {
		a, want := solveQP(t, path), cells[1]
		if rest, refused := strings.CutPrefix(want, "refused"); refused {
			if a.Status != "error" {
				t.Fatalf("%s, want a refusal", a.Status)
			}
			a, want = solveQP(t, path, "--relax"), strings.TrimPrefix(rest, "; ")
			if want == "" {
				want = "error"
			}
		}
		first := strings.TrimSuffix(strings.Fields(want)[0], ",")
		if _, err := strconv.ParseFloat(first, 64); a.Status != map[bool]string{true: "solved", false: first}[err == nil] {
			t.Fatalf("%s, want %s", a.Status, want)
		}
		expectNear(t, a.Objective, first, 3e-6)
		if strings.Contains(want, "warning") && !strings.Contains(a.complaints, "warning") {
			t.Error("no warning")
		}
	})
}

// Each of these needs another part of the solver. The benchmark runs the whole sets.
func TestPublicQPsPassTheJudge(t *testing.T) {
	if testing.Short() {
		t.Skip("runs the judge many times")
	}
	for name, eps := range map[string]string{
		"maros/LISWET9.qps.gz": "1e-6", "maros/LISWET2.qps.gz": "1e-6", "maros/VALUES.qps.gz": "1e-9", "maros/QGROW15.qps.gz": "1e-9", "maros/QSHIP04S.qps.gz": "1e-9",
		"maros/QBEACONF.qps.gz": "1e-6", "netlib/agg.mps": "1e-6", "applied/QPLIB_8515.qps.gz": "1e-6",
		"infeasible/klein1.mps.gz": "1e-6", "infeasible/refinery.mps.gz": "1e-6", "infeasible/gas11.mps.gz": "1e-6",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := testenv.Shared(t, "qp/"+name)
			judgeQP(t, path, solveQP(t, path, "--eps", eps), eps)
		})
	}
}

func TestQPFaultsAreSolved(t *testing.T) {
	for name, want := range map[string]string{
		"false-infeasible-doubling": "33554432", "false-infeasible-unstable-control": "3.67793974266e16",
		"false-unbounded-ridge": "-399999.9669", "stall-far-ridge": "-9999.99917", "stall-dollars": "3.0203389830508e12", "refused-tiny-cross-term": "-1",
	} {
		a := solveQP(t, testenv.Shared(t, "faults/qp/"+name+".qps"))
		if a.Status != "solved" {
			t.Errorf("%s: %s", name, a.Status)
		}
		expectNear(t, a.Objective, want, 1e-6)
	}
}

func TestQPVerdictsAreExplained(t *testing.T) {
	edited := func(edits ...string) string { return scratchFile(t, strings.NewReplacer(edits...).Replace(plainQPS)) }
	if a := solveQP(t, edited("BOUNDS\n", "BOUNDS\n LO b x 5\n")); !strings.Contains(a.text, `"certificate":[1],"least_shift":1}`) {
		t.Errorf("no certificate in %s", a.text)
	}
	indefinite := edited("ENDATA", " x y 2.001\nENDATA")
	if a := solveQP(t, indefinite); !strings.Contains(a.complaints, "-0.001,") || !strings.Contains(a.complaints, "--repair-convexity") {
		t.Errorf("%s: %s", a.Status, a.complaints)
	}
	if a := solveQP(t, indefinite, "--repair-convexity"); a.Status != "solved" || !strings.Contains(a.complaints, "0.001 was added") {
		t.Errorf("%s: %s", a.Status, a.complaints)
	}
	far := edited("ENDATA", " x y 1.9999999999997\nENDATA", "BOUNDS\n", "BOUNDS\n FR b x\n FR b y\n")
	output, _ := exec.Command("alsvm", "qp", "--json", "--eps", "1e-9", far).CombinedOutput()
	if text := string(output); !strings.Contains(text, `"suspected":"unbounded"`) || !strings.Contains(text, "looks unbounded, but no certificate") {
		t.Errorf("no suspicion in %s", text)
	}
}

func TestTinyUnitsGetTheRightVerdict(t *testing.T) {
	for text, want := range map[string]string{
		"Minimize\n x\nSubject To\n a: 1e-7 x >= 5e-7\n b: 1e-7 x <= 1e-7\nEnd\n":                                                           "infeasible",
		"Minimize\n x\nSubject To\n a: x >= 5e-7\n b: x <= 1e-7\nEnd\n":                                                                     "infeasible",
		"Maximize\n 1e-7 x\nSubject To\n a: x >= 1\nEnd\n":                                                                                  "unbounded",
		"Minimize\n [ 2 x^2 + 4.00002 x * y + 2 y^2 ] / 2\nSubject To\n a: x + y <= 1\nBounds\n -1e4 <= x <= 1e4\n -1e4 <= y <= 1e4\nEnd\n": "error",
	} {
		for _, inner := range []string{"auto", "fpgm", "cg", "newton"} {
			if a := solveQP(t, scratchFile(t, text), "--inner", inner); a.Status != want || want == "error" && !strings.Contains(a.complaints, "not convex") {
				t.Errorf("%s with %s: %s, want %s: %s", text, inner, a.Status, want, a.complaints)
			}
		}
	}
}

func TestTinyObjectivesAreMinimised(t *testing.T) {
	for name, want := range map[string]float64{"min-variance-500.qps": 1.174539638e-7, "tinycost-100.mps": -9e-7, "YAO.qps.gz": 197.704256} {
		a := solveQP(t, testenv.Shared(t, "faults/problems/"+name))
		if a.Status != "solved" || !(math.Abs(a.Objective/want-1) <= 1e-7) {
			t.Errorf("%s: %s at %v, want %v", name, a.Status, a.Objective, want)
		}
		if !strings.HasPrefix(name, "min-variance") {
			continue
		}
		if held := floats.Count(func(x float64) bool { return x != 0 }, a.X[:500]); held != 46 { // three factors follow the assets
			t.Errorf("%d holdings, want 46", held)
		}
	}
}
