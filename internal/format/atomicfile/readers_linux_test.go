package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestNoOthersThanTheReadersMayRead(t *testing.T) {
	needRoot(t)
	defer syscall.Umask(syscall.Umask(0o022))
	source := func(mode fs.FileMode, group int) string {
		path := oldFile(t, 0o700, mode)
		if err := os.Chown(path, -1, group); err != nil {
			t.Skip("cannot change the group: ", err)
		}
		return path
	}
	mine := os.Getegid()
	for name, c := range map[string]struct {
		sources []string
		want    fs.FileMode
	}{
		"open":              {[]string{source(0o644, another), "absent"}, 0o644},
		"of my group":       {[]string{source(0o644, another), source(0o660, mine)}, 0o640},
		"of another group":  {[]string{source(0o640, another)}, 0o600},
		"of two groups":     {[]string{source(0o640, another), source(0o640, mine)}, 0o600},
		"closed to a group": {[]string{source(0o604, another)}, 0o600},
		"private":           {[]string{source(0o600, mine), source(0o640, mine)}, 0o600},
	} {
		linked := oldFile(t, 0o700, 0o644)
		must(t, os.Link(linked, linked+"2"))
		for _, path := range []string{filepath.Join(t.TempDir(), "new"), oldFile(t, 0o700, 0o644), linked} {
			must(t, Write(path, ReadersOf(c.sources...), func(w io.Writer) error {
				info, err := w.(*os.File).Stat()
				if err == nil && info.Mode()&^c.want != 0 {
					t.Errorf("%s: the temporary file has mode %v", name, info.Mode())
				}
				return err
			}))
			if info, _ := os.Stat(path); info.Mode() != c.want {
				t.Errorf("%s: %s has mode %v, want %v", name, path, info.Mode(), c.want)
			}
		}
	}
}

func TestAnotherUsersOpenFileGetsNoPrivateData(t *testing.T) {
	needRoot(t)
	path, readers := oldFile(t, 0o777, 0o666), ReadersOf(oldFile(t, 0o700, 0o600))
	becomeSomeone(t)
	_, err := Check(path, readers)
	if err := errors.Join(err, Write(path, readers, writing("private", nil))); err == nil || strings.Count(err.Error(), "more users may read it") != 2 {
		t.Errorf("error %v", err)
	}
	expectContent(t, path, "old")
}
