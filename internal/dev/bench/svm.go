package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/pflag"
	"gonum.org/v1/gonum/stat"

	"github.com/alfpgm/alsvm/internal/dev/peer"
	"github.com/alfpgm/alsvm/models"
)

// A program is a trainer and its predictor.
type program struct {
	name           string
	environment    []string
	train, predict []string
	runs           int
}

// A trial is one program on one row of the table.
type trial struct {
	set, data, model string
	flags            []string
	program          program
	train, predict   measurement
	peer             *trial
}

func benchSVM(w workshop, arguments []string) error {
	flags := pflag.NewFlagSet("svm", pflag.ContinueOnError)
	peerTrain := flags.String("peer", "svm-train -m 4000", "the peer's training `command`")
	peerPredict := flags.String("peer-predict", "svm-predict", "the peer's prediction `command`")
	tiers := flags.StringSlice("tiers", nil, "values of ALSVM_SIMD to measure (default: the CPU's best)")
	folder := flags.String("data", "", "the `folder` of the data sets (default: the table's)")
	only := flags.StringSlice("only", nil, "names of the rows to run (default: all)")
	others := flags.StringArray("also", nil, "another trainer's `command`, with LIBSVM's flags and files")
	threads := flags.StringSlice("threads", []string{"2"}, "alsvm's threads; all but the first are measured on the first tier only")
	runs := flags.Int("runs", 3, "runs of alsvm, of which the median counts; the peer runs once")
	judge := flags.String("judge", "", "a `command` that takes DATA MODEL FLAGS and exits 0 on a pass")
	if err := flags.Parse(arguments); err != nil {
		return err
	}
	if flags.NArg() != 1 || len(strings.Fields(*peerTrain)) == 0 {
		return errors.New("usage: bench svm [flags] TABLE")
	}
	first, err := findPeer(strings.Fields(*peerTrain), strings.Fields(*peerPredict))
	if err != nil {
		return err
	}
	programs := []program{first}
	for _, other := range *others {
		programs = append(programs, program{name: filepath.Base(strings.Fields(other + " ?")[0]), train: strings.Fields(other)})
	}
	if len(*tiers) == 0 {
		*tiers = []string{""}
	}
	for i, tier := range *tiers {
		for j, count := range *threads {
			if i == 0 || j == 0 {
				programs = append(programs, program{
					name: strings.Join(strings.Fields("alsvm "+tier+" ×"+count), " "), environment: []string{"ALSVM_SIMD=" + tier}, runs: *runs,
					train: []string{w.alsvm, "train", "--threads", count}, predict: []string{w.alsvm, "predict", "--threads", count},
				})
			}
		}
	}
	rows, err := readTable(flags.Arg(0))
	if err != nil {
		return err
	}
	var trials []*trial
	for i, row := range rows {
		row["name"] = cmp.Or(row["name"], row["data"]+" "+row["flags"])
		if len(*only) > 0 && !slices.Contains(*only, row["name"]) {
			continue
		}
		more, err := w.runRow(i, row, cmp.Or(*folder, filepath.Dir(flags.Arg(0))), programs)
		if err != nil {
			return err
		}
		trials = append(trials, more...)
	}
	return reportSVM(trials, programs, strings.Fields(*judge))
}

// findPeer gives the peer's commands their full paths, so that svm-train is LIBSVM's and not ours.
func findPeer(train, predict []string) (p program, err error) {
	for _, command := range [][]string{train, predict} {
		if len(command) == 0 {
			continue
		}
		command[0], err = peer.LookPath(command[0])
		if err != nil {
			return program{}, err
		}
	}
	return program{name: filepath.Base(train[0]), train: train, predict: predict}, nil
}

func (w workshop) runRow(number int, row map[string]string, folder string, programs []program) (trials []*trial, err error) {
	train, trainErr := w.plainFile(filepath.Join(folder, row["data"], "train"))
	test, testErr := w.plainFile(filepath.Join(folder, row["data"], "test"))
	if err := errors.Join(trainErr, testErr); err != nil || train == "" {
		return nil, errors.Join(fmt.Errorf("no training file for %q in %s", row["data"], folder), err)
	}
	for i, p := range programs {
		fmt.Fprintln(os.Stderr, row["name"], p.name)
		t := &trial{set: row["name"], data: train, flags: strings.Fields(row["flags"]), program: p, model: filepath.Join(w.folder, fmt.Sprint(number, "-", i))}
		trials = append(trials, t)
		t.peer = trials[0]
		t.train, err = median(p.runs, p.environment, slices.Concat(p.train, t.flags, []string{train, t.model})...)
		if err != nil {
			return nil, err
		}
		if test != "" && p.predict != nil {
			t.predict, err = median(p.runs, p.environment, slices.Concat(p.predict, []string{test, t.model, t.model + ".out"})...)
			if err != nil {
				return nil, err
			}
		}
	}
	return trials, nil
}

var testResult = regexp.MustCompile(`Accuracy = (\S+)|error = (\S+)`)

func reportSVM(trials []*trial, programs []program, judge []string) error {
	printHeader("set", "program", "train s", "ratio", "peak MB", "objective", "vectors", "test", "predict s", "ratio", "judge")
	ratios := map[string][]float64{}
	for _, t := range trials {
		objective, vectors, err := describeModel(t.model)
		if err != nil && t.program.predict != nil { // another trainer may have a format of its own
			return err
		}
		ratio := t.peer.train.seconds / t.train.seconds
		ratios[t.program.name] = append(ratios[t.program.name], ratio)
		test, verdict := []string{"", "", ""}, ""
		if match := testResult.FindStringSubmatch(t.predict.output); match != nil {
			test = []string{match[1] + match[2], fmt.Sprintf("%.3f", t.predict.seconds), fmt.Sprintf("%.1f", t.peer.predict.seconds/t.predict.seconds)}
		}
		if len(judge) > 0 && err == nil {
			_, err := measure(nil, slices.Concat(judge, []string{t.data, t.model}, t.flags)...)
			verdict = map[bool]string{true: "pass", false: "FAIL"}[err == nil]
		}
		printRow(t.set, t.program.name, fmt.Sprintf("%.3f", t.train.seconds), fmt.Sprintf("%.1f", ratio), fmt.Sprintf("%.0f", t.train.peakMB),
			objective, vectors, test[0], test[1], test[2], verdict)
	}
	fmt.Println()
	for _, p := range programs[1:] {
		if all := ratios[p.name]; len(all) > 0 {
			fmt.Printf("%s trains %.1f times as fast in the geometric mean, and %.1f times at least\n", p.name, stat.GeometricMean(all, nil), slices.Min(all))
		}
	}
	return nil
}

// describeModel leaves the objective empty for all types but C-SVC.
func describeModel(path string) (objective, vectors string, err error) {
	model, err := models.Load(path)
	if err != nil {
		return "", "", err
	}
	if model.Type == models.CSVC && len(model.Vectors) > 0 {
		value, err := classifierObjective(model)
		if err != nil {
			return "", "", err
		}
		objective = fmt.Sprintf("%.9g", value)
	}
	return objective, fmt.Sprint(len(model.Vectors)), nil
}

// classifierObjective recomputes Σ(½βᵀKβ − ‖β‖₁) over the class pairs from a saved
// model, so that all programs are judged alike.
func classifierObjective(m *models.Model) (objective float64, err error) {
	p, err := m.PredictAll(context.Background(), m.Vectors, models.PredictSettings{Decisions: true})
	if err != nil {
		return 0, err
	}
	first, pair := []int{0}, 0
	for _, count := range m.Counts {
		first = append(first, first[len(first)-1]+count)
	}
	for i := range m.Counts {
		for j := i + 1; j < len(m.Counts); j++ {
			for _, side := range [][2]int{{i, j - 1}, {j, i}} {
				for v := first[side[0]]; v < first[side[0]+1]; v++ {
					beta := m.Coefficients[v][side[1]]
					objective += beta*(p.Decisions.At(v, pair)+m.Rho[pair])/2 - math.Abs(beta)
				}
			}
			pair++
		}
	}
	return objective, nil
}
