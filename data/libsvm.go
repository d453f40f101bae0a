package data

import (
	"errors"
	"io"

	"github.com/alfpgm/alsvm/internal/sparseline"
	"github.com/alfpgm/alsvm/internal/text"
)

// Load reads the file at path, as [Read] does.
func Load(path string) (*Set, error) {
	set, err := text.Load(path, Read)
	if err == nil {
		set.Source = path
	}
	return set, err
}

// Read parses LIBSVM-format data, plain or gzipped.
//
// It passes over blank lines, # comments and qid: fields, sorts a row's indices,
// and takes UTF-8 or UTF-16 with any kind of line end. A value that is not
// finite, a repeated index and a file without rows are errors.
func Read(r io.Reader) (*Set, error) { return read(r, "label") }

func read(r io.Reader, leading string) (*Set, error) {
	source, err := text.NewReader(r)
	if err != nil {
		return nil, err
	}
	blocks, err := sparseline.Format{Leading: 1, Name: leading}.Read(source)
	if err != nil {
		return nil, err
	}
	count := 0
	for _, block := range blocks {
		count += len(block.Lines)
	}
	if count == 0 {
		return nil, errors.New("the file is empty: it has no rows of data")
	}
	set := &Set{Rows: make([]Row, 0, count), Labels: make([]float64, 0, count), Lines: make([]int, 0, count)}
	for _, block := range blocks {
		set.Labels, set.Lines = append(set.Labels, block.Leading...), append(set.Lines, block.Lines...)
		for i := range block.Lines {
			indices, values := block.Features(i)
			set.Rows = append(set.Rows, Row{indices, values})
		}
	}
	return set, nil
}

// Write writes the set in LIBSVM's format, with digits that read back exactly.
func (s *Set) Write(w io.Writer) error {
	if err := s.Validate(); err != nil {
		return err
	}
	return sparseline.Write(w, len(s.Rows), func(i int) sparseline.Record {
		return sparseline.Record{Leading: s.Labels[i : i+1], Indices: s.Rows[i].Indices, Values: s.Rows[i].Values}
	})
}

// ReadWeights parses a file with one row's weight on each line.
func ReadWeights(r io.Reader) ([]float64, error) {
	set, err := read(r, "weight")
	if err != nil {
		return nil, err
	}
	for i, weight := range set.Labels {
		if weight < 0 || len(set.Rows[i].Indices) > 0 {
			return nil, &text.Error{Line: set.Lines[i], Cause: "expected one weight, which is not negative"}
		}
	}
	return set.Labels, nil
}
