package table

import (
	"slices"
	"strings"
)

// A Layout is what a workbook says of a sheet's columns, which count from 0.
type Layout struct {
	Hidden       map[int]bool
	Uncalculated map[int][]int // the rising lines whose formulas have no result
}

// Uncalculated returns the first line, below any title, on which a column has a formula without a result.
func (t *Table) Uncalculated(column int) (line int, found bool) {
	lines := t.Layout.Uncalculated[column]
	if at, _ := slices.BinarySearch(lines, t.topLine); at < len(lines) {
		return lines[at], true
	}
	return 0, false
}

// AppendSheetRow appends a row as one line of the text that is read with the delimiter [Sheet].
func AppendSheetRow(line []byte, cells []string) []byte {
	for i, cell := range filled(cells) {
		if i > 0 {
			line = append(line, Sheet)
		}
		cell = strings.ReplaceAll(cell, "\r\n", "\n")
		for _, c := range []byte(cell) {
			switch c {
			case '\n', '\r':
				c = lineBreak[0]
			case 0, Sheet, lineBreak[0]:
				c = ' '
			}
			line = append(line, c)
		}
	}
	return append(line, '\n')
}

// hasCommaNumber reports whether some number was typed as text, with a comma.
func hasCommaNumber(rows [][]string) bool {
	return slices.ContainsFunc(rows, func(cells []string) bool {
		return slices.ContainsFunc(cells, func(cell string) bool { return strings.Contains(cell, ",") && looksNumeric(cell) })
	})
}

// padded adds the empty cells that a sheet leaves off the end of a row.
func padded(cells []string, width int) []string {
	return append(cells, make([]string, max(width-len(cells), 0))...)
}

// padAll makes a sheet's rows equally long, as they are when it is saved as CSV.
func padAll(rows [][]string) {
	width := 0
	for _, cells := range rows {
		width = max(width, len(cells))
	}
	for i := range rows {
		rows[i] = padded(rows[i], width)
	}
}
