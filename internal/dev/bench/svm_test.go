//go:build unix

package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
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
	p, err := findPeer([]string{"svm-train", "-m", "9"}, []string{"svm-predict"})
	if err != nil || p.name != "svm-train" || !slices.Equal(slices.Concat(p.train, p.predict), []string{theirs + "/svm-train", "-m", "9", theirs + "/svm-predict"}) {
		t.Errorf("got %+v, %v", p, err)
	}
	if p, err := findPeer([]string{ours + "/svm-train"}, nil); err != nil || p.train[0] != ours+"/svm-train" {
		t.Errorf("a full path became %+v, %v", p, err)
	}
}

func TestOurCommandsAreNeverTheDefaultPeer(t *testing.T) {
	ours, _ := install(t)
	t.Setenv("PATH", ours)
	if err := benchSVM(workshop{}, []string{"absent.tsv"}); !strings.Contains(fmt.Sprint(err), "LIBSVM's svm-train is not on the PATH") {
		t.Errorf("error %v", err)
	}
}
