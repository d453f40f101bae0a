package main

import (
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/internal/testenv"
)

// sumOf adds up the numbers that follow a prefix.
func sumOf(t *testing.T, prefix, output string) (sum float64) {
	t.Helper()
	matches := regexp.MustCompile(prefix+`([-+.e0-9]+)`).FindAllStringSubmatch(output, -1)
	if len(matches) == 0 {
		t.Fatalf("no %q in:\n%s", prefix, output)
	}
	for _, match := range matches {
		value, err := strconv.ParseFloat(match[1], 64)
		if err != nil {
			t.Fatal(err)
		}
		sum += value
	}
	return sum
}

func run(t *testing.T, command string, files ...string) string {
	t.Helper()
	words := strings.Fields(command)
	return testenv.Run(t, words[0], slices.Concat(words[1:], files)...)
}

// predictBoth checks that both programs print the same for a model, and returns their predictions.
func predictBoth(t *testing.T, test, model string) (ours, theirs string) {
	t.Helper()
	if a, b := run(t, "alsvm predict", test, model, model+".ours"), run(t, "svm-predict", test, model, model+".theirs"); strings.Split(a, "R squared = ")[0] != b {
		t.Errorf("we print %q, and svm-predict %q", a, b)
	}
	return contentOf(t, model+".ours"), contentOf(t, model+".theirs")
}

// The options are exact in float32, to which Debian's svm-train rounds them.
func TestSameAnswerAsLIBSVM(t *testing.T) {
	for _, c := range [][2]string{
		{"digits", "-c 8 -g 0.125"}, {"digits", "-t 1 -d 2 -r 1 -g 0.0625"}, {"digits", "-t 0 -h 0"},
		{"wine", "-g 0.5"}, {"wine", "-t 3 -g 0.03125 -c 4"}, {"wine", "-t 0 -c 0.25"},
		{"breast-cancer", "-g 0.0001220703125 -c 16"}, {"breast-cancer", "-g 0.5"},
	} {
		t.Run(c[0]+" "+c[1], func(t *testing.T) {
			t.Parallel()
			train, test, flags := testenv.Data(c[0]+".train"), testenv.Data(c[0]+".test"), " -e 1e-6 "+c[1]
			ours, theirs := filepath.Join(t.TempDir(), "ours"), filepath.Join(t.TempDir(), "theirs")
			a, b := run(t, "alsvm train"+flags, train, ours), run(t, "svm-train"+flags, train, theirs)
			if got, want := sumOf(t, "objective = ", a), sumOf(t, "obj = ", b); math.Abs(got/want-1) > 1e-5 {
				t.Errorf("objective %v, LIBSVM's %v", got, want)
			}
			if got, want := sumOf(t, "Total nSV = ", a), sumOf(t, "Total nSV = ", b); got > 1.03*want {
				t.Errorf("%v support vectors, LIBSVM has %v", got, want)
			}
			p1, p2 := predictBoth(t, test, ours)
			p3, p4 := predictBoth(t, test, theirs)
			if p1 == "" || p1 != p2 || p1 != p3 || p1 != p4 {
				t.Errorf("predictions differ:\n%q\n%q\n%q\n%q", p1, p2, p3, p4)
			}
		})
	}
}

func TestPredictsLIBSVMsOtherTypes(t *testing.T) {
	for _, flags := range []string{"-s 1 -n 0.25", "-s 2", "-s 3", "-s 4 -t 1"} {
		model := filepath.Join(t.TempDir(), "model")
		run(t, "svm-train "+flags, testenv.Data("wine.train"), model)
		ours, theirs := predictBoth(t, testenv.Data("wine.test"), model)
		if !slices.EqualFunc(strings.Fields(ours), strings.Fields(theirs), func(a, b string) bool { return math.Abs(sumOf(t, "", a)-sumOf(t, "", b)) < 1e-12 }) {
			t.Errorf("%s: predictions differ:\n%q\n%q", flags, ours, theirs)
		}
	}
}

// expectOptimal checks a model with alsvm verify. The long run also asks the judge, where there is one.
func expectOptimal(t *testing.T, train, model, flags string) {
	t.Helper()
	run(t, "alsvm verify "+flags, train, model)
	if testenv.Long() && testenv.HasShared() && !strings.Contains(flags, "laplace") { // the judge has only LIBSVM's kernels
		testenv.Judge(t, "svm.py", append([]string{train, model}, strings.Fields(flags)...)...)
	}
}

func TestPublicSetsAreSolved(t *testing.T) {
	if testing.Short() {
		t.Skip("trains on large sets")
	}
	for _, c := range [][2]string{
		{"spam-raw", "-g 0.0175"}, {"svmguide1", ""}, {"segment", "-t 3 -g 1 -c 10"}, {"abalone", "-t 3 -g 1 -c 10"},
		{"spam", "-e 1e-8"}, {"spam", "-s 2"}, {"mushrooms", "-t 0"}, {"heart_scale", "-e 1e-8"},
	} {
		t.Run(c[0], func(t *testing.T) {
			t.Parallel()
			train, model := testenv.Shared(t, "svm/"+c[0]+"/train"), filepath.Join(t.TempDir(), "model")
			run(t, "alsvm train "+c[1], train, model)
			expectOptimal(t, train, model, c[1])
		})
	}
}

func TestHardProblemsAreSolved(t *testing.T) {
	if testing.Short() {
		t.Skip("trains many hard problems")
	}
	for _, line := range strings.Split(strings.TrimSpace(contentOf(t, testenv.Shared(t, "svm/HARD.tsv"))), "\n")[1:] {
		cells := strings.Split(line, "\t")
		t.Run(cells[0]+" "+cells[1], func(t *testing.T) {
			t.Parallel()
			train, model := testenv.Shared(t, "svm/"+cells[0]+"/train"), filepath.Join(t.TempDir(), "model")
			got := sumOf(t, "objective = ", run(t, "alsvm train "+cells[1], train, model))
			if cells[4] != "-" && math.Abs(got/sumOf(t, "", cells[4])-1) > 1e-5 {
				t.Errorf("objective %v, want %s", got, cells[4])
			}
			expectOptimal(t, train, model, cells[1])
		})
	}
}

func TestVerifyTakesLIBSVMsModels(t *testing.T) {
	for _, flags := range []string{"-c 0.3 -w1 7", "-s 1 -n 0.3", "-s 2 -n 0.1", "-s 3 -t 1 -p 0.05", "-s 4 -t 0"} {
		train, model := testenv.Data("wine.train"), filepath.Join(t.TempDir(), "model")
		want := sumOf(t, "obj = ", run(t, "svm-train -e 1e-5 "+flags, train, model))
		if got := sumOf(t, "objective = ", run(t, "alsvm verify "+flags, train, model)); math.Abs(got/want-1) > 1e-5 {
			t.Errorf("%s: objective %v, LIBSVM's %v", flags, got, want)
		}
	}
}

// Debian's LIBSVM prints a regression's folds for probabilities first, and 3.37 last, so testdata/libsvm.txtar has that case.
func TestEachFoldHasLIBSVMsLines(t *testing.T) {
	unsettled := regexp.MustCompile(`(?m)^[.*]+\n|#iter = \d+|n?B?SV = \d+`)
	number := regexp.MustCompile(`-?\d+\.\d+`)
	wine, few := testenv.Data("wine.train"), scratchFile(t, "1 1:1\n2 1:-1\n1 1:3\n2 1:-2\n")
	for _, c := range [][2]string{{wine, "-v 3"}, {wine, "-b 1 -w1 2"}, {wine, "-s 1 -b 1 -v 2"}, {wine, "-s 2 -v 2"}, {wine, "-s 4 -v 3"}, {few, "-b 1"}} {
		lines := func(program string) string {
			return unsettled.ReplaceAllString(stdout(t, program+" -e 1e-6 "+c[1], c[0], scratchFile(t, "")), "")
		}
		ours, theirs := lines("our-train"), lines("svm-train")
		same := func(a, b string) bool { return math.Abs(sumOf(t, "", a)-sumOf(t, "", b)) < 1e-3 }
		if number.ReplaceAllString(ours, "") != number.ReplaceAllString(theirs, "") || !slices.EqualFunc(number.FindAllString(ours, -1), number.FindAllString(theirs, -1), same) {
			t.Errorf("%s: we print\n%s\nand LIBSVM\n%s", c[1], ours, theirs)
		}
	}
}
