package main

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"time"
)

// A measurement is one run of a program.
type measurement struct {
	seconds, peakMB float64
	output          string
}

// measure runs a command, with more variables in its environment. After a failure
// the measurement is still filled in.
func measure(environment []string, command ...string) (measurement, error) {
	process := exec.Command(command[0], command[1:]...)
	var output, complaints bytes.Buffer
	process.Env, process.Stdout, process.Stderr = append(os.Environ(), environment...), &output, &complaints
	start := time.Now()
	err := process.Run()
	m := measurement{seconds: time.Since(start).Seconds(), output: output.String()}
	if process.ProcessState != nil {
		m.peakMB = peakMB(process.ProcessState)
	}
	if err != nil {
		return m, fmt.Errorf("%v: %w: %s", command, err, bytes.TrimSpace(complaints.Bytes()))
	}
	return m, nil
}

// median runs a command several times, and returns the median time with the highest peak of memory.
func median(runs int, environment []string, command ...string) (measurement, error) {
	var all []measurement
	peak := 0.0
	for range max(runs, 1) {
		m, err := measure(environment, command...)
		if err != nil {
			return m, err
		}
		all, peak = append(all, m), max(peak, m.peakMB)
	}
	slices.SortFunc(all, func(a, b measurement) int { return cmp.Compare(a.seconds, b.seconds) })
	m := all[len(all)/2]
	m.peakMB = peak
	return m, nil
}
