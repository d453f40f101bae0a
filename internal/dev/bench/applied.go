package main

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/qp/mps"
)

// benchApplied sets the library's time on each problem beside that of the fastest of several peers.
func benchApplied(w workshop, arguments []string) error {
	var recorded record
	flags := pflag.NewFlagSet("applied [flags] [FILE | FOLDER | TABLE]…", pflag.ContinueOnError)
	recorded.define(flags)
	peers := flags.String("peers", "", "a `command` that takes PROBLEM and prints a JSON object of seconds, null for a failure")
	peersName := flags.String("peers-name", "fastest peer", "their `name` in the chart")
	judge := flags.String("judge", "", judgeUsage)
	limit := flags.Duration("time-limit", time.Minute, "alsvm's, for each problem")
	if err := flags.Parse(arguments); err != nil {
		return err
	}
	programs, err := w.quadraticPrograms(flags.Args())
	if err := errors.Join(err, findCommands(*peers, *judge)); err != nil {
		return err
	}
	var rows, classes [][]string
	var firstRuns []ratio
	ratios, passes := map[string][]ratio{}, 0
	err = each(w, programs, func(p quadraticProgram) error {
		notice(p.name)
		first, err := w.solve([]string{w.alsvm, "qp", "--threads", "1"}, strings.Fields(*judge), p.path, "1e-6", *limit)
		if err != nil {
			return err
		}
		var own measurement
		if first.passed {
			passes++
			own.seconds, err = w.leastSeconds(p.path, *limit)
		}
		peer, other, peerErr := w.fastestPeer(strings.Fields(*peers), p.path)
		r := ratioOf(other, own)
		if r.value > 0 {
			ratios[p.class], firstRuns = append(ratios[p.class], r), append(firstRuns, ratioOf(other, measurement{seconds: first.Seconds}))
		}
		rows = append(rows, []string{p.name, first.verdict(), figure(1e6*first.Seconds, 2), figure(1e6*own.seconds, 2), peer, figure(1e6*other.seconds, 2), r.String()})
		return errors.Join(err, peerErr, recorded.add(*peersName, "QPs from applications", p.name, r))
	})
	addClass := func(name string, ratios []ratio) {
		if name != "" && len(ratios) > 0 {
			classes = append(classes, []string{name, fmt.Sprint(len(ratios)), meanRatio(ratios).String()})
		}
	}
	for _, class := range slices.Sorted(maps.Keys(ratios)) {
		addClass(class, ratios[class])
	}
	addClass("all", slices.Concat(slices.Collect(maps.Values(ratios))...))
	addClass("all, by alsvm's first runs", firstRuns)
	fmt.Print(markdown("One thread, with the set-up.", []string{"problem", "status", "first run µs", "µs", "fastest peer", "its µs", "ratio"}, rows),
		markdown("Geometric means.", []string{"class", "problems", "the fastest peer's time over alsvm's"}, classes))
	printPasses("alsvm", passes, len(programs), *judge)
	return err
}

// leastSeconds times a solve with its set-up, on one thread: once, or six times if that takes under 20 ms.
func (w workshop) leastSeconds(path string, limit time.Duration) (float64, error) {
	const quick, runs = 0.02, 6
	file, err := mps.Load(path, mps.Settings{})
	least := math.Inf(1)
	for run := 0; err == nil && run < runs && (run == 0 || least < quick); run++ {
		start := time.Now()
		_, err = qp.Solve(w.ctx, file.Problem, qp.Settings{Tolerance: 1e-6, Threads: 1, TimeLimit: limit})
		least = min(least, time.Since(start).Seconds())
	}
	if err != nil {
		return 0, err
	}
	return least, nil
}

// fastestPeer returns no name if there is no command, or if all peers fail.
func (w workshop) fastestPeer(command []string, path string) (name string, least measurement, err error) {
	if len(command) == 0 {
		return "", least, nil
	}
	m, err := w.measure(job{command: append(command, path)})
	if err != nil {
		return "", least, err
	}
	seconds, err := decode[map[string]float64](m) // in which null stays 0
	for peer, taken := range seconds {
		if taken > 0 && (name == "" || taken < least.seconds) {
			name, least.seconds = peer, taken
		}
	}
	return name, least, err
}

// benchResolve times a Solver on each problem, after changes of q by about a hundredth of each entry.
func benchResolve(w workshop, arguments []string) error {
	const ticks = 500
	flags := pflag.NewFlagSet("resolve [FILE | FOLDER | TABLE]…", pflag.ContinueOnError)
	if err := flags.Parse(arguments); err != nil {
		return err
	}
	programs, err := w.quadraticPrograms(flags.Args())
	if err != nil {
		return err
	}
	printHeader("problem", "median µs", "steps")
	return each(w, programs, func(p quadraticProgram) error {
		file, err := mps.Load(p.path, mps.Settings{})
		if err != nil {
			return err
		}
		solver, err := qp.NewSolver(file.Problem, qp.Settings{Tolerance: 1e-6})
		random, linear, result := rand.New(rand.NewPCG(1, 0)), slices.Clone(file.Problem.Linear), new(qp.Result)
		var times series
		steps := 0
		for tick := 0; tick < ticks && err == nil; tick++ {
			for j, given := range file.Problem.Linear {
				linear[j] = given * (1 + random.NormFloat64()/100)
			}
			start := time.Now()
			err = errors.Join(solver.SetLinear(linear), solver.SolveInto(w.ctx, result))
			times, steps = append(times, measurement{seconds: time.Since(start).Seconds()}), steps+result.Steps
			if err == nil && result.Status != qp.Solved {
				err = fmt.Errorf("%v at tick %d", result.Status, tick)
			}
		}
		if err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
		printRow(p.name, fmt.Sprintf("%.1f", 1e6*times.median().seconds), fmt.Sprintf("%.1f", float64(steps)/ticks))
		return nil
	})
}
