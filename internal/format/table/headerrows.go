package table

import (
	"cmp"
	"slices"
	"strings"

	"github.com/alfpgm/alsvm/internal/format/cell"
)

// countHeaderRows returns how many of the first rows are the header: groups above the names, or units below them.
func (t *Table) countHeaderRows(rows [][]string) int {
	const most = 4
	n := 1
	for n < min(most, len(rows)-1) && t.continuesHeader(rows[:n], rows[n], rows[n+1:]) {
		n++
	}
	return n
}

// continuesHeader reports whether no cell of a row could be data, and some are plainly names or units.
// Below a row that names every column, one stray word among numbers is too little.
func (t *Table) continuesHeader(above [][]string, row []string, below [][]string) bool {
	if len(row) != len(above[0]) || slices.Equal(row, above[0]) {
		return false
	}
	below = withoutCopies(below, row)
	overNumbers, overCategories, hasUnit := map[string]bool{}, false, false
	for c, word := range row {
		if word == "" {
			continue
		}
		numeric, recurs := t.survey(c, row, below)
		if recurs || IsMissing(word) || t.IsNumber(word) || word[0]-'0' <= 9 {
			return false
		}
		if numeric && !cell.IsDash(word) {
			overNumbers[word], hasUnit = true, hasUnit || isUnit(word)
		}
		overCategories = overCategories || holdsCategories(c, below)
	}
	if len(filled(row)) == 1 && above[len(above)-1][0] == "" {
		return true // pandas gives its index's name a row of its own
	}
	hasNames := slices.ContainsFunc(above, func(names []string) bool { return namesAll(names[1:], [][]string{row[1:]}) })
	return hasUnit || len(overNumbers) > 1 || !hasNames && (len(overNumbers) > 0 || overCategories)
}

func isUnit(word string) bool {
	return strings.ContainsAny(word[:1], "([") || cell.IsUnit(word) || cell.Sign("1"+word) != ""
}

// holdsCategories reports whether a column repeats its few words so often that another is unlikely.
func holdsCategories(column int, rows [][]string) bool {
	const rowsPerWord = 5
	words := map[string]bool{}
	for _, cells := range rows {
		if column < len(cells) {
			words[cells[column]] = true
		}
	}
	return len(words) > 1 && rowsPerWord*len(words) <= len(rows)
}

// namesAll reports whether a row has a name of its own for each column that any of the rows names.
func namesAll(names []string, rows [][]string) bool {
	counts := countNames(names)
	for c, name := range names {
		if counts[name] > 1 || name == "" && slices.ContainsFunc(rows, func(cells []string) bool { return cells[c] != "" }) {
			return false
		}
	}
	return true
}

func countNames(names []string) map[string]int {
	counts := map[string]int{}
	for _, name := range names {
		counts[name]++
	}
	delete(counts, "")
	return counts
}

// joinHeader gives each column one name. That is its cell in the first row that names all, so that the same table without
// its groups or units matches. Failing that it is its lowest cell, after those above it if others have that too.
// A known name is taken wherever it fits.
func joinHeader(rows [][]string, known map[string]bool) []string {
	if len(rows) == 1 {
		return rows[0]
	}
	names := make([]string, len(rows[0]))
	if at := slices.IndexFunc(rows, func(cells []string) bool { return namesAll(cells, rows) }); at >= 0 {
		copy(names, rows[at])
	}
	for c := range names {
		for _, cells := range slices.Backward(rows) {
			names[c] = cmp.Or(names[c], cells[c])
		}
	}
	counts, groups := countNames(names), make([]string, len(rows))
	for c, name := range names {
		var own []string
		for i, cells := range rows {
			if cells[c] != "" { // it spans the empty cells to its right, up to the end of the group above it
				clear(groups[i:])
				groups[i], own = cells[c], append(own, cells[c])
			}
		}
		joined := strings.Join(slices.Compact(slices.DeleteFunc(slices.Clone(groups), func(word string) bool { return word == "" })), " ")
		if name != "" && (counts[name] > 1 || known[Fold(joined)]) {
			names[c] = joined
		} else if at := slices.IndexFunc(own, func(word string) bool { return known[Fold(word)] }); at >= 0 && !known[Fold(name)] {
			names[c] = own[at]
		}
	}
	return names
}
