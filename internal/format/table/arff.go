package table

import (
	"errors"
	"io"

	"github.com/alfpgm/alsvm/internal/format/arff"
	"github.com/alfpgm/alsvm/internal/format/text"
)

// openARFF reads the declarations, which leave nothing to guess.
func (t *Table) openARFF() error {
	t.declared, t.decimal = &arff.Header{}, '.'
	for !t.declared.Complete {
		record, err := t.readARFF()
		if errors.Is(err, io.EOF) {
			return errors.New("the file begins as ARFF, but has no @data line")
		} else if err != nil {
			return err
		}
		if err := t.declared.Add(record.Text); err != nil {
			return &text.Error{Line: record.Line, Cause: err.Error()}
		}
		if len(t.declared.Attributes) > MaxColumns {
			return tooWide(record.Line)
		}
	}
	for _, a := range t.declared.Attributes {
		t.Names, t.IsText = append(t.Names, a.Name), append(t.IsText, a.IsText())
	}
	t.Width = len(t.Names)
	return nil
}

// readARFF returns the next line that is more than a comment. A sparse row stays short until it is split.
func (t *Table) readARFF() (Record, error) {
	for {
		line, err := t.source.Line()
		if err != nil {
			return Record{}, err
		}
		record := Record{t.source.Lines(), decode(line)}
		if arff.IsBlank(record.Text) {
			continue
		}
		if t.Garbled == 0 && isGarbled(line) {
			t.Garbled = record.Line
		}
		return record, nil
	}
}

func (t *Table) cellsARFF(record Record) (_ []string, err error) {
	t.cells, err = t.declared.Cells(t.cells, record.Text)
	if err != nil {
		return nil, &text.Error{Line: record.Line, Cause: err.Error()}
	}
	return t.cells, nil
}
