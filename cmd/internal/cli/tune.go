package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/svm"
	"github.com/alfpgm/alsvm/svm/heatmap"
)

const tuneHelp = `Cross-validates a grid of C and gamma (and nu or epsilon, where they apply) on DATA, prints the
best cells, trains with the best, and saves MODEL. -c, -g, -n or -p fixes that parameter.`

type tuneOptions struct {
	trainOptions
	search svm.Search
}

// addSearchFlags adds the flags of tune, which auto has too.
func (o *tuneOptions) addSearchFlags(f *flags) {
	grid, searches := &o.search.Grid, []string{"full", "quick"}
	f.addWords("search", "try the `full` grid, or make a quick search (default: full for tune, quick for auto)", searches, func(i int) { o.search.Quick = i == 1 })
	f.Func("log2c", "try C = 2^`FIRST,LAST,STEP` (default -5,15,2)", func(token string) error { return parsePowers(&grid.Costs, token) })
	f.Func("log2g", "try gamma = 2^`FIRST,LAST,STEP` (default -15,3,2)", func(token string) error { return parsePowers(&grid.Gammas, token) })
	f.Float64SliceVar(&grid.Nus, "nus", nil, "try these `VALUES` of nu")
	f.Float64SliceVar(&grid.Epsilons, "epsilons", nil, "try these `VALUES` of epsilon")
	f.IntVarP(&o.search.Folds, "folds", "v", 5, "cross-validate with `N` folds")
	f.addWords("metric", "compare cells by `METRIC`: accuracy, balanced_accuracy, f1, auc or mse (default: accuracy, or mse; in auto, balanced_accuracy if a class is rare)", namesUpTo(svm.MeanSquaredError), func(i int) { o.search.Metric = svm.Metric(i) })
	f.StringVar(&o.plot, "plot", "", "draw the heat map to `FILE`, a .png or .svg")
	o.addRunFlags(f)
	o.addProblemFlags(f)
}

// settleSearch is settle for a search, in which a parameter that is not given varies.
func (o *tuneOptions) settleSearch(ctx context.Context, f *flags, files []string) error {
	switch err := o.settle(f, files); {
	case err != nil:
		return err
	case o.search.Folds < 2:
		return errors.New("-v needs at least 2 folds")
	case o.plot != "" && !slices.Contains([]string{"png", "svg"}, extension(o.plot)):
		return fmt.Errorf("the plot %s must be named .png or .svg", o.plot)
	}
	s := &o.settings
	o.searches = true
	o.search.KeepKernel = f.Changed("kernel") || f.Changed("log2g")
	for _, axis := range []struct {
		fixed, varied string
		setting       *float64
	}{{"cost", "log2c", &s.Cost}, {"gamma", "log2g", &s.Gamma}, {"nu", "nus", &s.Nu}, {"epsilon", "epsilons", &s.Epsilon}} {
		if !f.Changed(axis.fixed) {
			*axis.setting = 0
		} else if f.Changed(axis.varied) {
			return fmt.Errorf("--%s fixes what --%s varies; give one of them", axis.fixed, axis.varied)
		}
	}
	return o.checkPaths(ctx)
}

func parsePowers(powers *[]float64, token string) error {
	const mostPowers = 1000
	var numbers []float64
	for part := range strings.SplitSeq(token, ",") {
		number, err := text.ParseFloat(strings.TrimSpace(part))
		if err != nil {
			number = math.NaN()
		}
		numbers = append(numbers, number)
	}
	if len(numbers) != 3 || !(math.Abs((numbers[1]-numbers[0])/numbers[2]) < mostPowers) {
		return fmt.Errorf("must be three numbers, such as -5,15,2, that give at most %d values", mostPowers)
	}
	span := numbers[1] - numbers[0]
	step := math.Copysign(numbers[2], span)
	*powers = nil
	for i := range int(span/step+1e-9) + 1 {
		*powers = append(*powers, math.Exp2(numbers[0]+float64(i)*step))
	}
	return nil
}

func tune(f *flags) action {
	o := new(tuneOptions)
	o.addSearchFlags(f)
	return func(ctx context.Context, files []string) error { return o.tune(ctx, f, files) }
}

func (o *tuneOptions) tune(ctx context.Context, f *flags, files []string) error {
	if err := o.settleSearch(ctx, f, files); err != nil {
		return err
	}
	set, test, err := o.readSets(ctx, nil)
	if err != nil {
		return err
	}
	line, start := o.showSearch(set), time.Now()
	tuning, err := svm.Tune(ctx, set, o.search, o.settings)
	line.clear()
	if err != nil {
		return err
	}
	report := newTuneReport(tuning, time.Since(start))
	assessment, err := o.assess(ctx, set)
	if err != nil {
		return err
	}
	o.settings, o.warnings = tuning.Settings, append(o.warnings, tuning.Warnings...)
	report.assessmentReport = newAssessmentReport(assessment, set, tuning)
	report.Training, err = o.fit(ctx, set, test, tuning)
	if !o.quiet && !o.json && ctx.Err() == nil { // even after a failure, since the best cell spares another search
		err = cmp.Or(err, printText(reportStream(o.model), report.summary()))
	}
	if err != nil {
		return err
	}
	report.warningsReport, report.Label = report.Training.warningsReport, report.Training.Label
	return o.conclude(report.Training, report, report.Training.summary())
}

// assess gets a third of the time that the search had.
func (o *tuneOptions) assess(ctx context.Context, set *data.Set) (*svm.Assessment, error) {
	line, s := newStatusLine(o.quiet), o.settings
	defer line.clear()
	line.show(func() string { return "scoring" })
	s.Progress, s.TimeLimit = nil, (s.TimeLimit+2)/3
	return svm.Assess(ctx, set, o.search, s)
}

func (o *trainOptions) writePlot(ctx context.Context, tuning *svm.Tuning) error {
	if o.plot == "" {
		return nil
	}
	return o.write(ctx, o.plot, func(w io.Writer) error { return heatmap.Write(w, tuning, extension(o.plot)) })
}

// showSearch says at once if a full grid can take long, and then shows its progress.
func (o *tuneOptions) showSearch(set *data.Set) *statusLine {
	line := newStatusLine(o.quiet)
	if o.search.Quick { // whose length is not known
		o.settings.Progress = func(svm.Progress) { line.show(func() string { return "searching" }) }
		return line
	}
	if !o.quiet && o.mayTakeMinutes(len(set.Rows)) {
		fmt.Fprintf(os.Stderr, "alsvm: note: the full grid on %d rows can take minutes or more; --search quick takes a small part of that\n", len(set.Rows))
	}
	o.settings.Progress = func(p svm.Progress) { line.showBar(p.PairsDone, p.Pairs) }
	return line
}

// mayTakeMinutes takes the rows to be noisy, which costs some thousands of cycles for each pair of them on the default grid.
func (o *tuneOptions) mayTakeMinutes(rows int) bool {
	const slowRows, slowLinearRows = 2500, 1_000_000 // on two threads
	if s, grid := o.settings, o.search.Grid; s.Cost != 0 || s.Gamma != 0 || s.ScaleGamma || grid.Costs != nil || grid.Gammas != nil {
		return false // the user has chosen the grid
	}
	return rows > slowLinearRows || rows > slowRows && o.settings.Kernel != kernel.Linear
}
