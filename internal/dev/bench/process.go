package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

// A job is one run of a program.
type job struct {
	command     []string
	environment []string      // more variables
	limit       time.Duration // after which it is killed; 0 is none
	memory      bool          // measure its peak too
}

// A measurement is what a job took, or the median of several. Zero means unknown.
type measurement struct {
	seconds, peakMB float64
	over            bool // killed at the limit, so that seconds is a lower bound
	output          string
}

// gnuTime is the path of GNU time, or "". On Linux a child's peak memory starts from that of its parent,
// so the figure that this process gets is of no use for a small child. GNU time is a parent of about 1 MB.
var gnuTime = sync.OnceValue(func() string {
	for _, name := range []string{"time", "gtime"} {
		if version, err := exec.Command(name, "--version").CombinedOutput(); err == nil && bytes.Contains(version, []byte("GNU")) {
			return name
		}
	}
	notice("peak memory is left out: it needs GNU time")
	return ""
})

// measure runs a job. Reaching the limit is no error. After a failure the output is still filled in.
func (w workshop) measure(j job) (measurement, error) {
	ctx, command, peakFile := w.ctx, j.command, w.path("peak")
	metered := j.memory && gnuTime() != ""
	if metered {
		command = slices.Concat([]string{gnuTime(), "-f", "%M", "-o", peakFile}, command)
		defer func() { _ = os.Remove(peakFile) }() // the folder goes in the end anyway
	}
	if j.limit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, j.limit)
		defer cancel()
	}
	process := exec.CommandContext(ctx, command[0], command[1:]...)
	killWithChildren(process)
	var output, complaints bytes.Buffer
	process.Env, process.Stdout, process.Stderr = append(os.Environ(), j.environment...), &output, &complaints
	process.WaitDelay = time.Second
	start := time.Now()
	err := process.Run()
	m := measurement{seconds: time.Since(start).Seconds(), output: output.String()}
	switch {
	case err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded):
		return measurement{seconds: j.limit.Seconds(), over: true}, nil
	case err != nil:
		return m, fmt.Errorf("%s: %w: %s", strings.Join(j.command, " "), err, bytes.TrimSpace(complaints.Bytes()))
	case metered:
		text, readErr := os.ReadFile(peakFile)
		kilobytes, parseErr := strconv.ParseFloat(string(bytes.TrimSpace(text)), 64)
		m.peakMB, err = kilobytes/1024, errors.Join(readErr, parseErr)
	}
	return m, err
}

// exited reports whether an error of measure comes from a program that did start.
func exited(err error) bool { return errors.As(err, new(*exec.ExitError)) }

// decode reads the JSON that a program printed.
func decode[T any](m measurement) (report T, err error) {
	if err := json.Unmarshal([]byte(m.output), &report); err != nil {
		return report, fmt.Errorf("no JSON in the output %.80q: %w", m.output, err)
	}
	return report, nil
}

// A series is the runs of one program on one problem.
type series []measurement

func (s series) total() (seconds float64) {
	for _, m := range s {
		seconds += m.seconds
	}
	return seconds
}

// median has the last run's output and the highest peak. One run over the limit decides the whole.
func (s series) median() (m measurement) {
	if len(s) == 0 {
		return m
	}
	m = s[len(s)-1]
	if m.over {
		return m
	}
	var times []float64
	for _, run := range s {
		times, m.peakMB = append(times, run.seconds), max(m.peakMB, run.peakMB)
	}
	slices.Sort(times)
	m.seconds = (times[(len(s)-1)/2] + times[len(s)/2]) / 2
	return m
}

// write runs a job whose last argument is a file to write. Replacing a file costs an fsync, so the old one is removed first.
func (w workshop) write(j job, path string) (measurement, error) {
	if err := os.RemoveAll(path); err != nil {
		return measurement{}, err
	}
	j.command = append(slices.Clone(j.command), path)
	return w.measure(j)
}

// train runs a command of alsvm several times, with a model's path as its last argument.
func (w workshop) train(runs int, command ...string) (measurement, error) {
	var s series
	for run := range max(runs, 1) {
		m, err := w.write(job{command: command, memory: run == 0}, w.path("model"))
		if err != nil {
			return measurement{}, err
		}
		s = append(s, m)
	}
	return s.median(), nil
}
