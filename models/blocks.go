package models

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf16"

	"github.com/alfpgm/alsvm/data"
)

// A column has three lines, and the label the first two:
//
//	column POSITION "name"
//	cells POSITION {how they are read}
//	step POSITION TAG {how they become features}

func appendColumn(lines []byte, key string, c data.Column) []byte {
	return appendBlock(fmt.Appendf(lines, "%s %d %q\ncells %[2]d ", key, c.Position, c.Name), c)
}

// appendBlock ends a line with a value as JSON, in which nothing could disturb a terminal.
func appendBlock(line []byte, value any) []byte {
	content, _ := json.Marshal(value) // a valid schema has only finite numbers
	for _, r := range string(content) {
		if unicode.IsPrint(r) {
			line = append(line, string(r)...)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			line = fmt.Appendf(line, `\u%04x`, unit)
		}
	}
	return append(line, '\n')
}

func (v *values) block(into any) {
	decoder := json.NewDecoder(strings.NewReader(v.rest))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(into); err != nil {
		v.fail(fmt.Errorf("the block is damaged: %w", err))
	}
	v.rest = v.rest[decoder.InputOffset():]
}

var errMisplaced = errors.New("the key must follow its column")

func (h *header) setCells(v *values) {
	s := h.model.Schema
	position, c := v.count(), &s.Label
	if last := len(s.Columns) - 1; last >= 0 && s.Columns[last].Position == position {
		c = &s.Columns[last]
	}
	if c.Position != position {
		v.fail(errMisplaced)
	}
	if h.described[position] == v.rest {
		v.fail(errRepeated)
	}
	h.described[position] = v.rest
	v.block(c)
}

func (h *header) setStep(v *values) {
	s := h.model.Schema
	position, tag := v.count(), v.word()
	step := data.NewStep(tag)
	switch last := len(s.Columns) - 1; {
	case last != len(s.Transform) || s.Columns[last].Position != position || h.described[position] == "":
		v.fail(fmt.Errorf("%w and its cells, once", errMisplaced))
	case step == nil:
		v.fail(fmt.Errorf("the step %q is unknown; use a newer alsvm", tag))
	default:
		v.block(step)
		s.Transform = append(s.Transform, step)
	}
}
