package xlsx

import (
	"encoding/xml"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/alfpgm/alsvm/internal/format/table"
)

// A sheet is one that is being read.
type sheet struct {
	*book
	name string

	rows      []int // the numbers of those in use
	width     int
	hasCommas bool // between digits
}

var commaInNumber = regexp.MustCompile(`\d,\d`)

// survey finds the extent of a sheet, or as much of it as enough asks for. That is told how many cells a row has in use.
func (b *book) survey(name string, enough func(used int) bool) (*sheet, error) {
	s := &sheet{book: b, name: name}
	rows, err := b.Rows(name)
	if err != nil {
		return nil, err
	}
	for row := 1; rows.Next(); row++ {
		cells, err := rows.Columns()
		if err != nil {
			return nil, err
		}
		used := 0
		for i, cell := range cells {
			if strings.TrimSpace(cell) != "" {
				used, s.width = used+1, max(s.width, i+1)
				s.hasCommas = s.hasCommas || strings.Contains(cell, ",") && commaInNumber.MatchString(cell)
			}
		}
		if used == 0 {
			continue
		}
		s.rows = append(s.rows, row)
		if enough(used) {
			break
		}
	}
	if len(s.rows) == 0 { // the iterator takes broken XML for the end
		_, err := b.GetCellType(name, "A1")
		if broken, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return nil, broken
		}
	}
	return s, rows.Error()
}

// readSheet returns a line for each row, blank ones included.
func (b *book) readSheet(name string) (lines []byte, err error) {
	s, err := b.survey(name, func(int) bool { return false })
	if err != nil {
		return nil, damaged(err)
	}
	if most := limit(mostCells, b.fileBytes); s.width > most/len(s.rows) {
		return nil, tooManyCells(most)
	}
	// Otherwise each cell of a merged range would give the first one's value.
	if err := b.UnmergeCell(name, "A1", "XFD1048576"); err != nil {
		return nil, damaged(err)
	}
	// One more column is read, since the survey takes a cell whose shared string is lost for empty.
	cells, written := make([]string, min(s.width+1, excelize.MaxColumns)), 0
	for _, row := range s.rows {
		size, most := len(lines), limit(mostTextBytes, b.fileBytes)
		for i := range cells {
			cells[i], err = s.cell(i+1, row)
			if err != nil {
				return nil, damaged(fmt.Errorf("row %d, column %d: %w", row, i+1, err))
			}
			size += len(cells[i])
			if size > most {
				return nil, fmt.Errorf("the sheet's cells hold more than the limit of %d MB for the file's size; save it as CSV", most>>20)
			}
		}
		lines = append(lines, strings.Repeat("\n", row-1-written)...)
		lines, written = table.AppendSheetRow(lines, cells), row
	}
	return lines, nil
}
