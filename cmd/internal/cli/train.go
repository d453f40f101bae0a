package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/svm"
)

const trainHelp = `Trains a classifier on LIBSVM-format DATA, and saves it as MODEL (by default
DATA's base name plus .model, in the current folder). "-" is standard input or output.`

// kernelsByNumber is the order of LIBSVM's -t.
var kernelsByNumber = []kernel.Type{kernel.Linear, kernel.Polynomial, kernel.RBF, kernel.Sigmoid}

type trainOptions struct {
	settings          svm.Settings
	data, model, test string
	quiet             bool
}

func parseTrain(arguments []string) (o trainOptions, err error) {
	f, s := newFlags("train", "DATA [MODEL]", trainHelp), &o.settings
	s.Cost, s.Tolerance, s.CacheMB = 1, 0.001, 100
	kernelType, shrinking := choice{chosen: 2}, choice{names: []string{"off", "on"}, chosen: 1}
	for _, t := range kernelsByNumber {
		kernelType.names = append(kernelType.names, t.String())
	}
	f.VarP(&choice{names: []string{"c_svc"}}, "type", "s", "`TYPE` of machine: 0 c_svc")
	f.VarP(&kernelType, "kernel", "t", "`KERNEL`: 0 linear, 1 polynomial, 2 rbf, 3 sigmoid")
	f.IntVarP(&s.Degree, "degree", "d", 3, "degree `D` of the polynomial kernel")
	f.Float64VarP(&s.Gamma, "gamma", "g", 0, "gamma `G` of the kernel (default 1/largest feature index)")
	f.Float64VarP(&s.Coef0, "coef0", "r", 0, "constant `R` of the polynomial and sigmoid kernels")
	f.VarP((*positive)(&s.Cost), "cost", "c", "cost `C` of a margin error")
	f.VarP((*positive)(&s.Tolerance), "tolerance", "e", "stop at a violation of optimality of `E`")
	f.VarP((*positive)(&s.CacheMB), "cache", "m", "`MB` of kernel values to keep for a class pair with wide rows")
	f.VarP(&shrinking, "shrinking", "h", "set settled rows aside, `0|1`; -h alone is help")
	f.BoolVarP(&o.quiet, "quiet", "q", false, "print no summary and no progress")
	f.StringVar(&o.test, "test", "", "print the accuracy on `FILE` after training")
	f.addThreads()
	files, err := f.parse(lonelyHMeansHelp(arguments))
	if err != nil {
		return o, err
	}
	s.Kernel, s.NoShrinking = kernelsByNumber[kernelType.chosen], shrinking.chosen == 0
	s.Degree = cmp.Or(s.Degree, svm.Zero)
	if o.data, o.model = files[0], files[1]; o.model == "" {
		if o.data == standard {
			return o, errors.New("name a MODEL when DATA is standard input")
		}
		o.model = filepath.Base(o.data) + ".model"
	}
	return o, s.Validate()
}

// lonelyHMeansHelp tells LIBSVM's "-h 0" and "-h 1" from a plea for help.
func lonelyHMeansHelp(arguments []string) []string {
	for i, argument := range arguments {
		if argument == "--" {
			break
		}
		if argument == "-h" && (i+1 == len(arguments) || !slices.Contains([]string{"0", "1"}, arguments[i+1])) {
			return []string{"--help"}
		}
	}
	return arguments
}

func train(ctx context.Context, arguments []string) error {
	o, err := parseTrain(arguments)
	if err != nil {
		return err
	}
	if err := checkFiles(o.model, o.data, o.test); err != nil {
		return err
	}
	set, err := readData(o.data)
	if err != nil {
		return err
	}
	var test *data.Set
	if o.test != "" {
		if test, err = readData(o.test); err != nil {
			return err
		}
	}
	result, err := trainWithProgress(ctx, set, o)
	if err != nil {
		return err
	}
	report := ""
	if !o.quiet {
		report = summary(set, result, o.model)
	}
	if test != nil {
		predictions, err := predictWithProgress(ctx, result.Model, test, o.quiet)
		if err != nil {
			return err
		}
		report += score(result.Model.Type, test.Labels, predictions)
	}
	if err := writeOutput(ctx, o.model, result.Model.Write); err != nil {
		return err
	}
	for _, warning := range result.Warnings {
		warn(warning)
	}
	if _, err := fmt.Fprint(reportStream(o.model), report); err != nil {
		return err
	}
	if result.Status != qp.Solved {
		return unfinished{fmt.Errorf("training stopped (%v) at a violation of %.2g, above the tolerance %g; the model was saved. Scaled features or a smaller -c may help",
			result.Status, result.Violation, o.settings.Tolerance)}
	}
	return nil
}

func trainWithProgress(ctx context.Context, set *data.Set, o trainOptions) (*svm.Result, error) {
	line := newStatusLine(o.quiet)
	defer line.clear()
	o.settings.Progress = func(p svm.Progress) {
		line.show(func() string {
			state := fmt.Sprintf("round %d, violation %.2g (stops at %g)", p.Rounds, p.Violation, o.settings.Tolerance)
			if p.Pairs > 1 {
				return fmt.Sprintf("%d of %d class pairs done; %s", p.PairsDone, p.Pairs, state)
			}
			return state
		})
	}
	return svm.Train(ctx, set, o.settings)
}

func summary(set *data.Set, r *svm.Result, path string) string {
	text := fmt.Sprintf("Trained on %d rows of %d classes in %d rounds, %d steps\nObjective = %.10g, violation = %.2g\nTotal nSV = %d\n",
		len(set.Rows), len(r.Model.Labels), r.Rounds, r.Steps, r.Objective, r.Violation, len(r.Model.Vectors))
	if path != standard {
		text += fmt.Sprintf("Saved %s\n", path)
	}
	return text
}
