package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"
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
	var recorded record
	flags := pflag.NewFlagSet("qp [flags] [FILE | FOLDER | TABLE]…", pflag.ContinueOnError)
	recorded.define(flags)
	eps := flags.String("eps", "1e-6", "the tolerance")
	limit := flags.Duration("time-limit", time.Minute, "for each problem")
	inner := flags.String("inner", "auto", "alsvm's inner solver")
	peer := flags.String("peer", "", "a `command` that takes the arguments of \"alsvm qp\" and prints the same JSON")
	peerName := flags.String("peer-name", "peer", "its `name` in the tables and the chart")
	judge := flags.String("judge", "", judgeUsage)
	if err := flags.Parse(arguments); err != nil {
		return err
	}
	programs, err := w.quadraticPrograms(flags.Args())
	if err := errors.Join(err, findCommands(*peer, *judge)); err != nil {
		return err
	}
	names, solvers, header := []string{"alsvm"}, [][]string{{w.alsvm, "qp", "--inner", *inner}}, []string{"problem", "alsvm", "s"}
	if words := strings.Fields(*peer); len(words) > 0 {
		names, solvers, header = append(names, *peerName), append(solvers, words), append(header, *peerName, "s")
	}
	printHeader(header...)
	passes := make([]int, len(solvers))
	var plain, shifted []ratio
	err = each(w, programs, func(p quadraticProgram) error {
		cells, outcomes := []string{p.name}, make([]outcome, len(solvers))
		for i, solver := range solvers {
			o, err := w.solve(solver, strings.Fields(*judge), p.path, *eps, *limit)
			if err != nil {
				return err
			}
			if o.passed {
				passes[i]++
			}
			outcomes[i], cells = o, append(cells, o.verdict(), figure(o.Seconds, 3))
		}
		printRow(cells...)
		if len(outcomes) < 2 || !outcomes[0].passed || !outcomes[1].passed {
			return nil
		}
		own, other := outcomes[0].Seconds, outcomes[1].Seconds
		r := ratioOf(measurement{seconds: other}, measurement{seconds: own})
		plain, shifted = append(plain, r), append(shifted, ratio{value: (other + timeShift) / (own + timeShift)})
		return recorded.add(*peerName, "QP and LP files", p.name, r)
	})
	fmt.Println()
	for i, name := range names {
		printPasses(name, passes[i], len(programs), *judge)
	}
	if len(plain) > 0 {
		fmt.Printf("On the %d that both pass, %s's time over alsvm's is %.2f in the geometric mean, and %.2f with times shifted by 10 ms.\n",
			len(plain), *peerName, meanRatio(plain).value, meanRatio(shifted).value)
	}
	return err
}

const judgeUsage = "a `command` that takes PROBLEM ANSWER EPS and exits 0 on a pass (default: trust the status)"

func printPasses(name string, passes, problems int, judge string) {
	by := "by the judge"
	if strings.TrimSpace(judge) == "" {
		by = "by its own status"
	}
	fmt.Printf("%s passes %d of %d, %s.\n", name, passes, problems, by)
}

// solve runs a solver and has its answer judged. It is an error only if either cannot be started, or if alsvm gives no answer.
func (w workshop) solve(solver, judge []string, problem, eps string, limit time.Duration) (outcome, error) {
	const grace = 30 * time.Second // for reading and writing, which the solver's own limit leaves out
	m, err := w.measure(job{command: slices.Concat(solver, []string{"--json", "--eps", eps, "--time-limit", limit.String(), problem}), limit: limit + grace})
	if err != nil && !exited(err) { // a solver that gives up exits with an error, and its output says why
		return outcome{}, err
	}
	o, malformed := decode[outcome](m)
	if malformed != nil && solver[0] == w.alsvm {
		return outcome{}, cmp.Or(err, malformed)
	} else if malformed != nil {
		notice(cmp.Or(err, malformed).Error())
		return outcome{Status: "no answer"}, w.ctx.Err()
	}
	if len(judge) == 0 {
		o.passed = slices.Contains([]string{"solved", "infeasible", "unbounded"}, o.Status)
		return o, nil
	}
	if err := os.WriteFile(w.path("answer.json"), []byte(m.output), 0o600); err != nil {
		return o, err
	}
	_, err = w.measure(job{command: slices.Concat(judge, []string{problem, w.path("answer.json"), eps})})
	o.passed = err == nil
	if exited(err) {
		return o, w.ctx.Err()
	}
	return o, err
}
