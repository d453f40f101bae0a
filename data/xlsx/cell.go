package xlsx

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"
)

// cell returns the text of a cell: what is stored, and not what is shown. Columns and rows count from 1.
func (s *sheet) cell(column, row int) (string, error) {
	place, err := excelize.CoordinatesToCellName(column, row)
	if err != nil {
		return "", err
	}
	stored, err := s.GetCellValue(s.name, place)
	if err != nil {
		return "", err
	}
	if lacksResult, err := s.noteFormula(column, row, place, stored); lacksResult || err != nil {
		return "#N/A", err
	}
	value, notNumber := strconv.ParseFloat(stored, 64)
	if notNumber != nil {
		return strings.TrimSpace(stored), nil //nolint:nilerr // it is a text
	}
	kind, err := s.GetCellType(s.name, place)
	switch {
	case kind == excelize.CellTypeBool:
		return strings.ToUpper(strconv.FormatBool(value != 0)), nil
	case err != nil || kind != excelize.CellTypeNumber && kind != excelize.CellTypeUnset:
		return stored, err
	}
	style, err := s.GetCellStyle(s.name, place)
	switch shown := s.displays[style]; {
	case shown == asDate && value >= 0 && value < endOfCalendar:
		return isoDate(value, s.from1904)
	case shown == asClock && math.Abs(value) < endOfCalendar:
		return clockText(value), err
	}
	return s.numberText(value, stored), err
}

var surrogates = regexp.MustCompile(`_x[Dd][89ABab][[:xdigit:]]{2}__x[Dd][C-Fc-f][[:xdigit:]]{2}_`)

// joinSurrogates spells out an emoji that is escaped as _xD83D__xDE00_, which excelize would drop.
func joinSurrogates(xml []byte) []byte {
	return surrogates.ReplaceAllFunc(xml, func(pair []byte) []byte {
		var high, low rune
		_, _ = fmt.Sscanf(string(pair), "_x%4x__x%4x_", &high, &low) // it has matched
		return []byte(string(utf16.DecodeRune(high, low)))
	})
}

var likeThousands = regexp.MustCompile(`^-?[1-9]\d{0,2}\.\d{3}$`)

// numberText turns Excel's 1.1000000000000001 into 1.1, which is the same number and the better name for a class.
// Beside texts with decimal commas 1.234 would be in thousands, so it gets one more digit.
func (s *sheet) numberText(value float64, stored string) string {
	plain := strconv.FormatFloat(value, 'f', -1, 64)
	switch {
	case len(plain) > len(stored):
		return stored
	case s.hasCommas && likeThousands.MatchString(plain):
		return plain + "0"
	}
	return plain
}
