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

func auto(f *flags) action {
	o := &tuneOptions{search: svm.Search{Quick: true}}
	o.addSearchFlags(f)
	return func(ctx context.Context, files []string) error { return o.auto(ctx, f, files) }
}

func (o *tuneOptions) auto(ctx context.Context, f *flags, files []string) error {
	if err := o.settleSearch(ctx, f, files); err != nil {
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
	return o.conclude(training, report, report.summary())
}
