//go:build linux

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/internal/testenv"
)

func mustFail(t *testing.T, command *exec.Cmd, want string) {
	t.Helper()
	var complaints strings.Builder
	command.Stderr = &complaints
	if err := command.Run(); command.ProcessState.ExitCode() != 1 || !strings.Contains(complaints.String(), want) {
		t.Errorf("%v: %v, %q; want %q", command.Args, err, &complaints, want)
	}
}

func TestAClosedPipeIsAnError(t *testing.T) {
	reader, writer, err := os.Pipe()
	if err != nil || reader.Close() != nil {
		t.Fatal(err)
	}
	defer writer.Close()
	rows, model := testenv.Data("wine.test"), testenv.Data("formats/wine-plain.model")
	for _, arguments := range [][]string{{"predict", rows, model}, {"train", rows, "-"}, {"train", rows, os.DevNull}, {"scale", rows}, {"info", model}, {"version"}} {
		command := exec.Command("alsvm", arguments...)
		command.Stdout = writer
		mustFail(t, command, "cannot write to standard output: broken pipe")
	}
}

// A limit on the size of files fails a write partway, as a full disk does.
func TestAFullDiskLeavesTheOldFile(t *testing.T) {
	folder, rows := t.TempDir(), testenv.Data("digits.train")
	output, model := filepath.Join(folder, "output"), filepath.Join(t.TempDir(), "model")
	testenv.Run(t, "alsvm", "train", rows, model)
	t.Setenv("TMPDIR", folder) // where a model's second try fails too
	for _, arguments := range [][]string{{"train", rows, output}, {"predict", rows, model, output}, {"export", model, output}} {
		arguments = append(arguments, "--force")
		if err := os.WriteFile(output, []byte("old"), 0o666); err != nil {
			t.Fatal(err)
		}
		mustFail(t, exec.Command("sh", append([]string{"-c", `ulimit -f 1; exec alsvm "$@"`, "sh"}, arguments...)...), "cannot write "+output+": file too large")
		kept, _ := os.ReadFile(output)
		if entries, _ := os.ReadDir(folder); string(kept) != "old" || len(entries) != 1 {
			t.Errorf("%v left %q, in a folder of %d files", arguments, kept, len(entries))
		}
	}
}

// The data file is missing, so the refusal comes before any reading.
func TestAReadOnlyOutputIsRefusedAtOnce(t *testing.T) {
	output := scratchFile(t, "old")
	must(t, os.Chmod(output, 0o444))
	for _, arguments := range [][]string{
		{"train", "none", output}, {"auto", "none", output}, {"train", "--checkpoint", output, "none", os.DevNull},
		{"predict", "none", "none", output}, {"scale", "-s", output, "none"}, {"export", "none", output},
	} {
		mustFail(t, exec.Command("alsvm", arguments...), "cannot write "+output+": the file is read-only")
	}
}

func TestWorkIsSavedBeforeAnythingIsPrinted(t *testing.T) {
	rows := testenv.Data("iris.csv")
	for command, files := range map[string]int{
		"tune -c 1 --plot p.svg --vectors v $0 m": 3, "auto --plot p.svg $0 m": 2, "train --test $0 $0 m": 1, "scale -s r $0": 1,
		"auto --plot p.svg --vectors v $0 -": 3, // with the spare model
		"predict $0 $1 out":                  1, "export $1 plain -": 1, "export $1 - r": 1,
	} {
		shell := exec.Command("sh", "-c", "TMPDIR=. exec alsvm "+command+" >/dev/full", absolute(t, rows), absolute(t, testenv.Data("formats/iris-1.model")))
		shell.Dir = t.TempDir()
		mustFail(t, shell, "cannot write to standard output: no space left")
		if entries, _ := os.ReadDir(shell.Dir); len(entries) != files {
			t.Errorf("%s saved %v", command, entries)
		}
	}
}

func absolute(t *testing.T, path string) string {
	path, err := filepath.Abs(path)
	must(t, err)
	return path
}

func TestOutputsAreNoMoreReadableThanTheirInputs(t *testing.T) {
	const script = `set -e; umask 022; cp "$0" open; cp "$0" data; chmod 644 open; chmod $1 data; touch old
		alsvm tune -c 1 data m --plot p.svg --vectors v --checkpoint c
		alsvm train - old <data
		alsvm predict open m out; alsvm encode data m rows; alsvm export m plain; alsvm scale -s range data
		rm open`
	for _, mode := range []os.FileMode{0o600, 0o640, 0o644} {
		shell := exec.Command("sh", "-c", script, absolute(t, testenv.Data("iris.csv")), fmt.Sprintf("%o", mode))
		shell.Dir = t.TempDir()
		if output, err := shell.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
		entries, _ := os.ReadDir(shell.Dir)
		for _, entry := range entries {
			if info, _ := entry.Info(); info.Mode() != mode || len(entries) != 11 {
				t.Errorf("%s, one of %d files, has mode %v, and the data %v", entry.Name(), len(entries), info.Mode(), mode)
			}
		}
	}
}
