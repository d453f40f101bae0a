package data

import (
	"cmp"
	"errors"
	"io"

	"github.com/alfpgm/alsvm/internal/argument"
	"github.com/alfpgm/alsvm/internal/format/atomicfile"
	"github.com/alfpgm/alsvm/internal/format/text"
)

// Load reads the file at path with the default settings.
func Load(path string) (*Set, error) { return ReadSettings{}.Load(path) }

// Read parses data with the default settings.
func Read(r io.Reader) (*Set, error) { return ReadSettings{}.Read(r) }

// Load reads the file at path, as [ReadSettings.Read] does.
func (s ReadSettings) Load(path string) (*Set, error) {
	set, err := text.Load(path, s.Read)
	if err == nil {
		set.Source, set.Readers = path, atomicfile.ReadersOf(path)
	}
	return set, err
}

// Read parses a table, ARFF or LIBSVM-format data, whichever the content is, plain or
// packed by gzip, bzip2, xz or zstd. It takes files as people save them, and gives
// an error that names the line for anything that is ambiguous. It reads workbooks
// in a program that imports [github.com/alfpgm/alsvm/data/xlsx].
func (s ReadSettings) Read(r io.Reader) (*Set, error) {
	reader, err := s.NewReader(r)
	if err != nil {
		return nil, err
	}
	return reader.next(true)
}

// A Reader yields a file's rows in batches. Its memory does not grow with the file,
// except that a table without a given Schema comes as one batch, and that
// a workbook is held whole.
type Reader struct {
	format  format
	started bool
}

// A format returns its next rows, or all that are left, or io.EOF.
type format interface{ read(all bool) (*Set, error) }

// NewReader looks at the start of r to find its format.
func (s ReadSettings) NewReader(r io.Reader) (*Reader, error) {
	if err := argument.NotNil("reader", r); err != nil {
		return nil, err
	}
	if s.Header && s.NoHeader || s.Decimal != 0 && s.Decimal != '.' && s.Decimal != ',' {
		return nil, errors.New("the settings Header and NoHeader exclude each other, and Decimal is a point or a comma")
	}
	source, hints, err := s.detect(r)
	if err != nil {
		return nil, err
	}
	if hints.Delimiter == 0 {
		if cmp.Or(s.Label, NoLabel) != NoLabel || len(s.Ignore)+len(s.Categorical)+len(s.Numeric)+len(s.Text) > 0 {
			return nil, errors.New("columns were named, but the file is not a table with commas, semicolons, tabs or spaces")
		}
		return &Reader{format: sparseReader{source, "label"}}, nil
	}
	t, err := openTable(source, hints, s)
	if err != nil {
		return nil, err
	}
	return &Reader{format: t}, nil
}

// Next returns the next rows, or io.EOF after the last.
func (r *Reader) Next() (*Set, error) { return r.next(false) }

var errNoRows = errors.New("the file is empty: it has no rows of data")

func (r *Reader) next(all bool) (*Set, error) {
	if r == nil || r.format == nil {
		return nil, errors.New("the reader was not made by ReadSettings.NewReader")
	}
	set, err := r.format.read(all)
	if errors.Is(err, io.EOF) && !r.started {
		return nil, errNoRows
	}
	r.started = true
	return set, err
}
