package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/internal/testenv"
)

func TestTheSquaredLossInEveryCommand(t *testing.T) {
	rows, model := testenv.Data("iris.csv"), filepath.Join(t.TempDir(), "model")
	for _, c := range [][2]string{{"train", ""}, {"train -b 1 -t laplace", ""}, {"train -t linear", ""}, {"tune", "-c 2"}, {"train -s 3 --label 1", ""}} {
		run(t, "alsvm "+c[0]+" --loss squared "+c[1], rows, model)
		run(t, "alsvm verify --loss squared "+c[1], rows, model)
		run(t, "alsvm predict", rows, model, model+".txt")
	}
	run(t, "alsvm train --loss squared -v 3", rows)
	if report := run(t, "alsvm auto --json --loss squared", rows, model); !strings.Contains(report, "--loss squared") {
		t.Errorf("the flags lack the loss: %s", report)
	}
	mustFail(t, exec.Command("our-train", "--loss", "squared", testenv.Data("wine.train"), model+".plain"), "--loss is unknown")
	mustFail(t, exec.Command("alsvm", "train", "--loss", "squared", "-s", "3", "-p", "0.1", rows, model), "has no epsilon")
	mustFail(t, exec.Command("alsvm", "tune", "--loss", "squared", "-s", "3", "--label", "1", "--epsilons", "0.1", rows, model), "has no epsilon")
}
