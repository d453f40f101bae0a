package cli

import (
	"cmp"
	"fmt"
	"os"
	"slices"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/setting"
)

// flagSpellings are what the libraries' errors and warnings call their settings in a command.
var flagSpellings = map[diag.Setting]string{
	setting.Label:                 "--label",
	setting.Ignore.Column(0):      "--ignore",
	setting.Categorical.Column(0): "--categorical",
	setting.Numeric.Column(0):     "--numeric",
	setting.Text.Column(0):        "--text",
	setting.FillMissing:           "--missing mean",
	setting.Header:                "--header yes",
	setting.DecimalPoint:          "--decimal point",
	setting.DecimalComma:          "--decimal comma",
	setting.SkipUnlabelled:        "--skip-unlabelled",
	setting.Encoding:              "--encoding",
	setting.Sheet:                 "--sheet",
	setting.DayFirst:              "--dates dmy",
	setting.MonthFirst:            "--dates mdy",
	setting.YearFirst:             "--dates ymd",
	setting.CSVC:                  "-s 0",
	setting.OneClass:              "-s 2",
	setting.EpsilonSVR:            "-s 3",
	setting.ScaleMinMax:           "--scale minmax or svm-scale",
	setting.ScaleMaxAbs:           "--scale maxabs",

	setting.Balanced:         "--class-weight balanced",
	setting.ClassWeights:     "--class-weight",
	setting.BalancedAccuracy: "--metric balanced_accuracy",
	setting.Accuracy:         "--metric accuracy",
	setting.RandomSplit:      "--split random",
	setting.LinearLabels:     "--label-scale linear",
	setting.Cost:             "-c",
	setting.Nu:               "-n",
	setting.Epsilon:          "-p",
	setting.Gamma:            "-g",
	setting.Tolerance:        "-e",
	setting.CacheSize:        "-m",
	setting.FactorSize:       "--factor-memory",
	setting.Threads:          "--threads",
	setting.TimeLimit:        "--time-limit",
	setting.CheckpointEvery:  "--checkpoint-every",
	setting.RepairConvexity:  "--repair-convexity",
}

func flagFor(s diag.Setting) string {
	if s.Column > 0 {
		return fmt.Sprintf("%s %d", flagSpellings[diag.Setting{Name: s.Name}], s.Column)
	}
	return cmp.Or(flagSpellings[s], s.String())
}

// spell returns a warning or an error, with flags for its settings.
func spell(err error) string { return diag.Of(err).Spell(flagFor) }

// A warningsReport lists the warnings, and their codes in the same order.
type warningsReport struct {
	Warnings []string `json:"warnings"`
	Codes    []string `json:"warning_codes"`
}

func newWarningsReport(lists ...[]*diag.Message) warningsReport {
	r := warningsReport{[]string{}, []string{}}
	for _, m := range slices.Concat(lists...) {
		r.Warnings, r.Codes = append(r.Warnings, spell(m)), append(r.Codes, m.Code)
	}
	return r
}

func (r warningsReport) print() {
	for _, text := range r.Warnings {
		warnf("%s", text)
	}
}

func warn(messages []*diag.Message) { newWarningsReport(messages).print() }

func warnf(format string, args ...any) {
	fmt.Fprintln(os.Stderr, "alsvm: warning:", escape(spell(fmt.Errorf(format, args...))))
}
