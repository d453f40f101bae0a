package data

import (
	"cmp"
	"io"

	"github.com/alfpgm/alsvm/internal/argument"
	"github.com/alfpgm/alsvm/internal/format/sparseline"
	"github.com/alfpgm/alsvm/internal/format/text"
)

// sparseReader reads LIBSVM's format.
type sparseReader struct {
	source  *text.Reader
	leading string // what the first number of a line is
}

func (r sparseReader) read(all bool) (*Set, error) {
	most := 8 // blocks, which are about 2 MB of text
	if all {
		most = 0
	}
	for {
		blocks, err := sparseline.Format{Leading: 1, Name: r.leading}.Read(r.source, most)
		if len(blocks) == 0 {
			return nil, cmp.Or(err, io.EOF)
		}
		if set, err := joinBlocks(blocks); err != nil || len(set.Rows) > 0 {
			return set, err
		}
	}
}

func joinBlocks(blocks []*sparseline.Block) (*Set, error) {
	count := 0
	for _, block := range blocks {
		count += len(block.Lines)
	}
	if err := makeRoomForRows(count); err != nil {
		return nil, err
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
	if err := cmp.Or(s.validateRows(), argument.NotNil("writer", w)); err != nil {
		return err
	}
	return sparseline.Write(w, len(s.Rows), func(i int) sparseline.Record {
		return sparseline.Record{Leading: s.Labels[i : i+1], Indices: s.Rows[i].Indices, Values: s.Rows[i].Values}
	})
}

// ReadWeights parses a file with one row's weight on each line.
func ReadWeights(r io.Reader) ([]float64, error) {
	if err := argument.NotNil("reader", r); err != nil {
		return nil, err
	}
	source, err := text.NewReader(r)
	if err != nil {
		return nil, err
	}
	set, err := (&Reader{format: sparseReader{source, "weight"}}).next(true)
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
