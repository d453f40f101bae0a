package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/svm"
	"github.com/alfpgm/alsvm/svm/heatmap"
)

const tuneHelp = `Cross-validates a grid of C and gamma (and nu or epsilon, where they apply) on DATA, prints the
best cells, trains with the best, and saves MODEL. -c, -g, -n or -p fixes that parameter.`

type tuneOptions struct {
	trainOptions
	search svm.Search
	plot   string
}

func parseTune(arguments []string) (o tuneOptions, err error) {
	f, grid := newFlags("tune", "DATA [MODEL]", tuneHelp), &o.search.Grid
	f.Func("log2c", "try C = 2^`FIRST,LAST,STEP` (default -5,15,2)", func(token string) error { return parsePowers(&grid.Costs, token) })
	f.Func("log2g", "try gamma = 2^`FIRST,LAST,STEP` (default -15,3,2)", func(token string) error { return parsePowers(&grid.Gammas, token) })
	f.Float64SliceVar(&grid.Nus, "nus", nil, "try these `VALUES` of nu")
	f.Float64SliceVar(&grid.Epsilons, "epsilons", nil, "try these `VALUES` of epsilon")
	f.Lookup("nus").DefValue, f.Lookup("epsilons").DefValue = "", ""
	f.IntVarP(&o.search.Folds, "folds", "v", 5, "cross-validate with `N` folds")
	var metrics []string
	for m := range svm.MeanSquaredError + 1 {
		metrics = append(metrics, m.String())
	}
	f.addWords("metric", "compare cells by `METRIC`: accuracy, balanced_accuracy, f1, auc or mse (default: accuracy, or mse)", metrics, func(i int) { o.search.Metric = svm.Metric(i) })
	f.StringVar(&o.plot, "plot", "", "draw the heat map to `FILE`, a .png or .svg")
	o.addRunFlags(f)
	arguments = slices.Clone(arguments)
	for i, argument := range arguments {
		if argument == "-log2c" || argument == "-log2g" { // svm-grid's spelling
			arguments[i] = "-" + argument
		}
	}
	switch err := o.parse(f, arguments); {
	case err != nil:
		return o, err
	case o.search.Folds < 2:
		return o, errors.New("-v needs at least 2 folds")
	case o.plot != "" && !slices.Contains([]string{"png", "svg"}, extension(o.plot)):
		return o, fmt.Errorf("the plot %s must be named .png or .svg", o.plot)
	}
	s := &o.settings
	for _, axis := range []struct {
		fixed, varied string
		setting       *float64
	}{{"cost", "log2c", &s.Cost}, {"gamma", "log2g", &s.Gamma}, {"nu", "nus", &s.Nu}, {"epsilon", "epsilons", &s.Epsilon}} {
		if !f.Changed(axis.fixed) {
			*axis.setting = 0
		} else if f.Changed(axis.varied) {
			return o, fmt.Errorf("--%s fixes what --%s varies; give one of them", axis.fixed, axis.varied)
		}
	}
	return o, o.nameModel()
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

func tune(ctx context.Context, arguments []string) error {
	o, err := parseTune(arguments)
	if err == nil {
		err = o.checkPaths(ctx, o.plot)
	}
	if err != nil {
		return err
	}
	set, test, err := o.readSets(ctx, nil)
	if err != nil {
		return err
	}
	line, start := newStatusLine(o.quiet), time.Now()
	o.settings.Progress = func(p svm.Progress) { line.showBar(p.PairsDone, p.Pairs) }
	tuning, err := svm.Tune(ctx, set, o.search, o.settings)
	line.clear()
	if err != nil {
		return err
	}
	o.settings, o.warnings = tuning.Settings, append(o.warnings, tuning.Warnings...)
	report := newTuneReport(tuning, time.Since(start))
	if !o.quiet && !o.json { // before the last training, which may take a while
		if err := printText(reportStream(o.model), report.summary()); err != nil {
			return err
		}
	}
	report.Training, err = o.fit(ctx, set, test)
	if err != nil {
		return err
	}
	if o.plot != "" {
		if err := writeOutput(ctx, o.plot, func(w io.Writer) error { return heatmap.Write(w, tuning, extension(o.plot)) }); err != nil {
			return err
		}
	}
	report.Warnings = report.Training.Warnings
	if err := printReport(reportStream(o.model), o.json, report, o.text(report.Training, (*trainReport).summary)); err != nil {
		return err
	}
	return o.trained(report.Training)
}
