package table

import (
	"slices"
	"strconv"
)

// findTop returns the first row below any title, and whether it is a header.
func (t *Table) findTop(rows [][]string, hints Hints) (first int, isHeader bool) {
	width := usualWidth(rows)
	for first < len(rows)-1 && t.mayBeTitle(rows[first], width) {
		first++
	}
	if hints.Header || !hints.NoHeader && t.isHeader(rows[first], rows[first+1:], hints.Names) {
		return first, true
	}
	if rest := rows[first+1:]; !hints.NoHeader && len(rest) > 0 && areKnown(rest[0], hints.Names) && t.countHeaderRows(rows[first:]) > 1 {
		return first, true // groups above the names
	}
	// Without a header, a short row of several cells is more likely damaged data.
	return max(slices.IndexFunc(rows[:first+1], func(cells []string) bool { return len(filled(cells)) > 1 }), 0), false
}

// usualWidth returns the commonest number of cells, without empty ones at the end.
func usualWidth(rows [][]string) (width int) {
	counts := map[int]int{}
	for _, cells := range rows {
		n := len(filled(cells))
		counts[n]++
		if counts[n] >= counts[width] {
			width = n
		}
	}
	return width
}

// mayBeTitle reports whether a row begins with a word and is much shorter than the others.
func (t *Table) mayBeTitle(cells []string, width int) bool {
	n := len(filled(cells))
	if t.delimiter == Spaces { // each word of a title is a cell
		return n > 0 && n != width && !t.IsNumber(cells[0])
	}
	return n > 0 && n < width && n <= max(width/2, 2) && !t.IsNumber(cells[0]) || n != width && len(cells) > 0 && len(cells[0]) > 0 && cells[0][0] == '#'
}

// isHeader compares each cell of the top row with the column below it.
func (t *Table) isHeader(top []string, below [][]string, known []string) bool {
	if areKnown(top, known) {
		return true
	}
	var wordsOverNumbers, newWords, recurringWords int
	var numbers []string
	others := withoutCopies(below, top)
	for c, cell := range top {
		if IsMissing(cell) {
			continue
		}
		if t.IsNumber(cell) {
			numbers = append(numbers, cell)
			continue
		}
		switch numeric, recurs := t.survey(c, top, others); {
		case numeric:
			wordsOverNumbers++
		case recurs:
			recurringWords++
		default:
			newWords++
		}
	}
	if recurringWords == 0 && t.isAxis(top, below, wordsOverNumbers, newWords) {
		return true
	}
	if countsUp(numbers) { // years, or the columns of an array
		return wordsOverNumbers > 0 || t.areYearsOverOthers(top, below) || recurringWords == 0 && (newWords > 0 && len(below) > 10 || numbers[0] == "0" && len(numbers) > 3)
	}
	return wordsOverNumbers > 0 && wordsOverNumbers+newWords > len(numbers) || len(numbers)+recurringWords == 0 && len(below) > 0 && len(known) == 0
}

// areKnown reports whether a row has at least half of the names that it could.
func areKnown(row, known []string) bool {
	names := foldAll(known)
	named := count(row, func(cell string) bool { return !IsMissing(cell) && names[Fold(cell)] })
	return named > 0 && 2*named >= min(len(known), len(row))
}

func foldAll(names []string) map[string]bool {
	folded := map[string]bool{}
	for _, name := range names {
		folded[Fold(name)] = name != ""
	}
	return folded
}

// areYearsOverOthers reports whether a row is all years, and no cell below it is one.
func (t *Table) areYearsOverOthers(top []string, below [][]string) bool {
	isYear := func(cell string) bool {
		year, err := strconv.Atoi(cell)
		return err == nil && year >= 1800 && year <= 2100
	}
	return len(below) > 0 && !slices.ContainsFunc(filled(top), func(cell string) bool { return !isYear(cell) }) &&
		!slices.ContainsFunc(below, func(cells []string) bool { return slices.ContainsFunc(cells, isYear) })
}

// withoutCopies leaves out the rows that repeat the top one, as in joined files.
func withoutCopies(below [][]string, top []string) [][]string {
	return slices.DeleteFunc(slices.Clone(below), func(cells []string) bool { return slices.Equal(cells, top) })
}

// survey reports whether a column is mostly numbers, and whether it has its top cell again.
func (t *Table) survey(column int, top []string, below [][]string) (numeric, recurs bool) {
	balance := 0
	for _, cells := range below {
		switch {
		case column >= len(cells) || IsMissing(cells[column]):
		case t.IsNumber(cells[column]):
			balance++
		default:
			balance, recurs = balance-1, recurs || cells[column] == top[column]
		}
	}
	return balance > 0, recurs
}

func countsUp(numbers []string) bool {
	if len(numbers) < 2 {
		return false
	}
	first, _ := strconv.Atoi(numbers[0]) // anything else fails below
	for i, number := range numbers {
		if number != strconv.Itoa(first+i) {
			return false
		}
	}
	return true
}
