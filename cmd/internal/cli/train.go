package cli

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/svm"
)

const trainHelp = `Trains on LIBSVM-format DATA, and saves MODEL (by default DATA's base name plus
.model, in the current folder). "-" is standard input or output.`

type trainOptions struct {
	problemOptions
	test  string
	folds int
}

func parseTrain(arguments []string) (o trainOptions, err error) {
	f := newFlags("train", "DATA [MODEL]", trainHelp)
	f.IntVarP(&o.folds, "folds", "v", 0, "cross-validate with `N` folds, and save no model")
	f.StringVar(&o.test, "test", "", "print the accuracy on `FILE` after training")
	o.addRunFlags(f)
	switch err := o.parse(f, arguments); {
	case err != nil:
		return o, err
	case f.Changed("folds") && (o.folds < 2 || o.test != ""):
		return o, errors.New("-v needs at least 2 folds, and trains no model for --test")
	case o.folds > 0:
		o.model = standard // nothing is written
	}
	return o, o.nameModel()
}

func train(ctx context.Context, arguments []string) error {
	o, err := parseTrain(arguments)
	if err != nil {
		return err
	}
	return o.run(ctx, (*trainReport).summary)
}

// run trains or cross-validates. describe words the summary.
func (o trainOptions) run(ctx context.Context, describe func(*trainReport) string) error {
	if err := checkFiles(o.model, o.data, o.test, o.weights); err != nil {
		return err
	}
	set, err := o.readSet()
	var test *data.Set
	if err == nil && o.test != "" {
		test, err = readData(o.test)
	}
	if err != nil {
		return err
	}
	if o.folds != 0 {
		return o.crossValidate(ctx, set)
	}
	line, start := o.showProgress(), time.Now()
	result, err := svm.Train(ctx, set, o.settings)
	if line.clear(); err != nil {
		return err
	}
	report := newTrainReport(&o.problemOptions, set, result, time.Since(start))
	text := ""
	if !o.quiet {
		text = describe(report)
	}
	if test != nil {
		predictions, err := predictWithProgress(ctx, result.Model, test, o.quiet, o.settings.Probabilities && result.Model.HasProbabilities())
		if err != nil {
			return err
		}
		text += score(result.Model.Type, test.Labels, predictions.Values)
	}
	if err := writeOutput(ctx, o.model, result.Model.Write); err != nil {
		return err
	}
	warn(report.Warnings...)
	if err := printReport(reportStream(o.model), o.json, report, text); err != nil {
		return err
	}
	return o.verdict(result.Status, result.Violation, "; the model was saved")
}

func (o trainOptions) crossValidate(ctx context.Context, set *data.Set) error {
	line := o.showProgress()
	v, err := svm.CrossValidate(ctx, set, o.folds, o.settings)
	if line.clear(); err != nil {
		return err
	}
	warn(append(o.warnings, v.Warnings...)...)
	if o.settings.Type.IsRegressor() {
		meanSquare, correlation := regressionErrors(set.Labels, v.Predictions)
		_, err = fmt.Printf("Cross Validation Mean squared error = %.6g\nCross Validation Squared correlation coefficient = %.6g\n", meanSquare, correlation)
	} else {
		_, err = fmt.Printf("Cross Validation Accuracy = %.6g%%\n", 100*float64(countEqual(set.Labels, v.Predictions))/float64(len(set.Labels)))
	}
	if err != nil {
		return err
	}
	return o.verdict(v.Status, v.Violation, "")
}

func (o *problemOptions) verdict(status qp.Status, violation float64, outcome string) error {
	if status == qp.Solved {
		return nil
	}
	return unfinished{fmt.Errorf("training stopped (%v) at a violation of %.2g, above the tolerance %g%s", status, violation, o.settings.Tolerance, outcome)}
}

func (o *problemOptions) showProgress() *statusLine {
	line := newStatusLine(o.quiet)
	o.settings.Progress = func(p svm.Progress) {
		line.show(func() string {
			state := fmt.Sprintf("round %d, violation %.2g (stops at %g)", p.Rounds, p.Violation, o.settings.Tolerance)
			if p.Pairs > 1 {
				return fmt.Sprintf("%d of %d class pairs done; %s", p.PairsDone, p.Pairs, state)
			}
			return state
		})
	}
	return line
}
