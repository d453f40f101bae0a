package cli

import (
	"errors"
	"io"
	"os"
	"slices"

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
	extension, _ := atomicfile.Extension(path)
	return extension
}

// isStream reports whether a path names standard input or output, a device or a pipe.
func isStream(path string) bool {
	info, err := os.Stat(path)
	return path == standard || err == nil && !info.Mode().IsRegular()
}

// checkInputs refuses to read standard input twice.
func checkInputs(inputs ...string) error {
	if first := slices.Index(inputs, standard); first >= 0 && slices.Contains(inputs[first+1:], standard) {
		return errors.New("only one file can come from standard input")
	}
	return nil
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
