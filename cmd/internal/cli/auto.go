package cli

import (
	"cmp"
	"context"
	"time"

	"github.com/alfpgm/alsvm/svm"
)

const autoHelp = `Makes a good model of DATA, a table or a LIBSVM-format file, and saves it as MODEL. It drops the columns that
cannot help, fills missing cells, finds the task, scales, searches, and says what it decided. Without --label it
takes a column that is named as one, or else the last. Every other flag overrides a choice.`

func auto(ctx context.Context, arguments []string) error {
	f := newFlags("auto", "DATA [MODEL]", autoHelp)
	o, err := parseSearch(f, svm.Search{Quick: true}, arguments)
	if err == nil {
		err = o.checkPaths(ctx)
	}
	if err != nil {
		return err
	}
	if !f.Changed("tolerance") {
		o.settings.Tolerance = 0
	}
	o.Tidy = true
	set, test, err := o.readSets(ctx, nil)
	if err != nil {
		return err
	}
	line, start := o.showSearch(set), time.Now()
	result, err := svm.AutoSet(ctx, set, svm.AutoSettings{Search: o.search, FullGrid: !o.search.Quick, Train: o.settings, KeepType: f.Changed("type")})
	line.clear()
	if err != nil {
		return err
	}
	o.settings = result.Tuning.Settings
	o.settings.Tolerance = cmp.Or(o.settings.Tolerance, defaultTolerance)
	if !f.Changed("type") { // which the labels have now chosen
		o.warnings = idleFlags(f, o.settings)
	}
	training, err := o.save(ctx, set, test, result.Tuning, result.Result, time.Since(start))
	if err != nil {
		return err
	}
	report := newAutoReport(result, training, f.Changed("label"))
	if err := printReport(reportStream(o.model), o.json, report, o.text(training, func(*trainReport) string { return report.summary() })); err != nil {
		return err
	}
	return o.trained(training)
}
