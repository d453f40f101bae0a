package cli

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/alfpgm/alsvm/internal/format/atomicfile"
	"github.com/alfpgm/alsvm/internal/format/text"
)

// outputs checks and writes a command's files.
type outputs struct {
	force   bool
	readers atomicfile.Readers // of all inputs, once they are checked
}

// An output without a path was not asked for.
type output struct {
	path string
	kind *kind // nil if it is checked later
}

func (o *outputs) addForce(f *flags) {
	f.BoolVar(&o.force, "force", false, "let an output replace a file of another kind")
}

// check finds, before any work is done, an output that cannot be written, or would replace a file that it must not.
func (o *outputs) check(ctx context.Context, inputs []string, all ...output) error {
	if !isFirstRank(ctx) {
		return nil
	}
	if err := checkInputs(inputs...); err != nil {
		return err
	}
	inputs = slices.Clone(inputs)
	if at := slices.Index(inputs, standard); at >= 0 {
		inputs[at] = "/dev/stdin"
	}
	o.readers = atomicfile.ReadersOf(inputs...)
	all = slices.DeleteFunc(all, func(out output) bool { return out.path == "" })
	for i, out := range all {
		if slices.ContainsFunc(all[:i], func(other output) bool { return haveOneName(out.path, other.path) || areOneFile(out.path, other.path) }) {
			return fmt.Errorf("%s is named for two outputs", out.path)
		}
		if out.path != standard && slices.ContainsFunc(inputs, func(input string) bool { return areOneFile(out.path, input) }) {
			return fmt.Errorf("%s is both an input and the output; choose another name for the output", out.path)
		}
	}
	for _, out := range all {
		if err := o.checkKind(ctx, out); err != nil {
			return err
		}
	}
	return nil
}

func haveOneName(first, second string) bool {
	a, errA := filepath.Abs(first)
	b, errB := filepath.Abs(second)
	return errA == nil && errB == nil && a == b
}

func areOneFile(first, second string) bool {
	a, _ := os.Stat(first) // SameFile is false for a file that is not there
	b, _ := os.Stat(second)
	return os.SameFile(a, b) && a.Mode().IsRegular()
}

// checkKind lets an output replace only an empty file or one of its own kind.
func (o *outputs) checkKind(ctx context.Context, out output) error {
	if out.path == standard || !isFirstRank(ctx) {
		return nil
	}
	replaces, err := atomicfile.Check(out.path, o.readers)
	if err != nil || !replaces || o.force || out.kind == nil || out.kind.isIn(out.path) {
		return err
	}
	remedy := "replace it with --force"
	if speaksLIBSVM {
		remedy = "remove it"
	}
	return fmt.Errorf("%s exists, and is not %s; choose another name, or %s", out.path, out.kind.name, remedy)
}

// write writes a file whole, or leaves the old one if it fails or is interrupted.
func (o *outputs) write(ctx context.Context, path string, produce func(io.Writer) error) error {
	if !isFirstRank(ctx) {
		return nil
	}
	writing.Store(true)
	defer writing.Store(false)
	if path == standard {
		return printOutput(ctx, produce)
	}
	// Ctrl-C also ends the program that feeds the input, and that must not pass for the input's end.
	return atomicfile.Write(path, o.readers, func(w io.Writer) error { return cmp.Or(produce(interruptible{ctx, w}), ctx.Err()) })
}

func printOutput(ctx context.Context, produce func(io.Writer) error) error {
	return printFault(produce(interruptible{ctx, os.Stdout}))
}

func printFault(err error) error {
	if err != nil {
		return text.InFile("cannot write to standard output", err)
	}
	return nil
}

// stream is write for a producer that may also fail by a fault of the data, which is not the output's.
func (o *outputs) stream(ctx context.Context, path string, produce func(*bufio.Writer) error) error {
	var fault error
	err := o.write(ctx, path, func(w io.Writer) error {
		buffered := bufio.NewWriterSize(w, 1<<16)
		err := produce(buffered)
		if err := buffered.Flush(); err != nil { // which keeps the first error
			return err
		}
		fault = err
		return err
	})
	return cmp.Or(fault, err)
}

// writeModel is write for what took long to make. If that fails, but for a reader that has left, it tries
// the folder for temporary files, where only the user may read it.
func (o *outputs) writeModel(ctx context.Context, path string, produce func(io.Writer) error) error {
	err := o.write(ctx, path, produce)
	if err == nil || errors.Is(err, syscall.EPIPE) || ctx.Err() != nil {
		return err
	}
	spare, spareErr := os.CreateTemp("", "alsvm-*.model")
	if spareErr != nil {
		return err
	}
	if cmp.Or(spare.Close(), o.write(ctx, spare.Name(), produce)) != nil {
		_ = os.Remove(spare.Name()) // the first error is the one to report
		return err
	}
	return fmt.Errorf("%w; the model was saved as %s instead", err, spare.Name())
}

type interruptible struct {
	ctx context.Context
	io.Writer
}

func (w interruptible) Write(p []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	return w.Writer.Write(p)
}
