package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/alfpgm/alsvm/internal/testenv/peer"
)

// A point is a place in the grid. A parameter that does not apply is 0.
type point struct {
	C, Gamma, Nu, Epsilon float64
	Linear                bool
}

type cell struct {
	point
	Score float64
}

// A search is the part of "tune --json" that the tables show.
type search struct {
	Metric string
	Best   cell
	Cells  []cell
}

// scoreOf returns the score that this search gave to another's choice, or else the other's own.
func (s search) scoreOf(choice cell) string {
	score, remark := choice.Score, " (its own score: not in the grid)"
	if i := slices.IndexFunc(s.Cells, func(c cell) bool { return c.point == choice.point }); i >= 0 {
		score, remark = s.Cells[i].Score, ""
	}
	if s.Metric == "accuracy" {
		return fmt.Sprintf("%.2f%%%s", 100*score, remark)
	}
	return fmt.Sprintf("%s %.5g%s", strings.ToUpper(s.Metric), score, remark)
}

// benchTune runs the quick search beside the full grid, and that beside LIBSVM's.
func benchTune(w workshop, arguments []string) error {
	var sets selection
	var ratios record
	flags := pflag.NewFlagSet("tune [flags] [TABLE | FOLDER]", pflag.ContinueOnError)
	sets.define(flags)
	ratios.define(flags)
	grid := flags.StringSlice("svm-grid", nil, "`names` of the classification sets on which svm-grid runs too")
	limit := flags.Duration("limit", 10*time.Minute, "kill svm-grid after this long")
	runs := flags.Int("runs", 1, "runs of alsvm, of which the median counts")
	if err := flags.Parse(arguments); err != nil {
		return err
	}
	if flags.NArg() > 1 {
		return errors.New("usage: bench tune [flags] [TABLE | FOLDER]")
	}
	rows, err := []row{{"name": "clouds", "data": "clouds", "rows": "600", "flags": sets.flags}}, error(nil)
	if cmp.Or(flags.Arg(0), sets.folder) != "" {
		rows, err = sets.rows(flags.Arg(0))
	}
	if err == nil {
		_, err = keepNamed(slices.Clone(rows), *grid)
	}
	if err != nil {
		return err
	}
	var searches, grids [][]string
	err = w.eachProblem(rows, sets.folder, func(p problem) error {
		fullTime, full, fullErr := w.tune(p, "full", *runs)
		quickTime, quick, quickErr := w.tune(p, "quick", *runs)
		if err := cmp.Or(fullErr, quickErr); err != nil {
			return err
		}
		searches = append(searches, []string{p.name, fullTime.String(), quickTime.String(), ratioOf(fullTime, quickTime).String(), full.scoreOf(full.Best), full.scoreOf(quick.Best)})
		if !slices.Contains(*grid, p.name) {
			return nil
		}
		m, choice, err := w.svmGrid(p, *limit)
		if err != nil {
			return err
		}
		r := ratioOf(m, fullTime)
		grids = append(grids, slices.Concat([]string{p.name, "svm-grid", m.String(), ""}, choice),
			[]string{p.name, "alsvm tune", fullTime.String(), r.String(), fmt.Sprint(full.Best.C), fmt.Sprint(full.Best.Gamma), fmt.Sprintf("%.4f%%", 100*full.Best.Score)})
		return ratios.add("svm-grid", "grid search", p.name, r)
	})
	fmt.Print(markdown("The full grid.", []string{"set", "program", "s", "ratio", "C", "γ", "accuracy"}, grids),
		markdown("The quick search. Both scores are those of the full grid.", []string{"set", "full s", "quick s", "ratio", "best score", "score of the quick choice"}, searches))
	return err
}

func (w workshop) tune(p problem, kind string, runs int) (m measurement, s search, err error) {
	m, err = w.train(runs, slices.Concat([]string{w.alsvm, "tune", "--json", "--search", kind}, p.flags, []string{p.train})...)
	if err == nil {
		s, err = decode[search](m)
	}
	return m, s, err
}

// svmGrid also returns the chosen C and γ, and their accuracy.
func (w workshop) svmGrid(p problem, limit time.Duration) (measurement, []string, error) {
	train, err := peer.LookPath("svm-train")
	if err != nil {
		return measurement{}, nil, err
	}
	m, err := w.measure(job{command: slices.Concat([]string{"svm-grid", "-svmtrain", train, "-gnuplot", "null", "-out", "null"}, p.flags, []string{p.train}), limit: limit})
	words := strings.Fields(m.output)
	if err != nil || m.over {
		return m, make([]string, 3), err
	} else if len(words) < 3 {
		return m, nil, errors.New("svm-grid printed no result")
	}
	words = words[len(words)-3:]
	return m, []string{words[0], words[1], words[2] + "%"}, nil
}
