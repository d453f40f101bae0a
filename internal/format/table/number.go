package table

import (
	"errors"
	"regexp"
	"strings"
	"sync"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/setting"
)

// ErrAmbiguous is the fault of a number such as 1,234 in a table that does not show its decimal mark.
var ErrAmbiguous = diag.New("decimal-mark", "a decimal or a number in thousands; say which with %v or %v", setting.DecimalPoint, setting.DecimalComma)

// grouped matches thousands, set apart by anything but the decimal mark. It is compiled on first use.
var grouped = sync.OnceValue(func() map[byte]*regexp.Regexp {
	return map[byte]*regexp.Regexp{
		'.': regexp.MustCompile(`^[-+−]?[1-9]\d{0,2}([,'’ \x{a0}\x{202f}]\d{3})+(\.\d*)?$`),
		',': regexp.MustCompile(`^[-+−]?[1-9]\d{0,2}([.'’ \x{a0}\x{202f}]\d{3})+(,\d*)?$`),
	}
})

// parseWith reads a number that has the given decimal mark.
func parseWith(cell string, mark byte) (float64, error) {
	if strings.ContainsAny(cell, "xX") {
		return 0, text.ErrNotNumber // a code, more likely than hexadecimal
	}
	other := '.' + ',' - mark
	if strings.IndexByte(cell, other) >= 0 || strings.ContainsAny(cell, "'’ \u00a0\u202f") {
		if !grouped()[mark].MatchString(cell) {
			return 0, text.ErrNotNumber
		}
		cell = strings.Map(func(r rune) rune {
			if r == rune(other) || strings.ContainsRune("'’ \u00a0\u202f", r) {
				return -1
			}
			return r
		}, cell)
	}
	return text.ParseFloat(strings.Replace(cell, ",", ".", 1))
}

// readings returns what a cell means with a decimal point, and with a decimal comma.
func readings(cell string) (values [2]float64, errs [2]error) {
	if !strings.ContainsAny(cell, "0123456789") && !strings.EqualFold(strings.TrimLeft(cell, "+-"), "inf") {
		return values, [2]error{text.ErrNotNumber, text.ErrNotNumber}
	}
	cell, percent := strings.CutSuffix(cell, "%")
	cell = trim(strings.Trim(cell, "$€£"))
	if strings.HasPrefix(cell, "-") {
		cell = "-" + strings.TrimLeft(cell[1:], "$€£")
	}
	for i, mark := range []byte{'.', ','} {
		values[i], errs[i] = parseWith(cell, mark)
		if percent {
			values[i] /= 100
		}
	}
	return values, errs
}

// Number reads a cell. The table's decimal mark settles only a cell that makes sense with either.
func (t *Table) Number(cell string) (float64, error) {
	if value, end, ok := text.ScanDecimal([]byte(cell), 0); ok && end == len(cell) && (t.decimal == '.' || !strings.Contains(cell, ".")) {
		return value, nil
	}
	if t.decimal == '.' && !strings.ContainsAny(cell, "xX") {
		if value, err := text.ParseFloat(cell); err == nil {
			return value, nil
		}
	}
	switch values, errs := readings(cell); {
	case errs[0] != nil && errs[1] == nil:
		return values[1], nil
	case errs[0] != nil || errs[1] != nil || values[0] == values[1] || t.decimal == '.':
		return values[0], errs[0]
	case t.decimal == ',' || t.delimiter == ';' && strings.Contains(cell, ","):
		return values[1], nil
	case t.delimiter != ';' && !strings.Contains(cell, ","):
		return values[0], nil
	}
	return 0, ErrAmbiguous
}

// findDecimalMark returns the mark of most cells that make sense with only one, or 0.
func findDecimalMark(rows [][]string) byte {
	const enough = 200
	var votes [2]int
	for _, cells := range rows {
		for _, cell := range cells {
			if votes[0]+votes[1] == enough || !strings.ContainsAny(cell, ".,") {
				continue
			}
			if _, errs := readings(cell); errs[0] == nil && errs[1] != nil {
				votes[0]++
			} else if errs[0] != nil && errs[1] == nil {
				votes[1]++
			}
		}
	}
	switch {
	case votes[1] > votes[0]:
		return ','
	case votes[0] > 0:
		return '.'
	}
	return 0
}

// IsNumber reports whether a cell is meant as a number, even if it cannot be used as one.
func (t *Table) IsNumber(cell string) bool {
	_, err := t.Number(cell)
	return !errors.Is(err, text.ErrNotNumber)
}
