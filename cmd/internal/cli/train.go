package cli

import (
	"context"
	"fmt"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/svm"
)

func train(ctx context.Context, arguments []string) error {
	o, err := parseTrain(arguments)
	if err != nil {
		return err
	}
	return o.run(ctx, summary)
}

// run trains or cross-validates. describe words the summary.
func (o trainOptions) run(ctx context.Context, describe func(*data.Set, *svm.Result, string) string) error {
	if err := checkFiles(o.model, o.data, o.test, o.weights); err != nil {
		return err
	}
	set, test, err := o.readSets()
	if err != nil {
		return err
	}
	if o.folds != 0 {
		return o.crossValidate(ctx, set)
	}
	line := o.showProgress()
	result, err := svm.Train(ctx, set, o.settings)
	if line.clear(); err != nil {
		return err
	}
	report := ""
	if !o.quiet {
		report = describe(set, result, o.model)
	}
	if test != nil {
		predictions, err := predictWithProgress(ctx, result.Model, test, o.quiet, o.settings.Probabilities && result.Model.HasProbabilities())
		if err != nil {
			return err
		}
		report += score(result.Model.Type, test.Labels, predictions.Values)
	}
	if err := writeOutput(ctx, o.model, result.Model.Write); err != nil {
		return err
	}
	warn(append(o.warnings, result.Warnings...)...)
	if _, err := fmt.Fprint(reportStream(o.model), report); err != nil {
		return err
	}
	return o.verdict(result.Status, result.Violation, "; the model was saved")
}

func (o trainOptions) readSets() (set, test *data.Set, err error) {
	if set, err = readData(o.data); err == nil && o.test != "" {
		test, err = readData(o.test)
	}
	if err == nil && o.weights != "" {
		if set.Weights, err = readInput(o.weights, data.ReadWeights); err == nil && len(set.Weights) != len(set.Rows) {
			err = fmt.Errorf("%s has %d weights, but %s has %d rows", displayName(o.weights), len(set.Weights), set.Source, len(set.Rows))
		}
	}
	return set, test, err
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

func (o trainOptions) verdict(status qp.Status, violation float64, outcome string) error {
	if status == qp.Solved {
		return nil
	}
	return unfinished{fmt.Errorf("training stopped (%v) at a violation of %.2g, above the tolerance %g%s. Scaled features or a smaller -c may help",
		status, violation, o.settings.Tolerance, outcome)}
}

func (o *trainOptions) showProgress() *statusLine {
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

func summary(set *data.Set, r *svm.Result, path string) string {
	classes := ""
	if r.Model.Type.IsClassifier() {
		classes = fmt.Sprintf(" of %d classes", len(r.Model.Labels))
	}
	text := fmt.Sprintf("Trained on %d rows%s in %d rounds, %d steps\nObjective = %.10g, violation = %.2g\nTotal nSV = %d\n",
		len(set.Rows), classes, r.Rounds, r.Steps, r.Objective, r.Violation, len(r.Model.Vectors))
	if path != standard {
		text += fmt.Sprintf("Saved %s\n", path)
	}
	return text
}
