// Command bench measures alsvm beside other programs. Run it inside the checkout.
// docs/how-it-works/benchmark.md has its results, and README.md its inputs and peers.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"syscall"

	"github.com/spf13/pflag"

	"github.com/alfpgm/alsvm/internal/simd"
)

const usage = `usage: bench SUITE [flags] …

  svm      training and prediction, beside LIBSVM, LIBLINEAR and oneDAL
  tables   alsvm auto, beside a scikit-learn pipeline
  tune     the quick search and the full grid, beside svm-grid
  growth   ever more generated rows
  ranks    MPI
  tile     the RBF tile, beside the core's peak
  qp       MPS and QPS files, beside one other solver
  applied  the same through the library, beside the fastest of several solvers
  resolve  one problem many times, with small changes
  library  operators and warm starts
  data     writes a data set
  chart    draws the ratios that --record has gathered`

// A suite is a subcommand. Those that run programs get a workshop.
type suite struct {
	run              func(w workshop, arguments []string) error
	spawns, measures bool
}

var suites = map[string]suite{
	"svm": {benchSVM, true, true}, "tables": {benchTables, true, true}, "tune": {benchTune, true, true},
	"growth": {benchGrowth, true, true}, "ranks": {benchRanks, true, true}, "tile": {benchTile, false, true},
	"qp": {benchQP, true, true}, "applied": {benchApplied, true, true}, "resolve": {benchResolve, true, true},
	"library": {benchLibrary, false, true}, "data": {run: writeData}, "chart": {run: writeChart},
}

func main() {
	if err := run(os.Args[1:]); err != nil && !errors.Is(err, pflag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

// A workshop is a temporary folder with a fresh build of alsvm.
type workshop struct {
	ctx                     context.Context // ends at an interrupt, after which a suite prints what it has
	folder, alsvm, checkout string
}

func (w workshop) path(name string) string { return filepath.Join(w.folder, name) }

func run(arguments []string) (err error) {
	if len(arguments) == 0 || suites[arguments[0]].run == nil {
		return errors.New(usage)
	}
	s := suites[arguments[0]]
	if s.measures {
		tier, err := simd.Selected()
		if err != nil {
			return err
		}
		fmt.Printf("%s, %d cores, tier %v, %s\n\n", cpuName(), runtime.NumCPU(), tier, runtime.Version())
	}
	if !s.spawns {
		return s.run(workshop{}, arguments[1:])
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	w := workshop{ctx: ctx}
	w.folder, err = os.MkdirTemp("", "alsvm-bench")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(w.folder)) }()
	if err := w.build(); err != nil {
		return fmt.Errorf("building alsvm, which needs the checkout: %w", err)
	}
	return s.run(w, arguments[1:])
}

// build makes alsvm in its own module, since this one lacks the command's dependencies.
func (w *workshop) build() error {
	root, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", "github.com/alfpgm/alsvm").Output()
	if err != nil {
		return err
	}
	w.alsvm, w.checkout = w.path("alsvm"), strings.TrimSpace(string(root))
	_, err = w.measure(job{command: []string{"go", "-C", w.checkout, "build", "-o", w.folder, "./cmd/alsvm"}})
	return err
}

func cpuName() string {
	info, _ := os.ReadFile("/proc/cpuinfo") // only Linux has it
	if match := regexp.MustCompile(`model name\s*: (.+)`).FindSubmatch(info); match != nil {
		return string(match[1])
	}
	return runtime.GOOS + "/" + runtime.GOARCH
}

// notice prints progress and remarks, apart from the results.
func notice(text string) { fmt.Fprintln(os.Stderr, text) }

// each visits all items in spite of failures, which it gathers. Only an interrupt stops it.
func each[T any](w workshop, items []T, visit func(T) error) (err error) {
	for _, item := range items {
		err = errors.Join(err, visit(item))
		if w.ctx.Err() != nil {
			return errors.Join(err, errors.New("interrupted"))
		}
	}
	return err
}
