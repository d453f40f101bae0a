package table

import (
	"slices"
	"strings"
)

// findRowNames returns the row of a header that lacks a cell for the rows' names, or −1.
func (t *Table) findRowNames(rows [][]string) int {
	const mostTitles = 10
	for at := range min(len(rows)-1, mostTitles) {
		top, below := rows[at], rows[at+1:]
		if len(top) > 1 && !slices.Contains(top, "") && isOneShort(top, below) {
			if t.namesRows(top, below, t.ahead[at:]) {
				return at
			}
			break
		}
	}
	return -1
}

// isOneShort allows for a few damaged rows, which are then reported as such.
func isOneShort(top []string, below [][]string) bool {
	longer, used := 0, false
	for _, cells := range below {
		if len(cells) == len(top)+1 {
			longer, used = longer+1, used || cells[len(top)] != ""
		}
	}
	return used && len(below[0]) == len(top)+1 && 10*longer >= 9*len(below)
}

// namesRows tells R's layout from a title, and from rows that a stray delimiter made longer.
func (t *Table) namesRows(top []string, below [][]string, records []Record) bool {
	others := withoutCopies(below[1:], below[0])
	for c, cell := range below[0] {
		if numeric, _ := t.survey(c, below[0], others); numeric && !IsMissing(cell) && !t.IsNumber(cell) {
			return false // the header is the next row
		}
	}
	isQuoted := func(r Record) bool { return strings.HasPrefix(trim(r.Text), `"`) }
	seen, integers := map[string]bool{}, true
	for _, cells := range below {
		name := cells[0]
		isInteger := strings.Trim(name, "0123456789") == ""
		if name == "" || seen[name] || !isInteger && t.IsNumber(name) && !isQuoted(records[1]) {
			return false
		}
		seen[name], integers = true, integers && isInteger
	}
	if isQuoted(records[0]) && isQuoted(records[1]) {
		return true
	}
	if slices.ContainsFunc(top, t.IsNumber) {
		return false
	}
	if t.delimiter == Spaces && isDate(below[0][0]) && strings.Contains(below[0][1], ":") {
		return false // a date and its time, under one name
	}
	// A bare comma could be a decimal mark, or one inside a name.
	return t.delimiter != ',' || integers && t.decimal == '.'
}
