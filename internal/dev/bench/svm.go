package main

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"
)

type svmOptions struct {
	selection
	checks
	peers, others, tiers, threads []string
	python, baseline              string
	runs                          int
	fill, limit                   time.Duration
	tenth                         bool
	record                        record
}

// A trial is one program on one problem.
type trial struct {
	program
	problem                    problem
	model                      string
	training, prediction       series
	err                        error
	objective, vectors, result string
	verdicts                   []string
}

func benchSVM(w workshop, arguments []string) error {
	var o svmOptions
	flags := pflag.NewFlagSet("svm [flags] [TABLE | FOLDER]", pflag.ContinueOnError)
	o.selection.define(flags)
	o.checks.define(flags)
	o.record.define(flags)
	flags.StringSliceVar(&o.peers, "peers", []string{"libsvm", "liblinear", "onedal"}, "the peers' `names`, or none; by default those that are installed")
	flags.StringVar(&o.python, "python", "python3", "the `interpreter` that has oneDAL")
	flags.StringArrayVar(&o.others, "also", nil, "another trainer's `command`, with LIBSVM's flags and files")
	flags.StringVar(&o.baseline, "baseline", "", "the `path` of another build of alsvm")
	flags.StringSliceVar(&o.tiers, "tiers", []string{""}, "`values` of ALSVM_SIMD to measure (default: the CPU's best)")
	flags.StringSliceVar(&o.threads, "threads", []string{""}, "alsvm's thread `counts`; all but the first are measured on the first tier only (default: all cores)")
	flags.IntVar(&o.runs, "runs", 3, "runs, of which the median counts; a rival stops repeating after 3 s")
	flags.DurationVar(&o.fill, "fill", time.Second, "repeat each program until its runs have taken this long")
	flags.DurationVar(&o.limit, "limit", 0, "kill a rival's run after this long (default 10s on the generated table, and else 5m)")
	flags.BoolVar(&o.tenth, "tenth", false, "train on the first tenth of the rows too, and print the growth")
	if err := flags.Parse(arguments); err != nil {
		return err
	}
	if flags.NArg() > 1 {
		return errors.New("usage: bench svm [flags] [TABLE | FOLDER]")
	}
	if o.runs < 1 {
		return errors.New("--runs must be at least 1")
	}
	if err := findCommands(append([]string{o.judge}, o.others...)...); err != nil {
		return err
	}
	source := cmp.Or(flags.Arg(0), o.folder, "generated")
	if source == "generated" {
		o.limit = cmp.Or(o.limit, 10*time.Second)
	}
	o.limit = cmp.Or(o.limit, 5*time.Minute)
	rows, err := o.rows(source)
	if err != nil {
		return err
	}
	programs, err := o.programs(w, flags.Changed("peers"))
	if err != nil {
		return err
	}
	var results [][]*trial
	err = w.eachProblem(rows, o.folder, func(p problem) error {
		trials, err := o.runProblem(w, p, programs)
		if w.ctx.Err() != nil {
			return w.ctx.Err() // the row is unfinished
		}
		results = append(results, trials)
		for _, t := range trials {
			if t.role > baseline {
				err = errors.Join(err, o.record.add(t.name, "SVM training", strings.Join(slices.Concat([]string{p.name}, p.flags), " "), ratioOf(trainingOf(t), trainingOf(trials[0]))))
			}
		}
		return err
	})
	fmt.Print(reportSVM(results))
	return err
}

// runProblem returns a trial for each program, even after a failure.
func (o *svmOptions) runProblem(w workshop, p problem, programs []program) (trials []*trial, err error) {
	var trainers, predictors []*trial
	for i, program := range programs {
		t := &trial{program: program, problem: p, model: w.path(fmt.Sprint("model", i))}
		trials = append(trials, t)
		if t.role == tenth {
			t.problem.train, t.err = w.keepLines(p.train, "tenth", func(line, lines int) bool { return line < lines/10 })
		}
		if t.role == onedal {
			t.err = o.runOneDAL(w, t)
		} else if _, ok := t.flagsFor(p); ok {
			trainers = append(trainers, t)
		}
	}
	o.alternate(w, trainers, func(t *trial) (*series, []string, string) {
		flags, _ := t.flagsFor(p)
		return &t.training, slices.Concat(t.train, flags, []string{t.problem.train}), t.model
	})
	trainers = slices.DeleteFunc(trainers, func(t *trial) bool { return t.err != nil || trainingOf(t).over || t.role == tenth })
	for _, t := range trainers {
		if t.predict != nil && p.test != "" {
			predictors = append(predictors, t)
		}
	}
	o.alternate(w, predictors, func(t *trial) (*series, []string, string) {
		return &t.prediction, slices.Concat(t.predict, []string{p.test, t.model}), w.path("predictions")
	})
	for _, t := range trainers {
		if match := testResult.FindStringSubmatch(predictionOf(t).output); match != nil {
			t.result = cmp.Or(match[1], "MSE "+match[2])
		}
		err = errors.Join(err, o.check(w, t))
	}
	for _, t := range trials {
		err = errors.Join(err, t.err)
	}
	return trials, err
}

var testResult = regexp.MustCompile(`Accuracy = (\S+)|error = (\S+)`)

// alternate runs the programs in turns, so that all meet the same load, until none wants another run.
// For a trial, step gives the series to extend, the command, and the file that the command writes.
func (o *svmOptions) alternate(w workshop, trials []*trial, step func(*trial) (*series, []string, string)) {
	for busy := true; busy; {
		busy = false
		for _, t := range trials {
			runs, command, output := step(t)
			if t.err != nil || !o.wantsRun(*runs, t.role.isRival()) {
				continue
			}
			j := job{command: command, environment: t.environment, memory: len(*runs) == 0}
			if t.role.isRival() {
				j.limit = o.limit
			}
			m, err := w.write(j, output)
			if err != nil {
				*runs, t.err = nil, err
				continue
			}
			*runs, busy = append(*runs, m), true
		}
	}
}

func (o *svmOptions) wantsRun(s series, rival bool) bool {
	const enough = 3 // seconds, beyond which the noise of a start no longer matters
	if len(s) == 0 {
		return true
	}
	return !s[len(s)-1].over && (s.total() < o.fill.Seconds() || len(s) < o.runs && (!rival || s.total() < enough))
}

// runOneDAL leaves the limit and the repeats to the script, since its reading does not count.
func (o *svmOptions) runOneDAL(w workshop, t *trial) error {
	m, err := w.measure(job{command: slices.Concat(t.train, []string{
		"--limit", fmt.Sprint(o.limit.Seconds()), "--fill", fmt.Sprint(o.fill.Seconds()), "--test", t.problem.test,
		"--flags=" + strings.Join(t.problem.flags, " "), t.problem.train,
	})})
	if err != nil {
		return err
	}
	report, err := decode[struct {
		Declined, Precision, Result string
		Over                        bool
		Fit, Predict                float64
		Vectors                     int
	}](m)
	switch {
	case err != nil:
		return err
	case report.Declined != "":
		notice("oneDAL is left out: " + report.Declined)
	case report.Over:
		t.training = series{{seconds: o.limit.Seconds(), over: true}}
	default:
		t.training, t.prediction = series{{seconds: report.Fit}}, series{{seconds: report.Predict}}
		t.vectors, t.result, t.verdicts = fmt.Sprint(report.Vectors), report.Result, []string{"unchecked, " + report.Precision}
	}
	return nil
}
