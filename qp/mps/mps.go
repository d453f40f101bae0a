// Package mps reads linear and quadratic programs in the MPS, QPS and CPLEX LP formats, and writes QPS.
package mps

import (
	"bytes"
	"errors"
	"io"
	"strings"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/argument"
	"github.com/alfpgm/alsvm/internal/format/atomicfile"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/qp"
)

// A File is a problem with its names.
type File struct {
	Name string
	// Problem is always a minimisation. If Maximise is set, the file maximises the
	// negative of its objective.
	Problem  qp.Problem
	Maximise bool
	readers  atomicfile.Readers

	// The names are in file order. N rows are left out.
	RowNames, ColumnNames []string
	// Warnings say what was left out, and where other programs read the file differently.
	Warnings []*diag.Message
}

// Settings control reading. The zero value works.
type Settings struct {
	Relax    bool   // read integer variables as continuous ones, instead of refusing them
	Encoding string // a name of the WHATWG Encoding Standard, such as "windows-1252"; "" is UTF-8
}

// ErrInteger is the cause of the error for an integer variable.
var ErrInteger = errors.New("integer variables are not supported")

// Load reads the file at path, as [Read] does.
func Load(path string, settings Settings) (*File, error) {
	f, err := text.Load(path, func(r io.Reader) (*File, error) { return Read(r, settings) })
	if err == nil {
		f.readers = atomicfile.ReadersOf(path)
	}
	return f, err
}

// Read parses MPS, QPS or CPLEX's LP format, plain or packed, and tells them apart by their first words.
// It reads MPS as free format and, if that fails, by the fixed columns, which allow spaces in names.
func Read(r io.Reader, settings Settings) (*File, error) {
	if err := argument.NotNil("reader", r); err != nil {
		return nil, err
	}
	source, err := text.NewDataReader(r, settings.Encoding)
	if err != nil {
		return nil, err
	}
	var lines []string
	for {
		line, err := source.Line()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if content, _, _ := bytes.Cut(line, []byte{'\\'}); !source.Fits(content) && content[0] != '*' { // a comment may hold anything
			return nil, &text.Error{Line: source.Lines(), Err: text.ErrMisfit}
		}
		lines = append(lines, strings.TrimRight(string(line), " \t\x1a"))
	}
	if lp := newLPParser(settings, lines); lp.recognises() {
		return lp.parse()
	}
	free, fixed := newParser(settings, false), newParser(settings, true)
	f, freeErr := free.parse(lines)
	if freeErr == nil {
		return f, nil
	}
	f, err = fixed.parse(lines)
	if err == nil || fixed.line > free.line {
		return f, err
	}
	return nil, freeErr
}
