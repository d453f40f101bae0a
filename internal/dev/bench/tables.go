package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"
	"gonum.org/v1/gonum/stat"
)

// A fit is what one program made of a table.
type fit struct {
	time   measurement
	rows   int
	score  float64 // the accuracy or R² on the test rows
	scored bool
}

func (f fit) scoreText() string {
	if !f.scored {
		return ""
	}
	return fmt.Sprintf("%.4f", f.score)
}

// benchTables runs "alsvm auto" beside a scikit-learn pipeline.
func benchTables(w workshop, arguments []string) error {
	var recorded record
	flags := pflag.NewFlagSet("tables [flags] [LIST | FOLDER]", pflag.ContinueOnError)
	recorded.define(flags)
	folder := flags.String("data", "", "the `folder` of the tables (default: the list's)")
	only := flags.StringSlice("only", nil, "`names` of the tables to run (default: all)")
	python := flags.String("python", "python3", "the `interpreter` that has scikit-learn and pandas, or none")
	limit := flags.Duration("limit", 5*time.Minute, "stop the pipeline after this long")
	if err := flags.Parse(arguments); err != nil {
		return err
	}
	list, err := w.listTables(flags.Args(), *folder)
	if err == nil {
		list, err = keepNamed(list, *only)
	}
	if err != nil {
		return err
	}
	var pipeline []string
	if *python != "none" {
		pipeline, err = w.script(*python, "pipeline.py")
	}
	if err != nil && flags.Changed("python") {
		return err
	} else if err != nil {
		notice("scikit-learn is left out: " + err.Error())
	}
	var rows [][]string
	var ratios []ratio
	var gains []float64
	err = each(w, list, func(table row) error {
		if table["train"] == "" {
			notice(table["name"] + " is passed over: it has no file named train")
			return nil
		}
		notice(table["name"])
		whole := table["train"]
		err := w.holdOut(table)
		var own fit
		if err == nil {
			own, err = w.fitAuto(table)
		}
		if err != nil {
			rows = append(rows, []string{table["name"], "", "failed", "", "", "", "", ""})
			return fmt.Errorf("%s, less any rows held out: %w", whole, err)
		}
		other, err := w.fitPipeline(pipeline, table, *limit)
		r, gain := ratioOf(other.time, own.time), ""
		if other.scored {
			gains, gain = append(gains, own.score-other.score), fmt.Sprintf("%+.4f", own.score-other.score)
		}
		ratios = append(ratios, r)
		rows = append(rows, []string{table["name"], fmt.Sprint(own.rows), own.time.String(), other.time.String(), r.String(), own.scoreText(), other.scoreText(), gain})
		return errors.Join(err, recorded.add("scikit-learn pipeline", "from a table to a model", table["name"], r))
	})
	if len(rows) == 0 {
		return cmp.Or(err, errNoSets)
	}
	if len(gains) > 1 {
		rows = append(rows, []string{"mean", "", "", "", meanRatio(ratios).String(), "", "", fmt.Sprintf("%+.4f", stat.Mean(gains, nil))})
	}
	fmt.Print(markdown("A score is the accuracy or R² on the test rows. The ratios' mean is geometric.",
		[]string{"table", "rows", "alsvm s", "scikit-learn s", "ratio", "score", "scikit-learn's", "difference"}, rows))
	return err
}

// listTables adds to each row of the list the paths of its files, as train and test.
func (w workshop) listTables(arguments []string, folder string) (list []row, err error) {
	switch {
	case len(arguments) > 1:
		return nil, errors.New("usage: bench tables [flags] [LIST | FOLDER]")
	case len(arguments) == 1 && isFolder(arguments[0]):
		folder = arguments[0]
		list, err = tablesIn(folder)
	case len(arguments) == 1:
		folder = cmp.Or(folder, filepath.Dir(arguments[0]))
		list, err = readRows(os.ReadFile, arguments[0])
	case folder != "":
		list, err = tablesIn(folder)
	default:
		return []row{{"name": "iris", "label": "species", "task": "classification", "train": filepath.Join(w.checkout, "testdata", "iris.csv")}}, nil
	}
	for _, table := range list {
		if table["name"] == "" {
			return nil, errors.New("each row of the list needs a name")
		}
		entries, _ := os.ReadDir(filepath.Join(folder, table["name"])) // a missing table is passed over later
		for _, entry := range entries {
			if part, _, _ := strings.Cut(entry.Name(), "."); part == "train" || part == "test" {
				table[part] = filepath.Join(folder, table["name"], entry.Name())
			}
		}
	}
	return list, err
}

// tablesIn lists a folder's subfolders: first those that the built-in list describes, in its order.
func tablesIn(folder string) ([]row, error) {
	list, listErr := readRows(builtIn.ReadFile, "tables.tsv")
	list = slices.DeleteFunc(list, func(table row) bool { return !isFolder(filepath.Join(folder, table["name"])) })
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		if name := entry.Name(); isFolder(filepath.Join(folder, name)) && !slices.ContainsFunc(list, func(table row) bool { return table["name"] == name }) {
			list = append(list, row{"name": name})
		}
	}
	return list, errors.Join(listErr, err)
}

// holdOut gives a table without a test file every fifth of its lines as one.
func (w workshop) holdOut(table row) error {
	if table["test"] != "" {
		return nil
	}
	whole, header := table["train"], table["header"] != "no"
	if filepath.Ext(whole) == ".gz" {
		return errors.New("rows are held out only from plain text")
	}
	var trainErr, testErr error
	table["train"], trainErr = w.keepLines(whole, "train"+filepath.Ext(whole), func(line, _ int) bool { return line%5 != 4 })
	table["test"], testErr = w.keepLines(whole, "test"+filepath.Ext(whole), func(line, _ int) bool { return line%5 == 4 || line == 0 && header })
	return errors.Join(trainErr, testErr)
}

// fitAuto tells alsvm nothing but the label. Where the table lacks that or the task, it gets those that alsvm chose.
func (w workshop) fitAuto(table row) (fit, error) {
	training, err := w.write(job{command: []string{w.alsvm, "auto", "--json", "--label", table["label"], table["train"]}}, w.path("model"))
	if err != nil {
		return fit{}, err
	}
	prediction, err := w.write(job{command: []string{w.alsvm, "predict", "--json", table["test"], w.path("model")}}, w.path("predictions"))
	if err != nil {
		return fit{}, err
	}
	report, reportErr := decode[struct {
		Rows        int
		Task, Label string
	}](training)
	scores, scoresErr := decode[struct{ Accuracy, R2 *float64 }](prediction)
	table["label"], table["task"] = cmp.Or(table["label"], report.Label), cmp.Or(table["task"], report.Task)
	score := cmp.Or(scores.Accuracy, scores.R2)
	if err := errors.Join(reportErr, scoresErr); err != nil {
		return fit{}, err
	} else if report.Task != table["task"] {
		return fit{}, fmt.Errorf("alsvm chose %s, and the list says %q", report.Task, table["task"])
	} else if score == nil {
		return fit{}, errors.New("the test rows give no score")
	}
	return fit{training, report.Rows, *score, true}, nil
}

// fitPipeline leaves the limit to the script, since Python's start does not count.
func (w workshop) fitPipeline(script []string, table row, limit time.Duration) (fit, error) {
	if script == nil {
		return fit{}, nil
	}
	m, err := w.measure(job{command: slices.Concat(script, []string{
		"--label", table["label"], "--task", table["task"], "--separator", cmp.Or(table["separator"], ","), "--header", cmp.Or(table["header"], "yes"),
		"--drop", table["drop"], "--limit", fmt.Sprint(limit.Seconds()), table["train"], table["test"],
	})})
	if err != nil {
		return fit{}, err
	}
	report, err := decode[struct {
		Seconds, Score float64
		Over           bool
	}](m)
	return fit{time: measurement{seconds: report.Seconds, over: report.Over}, score: report.Score, scored: err == nil && !report.Over}, err
}
