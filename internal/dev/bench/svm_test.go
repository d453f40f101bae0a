//go:build unix

package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// install makes two folders with svm-train and svm-predict: Go programs in one, and scripts in the other.
func install(t *testing.T) (ours, theirs string) {
	ours, theirs = t.TempDir(), t.TempDir()
	self, err := os.Executable()
	for _, name := range []string{"svm-train", "svm-predict"} {
		err = errors.Join(err, os.Symlink(self, filepath.Join(ours, name)), os.WriteFile(filepath.Join(theirs, name), []byte("#!/bin/sh\n"), 0o755))
	}
	if err != nil {
		t.Fatal(err)
	}
	return ours, theirs
}

func TestThePeerIsFoundBehindOurCommands(t *testing.T) {
	ours, theirs := install(t)
	t.Setenv("PATH", ours+":"+theirs)
	found, err := workshop{}.findPeers([]string{"libsvm", "liblinear"}, false, "")
	if err != nil || len(found) != 1 || !slices.Equal(slices.Concat(found[0].train, found[0].predict), []string{theirs + "/svm-train", "-q", "-m", "4000", theirs + "/svm-predict"}) {
		t.Errorf("got %+v, %v", found, err)
	}
}

func TestOurCommandsAreNeverThePeer(t *testing.T) {
	ours, _ := install(t)
	t.Setenv("PATH", ours)
	if err := benchSVM(workshop{}, []string{"--peers", "libsvm"}); !strings.Contains(fmt.Sprint(err), "LIBSVM's svm-train is not on the PATH") {
		t.Errorf("error %v", err)
	}
}

func TestRunsAlternateOnNewFilesAndOutliveAFailure(t *testing.T) {
	w := testWorkshop(t)
	script := func(name, body string, r role) *trial {
		return &trial{program: program{role: r, train: []string{"sh", "-c", "printf " + name + " >>" + w.path("order") + "; " + body}}, model: w.path(name)}
	}
	const writeNew = `test ! -e "$0" && : >"$0"`
	trials := []*trial{script("a", writeNew, ours), script("b", "exit 1", libsvm), script("c", writeNew, variant)}
	(&svmOptions{runs: 3}).alternate(w, trials, func(t *trial) (*series, []string, string) { return &t.training, t.train, t.model })
	order, err := os.ReadFile(w.path("order"))
	if err != nil || string(order) != "abcacac" || trials[0].err != nil || trials[1].err == nil || len(trials[2].training) != 3 {
		t.Errorf("order %s, errors %v, %v and %v", order, err, trials[0].err, trials[1].err)
	}
}

func TestARunOverItsLimitIsALowerBound(t *testing.T) {
	m, err := testWorkshop(t).measure(job{command: []string{"sleep", "600"}, limit: 10 * time.Millisecond, memory: true})
	if err != nil || m.String() != "over 0.01" {
		t.Errorf("got %v, %v", m, err)
	}
}

func TestPeakMemoryIsTheChildsOwn(t *testing.T) {
	if gnuTime() == "" {
		t.Skip("needs GNU time")
	}
	ballast := bytes.Repeat([]byte{1}, 32<<20)
	m, err := testWorkshop(t).measure(job{command: []string{"true"}, memory: true})
	if err != nil || m.peakMB <= 0 || m.peakMB > 5 {
		t.Errorf("true took %g MB beside a parent of over %d MB: %v", m.peakMB, len(ballast)>>20, err)
	}
}

func TestWhoDecidesThatAQPPasses(t *testing.T) {
	for _, c := range []struct {
		output string
		judge  []string
		want   string
	}{
		{`{"status":"solved"}`, nil, "solved"},
		{`{"status":"stalled"}`, nil, "stalled (no pass)"},
		{`{"status":"solved"}`, []string{"false"}, "solved (no pass)"},
		{`{"status":"stalled"}`, []string{"true"}, "stalled"},
		{`crash`, []string{"true"}, "no answer (no pass)"},
	} {
		o, err := testWorkshop(t).solve([]string{"sh", "-c", `echo "$0"; exit 3`, c.output}, c.judge, "problem", "1e-6", time.Minute)
		if err != nil || o.verdict() != c.want {
			t.Errorf("%+v: %q, %v", c, o.verdict(), err)
		}
	}
	if _, err := testWorkshop(t).solve([]string{"sh", "-c", "echo {}"}, []string{"./absent"}, "problem", "1e-6", time.Minute); err == nil {
		t.Error("a judge that cannot start is no error")
	}
}
