// Package xlsx lets package data read Excel workbooks. Import it for that effect:
//
//	import _ "github.com/alfpgm/alsvm/data/xlsx"
//
// The table is the active sheet, unless the settings name another. Cells are read as they are
// stored and not as they are shown, except that dates and times take the ISO form.
package xlsx

import (
	"fmt"
	"io"

	"github.com/alfpgm/alsvm/internal/format/workbook"
)

func init() { workbook.Register(decode) }

func decode(file io.Reader, request workbook.Request) (table workbook.Sheet, err error) {
	content, err := io.ReadAll(io.LimitReader(file, mostFileBytes+1))
	if err != nil {
		return table, err
	}
	defer func() { // excelize trusts some numbers in a file as indices
		if cause := recover(); cause != nil {
			err = damaged(fmt.Errorf("%v", cause))
		}
	}()
	b, err := openBook(content)
	if err != nil {
		return table, err
	}
	name, err := b.chooseSheet(request)
	if err != nil {
		return table, err
	}
	return b.readSheet(name, request.Warn)
}

func damaged(cause error) error { return fmt.Errorf("damaged workbook: %s", cause.Error()) }
