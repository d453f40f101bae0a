// Package table splits CSV, TSV, space-separated and ARFF files, as people save them,
// and the sheets of workbooks into rows of cells.
//
// It does not use encoding/csv, which refuses a space after a closing quote, or
// with LazyQuotes lets a stray quote swallow the rest of the file.
package table

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"
)

// decode returns a line as normalised UTF-8. One that is not valid is taken for Windows-1252.
func decode(line []byte) string {
	if !utf8.Valid(line) {
		line, _ = charmap.Windows1252.NewDecoder().Bytes(line) // every byte has a meaning
	}
	return norm.NFC.String(string(line))
}

// isGarbled finds runs of high bytes, which Western words do not have.
func isGarbled(line []byte) bool {
	if utf8.Valid(line) {
		return false
	}
	for i := range len(line) - 2 {
		if line[i]&line[i+1]&line[i+2] >= utf8.RuneSelf {
			return true
		}
	}
	return false
}

func trim(cell string) string {
	if n := len(cell); n == 0 || cell[0]-'!' <= '~'-'!' && cell[n-1]-'!' <= '~'-'!' {
		return cell
	}
	return strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == 0x1a })
}

// split appends a record's cells, without their quotes and outer spaces. It also
// reports whether the last cell's quote is still open.
func split(cells []string, record string, delimiter byte) (_ []string, open bool) {
	switch delimiter {
	case Spaces:
		return splitSpaces(cells, record)
	case Sheet:
		return splitSheet(cells, record), false
	}
	for more := true; more; {
		end := 0
		for end < len(record) && record[end] != delimiter {
			end++
		}
		cell := trim(record[:end])
		if strings.HasPrefix(cell, `"`) {
			start := strings.IndexByte(record, '"') + 1
			closing := closingQuote(record[start:])
			if closing < 0 {
				return append(cells, record), true
			}
			after, _, _ := strings.Cut(record[start+closing+1:], string(delimiter))
			end = start + closing + 1 + len(after)
			cell = trim(strings.ReplaceAll(record[start:start+closing], `""`, `"`) + after)
		}
		cells, more = append(cells, cell), end < len(record)
		if more {
			record = record[end+1:]
		}
	}
	return cells, false
}

// closingQuote returns the place of the first quote that is not doubled, or −1.
func closingQuote(text string) int {
	for at := 0; ; at += 2 {
		next := strings.IndexByte(text[at:], '"')
		if next < 0 {
			return -1
		}
		at += next
		if !strings.HasPrefix(text[at+1:], `"`) {
			return at
		}
	}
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

// IsMissing reports whether a cell is empty, or one of the usual marks for no value.
func IsMissing(cell string) bool {
	switch cell {
	case "", "?", "NA", "na", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NAN", "null", "NULL", `\N`:
		return true
	}
	return false
}
