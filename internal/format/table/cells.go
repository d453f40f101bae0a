// Package table splits CSV, TSV, space-separated and ARFF files, as people save them,
// and the sheets of workbooks into rows of cells.
package table

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

func trim(cell string) string {
	if n := len(cell); n == 0 || cell[0]-'!' <= '~'-'!' && cell[n-1]-'!' <= '~'-'!' {
		return cell
	}
	return strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == 0x1a })
}

// filled returns the cells up to the last one that is not empty.
func filled(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// Fold returns what is left of a name without its letter case and its spacing.
func Fold(name string) string {
	return strings.Join(strings.FieldsFunc(strings.ToLower(norm.NFKC.String(name)), func(r rune) bool { return unicode.IsSpace(r) || r == '_' }), " ")
}

// Words splits a name such as "CustomerID" or "row_no", and lowers its case.
func Words(name string) []string {
	var spaced strings.Builder
	last := ' '
	for _, r := range name {
		if unicode.IsUpper(r) && unicode.IsLower(last) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
		last = r
	}
	return strings.FieldsFunc(spaced.String(), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// IsMissing reports whether a cell is empty, or one of the usual marks for no value.
func IsMissing(cell string) bool {
	switch cell {
	case "", "?", "NA", "na", "N/A", "n/a", "<NA>", "NaN", "nan", "NAN", "null", "NULL", `\N`:
		return true
	}
	return IsError(cell)
}

// IsError reports whether a cell is what a spreadsheet shows for a formula that failed.
func IsError(cell string) bool {
	switch cell {
	case "#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", "#ERROR!":
		return true
	}
	return false
}
