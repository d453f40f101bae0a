package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"
	"gonum.org/v1/gonum/stat"
)

// An outcome is one solver's answer to one problem.
type outcome struct {
	Status  string  `json:"status"`
	Seconds float64 `json:"seconds"`
	passed  bool
}

func (o outcome) verdict() string {
	if !o.passed {
		return o.Status + " (no pass)"
	}
	return o.Status
}

// timeShift keeps the tiniest problems from ruling a mean of ratios.
const timeShift = 0.01

func benchQP(w workshop, arguments []string) error {
	flags := pflag.NewFlagSet("qp", pflag.ContinueOnError)
	eps := flags.String("eps", "1e-6", "the tolerance")
	limit := flags.String("time-limit", "60s", "for each problem")
	inner := flags.String("inner", "auto", "alsvm's inner solver")
	peer := flags.String("peer", "", "a `command` that takes the arguments of \"alsvm qp\" and prints the same JSON")
	judge := flags.String("judge", "", "a `command` that takes PROBLEM ANSWER EPS and exits 0 on a pass")
	if err := flags.Parse(arguments); err != nil {
		return err
	}
	if flags.NArg() == 0 || len(strings.Fields(*judge)) == 0 {
		return errors.New("usage: bench qp --judge COMMAND [flags] FILE…")
	}
	names, solvers := []string{"alsvm"}, [][]string{{w.alsvm, "qp", "--inner", *inner}}
	if words := strings.Fields(*peer); len(words) > 0 {
		names, solvers = append(names, filepath.Base(words[0])), append(solvers, words)
	}
	header := []string{"problem"}
	for _, name := range names {
		header = append(header, name, "s")
	}
	printHeader(header...)
	passes := make([]int, len(solvers))
	var ratios []float64
	for _, path := range flags.Args() {
		name, _, _ := strings.Cut(filepath.Base(path), ".")
		row, outcomes := []string{name}, make([]outcome, len(solvers))
		for i, solver := range solvers {
			o, err := w.solve(slices.Concat(solver, []string{"--json", "--eps", *eps, "--time-limit", *limit, path}), strings.Fields(*judge), path, *eps)
			if err != nil {
				return err
			}
			outcomes[i] = o
			if o.passed {
				passes[i]++
			}
			row = append(row, o.verdict(), fmt.Sprintf("%.4f", o.Seconds))
		}
		printRow(row...)
		if len(outcomes) == 2 && outcomes[0].passed && outcomes[1].passed {
			ratios = append(ratios, (outcomes[0].Seconds+timeShift)/(outcomes[1].Seconds+timeShift))
		}
	}
	fmt.Println()
	for i, name := range names {
		fmt.Printf("%s passes %d of %d\n", name, passes[i], flags.NArg())
	}
	if len(ratios) > 0 {
		fmt.Printf("alsvm takes %.2f times as long on the %d that both pass (geometric mean, times shifted by 10 ms)\n", stat.GeometricMean(ratios, nil), len(ratios))
	}
	return nil
}

func (w workshop) solve(command, judge []string, problem, eps string) (o outcome, err error) {
	m, _ := measure(nil, command...) // a solver that gives up exits with an error, and its output says why
	if !json.Valid([]byte(m.output)) {
		return outcome{Status: "no answer", Seconds: math.NaN()}, nil
	}
	answer := filepath.Join(w.folder, "answer.json")
	if err := errors.Join(json.Unmarshal([]byte(m.output), &o), os.WriteFile(answer, []byte(m.output), 0o600)); err != nil {
		return o, err
	}
	_, rejection := measure(nil, slices.Concat(judge, []string{problem, answer, eps})...)
	o.passed = rejection == nil
	return o, nil
}
