package table

import (
	"slices"
	"strings"
)

const blanks = " \t\u00a0"

// splitSpaces appends the cells between runs of blanks. It also reports whether the last cell's quote is still open.
func splitSpaces(cells []string, record string) (_ []string, open bool) {
	for record = trim(record); record != ""; record = strings.TrimLeft(record, blanks) {
		var quoted string
		if record[0] == '"' {
			end := closingQuoteInSpaces(record)
			if end < 0 {
				return append(cells, record), true
			}
			quoted = strings.ReplaceAll(strings.ReplaceAll(record[1:end], `\"`, `"`), `""`, `"`)
			record = record[end+1:]
		}
		end := strings.IndexAny(record, blanks)
		if end < 0 {
			end = len(record)
		}
		cells, record = append(cells, trim(quoted+record[:end])), record[end:]
	}
	return cells, false
}

// closingQuoteInSpaces passes over doubled quotes, and over those that R escapes by a backslash.
func closingQuoteInSpaces(cell string) int {
	for i := 1; i < len(cell); i++ {
		switch rest := cell[i:]; {
		case strings.HasPrefix(rest, `\"`) && strings.Contains(rest[2:], `"`), strings.HasPrefix(rest, `""`):
			i++
		case rest[0] == '"':
			return i
		}
	}
	return -1
}

// isSpaced reports whether blanks set the cells apart. The best other delimiter is rival, on which rivalCount lines agree.
func isSpaced(lines []string, rival byte, rivalCount int) bool {
	if rival != 0 && 2*count(lines, func(line string) bool { return separates(line, rival) }) >= rivalCount {
		return false
	}
	agreed := agreeing(lines, Spaces)
	if agreed == 0 || 2*agreed < len(lines) || mayBeFaultySparse(lines) {
		return false
	}
	if rival == 0 {
		return true
	}
	// The rival may be a mere tab among the blanks, a decimal comma, or inside quotes.
	hidden := count(lines, func(line string) bool { return strings.IndexByte(unquoted(line), rival) >= 0 }) == 0
	lumped := count(lines, func(line string) bool { return lumpsNumbers(line, rival, agreed > rivalCount) })
	return 3*agreed > 4*rivalCount && agreed > rivalCount+2 || agreed >= rivalCount && (hidden || 2*lumped > agreed)
}

func count(lines []string, holds func(string) bool) (n int) {
	for _, line := range lines {
		if holds(line) {
			n++
		}
	}
	return n
}

// unquoted returns a line with a letter in place of each quoted stretch.
func unquoted(line string) string {
	parts := strings.Split(line, `"`)
	for i := 1; i < len(parts); i += 2 {
		parts[i] = "q"
	}
	return strings.Join(parts, "")
}

func looksNumeric(cell string) bool { return (&Table{}).IsNumber(cell) }

// separates reports whether a delimiter stands in a line where it is neither a blank nor part of a number.
func separates(line string, delimiter byte) bool {
	if delimiter == '\t' {
		return false
	}
	for field := range strings.FieldsSeq(unquoted(line)) {
		if at := strings.IndexByte(field, delimiter); at == 0 || at == len(field)-1 || at > 0 && !looksNumeric(field) {
			return true
		}
	}
	return false
}

// lumpsNumbers reports whether a delimiter leaves several numbers in one cell. Integers with single
// spaces between them could be a telephone number, so they count only if blanks are likely anyway.
func lumpsNumbers(line string, delimiter byte, likely bool) bool {
	for cell := range strings.SplitSeq(unquoted(line), string(delimiter)) {
		cell = trim(cell)
		if !strings.ContainsAny(cell, blanks) || looksNumeric(cell) {
			continue
		}
		fields := strings.Fields(cell)
		numbers := count(fields, looksNumeric)
		aligned := numbers > 1 && strings.Contains(cell, "  ")
		if aligned || numbers == len(fields) && (likely || delimiter == ',' || strings.Contains(cell, ".")) {
			return true
		}
	}
	return false
}

// mayBeFaultySparse reports whether lines without a header hold anything like index:value,
// or only a label and a comment. They are then left to LIBSVM's reader, which names any fault.
func mayBeFaultySparse(lines []string) bool {
	top := strings.Fields(unquoted(lines[0]))
	if len(top) > 1 && !slices.ContainsFunc(top, func(field string) bool { return looksNumeric(field) || isPair(field) }) {
		return false
	}
	return slices.ContainsFunc(lines, func(line string) bool {
		fields := strings.Fields(unquoted(line))
		return len(fields) > 1 && fields[1][0] == '#' && looksNumeric(fields[0]) || slices.ContainsFunc(fields, isPair)
	})
}

// isPair takes any two-sided colon beside a number, except that of a time such as 09:30.
func isPair(field string) bool {
	index, value, found := strings.Cut(field, ":")
	isDigits := func(s string) bool { return strings.Trim(s, "0123456789") == "" }
	if !found || strings.Count(field, ":") > 1 && len(value) >= len("00:00") || len(index) == 2 && len(value) == 2 && isDigits(index+value) {
		return false
	}
	return isDigits(index) || looksNumeric(index) || looksNumeric(value) && !strings.ContainsAny(index, "-/")
}

// countRemarks returns how many first lines are comments, whose words would pass for cells.
// A header such as "#id x y" is none.
func countRemarks(records []Record, rows [][]string) (n int) {
	width := usualWidth(rows)
	for ; n < len(rows)-1; n++ {
		line := trim(records[n].Text)
		if line[0] != '|' && (line[0] != '#' && line[0] != '%' || len(rows[n]) == width && len(rows[n][0]) > 1) {
			break
		}
	}
	return n
}
