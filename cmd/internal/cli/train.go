package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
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
	metric     svm.Metric // that chose the settings
	plot       string
	searches   bool
	transcript *transcript.Transcript // of svm-train, unless it is quiet
}

func train(f *flags) action {
	o := new(trainOptions)
	f.IntVarP(&o.folds, "folds", "v", 0, "cross-validate with `N` folds, and save no model")
	o.addRunFlags(f)
	o.addProblemFlags(f)
	return func(ctx context.Context, files []string) error {
		switch err := o.settle(f, files); {
		case err != nil:
			return err
		case f.Changed("folds") && o.folds < 2:
			return errors.New("-v needs at least 2 folds")
		case o.folds > 0 && o.test != "":
			return errors.New("-v trains no model for --test")
		case o.folds > 0 && o.vectors != "":
			return errors.New("-v trains no model for --vectors")
		case o.folds > 0 && o.model != "" && !speaksLIBSVM:
			return fmt.Errorf("-v trains no model for %s; leave out that name, or -v", o.model)
		case o.folds > 0:
			if o.model != "" {
				o.warnings = append(o.warnings, diag.New("idle-flag", "-v saves no model, so %s is not written; train without -v for that", o.model))
			}
			o.model = standard // nothing is written
		}
		if speaksLIBSVM && !o.quiet {
			o.transcript = new(transcript.Transcript)
			ctx = transcript.With(ctx, o.transcript)
		}
		return o.run(ctx)
	}
}

// run trains or cross-validates.
func (o *trainOptions) run(ctx context.Context) error {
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
	report, err := o.fit(ctx, set, test, nil)
	if err != nil {
		return err
	}
	if err := printTranscript(reportStream(o.model), o.transcript, o.settings.Type); err != nil {
		return err
	}
	return o.conclude(report, report, splitLine(o.settings.Split)+report.summary())
}

// checkPaths fills in the default MODEL, and looks at all files before any is read.
func (o *trainOptions) checkPaths(ctx context.Context) error {
	if o.model == "" && o.data == standard {
		return errors.New("name a MODEL when DATA is standard input")
	}
	o.model, o.isModelUnnamed = cmp.Or(o.model, filepath.Base(o.data)+".model"), o.model == ""
	err := o.check(ctx, []string{o.data, o.weights, o.test},
		output{o.model, modelKind}, output{o.settings.Checkpoint, checkpointKind}, output{o.vectors, vectorsKind}, output{o.plot, plotKind})
	if err != nil {
		return err
	}
	return checkOnRanks(ctx, o.data, o.weights)
}

// readSets finds the faults of all files before any training. Only rank 0 gets the test set.
func (o *trainOptions) readSets(ctx context.Context, share *data.Set) (set, test *data.Set, err error) {
	defer func() { checkpointing.Store(err == nil && o.settings.Checkpoint != "") }()
	o.settings.CheckpointFailed = warnUnsaved
	set, err = o.readSet(share)
	if err == nil {
		set, err = o.chooseSplit(set)
	}
	if err != nil || !isFirstRank(ctx) {
		return set, nil, err
	}
	set.Readers = o.readers
	if o.isModelUnnamed && !o.force && !speaksLIBSVM && share == nil && holdsModelOfOtherData(o.model, set) {
		return nil, nil, fmt.Errorf("%s is the model of data with other columns; name a MODEL, or replace it with --force", o.model)
	}
	if o.test != "" {
		o.Label, o.Ignore, o.Categorical, o.Numeric, o.Text = "", nil, nil, nil, nil // the schema has these
		o.forModel(set.Schema)
		test, err = o.readData(o.test)
	}
	if err != nil {
		return nil, nil, err
	}
	return set, test, o.prepareCheckpoint(ctx)
}

// prepareCheckpoint empties a file of another kind, which only --force lets get this far.
func (o *trainOptions) prepareCheckpoint(ctx context.Context) error {
	path := o.settings.Checkpoint
	if info, err := os.Stat(path); err != nil || info.Size() == 0 {
		return nil //nolint:nilerr // there is nothing to resume
	}
	if !checkpointKind.isIn(path) {
		return o.write(ctx, path, func(io.Writer) error { return nil })
	}
	if !o.quiet {
		fmt.Fprintln(os.Stderr, "Resuming from", escape(path))
	}
	return nil
}

// fit trains, saves and tests. tuning is nil without a search.
func (o *trainOptions) fit(ctx context.Context, set, test *data.Set, tuning *svm.Tuning) (*trainReport, error) {
	line, start := o.showProgress(), time.Now()
	o.settings.OmitParts = !o.json
	result, err := svm.Train(ctx, set, o.settings)
	line.clear()
	if err != nil {
		return nil, errors.Join(err, o.writePlot(ctx, tuning))
	}
	return o.save(ctx, set, test, tuning, result, time.Since(start))
}

// save writes each file, even if another fails. Only then does it test the model, and print its warnings.
func (o *trainOptions) save(ctx context.Context, set, test *data.Set, tuning *svm.Tuning, result *svm.Result, took time.Duration) (*trainReport, error) {
	surprises := newSurprises(result.Model)
	if test != nil {
		surprises.add(test)
		o.notices = append(o.notices, surprises.notices(test.Source)...)
	}
	if tuning != nil {
		o.metric = tuning.Search.Metric
	} else if o.settings.Balanced {
		o.metric = svm.BalancedAccuracy
	}
	report := newTrainReport(&o.problemOptions, set, result, took)
	report.Rows, report.MPI = cluster.RowGroup(ctx).AllReduceCount(report.Rows), newTrafficReport(cluster.From(ctx))
	err := o.writePlot(ctx, tuning)
	if o.vectors != "" {
		err = errors.Join(err, o.allWriteVectors(ctx, o.vectors, set, result))
	}
	err = errors.Join(err, o.allWriteModel(ctx, o.model, set, report)) // the last, since it may go to standard output
	if err == nil && test != nil {
		report.Test, err = o.score(ctx, result.Model, test)
	}
	if err != nil {
		return nil, err
	}
	if test != nil {
		report.Test.Beyond = surprises.beyond
	}
	report.print()
	return report, nil
}

// score labels the rows as predict does.
func (o *trainOptions) score(ctx context.Context, model *models.Model, test *data.Set) (*scoreReport, error) {
	p := newPredictor(model, models.PredictSettings{Decisions: o.json || o.metric == svm.AUC}, o.quiet)
	defer p.line.clear()
	err := checkWidth(test, model)
	if err == nil {
		err = p.predict(cluster.Alone(ctx), test)
	}
	if err != nil {
		return nil, fmt.Errorf("%w; the model was saved", err)
	}
	return p.report(), nil
}

// conclude prints a command's report, or else its summary and the score of the test.
func (o *trainOptions) conclude(training *trainReport, report any, summary string) error {
	if o.quiet {
		summary = ""
	}
	if training.Test != nil {
		summary += training.Test.summary() + training.Test.metricLine(o.metric)
	}
	err := printReport(reportStream(o.model), o.json, report, summary)
	return cmp.Or(err, o.verdict(training.result.Status, training.result.Violation, "; the model was saved"))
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
		Label  string `json:"label,omitempty"`
		Status string `json:"status"`
		splitReport
		warningsReport
	}{newScoreReport(o.settings.Type, set.Schema, len(set.Rows), v.Scores), labelName(set.Schema), statusWord(v.Status), newSplitReport(v.Split), newWarningsReport(o.notices, o.warnings, v.Warnings)}
	report.print()
	text := fmt.Sprintf("Cross Validation Accuracy = %.6g%%\n", 100*v.Scores.Accuracy)
	if o.settings.Type.IsRegressor() {
		text = fmt.Sprintf("Cross Validation Mean squared error = %.6g\nCross Validation Squared correlation coefficient = %.6g\n", v.Scores.MeanSquaredError, v.Scores.SquaredCorrelation)
	}
	if o.settings.Type.IsRegressor() && !speaksLIBSVM {
		text += fmt.Sprintf("Cross Validation R squared = %.6g\n", v.Scores.R2)
	}
	if !o.quiet && !speaksLIBSVM {
		text = labelLine(set.Schema) + splitLine(v.Split) + text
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
