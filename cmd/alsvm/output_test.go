//go:build linux

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/internal/dev/testenv"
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
