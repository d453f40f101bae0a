package xlsx

import (
	"bytes"
	"regexp"

	"github.com/xuri/excelize/v2"

	"github.com/alfpgm/alsvm/internal/format/table"
)

// markPoints keeps a stored 1.234 apart from the text 1.234, which is in thousands where
// text has decimal commas. The number gets one more digit, so that it has only one reading.
// Asking for a cell's type makes excelize load the whole sheet, so only such sheets pay for it.
func markPoints(book *excelize.File, name string, lines []byte) ([]byte, error) {
	if !hasCommaInNumber(lines) {
		return lines, nil
	}
	ambiguous := regexp.MustCompile(`^-?[1-9]\d{0,2}\.\d{3}$`)
	marked, row := make([]byte, 0, len(lines)), 0
	for line := range bytes.Lines(lines) {
		row++
		for column, cell := range bytes.Split(line[:len(line)-1], []byte{table.Sheet}) {
			marked = append(marked, cell...)
			if ambiguous.Match(cell) {
				isNumber, err := storesNumber(book, name, column+1, row)
				if err != nil {
					return nil, damaged(err)
				}
				if isNumber {
					marked = append(marked, '0')
				}
			}
			marked = append(marked, table.Sheet)
		}
		marked[len(marked)-1] = '\n'
	}
	return marked, nil
}

func hasCommaInNumber(lines []byte) bool {
	isDigit := func(c byte) bool { return c >= '0' && c <= '9' }
	for i := 1; i < len(lines)-1; i++ {
		if lines[i] == ',' && isDigit(lines[i-1]) && isDigit(lines[i+1]) {
			return true
		}
	}
	return false
}

func storesNumber(book *excelize.File, name string, column, row int) (bool, error) {
	place, err := excelize.CoordinatesToCellName(column, row)
	if err != nil {
		return false, err
	}
	kind, err := book.GetCellType(name, place)
	return kind == excelize.CellTypeUnset || kind == excelize.CellTypeNumber, err
}
