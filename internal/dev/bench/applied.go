package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"
	"gonum.org/v1/gonum/stat"

	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/qp/mps"
)

// benchApplied sets the library's time on each problem of a table beside that of the fastest of several peers.
func benchApplied(w workshop, arguments []string) error {
	flags := pflag.NewFlagSet("applied", pflag.ContinueOnError)
	peers := flags.String("peers", "", "a `command` that takes PROBLEM and prints a JSON object of seconds, null for a failure")
	judge := flags.String("judge", "", "a `command` that takes PROBLEM ANSWER EPS and exits 0 on a pass")
	if err := flags.Parse(arguments); err != nil {
		return err
	}
	if flags.NArg() != 1 || len(strings.Fields(*judge)) == 0 || len(strings.Fields(*peers)) == 0 {
		return errors.New("usage: bench applied --judge COMMAND --peers COMMAND TABLE, whose columns are name and class")
	}
	table, err := readTable(flags.Arg(0))
	if err != nil {
		return err
	}
	printHeader("problem", "status", "first run µs", "µs", "fastest peer", "its µs", "ratio")
	ratios, passes := map[string][]float64{}, 0
	for _, row := range table {
		path := filepath.Join(filepath.Dir(flags.Arg(0)), row["name"]+".qps.gz")
		first, err := w.solve([]string{w.alsvm, "qp", "--json", "--eps", "1e-6", "--threads", "1", path}, strings.Fields(*judge), path, "1e-6")
		seconds, ownErr := leastSeconds(path)
		peer, peerSeconds, peerErr := fastestPeer(append(strings.Fields(*peers), path))
		if err := errors.Join(err, ownErr, peerErr); err != nil {
			return err
		}
		if first.passed {
			passes++
		}
		if first.passed && peer != "" {
			for _, class := range []string{row["class"], "all"} {
				ratios[class] = append(ratios[class], seconds/peerSeconds)
			}
		}
		printRow(row["name"], first.verdict(), fmt.Sprintf("%.0f", 1e6*first.Seconds), fmt.Sprintf("%.0f", 1e6*seconds), peer, fmt.Sprintf("%.0f", 1e6*peerSeconds), fmt.Sprintf("%.2f", seconds/peerSeconds))
	}
	fmt.Printf("\nalsvm passes %d of %d\n\n", passes, len(table))
	printHeader("class", "problems that a peer passes too", "geometric mean of the ratios")
	for _, class := range slices.Sorted(maps.Keys(ratios)) {
		printRow(class, fmt.Sprint(len(ratios[class])), fmt.Sprintf("%.2f", stat.GeometricMean(ratios[class], nil)))
	}
	return nil
}

// leastSeconds times a solve with its set-up, on one thread: once, or six times if that takes under 20 ms.
func leastSeconds(path string) (float64, error) {
	const quick, runs = 0.02, 6
	file, err := mps.Load(path, mps.Settings{})
	least := math.Inf(1)
	for run := 0; err == nil && run < runs && (run == 0 || least < quick); run++ {
		start := time.Now()
		_, err = qp.Solve(context.Background(), file.Problem, qp.Settings{Tolerance: 1e-6, Threads: 1})
		least = min(least, time.Since(start).Seconds())
	}
	return least, err
}

func fastestPeer(command []string) (name string, least float64, err error) {
	m, err := measure(nil, command...)
	var seconds map[string]*float64
	if err == nil {
		err = json.Unmarshal([]byte(m.output), &seconds)
	}
	least = math.Inf(1)
	for peer, taken := range seconds {
		if taken != nil && *taken < least {
			name, least = peer, *taken
		}
	}
	return name, least, err
}

// benchResolve times a Solver on each problem, after changes of q by about a hundredth of each entry.
func benchResolve(_ workshop, paths []string) error {
	const ticks = 500
	printHeader("problem", "median µs", "steps")
	for _, path := range paths {
		file, err := mps.Load(path, mps.Settings{})
		if err != nil {
			return err
		}
		solver, err := qp.NewSolver(file.Problem, qp.Settings{Tolerance: 1e-6})
		random, linear, result := rand.New(rand.NewPCG(1, 0)), slices.Clone(file.Problem.Linear), new(qp.Result)
		var times []float64
		steps := 0
		for tick := 0; tick < ticks && err == nil; tick++ {
			for j, given := range file.Problem.Linear {
				linear[j] = given * (1 + random.NormFloat64()/100)
			}
			start := time.Now()
			err = errors.Join(solver.SetLinear(linear), solver.SolveInto(context.Background(), result))
			times, steps = append(times, time.Since(start).Seconds()), steps+result.Steps
			if err == nil && result.Status != qp.Solved {
				err = fmt.Errorf("%s: %v at tick %d", path, result.Status, tick)
			}
		}
		if err != nil {
			return err
		}
		slices.Sort(times)
		printRow(filepath.Base(path), fmt.Sprintf("%.1f", 1e6*times[ticks/2]), fmt.Sprintf("%.1f", float64(steps)/ticks))
	}
	return nil
}
