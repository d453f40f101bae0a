//go:build mpi && linux

package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/atomicfile"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/svm"
)

// A site is a folder with the program and the data.
type site struct{ folder string }

func (s site) path(name string) string { return filepath.Join(s.folder, name) }

func (s site) command(t *testing.T, ranks int, arguments ...string) (*exec.Cmd, *bytes.Buffer, *bytes.Buffer) {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute) // so that a hang fails the test
	t.Cleanup(cancel)
	c := exec.CommandContext(ctx, "mpirun", slices.Concat([]string{"--allow-run-as-root", "--oversubscribe", "-np", fmt.Sprint(ranks), s.path("alsvm-mpi")}, arguments)...)
	output, complaints := new(bytes.Buffer), new(bytes.Buffer)
	c.Dir, c.Stdout, c.Stderr, c.Cancel = s.folder, output, complaints, func() error { return c.Process.Signal(syscall.SIGTERM) }
	return c, output, complaints
}

func (s site) run(t *testing.T, ranks int, arguments ...string) string {
	t.Helper()
	c, output, complaints := s.command(t, ranks, arguments...)
	if err := c.Run(); err != nil {
		t.Fatalf("%v on %d ranks: %v\n%s", arguments, ranks, err, complaints)
	}
	return output.String()
}

type report struct {
	Converged    bool
	Rows, Rounds int
	MPI          struct{ Ranks, Exchanges int }
}

func (s site) train(t *testing.T, ranks int, arguments ...string) (r report) {
	t.Helper()
	output := s.run(t, ranks, append([]string{"train", "--json"}, arguments...)...)
	if err := json.Unmarshal([]byte(output), &r); err != nil || !r.Converged || r.MPI.Ranks != ranks {
		t.Fatalf("%v: %s", err, output)
	}
	return r
}

func (s site) read(t *testing.T, name string) string {
	content, err := os.ReadFile(s.path(name))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// expectOptimal checks the model in this one process, and with the judge where there is one.
func (s site) expectOptimal(t *testing.T, rows string) {
	t.Helper()
	set, setErr := data.Load(s.path(rows))
	model, modelErr := models.Load(s.path("model"))
	if err := errors.Join(setErr, modelErr); err != nil {
		t.Fatal(err)
	}
	if v, err := svm.Verify(t.Context(), set, model, svm.Settings{}); err != nil || !v.Converged {
		t.Errorf("%v: %+v, %v", model.Type, v, err)
	}
	if testenv.HasShared() {
		testenv.Judge(t, "svm.py", s.path(rows), s.path("model"))
	}
}

func TestOnMPI(t *testing.T) {
	testenv.Need(t, "mpirun")
	interfaces, err := net.Interfaces()
	if err != nil || slices.ContainsFunc(interfaces, func(i net.Interface) bool { return i.Flags&(net.FlagUp|net.FlagLoopback) == net.FlagUp }) {
		t.Fatal("MPI listens on every interface, so run this in a network namespace with only loopback; see docs/how-it-works/layout.md ", err)
	}
	s := site{t.TempDir()}
	testenv.Run(t, "go", "build", "-tags", "mpi", "-o", s.path("alsvm-mpi"), ".")
	for name, rows := range map[string]int{"small": 3000, "large": 20000} {
		if err := atomicfile.Write(s.path(name), atomicfile.Readers{}, synthetic.Overlapping(rows, 20, 2).Write); err != nil {
			t.Fatal(err)
		}
	}
	t.Run("every type is solved", s.solving)
	t.Run("dealt work gives the same files", s.dealt)
	t.Run("bad input ends the job", s.refusing)
	t.Run("files that differ are refused", s.differing)
	t.Run("one thread starts and ends MPI", s.oneThread)
	t.Run("a killed job resumes", s.resuming)
}

func (s site) solving(t *testing.T) {
	for i, ranks := range []int{1, 2, 3, 4, 2, 3, 4, 2} {
		if i == 4 {
			t.Setenv("OMPI_MCA_pml", "ob1")
			t.Setenv("OMPI_MCA_btl", "tcp,self")
			t.Setenv("OMPI_MCA_btl_tcp_if_include", "lo")
		}
		kind := fmt.Sprint(max(i-3, 0))
		if r := s.train(t, ranks, "-s", kind, "small", "model"); r.Rows != 3000 || ranks > 1 && r.MPI.Exchanges < r.Rounds {
			t.Errorf("the rows were not spread: %+v", r)
		}
		s.expectOptimal(t, "small")
	}
}

func (s site) dealt(t *testing.T) {
	var files [2]string
	for i, ranks := range []int{1, 3} {
		files[i] = s.run(t, ranks, "tune", "-b", "1", "--log2c", "0,4,2", "--log2g", "-4,0,2", "--checkpoint", fmt.Sprint("search", i), testenv.Data("iris.csv"), "model")
		files[i] += s.run(t, ranks, "predict", "-b", "1", "--decisions", "--report", testenv.Data("iris.csv"), "model", "out.csv") + s.read(t, "model") + s.read(t, "out.csv")
		files[i] += s.run(t, ranks, "train", "-v", "3", testenv.Data("wine.train"))
	}
	if files[0] != files[1] {
		t.Errorf("one rank gives\n%s\nand three give\n%s", files[0], files[1])
	}
}

func (s site) refusing(t *testing.T) {
	good := s.read(t, "small")
	for _, c := range []struct{ tail, flags, want string }{
		{"1 1:x\n1 1:y\n2 1:z\n", "", `bad: line 3001: "1:x"`},
		{"1 1:1e200\n", "-t 1", `bad: line 3001: "1:1e+200": the polynomial kernel overflows`},
		{"", "--test none", "none: no such file"},
		{"", "--checkpoint small", "is not a checkpoint"},
		{"", "--weights -", "must be a plain file"},
	} {
		if err := os.WriteFile(s.path("bad"), []byte(good+c.tail), 0o666); err != nil {
			t.Fatal(err)
		}
		job, _, complaints := s.command(t, 3, append(strings.Fields("train "+c.flags), "bad", "never")...)
		if err := job.Run(); job.ProcessState.ExitCode() != 1 || strings.Count(complaints.String(), c.want) != 1 {
			t.Errorf("%v, and not once %q in:\n%s", err, c.want, complaints)
		}
	}
}

// The second rank runs in a folder whose file has the same name and size, but another first label.
func (s site) differing(t *testing.T) {
	other, content := t.TempDir(), []byte(s.read(t, "small"))
	content[0] = '7'
	if err := os.WriteFile(filepath.Join(other, "small"), content, 0o666); err != nil {
		t.Fatal(err)
	}
	job, _, complaints := s.command(t, 1, "train", "small", "never", ":", "-np", "1", "--wdir", other, s.path("alsvm-mpi"), "train", "small", "never")
	if err := job.Run(); job.ProcessState.ExitCode() != 1 || !strings.Contains(complaints.String(), "small differs between rank 0 and rank 1") {
		t.Errorf("%v:\n%s", err, complaints)
	}
}

// threadSpy stands before the library, by MPI's profiling interface.
const threadSpy = `#include <mpi.h>
#include <stdio.h>
int MPI_Finalize(void) {
	int same;
	PMPI_Is_thread_main(&same);
	puts(same ? "the same thread" : "another thread");
	fflush(stdout);
	return PMPI_Finalize();
}`

func (s site) oneThread(t *testing.T) {
	if err := os.WriteFile(s.path("spy.c"), []byte(threadSpy), 0o666); err != nil {
		t.Fatal(err)
	}
	testenv.Run(t, "mpicc", "-shared", "-fPIC", "-o", s.path("spy.so"), s.path("spy.c"))
	t.Setenv("LD_PRELOAD", s.path("spy.so"))
	t.Setenv("GOMAXPROCS", "4")
	if output := s.run(t, 4, "train", "-q", "small", "model"); output != strings.Repeat("the same thread\n", 4) {
		t.Errorf("MPI_Finalize ran on:\n%s", output)
	}
}

func (s site) resuming(t *testing.T) {
	whole := s.train(t, 1, "large", "model")
	for i, c := range []struct {
		signal  syscall.Signal
		victims []int
	}{{syscall.SIGKILL, []int{1}}, {syscall.SIGKILL, []int{0, 1}}, {syscall.SIGTERM, []int{0, 1}}} {
		state := fmt.Sprint("state", i)
		job, _, _ := s.command(t, 2, "train", "--checkpoint", state, "--checkpoint-every", "20ms", "large", "never")
		job.Env = append(os.Environ(), "ALSVM_SIMD=go") // slow enough to be caught halfway
		if err := job.Start(); err != nil {
			t.Fatal(err)
		}
		const halfway = 4000 * 16 // bytes of support vectors
		for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
			if info, err := os.Stat(s.path(state)); err == nil && info.Size() > halfway {
				break
			}
		}
		ranks := children(t, job.Process.Pid)
		for _, victim := range c.victims {
			_ = syscall.Kill(ranks[victim], c.signal) // the launcher may have been quicker
		}
		err := job.Wait()
		if _, missing := os.Stat(s.path("never")); err == nil || missing == nil {
			t.Fatalf("the job outlived %v", c.signal)
		}
		if r := s.train(t, 1+i, "--checkpoint", state, "large", "model"); r.Rounds >= whole.Rounds {
			t.Errorf("%d rounds after %v, and %d from the start", r.Rounds, c.signal, whole.Rounds)
		}
		s.expectOptimal(t, "large")
	}
}

func children(t *testing.T, parent int) (pids []int) {
	for word := range strings.FieldsSeq(testenv.Run(t, "pgrep", "-P", fmt.Sprint(parent))) {
		pid, err := strconv.Atoi(word)
		if err != nil {
			t.Fatal(err)
		}
		pids = append(pids, pid)
	}
	return pids
}
