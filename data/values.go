package data

import (
	"fmt"

	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/memory"
)

// A cell that is left out or empty can still become values: its attribute's first category, or its column's means.
// So ARFF and workbooks may yield freeValues, plus mostValuesPerCell for each cell that they spell out.
const (
	freeValues        = 1 << 24
	mostValuesPerCell = 32
)

// A valueCount is what a table's rows have become so far.
type valueCount struct{ cells, values, unchecked int64 }

// countValues takes in a row that has been encoded, and stops a table that asks for too much memory.
func (r *tableReader) countValues(line int, cells []string, values int) error {
	const interval, bytesPerValue = 1 << 20, 12
	c := &r.values
	if r.OmitsCells() {
		c.cells, c.values = c.cells+int64(r.spelledOut(cells)), c.values+int64(values)
	}
	if c.values > freeValues+mostValuesPerCell*c.cells {
		return &text.Error{Line: line, Cause: fmt.Sprintf(
			"the cells that are empty or left out make more than the limit of %d values plus %d for each other cell; drop such columns, or use LIBSVM's format", freeValues, mostValuesPerCell)}
	}
	c.unchecked += int64(values)
	if c.unchecked < interval {
		return nil
	}
	c.unchecked = 0
	return memory.Check(2 * interval * bytesPerValue)
}

// spelledOut counts the cells of the last row that are neither left out nor empty.
func (r *tableReader) spelledOut(cells []string) (count int) {
	if given, isSparse := r.Given(); isSparse {
		return len(given)
	}
	for _, cell := range cells {
		count += min(len(cell), 1)
	}
	return count
}
