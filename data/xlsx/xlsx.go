// Package xlsx lets package data read Excel workbooks. Import it for that effect:
//
//	import _ "github.com/alfpgm/alsvm/data/xlsx"
//
// The table is the first visible sheet that has data. Cells are read as they are stored
// and not as they are shown, except that dates take the ISO form.
package xlsx

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/format/workbook"
)

func init() { workbook.Register(decode) }

func decode(file io.Reader, warn func(string)) ([]byte, error) {
	parts, err := readArchive(file)
	if err != nil {
		return nil, err
	}
	b, err := openBook(parts)
	if err != nil {
		return nil, damaged(err)
	}
	sheets, err := b.sheetsWithData()
	if err != nil {
		return nil, damaged(err)
	}
	if len(sheets) == 0 {
		return nil, errors.New("the workbook has no visible sheet with data")
	}
	if len(sheets) > 1 {
		warn(otherSheets(sheets))
	}
	lines, err := b.readSheet(sheets[0], func(c cell) string { return c.text })
	if err == nil && hasCommaInNumber(lines) {
		return b.readSheet(sheets[0], markPoint)
	}
	return lines, err
}

func damaged(cause error) error { return fmt.Errorf("damaged workbook: %s", cause.Error()) }

// sheetsWithData lists the visible ones. A table comes before a cover sheet that has only notes.
func (b *book) sheetsWithData() ([]sheet, error) {
	var tables, notes []sheet
	for _, s := range b.sheets {
		hasData, isTable, err := b.survey(s)
		switch {
		case err != nil:
			return nil, err
		case isTable:
			tables = append(tables, s)
		case hasData:
			notes = append(notes, s)
		}
	}
	return append(tables, notes...), nil
}

// survey takes a sheet for a table once two rows have several cells, or a column is longer than notes are.
func (b *book) survey(s sheet) (hasData, isTable bool, err error) {
	const mostNotes = 20
	used, wide := 0, 0
	err = b.eachRow(s, func(_ int, cells []cell) error {
		count := len(slices.DeleteFunc(cells, func(c cell) bool { return strings.TrimSpace(c.text) == "" }))
		used += min(count, 1)
		wide += min(count/2, 1)
		isTable = wide > 1 || used > mostNotes
		if isTable {
			return errEnough
		}
		return nil
	})
	return used > 0, isTable, err
}

func otherSheets(sheets []sheet) string {
	const most = 5
	var others []string
	for _, s := range sheets[1:min(len(sheets), 1+most)] {
		others = append(others, text.Quote(s.name))
	}
	if more := len(sheets) - 1 - most; more > 0 {
		others = append(others, fmt.Sprintf("and %d more", more))
	}
	return fmt.Sprintf("only the sheet %s was read, and not %s; to read another, save it in a workbook of its own", text.Quote(sheets[0].name), strings.Join(others, ", "))
}
