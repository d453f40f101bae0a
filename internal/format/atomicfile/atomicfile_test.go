//go:build unix

package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func writing(content string, outcome error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, content)
		return errors.Join(err, outcome)
	}
}

func check(path string) error {
	_, err := Check(path, Readers{})
	return err
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestReplacesThroughLinkOrNotAtAll(t *testing.T) {
	folder := t.TempDir()
	target, link := filepath.Join(folder, "target"), filepath.Join(folder, "link")
	expect := func(want string) {
		t.Helper()
		entries, _ := os.ReadDir(folder)
		if got, _ := os.ReadFile(target); string(got) != want || len(entries) != 2 {
			t.Fatalf("the target holds %q, want %q; the folder holds %v", got, want, entries)
		}
	}
	must(t, os.Symlink("target", link))
	must(t, Write(link, Readers{}, writing("old", nil)))
	must(t, os.Chmod(target, 0o600))
	must(t, check(link))
	if err := Write(link, Readers{}, writing("half", syscall.ENOSPC)); !errors.Is(err, syscall.ENOSPC) {
		t.Errorf("error %v", err)
	}
	expect("old")
	must(t, Write(link, Readers{}, writing("new", nil)))
	expect("new")
	if info, _ := os.Stat(target); info.Mode().Perm() != 0o600 {
		t.Errorf("permissions became %v", info.Mode())
	}
}

func TestPipeIsWrittenInPlace(t *testing.T) {
	pipe := filepath.Join(t.TempDir(), "pipe")
	must(t, syscall.Mkfifo(pipe, 0o600))
	reader, err := os.OpenFile(pipe, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	must(t, err)
	must(t, Write(pipe, Readers{}, writing("through", nil)))
	if got, _ := io.ReadAll(reader); string(got) != "through" {
		t.Errorf("read %q", got)
	}
	must(t, reader.Close())
}

func TestCheckNamesTheCause(t *testing.T) {
	folder := t.TempDir()
	for path, want := range map[string]string{folder: "it is a folder", folder + "/no/file": "no such file", "": "the name is empty", folder + "/a.XLSX": "the format .xlsx is not written"} {
		if err := check(path); err == nil || !strings.Contains(err.Error(), path+": "+want) {
			t.Errorf("Check(%q) = %v, want %q", path, err, want)
		}
	}
}
