package xlsx

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/xuri/excelize/v2"

	"github.com/alfpgm/alsvm/internal/format/table"
)

// readSheet returns a line for each row, blank ones included.
//
// The rows that excelize streams have neither types nor styles. So the sheet is read twice
// in step, as stored and as shown, and the difference tells dates and booleans from numbers.
func readSheet(book *excelize.File, name string) ([]byte, error) {
	properties, err := book.GetWorkbookProps()
	if err != nil {
		return nil, damaged(err)
	}
	from1904 := properties.Date1904 != nil && *properties.Date1904
	keepOnlyDateFormats(book)
	stored, err := book.Rows(name)
	if err != nil {
		return nil, damaged(err)
	}
	defer stored.Close() //nolint:errcheck // it only reads memory
	shown, err := book.Rows(name)
	if err != nil {
		return nil, damaged(err)
	}
	defer shown.Close() //nolint:errcheck // it only reads memory

	var lines []byte
	for size := 0; stored.Next() && shown.Next(); {
		cells, storedErr := stored.Columns(excelize.Options{RawCellValue: true})
		looks, shownErr := shown.Columns()
		if err := cmp.Or(storedErr, shownErr); err != nil {
			return nil, damaged(err)
		}
		size += len(cells)
		for i := range cells {
			if i < len(looks) {
				cells[i] = cellText(cells[i], looks[i], from1904)
			}
			size += len(cells[i])
		}
		if size > mostTextBytes {
			return nil, fmt.Errorf("the sheet's cells hold more than the limit of %d MB; save it as CSV", mostTextBytes>>20)
		}
		lines = table.AppendSheetRow(lines, cells)
	}
	if err := stored.Error(); err != nil {
		return nil, damaged(err)
	}
	return lines, nil
}

func cellText(stored, shown string, from1904 bool) string {
	if stored == shown {
		return stored
	}
	value, err := strconv.ParseFloat(stored, 64)
	if err != nil {
		return stored
	}
	if shown == "TRUE" || shown == "FALSE" {
		return shown
	}
	if _, err := strconv.ParseFloat(shown, 64); err == nil {
		return shortest(value, stored)
	}
	return cmp.Or(isoDate(value, from1904), stored)
}

// shortest turns Excel's 1.1000000000000001 into 1.1, which is the same number and the better name for a class.
func shortest(value float64, stored string) string {
	if plain := strconv.FormatFloat(value, 'f', -1, 64); len(plain) <= len(stored) {
		return plain
	}
	return stored
}
