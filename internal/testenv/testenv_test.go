package testenv

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// A spy notes how a test would have been stopped.
type spy struct {
	testing.TB
	outcome string
}

func (s *spy) stop(outcome string) {
	s.outcome = outcome
	runtime.Goexit()
}

func (s *spy) Skip(...any)           { s.stop("skip") }
func (s *spy) Skipf(string, ...any)  { s.stop("skip") }
func (s *spy) Fatalf(string, ...any) { s.stop("fail") }

func TestCIDemandsFilesOnlyWhereTheFolderExists(t *testing.T) {
	defer func(original string) { sharedFolder = original }(sharedFolder)
	present := t.TempDir()
	absent := filepath.Join(present, "absent")
	if err := os.WriteFile(filepath.Join(present, "file"), nil, 0o666); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ folder, name, ci, want string }{
		{present, "file", "true", "run"},
		{present, "other", "true", "fail"},
		{present, "other", "", "skip"},
		{absent, "file", "true", "skip"},
		{absent, "file", "", "skip"},
	} {
		t.Setenv("CI", c.ci)
		sharedFolder = c.folder
		s, ended := &spy{t, "run"}, make(chan struct{})
		go func() {
			defer close(ended)
			Shared(s, c.name)
		}()
		<-ended
		if s.outcome != c.want {
			t.Errorf("%+v: got %s", c, s.outcome)
		}
	}
}
