package table

import (
	"errors"
	"fmt"
	"io"

	"github.com/alfpgm/alsvm/internal/format/arff"
	"github.com/alfpgm/alsvm/internal/format/text"
)

// openARFF reads the declarations, which leave nothing to guess.
func (t *Table) openARFF() error {
	t.declared, t.decimal, t.weights = &arff.Header{}, '.', map[int]float64{}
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
		record, err := t.readLine()
		if err != nil {
			return record, err
		}
		if arff.IsBlank(record.Text) {
			continue
		}
		return record, t.checkImplied(record)
	}
}

// checkImplied keeps the work in proportion to the file, since a category or a date costs as much when it is left out.
func (t *Table) checkImplied(record Record) error {
	const freeBytes, mostRatio = 16 << 20, 1000
	t.written += int64(len(record.Text))
	t.implied += int64(t.declared.ImpliedBytes(record.Text))
	if t.implied > freeBytes+mostRatio*t.written {
		return &text.Error{Line: record.Line, Cause: fmt.Sprintf(
			"the texts and dates that sparse rows leave out pass the limit of %d MB plus %d times the file's size; declare attributes of 0 and 1 as numeric", freeBytes>>20, mostRatio)}
	}
	return nil
}

func (t *Table) cellsARFF(record Record) ([]string, error) {
	cells, err := t.declared.Cells(record.Text)
	if err != nil {
		return nil, &text.Error{Line: record.Line, Cause: err.Error()}
	}
	if weight := t.declared.Weight(); weight != 1 {
		t.weights[record.Line] = weight
	}
	return cells, nil
}

// TakeWeights returns the weights of the rows on the given lines, or nil if all are 1. It forgets those of all rows so far.
func (t *Table) TakeWeights(lines []int) (weights []float64) {
	if len(t.weights) == 0 {
		return nil
	}
	for _, line := range lines {
		weight, given := t.weights[line]
		if !given {
			weight = 1
		}
		weights = append(weights, weight)
	}
	clear(t.weights)
	return weights
}

// Given returns, in rising order, the columns that the last row from [Table.Cells] spelled out, if it was sparse.
func (t *Table) Given() (columns []int, isSparse bool) {
	if t.declared == nil {
		return nil, false
	}
	return t.declared.Given()
}

// OmitsZeros reports whether a column's cell is "0" where a sparse row leaves it out.
func (t *Table) OmitsZeros(column int) bool {
	return t.declared != nil && t.declared.Attributes[column].IsNumeric()
}
