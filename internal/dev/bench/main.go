// Command bench measures alsvm beside other programs, whole process against
// whole process. Run it inside the checkout; docs/benchmark.md describes it.
package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/spf13/pflag"
)

var suites = map[string]func(w workshop, arguments []string) error{
	"svm": benchSVM, "tune": benchTune, "growth": benchGrowth, "ranks": benchRanks, "tile": benchTile, "qp": benchQP,
	"applied": benchApplied, "resolve": benchResolve, "library": benchLibrary, "data": writeData,
}

func main() {
	if err := run(os.Args[1:]); err != nil && !errors.Is(err, pflag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

// A workshop is a temporary folder with a fresh build of alsvm.
type workshop struct{ folder, alsvm string }

func (w workshop) path(name string) string { return filepath.Join(w.folder, name) }

func run(arguments []string) (err error) {
	if len(arguments) == 0 || suites[arguments[0]] == nil {
		return errors.New("usage: bench svm|tune|growth|ranks|tile|qp|applied|resolve|library|data [flags] …")
	}
	var w workshop
	w.folder, err = os.MkdirTemp("", "alsvm-bench")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(w.folder)) }()
	w.alsvm = w.path("alsvm")
	if output, err := exec.Command("go", "build", "-o", w.alsvm, "github.com/alfpgm/alsvm/cmd/alsvm").CombinedOutput(); err != nil {
		return fmt.Errorf("building alsvm: %w\n%s", err, output)
	}
	return suites[arguments[0]](w, arguments[1:])
}
