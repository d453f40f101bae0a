// Package xlsx lets package data read Excel workbooks. Import it for that effect:
//
//	import _ "github.com/alfpgm/alsvm/data/xlsx"
//
// The table is the first visible sheet that has data. Cells are read as they are stored
// and not as they are shown, except that dates take the ISO form.
package xlsx

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/format/workbook"
)

func init() { workbook.Register(decode) }

func decode(file io.Reader, warn func(string)) (lines []byte, err error) {
	content, err := readArchive(file)
	if err != nil {
		return nil, err
	}
	defer func() {
		if cause := recover(); cause != nil { // excelize trusts the indices in a file
			lines, err = nil, damaged(fmt.Errorf("%v", cause))
		}
	}()
	// With equal limits, excelize writes no temporary files.
	book, err := excelize.OpenReader(bytes.NewReader(content), excelize.Options{UnzipSizeLimit: mostUnpackedBytes, UnzipXMLSizeLimit: mostUnpackedBytes})
	if err != nil {
		return nil, damaged(err)
	}
	defer book.Close() //nolint:errcheck // it only reads memory
	names, err := sheetsWithData(book)
	if err != nil {
		return nil, damaged(err)
	}
	if len(names) == 0 {
		return nil, errors.New("the workbook has no visible sheet with data")
	}
	if len(names) > 1 {
		warn(otherSheets(names))
	}
	lines, err = readSheet(book, names[0])
	if err != nil {
		return nil, err
	}
	return markPoints(book, names[0], lines)
}

func damaged(cause error) error { return fmt.Errorf("damaged workbook: %s", cause.Error()) }

// sheetsWithData lists the visible ones. A table comes before a cover sheet that has only notes.
func sheetsWithData(book *excelize.File) ([]string, error) {
	var tables, notes []string
	for _, name := range book.GetSheetList() {
		visible, err := book.GetSheetVisible(name)
		if err != nil {
			return nil, err
		}
		if !visible {
			continue
		}
		hasData, isTable, err := survey(book, name)
		switch {
		case err != nil:
			return nil, err
		case isTable:
			tables = append(tables, name)
		case hasData:
			notes = append(notes, name)
		}
	}
	return append(tables, notes...), nil
}

// survey takes a sheet for a table once two rows have several cells, or a column is longer than notes are.
func survey(book *excelize.File, name string) (hasData, isTable bool, err error) {
	const mostNotes = 20
	rows, err := book.Rows(name)
	if err != nil {
		return false, false, err
	}
	defer rows.Close() //nolint:errcheck // it only reads memory
	used, wide := 0, 0
	for !isTable && rows.Next() {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return false, false, err
		}
		count := len(slices.DeleteFunc(cells, func(cell string) bool { return strings.TrimSpace(cell) == "" }))
		used += min(count, 1)
		wide += min(count/2, 1)
		isTable = wide > 1 || used > mostNotes
	}
	return used > 0, isTable, rows.Error()
}

func otherSheets(names []string) string {
	const most = 5
	var others []string
	for _, name := range names[1:min(len(names), 1+most)] {
		others = append(others, text.Quote(name))
	}
	if more := len(names) - 1 - most; more > 0 {
		others = append(others, fmt.Sprintf("and %d more", more))
	}
	return fmt.Sprintf("only the sheet %s was read, and not %s; to read another, save it in a workbook of its own", text.Quote(names[0]), strings.Join(others, ", "))
}
