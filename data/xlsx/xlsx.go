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
	"strings"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/format/workbook"
)

func init() { workbook.Register(decode) }

func decode(file io.Reader, warn func(*diag.Message)) (lines []byte, err error) {
	content, err := io.ReadAll(io.LimitReader(file, mostFileBytes+1))
	if err != nil {
		return nil, err
	}
	defer func() { // excelize trusts some numbers in a file as indices
		if cause := recover(); cause != nil {
			err = damaged(fmt.Errorf("%v", cause))
		}
	}()
	b, err := openBook(content)
	if err != nil {
		return nil, err
	}
	sheets, err := b.sheetsWithData()
	switch {
	case err != nil:
		return nil, damaged(err)
	case len(sheets) == 0:
		return nil, errors.New("the workbook has no visible sheet with data")
	}
	lines, err = b.readSheet(sheets[0])
	if len(sheets) > 1 {
		warn(diag.New("other-sheets", "%s", otherSheets(sheets)))
	}
	return lines, err
}

func damaged(cause error) error { return fmt.Errorf("damaged workbook: %s", cause.Error()) }

// sheetsWithData lists the visible ones. A table comes before a cover sheet that has only notes:
// it has two rows of several cells, or a column that is longer than notes are.
func (b *book) sheetsWithData() ([]string, error) {
	const mostNotes = 20
	var tables, notes []string
	for _, name := range b.GetSheetList() {
		if visible, err := b.GetSheetVisible(name); err == nil && !visible {
			continue
		}
		rows, wide, isTable := 0, 0, false
		_, err := b.survey(name, func(used int) bool {
			rows, wide = rows+1, wide+min(used/2, 1)
			isTable = wide > 1 || rows > mostNotes
			return isTable
		})
		switch {
		case err != nil:
			return nil, fmt.Errorf("the sheet %s: %w", text.Quote(name), err)
		case isTable:
			tables = append(tables, name)
		case rows > 0:
			notes = append(notes, name)
		}
	}
	return append(tables, notes...), nil
}

func otherSheets(sheets []string) string {
	const most = 5
	var others []string
	for _, s := range sheets[1:min(len(sheets), 1+most)] {
		others = append(others, text.Quote(s))
	}
	if more := len(sheets) - 1 - most; more > 0 {
		others = append(others, fmt.Sprintf("and %d more", more))
	}
	return fmt.Sprintf("only the sheet %s was read, and not %s; to read another, save it in a workbook of its own", text.Quote(sheets[0]), strings.Join(others, ", "))
}
