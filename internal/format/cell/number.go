package cell

import (
	"regexp"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/setting"
)

// ErrAmbiguous is the fault of a number such as 1,234 where the decimal mark is not known.
var ErrAmbiguous = diag.New("decimal-mark", "a decimal or a number in thousands; say which with %v or %v", setting.DecimalPoint, setting.DecimalComma)

// Percent is the [Sign] of a cell whose digits are divided by 100.
const Percent = "%"

const currencies = "$€£"

// grouped matches thousands, set apart by anything but the decimal mark. It is compiled on first use.
var grouped = sync.OnceValue(func() map[byte]*regexp.Regexp {
	return map[byte]*regexp.Regexp{
		'.': regexp.MustCompile(`^[-+−]?[1-9]\d{0,2}([,'’ \x{a0}\x{202f}]\d{3})+(\.\d*)?$`),
		',': regexp.MustCompile(`^[-+−]?[1-9]\d{0,2}([.'’ \x{a0}\x{202f}]\d{3})+(,\d*)?$`),
	}
})

// parseWith reads a number that has the given decimal mark.
func parseWith(cell string, mark byte) (float64, error) {
	other := OtherMark(mark)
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

// OtherMark returns the comma for the point, and the point for the comma.
func OtherMark(mark byte) byte { return '.' + ',' - mark }

// readings returns what a cell means with a decimal point, and with a decimal comma.
func readings(cell string) (values [2]float64, errs [2]error) {
	cell = strings.Map(narrow, cell)
	isCode := strings.ContainsAny(cell, "xX") // more likely than hexadecimal
	if isCode || !strings.ContainsAny(cell, "0123456789") && !strings.EqualFold(strings.TrimLeft(cell, "+-"), "inf") {
		return values, [2]error{text.ErrNotNumber, text.ErrNotNumber}
	}
	cell, percent := strings.CutSuffix(cell, Percent)
	cell = strings.TrimSpace(strings.Trim(cell, currencies))
	if strings.HasPrefix(cell, "-") {
		cell = "-" + strings.TrimLeft(cell[1:], currencies)
	}
	for i, mark := range []byte{'.', ','} {
		values[i], errs[i] = parseWith(cell, mark)
		if percent {
			values[i] /= 100
		}
	}
	return values, errs
}

// narrow maps the full-width digits and signs of East Asian keyboards to ASCII's.
func narrow(r rune) rune {
	if r >= '！' && r <= '９' {
		return r - '！' + '!'
	}
	return r
}

// MayBeThousands reports whether plain digits end in a point and three more.
func MayBeThousands(digits string) bool { return len(digits) > 4 && digits[len(digits)-4] == '.' }

// Number reads a cell. The decimal mark, which is 0 if it is not known, settles only a cell that makes sense with either.
func Number(cell string, mark byte) (float64, error) {
	if strings.IndexByte(cell, ':') >= 0 || strings.IndexByte(cell, '/') >= 0 { // spares a column of dates the rest
		return 0, text.ErrNotNumber
	}
	if mark == '.' || !MayBeThousands(cell) {
		if value, end, ok := text.ScanDecimal([]byte(cell), 0); ok && end == len(cell) {
			return value, nil
		}
		if !strings.ContainsAny(cell, ",xX") {
			if value, err := text.ParseFloat(cell); err == nil {
				return value, nil
			}
		}
	}
	switch values, errs := readings(cell); {
	case errs[0] != nil && errs[1] == nil:
		return values[1], nil
	case errs[0] != nil || errs[1] != nil || values[0] == values[1] || mark == '.':
		return values[0], errs[0]
	case mark == ',':
		return values[1], nil
	}
	return 0, ErrAmbiguous
}

// Mark returns the decimal mark of a cell that is a number with only one of them, and otherwise 0.
func Mark(cell string) byte {
	if !strings.ContainsAny(cell, ".,") {
		return 0
	}
	switch _, errs := readings(cell); {
	case errs[0] == nil && errs[1] != nil:
		return '.'
	case errs[0] != nil && errs[1] == nil:
		return ','
	}
	return 0
}

// Sign returns the sign of a currency or of percent that a cell has, if any.
func Sign(cell string) string {
	at := strings.IndexAny(cell, currencies+Percent)
	if at < 0 {
		return ""
	}
	_, size := utf8.DecodeRuneInString(cell[at:])
	return cell[at : at+size]
}

// Truth reads the words and digits that stand for true and false.
func Truth(cell string) (value, ok bool) {
	if len(cell) > len("false.") {
		return false, false
	}
	switch strings.TrimSuffix(strings.ToLower(cell), ".") {
	case "true", "yes", "t", "y", "1", "1.0", "1,0":
		return true, true
	case "false", "no", "f", "n", "0", "0.0", "0,0":
		return false, true
	}
	return false, false
}
