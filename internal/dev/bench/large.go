package main

import (
	"fmt"
	"os/exec"
	"slices"

	"github.com/spf13/pflag"
)

// trainReport is the part of "train --json" that the tables show.
type trainReport struct {
	Violation      float64
	Rounds         int
	SupportVectors int `json:"support_vectors"`
	MPI            struct {
		Exchanges    float64
		Received     float64 `json:"bytes_received"`
		Broadcast    float64 `json:"bytes_broadcast"`
		BlockSeconds float64 `json:"block_seconds"`
	}
}

func (w workshop) trainOnGenerated(rows, runs int, command ...string) (m measurement, r trainReport, err error) {
	train, _, err := w.generate(row{"data": "clouds", "rows": fmt.Sprint(rows)})
	if err == nil {
		m, err = w.train(runs, slices.Concat(command, []string{"--json", train})...)
	}
	if err == nil {
		r, err = decode[trainReport](m)
	}
	return m, r, err
}

// benchGrowth trains on ever more generated rows.
func benchGrowth(w workshop, arguments []string) error {
	flags := pflag.NewFlagSet("growth", pflag.ContinueOnError)
	sizes := flags.IntSlice("rows", []int{50_000, 100_000, 200_000, 500_000}, "the sizes to train on")
	if err := flags.Parse(arguments); err != nil {
		return err
	}
	printHeader("rows", "s", "peak MB", "vectors", "rounds", "violation")
	for _, rows := range *sizes {
		m, r, err := w.trainOnGenerated(rows, 1, w.alsvm, "train")
		if err != nil {
			return err
		}
		printRow(fmt.Sprint(rows), fmt.Sprintf("%.1f", m.seconds), figure(m.peakMB, 2), fmt.Sprint(r.SupportVectors), fmt.Sprint(r.Rounds), fmt.Sprintf("%.2g", r.Violation))
	}
	return nil
}

// benchRanks trains on ranks of one thread each.
func benchRanks(w workshop, arguments []string) error {
	flags := pflag.NewFlagSet("ranks", pflag.ContinueOnError)
	rows := flags.Int("rows", 200_000, "the size to train on")
	counts := flags.IntSlice("ranks", []int{1, 2}, "the numbers of ranks")
	if err := flags.Parse(arguments); err != nil {
		return err
	}
	if output, err := exec.Command("go", "-C", w.checkout, "build", "-tags", "mpi", "-o", w.path("alsvm-mpi"), "./cmd/alsvm-mpi").CombinedOutput(); err != nil {
		return fmt.Errorf("building alsvm-mpi: %w\n%s", err, output)
	}
	printHeader("ranks", "s", "ratio", "largest rank's MB", "rounds", "exchanges a round", "kB to rank 0 a round", "kB from it a round", "s on blocks")
	var seconds []float64
	for _, ranks := range *counts {
		m, r, err := w.trainOnGenerated(*rows, 3, "mpirun", "--allow-run-as-root", "-np", fmt.Sprint(ranks), w.path("alsvm-mpi"), "train", "--threads", "1")
		if err != nil {
			return err
		}
		seconds = append(seconds, m.seconds)
		perRound := func(total float64) string { return fmt.Sprintf("%.1f", total/float64(r.Rounds)) }
		printRow(fmt.Sprint(ranks), fmt.Sprintf("%.1f", m.seconds), fmt.Sprintf("%.2f", seconds[0]/m.seconds), figure(m.peakMB, 2), fmt.Sprint(r.Rounds),
			perRound(r.MPI.Exchanges), perRound(r.MPI.Received/1000), perRound(r.MPI.Broadcast/1000), fmt.Sprintf("%.2f", r.MPI.BlockSeconds))
	}
	return nil
}
