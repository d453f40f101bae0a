package table

import (
	"cmp"
	"errors"
	"strings"

	"github.com/alfpgm/alsvm/internal/format/cell"
	"github.com/alfpgm/alsvm/internal/format/text"
)

// Decimal returns the decimal mark that was given or that the first rows show, or 0.
func (t *Table) Decimal() byte { return t.decimal }

// CustomaryMark returns the decimal mark that the delimiter implies for the like of 1,234 or 1.234, or 0.
// Semicolons are for those who write decimal commas.
func (t *Table) CustomaryMark(value string) byte {
	switch hasComma := strings.Contains(value, ","); {
	case t.delimiter == ';' && hasComma:
		return ','
	case t.delimiter != ';' && !hasComma:
		return '.'
	}
	return 0
}

// Number reads a cell as the table's first rows suggest.
func (t *Table) Number(value string) (float64, error) {
	return cell.Number(value, cmp.Or(t.decimal, t.CustomaryMark(value)))
}

// findDecimalMark returns the mark of most cells that make sense with only one, or 0.
func findDecimalMark(rows [][]string) byte {
	const enough = 200
	votes := map[byte]int{}
	for _, cells := range rows {
		for i := 0; i < len(cells) && votes['.']+votes[','] < enough; i++ {
			if mark := cell.Mark(cells[i]); mark != 0 {
				votes[mark]++
			}
		}
	}
	switch {
	case votes[','] > votes['.']:
		return ','
	case votes['.'] > 0:
		return '.'
	}
	return 0
}

// IsNumber reports whether a cell is meant as a number, even if it cannot be used as one.
func (t *Table) IsNumber(value string) bool {
	_, err := cell.Number(value, '.')
	return !errors.Is(err, text.ErrNotNumber)
}

// IsSheet reports whether the table is a workbook's, whose numbers are stored without their signs and formats.
func (t *Table) IsSheet() bool { return t.delimiter == Sheet }
