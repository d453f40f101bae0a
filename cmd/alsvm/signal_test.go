//go:build linux

package main

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/alfpgm/alsvm/internal/testenv"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A job is a shell's command, in a folder and a process group of its own. Its input stays open.
type job struct {
	*exec.Cmd
	input  io.WriteCloser
	output strings.Builder
}

// startJob gives the script $1 and so on. It undoes any ignoring of signals that the test has inherited.
func startJob(t *testing.T, script string, arguments ...string) *job {
	j := &job{Cmd: exec.CommandContext(t.Context(), "env", append([]string{"--default-signal", testenv.Need(t, "bash"), "-c", script, "bash"}, arguments...)...)}
	j.Dir, j.Stdout, j.Stderr, j.SysProcAttr = t.TempDir(), &j.output, &j.output, &syscall.SysProcAttr{Setpgid: true}
	j.Cancel = func() error { return syscall.Kill(-j.Process.Pid, syscall.SIGKILL) }
	var err error
	j.input, err = j.StdinPipe()
	must(t, err)
	must(t, j.Start())
	return j
}

func (j *job) files(pattern string) []string {
	names, _ := filepath.Glob(filepath.Join(j.Dir, pattern)) // the patterns are valid
	return names
}

func await(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("waited in vain for ", what)
		}
	}
}

// awaitTemporary passes over the file that only tries the folder, by waiting for the rows to be read.
func (j *job) awaitTemporary(t *testing.T) {
	_, err := io.WriteString(j.input, strings.Repeat("\n", 1<<21)) // more than a pipe holds
	must(t, err)
	await(t, "a temporary file", func() bool { return len(j.files(".alsvm-*.tmp")) > 0 })
}

func (j *job) expectDeathBy(t *testing.T, signal syscall.Signal) {
	t.Helper()
	must(t, syscall.Kill(-j.Process.Pid, signal))
	err := j.Wait()
	if status := j.ProcessState.Sys().(syscall.WaitStatus); status.Signal() != signal || len(j.files(".alsvm-*")) > 0 {
		t.Errorf("%v led to %v, and left %v\n%s", signal, err, j.files("*"), &j.output)
	}
}

var endingSignals = []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP}

func TestASignalLeavesNoFileWhilePredictWaits(t *testing.T) {
	t.Parallel()
	scripts := map[string]syscall.Signal{`for i in 1 2; do our-predict - "$1" out; echo went on; done`: syscall.SIGINT}
	for _, signal := range endingSignals {
		scripts[fmt.Sprint(`exec alsvm predict - "$1" out # `, signal)] = signal
	}
	for script, signal := range scripts {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			j := startJob(t, script, testenv.Data("formats/wine-plain.model"))
			j.awaitTemporary(t)
			j.expectDeathBy(t, signal)
			if output := j.output.String(); len(j.files("*")) > 0 || !strings.HasSuffix(output, " interrupted\n") {
				t.Errorf("printed %q, and left %v", output, j.files("*"))
			}
		})
	}
}

func TestAnIgnoredSignalStaysIgnored(t *testing.T) {
	j := startJob(t, `trap "" HUP INT; exec alsvm predict - "$1" out`, testenv.Data("formats/wine-plain.model"))
	j.awaitTemporary(t)
	must(t, j.Process.Signal(syscall.SIGHUP))
	must(t, j.Process.Signal(syscall.SIGINT))
	_, err := io.WriteString(j.input, contentOf(t, testenv.Data("wine.test")))
	must(t, err)
	must(t, j.input.Close())
	if err := j.Wait(); err != nil || len(j.files("out")) == 0 {
		t.Errorf("%v: %s", err, &j.output)
	}
}

// longSearch is never done before the test has acted.
const longSearch = `exec alsvm tune --threads 1 --log2c -5,15,0.25 --log2g -15,3,0.25 --checkpoint kept/state`

func TestASignalSavesTheCheckpoint(t *testing.T) {
	for _, signal := range endingSignals {
		j := startJob(t, "mkdir kept; "+longSearch+` "$1" model`, testenv.Data("digits.train"))
		await(t, "the checkpoint", func() bool { return len(j.files("kept/state")) > 0 })
		must(t, os.Remove(j.files("kept/state")[0]))
		j.expectDeathBy(t, signal)
		if len(j.files("kept/*")) != 1 || len(j.files("kept/state")) != 1 || !strings.Contains(j.output.String(), "the same command resumes") {
			t.Errorf("%v left %v: %s", signal, j.files("kept/*"), &j.output)
		}
	}
}

func TestAFailingCheckpointWarnsDuringTheRun(t *testing.T) {
	j := startJob(t, "mkdir kept; "+longSearch+` --checkpoint-every 5ms "$1" model 2>log`, testenv.Data("digits.train"))
	await(t, "the checkpoint", func() bool { return len(j.files("kept/state")) > 0 })
	must(t, os.Rename(filepath.Join(j.Dir, "kept"), filepath.Join(j.Dir, "gone")))
	await(t, "the warning", func() bool {
		return strings.Contains(contentOf(t, j.files("log")[0]), "alsvm: warning: cannot write kept/state: ")
	})
	j.expectDeathBy(t, syscall.SIGTERM)
}

func TestAModelOutlivesItsFolder(t *testing.T) {
	// The pipe opens only after the output was checked.
	j := startJob(t, `mkdir out spare; mkfifo rows; (exec >rows; rmdir out; cat "$1") & TMPDIR=spare alsvm train rows out/model`, testenv.Data("wine.train"))
	err := j.Wait()
	saved := j.files("spare/*")
	if j.ProcessState.ExitCode() != 1 || len(saved) != 1 || !strings.Contains(j.output.String(), "the model was saved as spare/"+filepath.Base(saved[0])) {
		t.Fatalf("%v, leaving %v: %s", err, saved, &j.output)
	}
	testenv.Run(t, "alsvm", "verify", testenv.Data("wine.train"), saved[0])
}
