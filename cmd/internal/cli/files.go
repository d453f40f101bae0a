package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/alfpgm/alsvm/internal/format/atomicfile"
	"github.com/alfpgm/alsvm/internal/format/text"
)

// standard is the file name that stands for standard input or output.
const standard = "-"

func displayName(path string) string {
	if path == standard {
		return "standard input"
	}
	return path
}

// readInput parses a file or standard input, and names it in any error.
func readInput[T any](path string, read func(io.Reader) (T, error)) (result T, err error) {
	if path != standard {
		prepareHeap(path)
		return text.Load(path, read)
	}
	result, err = read(os.Stdin)
	if err != nil {
		err = text.InFile(displayName(path), err)
	}
	return result, err
}

func extension(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

// checkOutputs refuses two outputs of one name, or that are links to one file.
func checkOutputs(first, second string) error {
	a, errA := filepath.Abs(first)
	b, errB := filepath.Abs(second)
	infoA, _ := os.Stat(first) // SameFile is false for a file that is not there
	infoB, _ := os.Stat(second)
	if errA == nil && errB == nil && a == b || os.SameFile(infoA, infoB) && infoA.Mode().IsRegular() {
		return fmt.Errorf("%s is named for two outputs", first)
	}
	return nil
}

// checkFiles finds, before any work is done, an output that cannot be written or
// would replace an input.
func checkFiles(ctx context.Context, output string, inputs ...string) error {
	if !isFirstRank(ctx) {
		return nil
	}
	outputInfo, outputErr := os.Stat(output)
	usesStdin := false
	for _, input := range inputs {
		info, err := os.Stat(input)
		if input == standard {
			if usesStdin {
				return errors.New("only one file can come from standard input")
			}
			usesStdin = true
			info, err = os.Stdin.Stat()
		}
		if err == nil && outputErr == nil && info.Mode().IsRegular() && os.SameFile(info, outputInfo) {
			return fmt.Errorf("%s is both an input and the output; choose another name for the output", output)
		}
	}
	if output == standard {
		return nil
	}
	return atomicfile.Check(output)
}

// writeOutput writes a file whole, or leaves the old one if it fails or is interrupted.
func writeOutput(ctx context.Context, path string, produce func(io.Writer) error) error {
	if !isFirstRank(ctx) {
		return nil
	}
	writing.Store(true)
	defer writing.Store(false)
	if path != standard {
		// Ctrl-C also ends the program that feeds the input, and that must not pass for the input's end.
		return atomicfile.Write(path, func(w io.Writer) error { return cmp.Or(produce(interruptible{ctx, w}), ctx.Err()) })
	}
	if err := produce(interruptible{ctx, os.Stdout}); err != nil {
		return text.InFile("cannot write to standard output", err)
	}
	return nil
}

// writeModel is writeOutput for what took long to make. If the file fails, it tries the folder for temporary files.
func writeModel(ctx context.Context, path string, produce func(io.Writer) error) error {
	err := writeOutput(ctx, path, produce)
	if err == nil || path == standard || ctx.Err() != nil {
		return err
	}
	spare, spareErr := os.CreateTemp("", "alsvm-*.model")
	if spareErr != nil {
		return err
	}
	if cmp.Or(spare.Close(), writeOutput(ctx, spare.Name(), produce)) != nil {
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

// reportStream returns where a summary goes: standard output, unless the result does.
func reportStream(output string) io.Writer {
	if output == standard {
		return os.Stderr
	}
	return os.Stdout
}

func savedLine(path string) string {
	if path == standard {
		return ""
	}
	return "Saved " + path + "\n"
}
