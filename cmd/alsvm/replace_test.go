package main

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv"
)

func contentOf(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func scratchFile(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// expectAlike compares words exactly, and numbers to a tolerance.
func expectAlike(t *testing.T, got, want string, tolerance float64) {
	t.Helper()
	a, b := strings.Fields(got), strings.Fields(want)
	if len(a) != len(b) || len(a) == 0 {
		t.Fatalf("got %.300q, want %.300q", got, want)
	}
	for i := range a {
		x, errX := strconv.ParseFloat(a[i], 64)
		y, errY := strconv.ParseFloat(b[i], 64)
		if a[i] != b[i] && (errX != nil || errY != nil || !(math.Abs(x-y) <= tolerance)) {
			t.Fatalf("word %d is %s, want %s", i, a[i], b[i])
		}
	}
}

// The summaries must have the same lines, apart from the numbers and the marks of progress.
var numbersAndProgress = regexp.MustCompile(`[-.*\d]+|\n`)

func TestAllTypesAndKernelsAgreeWithLIBSVM(t *testing.T) {
	if testing.Short() {
		t.Skip("trains many models")
	}
	sets := []string{testenv.Data("wine.train"), overlappingFile(t, 200, 13)}
	if testenv.HasShared() {
		sets[1] = testenv.Shared(t, "svm/heart_scale/train")
	}
	for _, set := range sets {
		for _, kind := range []string{"-s 0 -c 2", "-s 0 -w1 2 -w-1 0.5 -w3 4", "-s 1 -n 0.4375", "-s 2 -n 0.25", "-s 3 -p 0.125", "-s 4 -n 0.25 -c 2"} {
			for _, function := range []string{"-t 0", "-t 1 -g 0.125 -r 1", "-t 2 -g 0.25", "-t 3 -g 0.0625 -r -0.5"} {
				t.Run(kind+" "+function, func(t *testing.T) {
					if kind[3] == '4' && function == "-t 0" && set == sets[1] && !testenv.Long() {
						t.Skip("LIBSVM takes ten seconds")
					}
					t.Parallel()
					flags, ours, theirs := " -e 1e-6 "+kind+" "+function, scratchFile(t, ""), scratchFile(t, "")
					a, b := stdout(t, "our-train"+flags, set, ours), stdout(t, "svm-train"+flags, set, theirs)
					if got, want := sumOf(t, "obj = ", a), sumOf(t, "obj = ", b); math.Abs(got-want) > 1e-5*math.Abs(want)+1e-6 && function[3] != '3' {
						t.Errorf("objective %v, LIBSVM's %v", got, want)
					}
					expectAlike(t, numbersAndProgress.ReplaceAllString(a, " "), numbersAndProgress.ReplaceAllString(regexp.MustCompile(`WARNING.*`).ReplaceAllString(b, ""), " "), 0)
					expectOptimal(t, set, ours, flags)
					for _, model := range []string{ours, theirs} {
						if kind[3] != '2' { // a one-class model's free vectors have decision values of ±0
							p, q := predictBoth(t, set, model)
							expectAlike(t, p, q, 1e-9)
						} else {
							p, q := predictBoth(t, testenv.Data("wine.test"), model)
							expectAlike(t, p, q, 0)
						}
					}
				})
			}
		}
	}
}

func stdout(t *testing.T, command string, files ...string) string {
	t.Helper()
	words := strings.Fields(command)
	output, err := exec.Command(testenv.Need(t, words[0]), slices.Concat(words[1:], files)...).Output()
	if err != nil {
		t.Fatalf("%s %v: %v", command, files, err)
	}
	return string(output)
}

// LIBSVM has no row weights, but a whole weight is the same as that many copies.
func TestRowWeightsEqualCopies(t *testing.T) {
	var weights, copies strings.Builder
	for i, line := range slices.Collect(strings.Lines(contentOf(t, testenv.Data("wine.train")))) {
		fmt.Fprintln(&weights, i%4)
		copies.WriteString(strings.Repeat(line, i%4))
	}
	for _, flags := range []string{"-s 0", "-s 1", "-s 2", "-s 3 -p 0.125", "-s 4"} {
		ours, theirs := scratchFile(t, ""), scratchFile(t, "")
		a := stdout(t, "alsvm train -g 0.5 -e 1e-6 "+flags+" --weights", scratchFile(t, weights.String()), testenv.Data("wine.train"), ours)
		b := stdout(t, "svm-train -g 0.5 -e 1e-6 "+flags, scratchFile(t, copies.String()), theirs)
		if got, want := sumOf(t, "objective = ", a), sumOf(t, "obj = ", b); math.Abs(got/want-1) > 1e-5 {
			t.Errorf("%s: objective %v, LIBSVM's %v", flags, got, want)
		}
	}
}

func TestCrossValidationHasLIBSVMsFolds(t *testing.T) {
	for _, c := range [][2]string{
		{"digits", "-v 5 -c 0.25"}, {"breast-cancer", "-v 3 -g 0.0078125"}, {"wine", "-v 5 -b 1 -c 0.03125"},
		{"wine", "-v 4 -s 1 -n 0.75"}, {"wine", "-v 5 -s 2"}, {"wine", "-v 5 -s 3 -p 0.125"}, {"wine", "-v 200 -s 4"},
	} {
		flags, set := " -q -e 1e-6 "+c[1], testenv.Data(c[0]+".train")
		expectAlike(t, stdout(t, "our-train"+flags, set), stdout(t, "svm-train"+flags, set), 1e-5)
	}
	set := testenv.Data("wine.train")
	if stdout(t, "alsvm train -s 3 -v 5", set) == stdout(t, "alsvm train -s 3 -v 5 --seed 1", set) {
		t.Error("--seed draws the same folds")
	}
}

func TestProbabilitiesAreLIBSVMs(t *testing.T) {
	for _, c := range [][2]string{{"digits", "-g 0.125"}, {"breast-cancer", "-g 0.0001220703125 -w1 2"}, {"wine", "-s 1"}, {"wine", "-s 3 -p 0.125"}} {
		train, test, ours, theirs := testenv.Data(c[0]+".train"), testenv.Data(c[0]+".test"), scratchFile(t, ""), scratchFile(t, "")
		stdout(t, "our-train -b 1 "+c[1], train, ours)
		stdout(t, "svm-train -b 1 "+c[1], train, theirs)
		want := stdout(t, "svm-predict -b 1", test, theirs, theirs+".out")
		for model, tolerance := range map[string]float64{theirs: 1e-6, ours: 0.01} {
			if got := stdout(t, "our-predict -b 1", test, model, ours+".out"); model == theirs && got != want {
				t.Errorf("printed %q, want %q", got, want)
			} else if strings.Contains(want, "sigma") && math.Abs(sumOf(t, "sigma=", got)-sumOf(t, "sigma=", want)) > 1e-3 {
				t.Errorf("printed %q, want about %q", got, want)
			}
			expectAlike(t, contentOf(t, ours+".out"), contentOf(t, theirs+".out"), tolerance)
		}
	}
}

func TestScaleGivesLIBSVMsBytes(t *testing.T) {
	for _, name := range []string{"breast-cancer", "digits"} {
		for _, flags := range []string{"", "-l 0 -u 2.5", "-y -3 7"} {
			train, test, ours, theirs := testenv.Data(name+".train"), testenv.Data(name+".test"), scratchFile(t, ""), scratchFile(t, "")
			if stdout(t, "our-scale "+flags+" -s", ours, train) != stdout(t, "svm-scale "+flags+" -s", theirs, train) || contentOf(t, ours) != contentOf(t, theirs) {
				t.Errorf("%s %s: the rows or the ranges differ", name, flags)
			}
			if stdout(t, "our-scale -r", theirs, test) != stdout(t, "svm-scale -r", ours, test) {
				t.Errorf("%s %s: the restored rows differ", name, flags)
			}
		}
	}
}

func TestPrecomputedEqualsItsKernel(t *testing.T) {
	path, model := precomputedFile(t, testenv.Data("wine.train")), scratchFile(t, "")
	a, b := stdout(t, "our-train -t 4 -s 3 -e 1e-8", path, model), stdout(t, "our-train -g 0.5 -s 3 -e 1e-8", testenv.Data("wine.train"), os.DevNull)
	if got, want := sumOf(t, "obj = ", a), sumOf(t, "obj = ", b); got != want {
		t.Errorf("objective %v, want %v", got, want)
	}
	ours, theirs := predictBoth(t, path, model)
	expectAlike(t, ours, theirs, 1e-12)
}

func TestOtherProgramsFiles(t *testing.T) {
	in := func(name string) string { return testenv.Shared(t, "svm/formats/"+name) }
	heart, iris := testenv.Shared(t, "svm/heart_scale/train"), in("precomputed/iris.scale.precomputed")
	for _, c := range [][4]string{
		{"0", iris, "precomputed/iris.model", "precomputed/iris.predictions"},
		{"1", iris, "precomputed/iris.model_prob", "precomputed/iris.predictions_prob"},
		{"0", heart, "models/libsvm-rs/heart_oneclass.model", "models/libsvm-rs/heart_oneclass.predictions"},
		{"1", heart, "models/libsvm337-generated/heart_oneclass_prob.model", "models/libsvm337-generated/heart_oneclass_prob.predictions"},
		{"0", in("models/zlibsvm-java/mushroom.t"), "models/zlibsvm-java/mushroom-reference", "models/zlibsvm-java/mushroom-outcome"},
	} {
		want := regexp.MustCompile(`#.*`).ReplaceAllString(contentOf(t, in(c[3])), "")
		expectAlike(t, stdout(t, "alsvm predict -b "+c[0], c[1], in(c[2])), want, 1e-6)
	}
	_, got, _ := strings.Cut(stdout(t, "alsvm predict -b 1", in("models/zlibsvm-java/mushroom.t"), in("models/zlibsvm-java/mushroom-reference-predict")), "\n")
	_, want, _ := strings.Cut(contentOf(t, in("models/zlibsvm-java/mushroom-outcome-predict")), "\n")
	expectAlike(t, got, want, 1e-6)
	stdout(t, "our-scale -r", in("models/brisque/allrange"), heart)

	for name, refusal := range map[string]string{
		"crlf/svmguide1_crlf_no_final_newline": "", "spacing/diabetes_double_space": "", "models/libsvmsharp/wine.txt": "",
		"svmlight/example3_train.dat": "", "svmlight/example3_test.dat": "",
		"sklearn/svmlight_classification.txt": "", "sklearn/svmlight_invalid_order.txt": "",
		"sklearn/svmlight_invalid.txt": "the label is not a number", "sklearn/svmlight_multilabel.txt": "lists of labels",
	} {
		if _, err := data.Load(in(name)); (err == nil) != (refusal == "") || !strings.Contains(fmt.Sprint(err), refusal) {
			t.Errorf("%s: error %v, want %q", name, err, refusal)
		}
	}
}

func TestOneClassMarksAreLIBSVMs(t *testing.T) {
	marks := regexp.MustCompile(`prob_density_marks.*`)
	model := scratchFile(t, "")
	stdout(t, "our-train -s 2 -b 1", testenv.Shared(t, "svm/heart_scale/train"), model)
	theirs := contentOf(t, testenv.Shared(t, "svm/formats/models/libsvm337-generated/heart_oneclass_prob.model"))
	// The free vectors' values lie within the tolerance of 0, on either side, which can move an edge by a row.
	expectAlike(t, marks.FindString(contentOf(t, model)), marks.FindString(theirs), 0.15)
}

func TestSVMGridRunsUnchanged(t *testing.T) {
	ours, err := exec.LookPath("our-train")
	if err != nil {
		t.Fatal(err)
	}
	best := func(trainer string) string {
		lines := strings.Split(strings.TrimSpace(stdout(t, "svm-grid -gnuplot null -out null -log2c -3,1,2 -log2g -7,-3,2 -svmtrain "+trainer, testenv.Data("wine.train"))), "\n")
		return lines[len(lines)-1]
	}
	expectAlike(t, best(ours), best(testenv.Need(t, "svm-train")), 0)
}
