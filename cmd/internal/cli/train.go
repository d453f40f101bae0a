package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/transcript"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/svm"
)

const trainHelp = `Trains on DATA, a table or a LIBSVM-format file, and saves MODEL (by default DATA's base
name plus .model, in the current folder). "-" is standard input or output.`

type trainOptions struct {
	problemOptions
	folds      int
	transcript *transcript.Transcript // of svm-train, unless it is quiet
}

func parseTrain(arguments []string) (o trainOptions, err error) {
	f := newFlags("train", "DATA [MODEL]", trainHelp)
	f.IntVarP(&o.folds, "folds", "v", 0, "cross-validate with `N` folds, and save no model")
	o.addRunFlags(f)
	switch err := o.parse(f, arguments); {
	case err != nil:
		return o, err
	case f.Changed("folds") && o.folds < 2:
		return o, errors.New("-v needs at least 2 folds")
	case o.folds > 0 && o.test != "":
		return o, errors.New("-v trains no model for --test")
	case o.folds > 0 && o.vectors != "":
		return o, errors.New("-v trains no model for --vectors")
	case o.folds > 0:
		if o.model != "" {
			o.warnings = append(o.warnings, fmt.Sprintf("-v saves no model, so %s is not written; train without -v for that", o.model))
		}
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
	if err := o.checkPaths(ctx); err != nil {
		return err
	}
	var share *data.Set
	var err error
	if o.vectors == "" || o.test == "" { // a model gathered from shares no longer tells whose rows its vectors were
		share, err = o.readShare(ctx)
	}
	if err != nil {
		return err
	}
	if share != nil {
		ctx = cluster.WithSpreadRows(ctx)
	}
	if share != nil && o.test == "" {
		ctx = cluster.WithSpreadModel(ctx)
	}
	set, test, err := o.readSets(ctx, share)
	if err != nil {
		return err
	}
	if o.folds != 0 {
		return o.crossValidate(ctx, set)
	}
	report, err := o.fit(ctx, set, test)
	if err != nil {
		return err
	}
	if err := printTranscript(reportStream(o.model), o.transcript, o.settings.Type); err != nil {
		return err
	}
	if err := printReport(reportStream(o.model), o.json, report, o.text(report, describe)); err != nil {
		return err
	}
	return o.trained(report)
}

// checkPaths looks at all files before any is read. more are a command's other outputs.
func (o *trainOptions) checkPaths(ctx context.Context, more ...string) error {
	outputs := slices.DeleteFunc(append([]string{o.model, o.settings.Checkpoint, o.vectors}, more...), func(path string) bool { return path == "" })
	for i, output := range outputs {
		for _, other := range outputs[:i] {
			if err := checkOutputs(output, other); err != nil {
				return err
			}
		}
		if err := checkFiles(ctx, output, o.data, o.test, o.weights); err != nil {
			return err
		}
	}
	return checkOnRanks(ctx, o.data, o.weights)
}

// readSets finds the faults of all files before any training. Only rank 0 gets the test set.
func (o *trainOptions) readSets(ctx context.Context, share *data.Set) (set, test *data.Set, err error) {
	defer func() { checkpointing.Store(err == nil && o.settings.Checkpoint != "") }()
	o.settings.CheckpointFailed = warnUnsaved
	if _, err := os.Stat(o.settings.Checkpoint); err == nil && !o.quiet {
		fmt.Fprintln(os.Stderr, "Resuming from", o.settings.Checkpoint)
	}
	set, err = o.readSet(share)
	if err != nil || o.test == "" || !isFirstRank(ctx) {
		return set, nil, err
	}
	o.Label, o.Ignore, o.Categorical, o.Numeric = "", nil, nil, nil // the schema has these
	o.forModel(set.Schema)
	test, err = o.readData(o.test)
	return set, test, err
}

// fit trains, tests and saves.
func (o *trainOptions) fit(ctx context.Context, set, test *data.Set) (*trainReport, error) {
	line, start := o.showProgress(), time.Now()
	o.settings.OmitParts = !o.json
	result, err := svm.Train(ctx, set, o.settings)
	line.clear()
	if err != nil {
		return nil, err
	}
	return o.save(ctx, set, test, result, time.Since(start))
}

// save tests a model, writes it, and prints its warnings.
func (o *trainOptions) save(ctx context.Context, set, test *data.Set, result *svm.Result, took time.Duration) (*trainReport, error) {
	model := result.Model
	if test != nil {
		unseen := newUnseenLabels(model)
		unseen.add(test)
		o.notices = append(o.notices, unseen.notices(test.Source)...)
	}
	report := newTrainReport(&o.problemOptions, set, result, took)
	report.Rows, report.MPI = cluster.RowGroup(ctx).AllReduceCount(report.Rows), newTrafficReport(cluster.From(ctx))
	if test != nil {
		p := newPredictor(model, models.PredictSettings{Probabilities: o.settings.Probabilities && model.HasProbabilities(), Decisions: o.json}, o.quiet)
		err := checkWidth(test, model)
		if err == nil {
			err = p.predict(cluster.Alone(ctx), test)
		}
		p.line.clear()
		if err != nil {
			return nil, err
		}
		report.Test = p.report()
	}
	if err := allWriteModel(ctx, o.model, set, report); err != nil {
		return nil, err
	}
	if o.vectors != "" {
		if err := allWriteVectors(ctx, o.vectors, set, result); err != nil {
			return nil, err
		}
	}
	warn(report.Warnings...)
	return report, nil
}

func (o *trainOptions) text(report *trainReport, describe func(*trainReport) string) (text string) {
	if !o.quiet {
		text = describe(report)
	}
	if report.Test != nil {
		text += report.Test.summary()
	}
	return text
}

func (o *trainOptions) trained(report *trainReport) error {
	return o.verdict(report.result.Status, report.result.Violation, "; the model was saved")
}

func (o *trainOptions) crossValidate(ctx context.Context, set *data.Set) error {
	line := o.showProgress()
	v, err := svm.CrossValidate(ctx, set, o.folds, o.settings)
	line.clear()
	if err != nil {
		return err
	}
	report := struct {
		*scoreReport
		Label    string   `json:"label,omitempty"`
		Status   string   `json:"status"`
		Warnings []string `json:"warnings"`
	}{newScoreReport(o.settings.Type, set.Schema, len(set.Rows), v.Scores), labelName(set.Schema), statusWord(v.Status), append([]string{}, slices.Concat(o.notices, o.warnings, v.Warnings)...)}
	warn(report.Warnings...)
	text := fmt.Sprintf("Cross Validation Accuracy = %.6g%%\n", 100*v.Scores.Accuracy)
	if o.settings.Type.IsRegressor() {
		text = fmt.Sprintf("Cross Validation Mean squared error = %.6g\nCross Validation Squared correlation coefficient = %.6g\n", v.Scores.MeanSquaredError, v.Scores.SquaredCorrelation)
	}
	if o.settings.Type.IsRegressor() && !speaksLIBSVM {
		text += fmt.Sprintf("Cross Validation R squared = %.6g\n", v.Scores.R2)
	}
	if !o.quiet && !speaksLIBSVM {
		text = labelLine(set.Schema) + text
	}
	if err := printTranscript(os.Stdout, o.transcript, o.settings.Type); err != nil {
		return err
	}
	if err := printReport(os.Stdout, o.json, report, text); err != nil {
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
