package models

import (
	"fmt"
	"io"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/argument"
	"github.com/alfpgm/alsvm/internal/format/atomicfile"
	"github.com/alfpgm/alsvm/internal/format/sparseline"
	"github.com/alfpgm/alsvm/internal/format/text"
)

// Load reads the model file at path, as [Read] does.
func Load(path string) (*Model, error) {
	m, err := text.Load(path, Read)
	if err == nil {
		m.Readers = atomicfile.ReadersOf(path)
	}
	return m, err
}

// Read parses a model in LIBSVM's format, in any spelling that [data.Read] takes.
// A model that is cut short or contradicts itself is an error.
func Read(r io.Reader) (*Model, error) {
	if err := argument.NotNil("reader", r); err != nil {
		return nil, err
	}
	source, err := text.NewReader(r)
	if err != nil {
		return nil, err
	}
	h, err := readHeader(source)
	if err != nil {
		return nil, err
	}
	m, width := h.model, h.classes-1
	if m.Weights != nil {
		width = 1
	}
	headerEnd := source.Lines()
	lastLine := headerEnd
	blocks, err := sparseline.Format{Leading: width, Name: "coefficient"}.Read(source, 0)
	if err != nil {
		return nil, err
	}
	blocks = slices.DeleteFunc(blocks, func(b *sparseline.Block) bool { return len(b.Lines) == 0 })
	count := 0
	for _, block := range blocks {
		count += len(block.Lines)
	}
	m.Vectors, m.Coefficients = slices.Grow(m.Vectors, count), slices.Grow(m.Coefficients, count)
	for _, block := range blocks {
		for i, line := range block.Lines {
			lastLine = line
			if len(m.Vectors) == h.vectors {
				return nil, &text.Error{Line: line, Cause: fmt.Sprintf("more support vectors than total_sv, which is %d", h.vectors)}
			}
			indices, values := block.Features(i)
			m.Vectors = append(m.Vectors, data.Row{Indices: indices, Values: values})
			m.Coefficients = append(m.Coefficients, slices.Clip(block.Leading[i*width:][:width]))
		}
	}
	if len(m.Vectors) < h.vectors {
		return nil, &text.Error{Line: lastLine, Cause: fmt.Sprintf("the model is truncated: it ends after %d of %d support vectors", len(m.Vectors), h.vectors)}
	}
	if lastLineLooksCut(blocks, m.Vectors) {
		return nil, &text.Error{Line: lastLine, Cause: "the model looks truncated inside its last line; if it is whole, end that line with a newline"}
	}
	if m.Weights != nil {
		if err := m.takeWeights(); err != nil {
			return nil, &text.Error{Line: headerEnd, Cause: err.Error()}
		}
	}
	if err := m.checkCounts(); err != nil {
		return nil, &text.Error{Line: headerEnd, Cause: "a line above was lost or doubled: " + err.Error()}
	}
	return m, nil
}

// lastLineLooksCut judges a last line without a line end, which some programs do
// write. It passes if it ends as other lines do: in a space or not, and at the
// same feature as one of them.
func lastLineLooksCut(blocks []*sparseline.Block, vectors []data.Row) bool {
	if len(blocks) == 0 || !blocks[len(blocks)-1].Unended {
		return false
	}
	if !blocks[len(blocks)-1].LastSpaced && slices.ContainsFunc(blocks, func(b *sparseline.Block) bool { return b.AnySpaced }) {
		return true
	}
	lastIndex := func(row data.Row) []int32 { return row.Indices[max(len(row.Indices)-1, 0):] }
	last := lastIndex(vectors[len(vectors)-1])
	return !slices.ContainsFunc(vectors[:len(vectors)-1], func(row data.Row) bool { return slices.Equal(lastIndex(row), last) })
}
