package xlsx

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/table"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/format/workbook"
)

// A sheet is one that is being read.
type sheet struct {
	*book
	name string

	rows      []int // the numbers of those in use
	width     int
	hasCommas bool // between digits

	formulas   map[int][]formulaCell // by column
	hasResults map[int]bool          // by column: some formula has one other than 0
}

var commaInNumber = regexp.MustCompile(`\d,\d`)

// survey finds the extent of a sheet, or as much of it as enough asks for. That is told how many cells a row has in use.
func (b *book) survey(name string, enough func(used int) bool) (*sheet, error) {
	s := &sheet{book: b, name: name, formulas: map[int][]formulaCell{}, hasResults: map[int]bool{}}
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
			if strings.TrimSpace(cell) != "" || cell == "" && i == len(cells)-1 { // only a formula ends a row so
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

// A merge is a cell that spans the rows below it.
type merge struct{ column, lastRow int }

// takeMerges returns them by their first row. It unmerges all cells, or each would give its range's value, also across a title.
func (s *sheet) takeMerges() (map[int][]merge, error) {
	ranges, err := s.GetMergeCells(s.name, true)
	if err != nil {
		return nil, err
	}
	merges := map[int][]merge{}
	for _, r := range ranges {
		column, first, startErr := excelize.CellNameToCoordinates(r.GetStartAxis())
		_, last, endErr := excelize.CellNameToCoordinates(r.GetEndAxis())
		if err := cmp.Or(startErr, endErr); err != nil {
			return nil, err
		}
		merges[first] = append(merges[first], merge{column, last})
	}
	return merges, s.UnmergeCell(s.name, "A1", "XFD1048576")
}

// readSheet returns a line for each row, blank ones included.
func (b *book) readSheet(name string, warn func(*diag.Message)) (read workbook.Sheet, err error) {
	s, err := b.survey(name, func(int) bool { return false })
	if err != nil {
		return read, damaged(err)
	} else if len(s.rows) == 0 {
		return read, fmt.Errorf("the sheet %s is empty", text.Quote(name))
	}
	if most := limit(mostCells, b.fileBytes); s.width > most/len(s.rows) {
		return read, tooManyCells(most)
	}
	lines, err := s.lines()
	if err != nil {
		return read, err
	}
	uncalculated, totals := s.uncalculated()
	written := 0
	for i, row := range s.rows {
		if !totals[row] {
			read.Lines = append(append(read.Lines, strings.Repeat("\n", row-1-written)...), lines[i]...)
			written = row
		}
	}
	if len(totals) > 0 {
		warn(diag.New("totals", "line %d holds the totals of other rows, so it is left out (such rows: %d)", slices.Min(slices.Collect(maps.Keys(totals))), len(totals)))
	}
	read.Layout = table.Layout{Hidden: s.hiddenColumns(), Uncalculated: uncalculated}
	return read, nil
}

// lines returns one for each row in use.
func (s *sheet) lines() (lines [][]byte, err error) {
	merges, err := s.takeMerges()
	if err != nil {
		return nil, damaged(err)
	}
	// One more column is read, since the survey takes a cell whose shared string is lost for empty.
	cells, mergedUntil := make([]string, min(s.width+1, excelize.MaxColumns)), map[int]int{}
	size, most := 0, limit(mostTextBytes, s.fileBytes)
	for _, row := range s.rows {
		for i := range cells {
			if row > mergedUntil[i+1] {
				cells[i], err = s.cell(i+1, row)
			}
			if err != nil {
				return nil, damaged(fmt.Errorf("row %d, column %d: %w", row, i+1, err))
			}
			size += len(cells[i])
			if size > most {
				return nil, fmt.Errorf("the sheet's cells hold more than the limit of %d MB for the file's size; save it as CSV", most>>20)
			}
		}
		for _, m := range merges[row] {
			mergedUntil[m.column] = m.lastRow
		}
		lines = append(lines, table.AppendSheetRow(nil, cells))
	}
	return lines, nil
}

func (s *sheet) hiddenColumns() map[int]bool {
	hidden := map[int]bool{}
	for at := range s.width {
		name, _ := excelize.ColumnNumberToName(at + 1) // its cells have been read
		if visible, err := s.GetColVisible(s.name, name); err == nil && !visible {
			hidden[at] = true
		}
	}
	return hidden
}
