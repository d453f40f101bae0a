package main

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/internal/testenv"
)

// An emulated alsvm is built for arm64, and notes which of its statements run.
type emulated struct{ program, counters string }

func buildEmulated(t *testing.T) emulated {
	e := emulated{filepath.Join(t.TempDir(), "alsvm"), t.TempDir()}
	build := exec.Command("go", "build", "-cover", "-coverpkg", ".,../../internal/simd,../../internal/tiles", "-o", e.program, ".")
	build.Env = append(os.Environ(), "GOARCH=arm64", "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return e
}

func (e emulated) run(t *testing.T, words string, files ...string) string {
	t.Helper()
	var complaints strings.Builder
	command := exec.Command("qemu-aarch64", slices.Concat([]string{e.program}, strings.Fields(words), files)...)
	command.Env, command.Stderr = append(os.Environ(), "ALSVM_SIMD=", "GOCOVERDIR="+e.counters), &complaints
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s", words, files, err, &complaints)
	}
	return string(output)
}

// noisyRows writes two overlapping classes. Feature f is set in a share density(f) of the rows.
func noisyRows(t *testing.T, rows, features int, density func(f int) float64, value func(*rand.Rand) float64) string {
	random := rand.New(rand.NewPCG(1, 2))
	var text strings.Builder
	for range rows {
		line, side := "", random.NormFloat64()/2
		for f := range features {
			if random.Float64() < density(f) {
				x := value(random)
				line, side = line+fmt.Sprintf(" %d:%.6g", f+1, x), side+x*float64(1-f%2*2)
			}
		}
		fmt.Fprintf(&text, "%v%s\n", math.Copysign(1, side), line)
	}
	return scratchFile(t, text.String())
}

// TestNEON trains and solves on an emulated arm64, and has this machine's own code and the judge check the results.
func TestNEON(t *testing.T) {
	if !testenv.Long() {
		t.Skip("builds for arm64 and emulates it, which ALSVM_LONG=1 asks for")
	}
	testenv.Need(t, "qemu-aarch64")
	e := buildEmulated(t)
	if version := e.run(t, "version"); !strings.Contains(version, "arm64, SIMD tier neon") {
		t.Fatal(version)
	}
	t.Run("solving", func(t *testing.T) {
		e.training(t)
		t.Run("qp", e.solvingQP)
	})
	if !t.Failed() {
		e.expectAllRoutinesRan(t)
	}
}

func (e emulated) training(t *testing.T) {
	normal, one := (*rand.Rand).NormFloat64, func(*rand.Rand) float64 { return 1 }
	files := map[string]string{
		"dense":     noisyRows(t, 271, 11, func(int) float64 { return 1 }, normal),
		"sparse":    noisyRows(t, 203, 50, func(int) float64 { return 0.2 }, normal),
		"indicator": noisyRows(t, 203, 50, func(int) float64 { return 0.2 }, one),
		"inverted":  noisyRows(t, 203, 3000, func(f int) float64 { return max(0.004, 1/float64(f+1)) }, normal),
	}
	for _, c := range []struct{ layout, method, flags string }{
		{"dense", "fpgm", "-t 2"}, {"dense", "auto", "-t 0"}, {"dense", "auto", "-t 1 -d 2 -s 3"},
		{"dense", "newton", "-c 100"}, {"dense", "factored", "-g 0.01"},
		{"sparse", "auto", "-t 3"}, {"sparse", "fpgm", "-t 1 -r 1 -e 1e-9"},
		{"indicator", "auto", "-t 2"}, {"inverted", "auto", "-g 0.05"},
		{"dense", "auto", "-t laplace -s 3"}, {"sparse", "auto", "-t laplace --delta 0 -e 1e-9"},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			t.Parallel()
			rows, model := files[c.layout], scratchFile(t, "")
			var report struct {
				Steps map[string]int `json:"inner_steps"`
			}
			output := e.run(t, "train --json --method "+c.method+" "+c.flags, rows, model)
			if err := json.Unmarshal([]byte(output), &report); err != nil || c.method != "auto" && report.Steps[c.method] == 0 {
				t.Fatalf("%v: %s", err, output)
			}
			expectOptimal(t, rows, model, c.flags)
			e.run(t, "predict", rows, model, model+".neon")
			run(t, "alsvm predict", rows, model, model+".native")
			got, want := strings.Fields(contentOf(t, model+".neon")), strings.Fields(contentOf(t, model+".native"))
			if len(want) == 0 || !slices.EqualFunc(got, want, func(a, b string) bool { return a == b || math.Abs(sumOf(t, "", a)-sumOf(t, "", b)) < 1e-12 }) {
				t.Errorf("predictions differ:\n%v\n%v", got, want)
			}
		})
	}
}

// denseQP writes a convex problem with a full Hessian, the box [0, 1], and one equality.
func denseQP(t *testing.T, n int) string {
	var columns, bounds, hessian strings.Builder
	for i := range n {
		fmt.Fprintf(&columns, " x%d cost %.6g sum 1\n", i, 3*math.Sin(float64(i)))
		fmt.Fprintf(&bounds, " UP box x%d 1\n", i)
		for j := range i + 1 {
			fmt.Fprintf(&hessian, " x%d x%d %.6g\n", j, i, 1/float64(1+i-j))
		}
	}
	return scratchFile(t, fmt.Sprintf("NAME dense\nROWS\n N cost\n E sum\nCOLUMNS\n%sRHS\n rhs sum %d\nBOUNDS\n%sQUADOBJ\n%sENDATA\n", &columns, n/3, &bounds, &hessian))
}

func (e emulated) solvingQP(t *testing.T) {
	path := denseQP(t, 45)
	for _, inner := range []string{"fpgm", "newton"} {
		a := answer{text: e.run(t, "qp --json --eps 1e-6 --inner "+inner, path)}
		if err := json.Unmarshal([]byte(a.text), &a); err != nil || a.Status != "solved" || math.Abs(a.Objective/solveQP(t, path).Objective-1) > 1e-6 {
			t.Fatalf("%s: %v: %s", inner, err, a.text)
		}
		if testenv.HasShared() {
			judgeQP(t, path, a, "1e-6")
		}
	}
}

// expectAllRoutinesRan checks that the problems reached each routine in each precision, and the inverted layout.
func (e emulated) expectAllRoutinesRan(t *testing.T) {
	profile := scratchFile(t, "")
	run(t, "go tool covdata textfmt -i", e.counters, "-o", profile)
	report := run(t, "go tool cover -func", profile)
	routines := regexp.MustCompile(`(?m)dispatch_arm64.go:\d+:\s+(\S+)\s+(\S+)$`).FindAllStringSubmatch(report, -1)
	if len(routines) == 0 || !regexp.MustCompile(`addLists\s+[1-9]`).MatchString(report) {
		t.Fatalf("no NEON, or no inverted layout, in:\n%s", report)
	}
	for _, routine := range routines {
		if routine[2] != "100.0%" && routine[1] != "peak" {
			t.Errorf("only %s of %s ran", routine[2], routine[1])
		}
	}
}
