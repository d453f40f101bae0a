package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/internal/testenv"
)

func TestTheLaplaceKernelInEveryCommand(t *testing.T) {
	rows, model := testenv.Data("iris.csv"), filepath.Join(t.TempDir(), "model")
	expect := func(got, want string) {
		t.Helper()
		if !strings.Contains(got, want) {
			t.Errorf("%q is not in %s", want, got)
		}
	}
	for _, c := range [][2]string{{"train", "0.17"}, {"train --delta 0", "0"}, {"tune -c 1 --delta 2", "2"}} {
		run(t, "alsvm "+c[0]+" -t laplace", rows, model)
		run(t, "alsvm verify", rows, model)
		info := run(t, "alsvm info", model)
		expect(info, ", delta "+c[1]+"\n")
		expect(info, "LIBSVM lacks this kernel")
	}
	expect(run(t, "alsvm auto --json -t laplace --delta 0", rows, model), "--delta 0")
	expect(run(t, "alsvm __complete train -t l"), "laplace")
	mustFail(t, exec.Command("alsvm", "export", model, model+".plain"), "the laplace kernel, which LIBSVM lacks")
	for _, name := range []string{"laplace", "5"} {
		mustFail(t, exec.Command("our-train", "-t", name, testenv.Data("wine.train"), model+".plain"), "LIBSVM has no laplace kernel")
	}
	mustFail(t, exec.Command("alsvm", "train", "-t", "laplace", "--delta", "-1", rows, model), "delta is -1")
}
