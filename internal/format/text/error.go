package text

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strconv"
	"unicode/utf8"
)

// An Error is a fault at one place in a file.
type Error struct {
	Line  int
	Token string // empty if the fault is the whole line's
	Cause string
	Err   error // in place of Cause, if that advises a setting
}

func (e *Error) Error() string {
	cause := e.Cause
	if e.Err != nil {
		cause = e.Err.Error()
	}
	if e.Token == "" {
		return fmt.Sprintf("line %d: %s", e.Line, cause)
	}
	return fmt.Sprintf("line %d: %s: %s", e.Line, Quote(e.Token), cause)
}

func (e *Error) Unwrap() error { return e.Err }

// Quote returns a token in a form that is short and safe to print.
func Quote(token string) string {
	const longest = 40
	if len(token) > longest {
		end := longest
		for end > longest-utf8.UTFMax && !utf8.RuneStart(token[end]) {
			end--
		}
		return strconv.Quote(token[:end]) + "…"
	}
	return strconv.Quote(token)
}

// Show returns a name as it is, or in quotes if it could disturb a terminal.
func Show(name string) string {
	if quoted := strconv.Quote(name); name == "" || len(quoted) != len(name)+2 {
		return quoted
	}
	return name
}

// InFile puts a file's name before err, in place of any that the system put there.
func InFile(name string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", name, err)
}

// Load parses the file at path, and names it in any error.
func Load[T any](path string, parse func(io.Reader) (T, error)) (result T, err error) {
	file, err := os.Open(path)
	if err == nil {
		defer file.Close()
		result, err = parse(file)
	}
	if err != nil {
		err = InFile(path, err)
	}
	return result, err
}
