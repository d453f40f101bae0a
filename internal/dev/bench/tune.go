package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/alfpgm/alsvm/internal/dev/peer"
)

// benchTune runs the default grid search beside LIBSVM's.
func benchTune(w workshop, arguments []string) error {
	if len(arguments) != 1 {
		return errors.New("usage: bench tune DATA")
	}
	data, err := w.plainFile(arguments[0])
	if err != nil || data == "" {
		return errors.Join(fmt.Errorf("cannot read %s", arguments[0]), err)
	}
	libsvm, err := peer.LookPath("svm-train")
	if err != nil {
		return err
	}
	grid, err := measure(nil, "svm-grid", "-svmtrain", libsvm, "-gnuplot", "null", "-out", "null", data)
	if err != nil {
		return err
	}
	ours, err := median(3, nil, w.alsvm, "tune", "--json", data, w.path("model"))
	if err != nil {
		return err
	}
	var report struct {
		Best struct{ C, Gamma, Score float64 }
	}
	words := strings.Fields(grid.output) // which end in C, gamma and the accuracy
	if err := json.Unmarshal([]byte(ours.output), &report); err != nil || len(words) < 3 {
		return errors.Join(errors.New("a search printed no result"), err)
	}
	printHeader("program", "s", "ratio", "C", "gamma", "accuracy %")
	printRow(append([]string{"svm-grid", fmt.Sprintf("%.1f", grid.seconds), "1.0"}, words[len(words)-3:]...)...)
	printRow("alsvm tune", fmt.Sprintf("%.1f", ours.seconds), fmt.Sprintf("%.1f", grid.seconds/ours.seconds), fmt.Sprint(report.Best.C), fmt.Sprint(report.Best.Gamma), fmt.Sprintf("%.4f", 100*report.Best.Score))
	return nil
}
