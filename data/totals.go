package data

import (
	"hash/fnv"
	"math"
	"slices"
	"strconv"

	"github.com/alfpgm/alsvm/internal/format/cell"
	"github.com/alfpgm/alsvm/internal/format/table"
)

// findTotals returns the places of a row of totals at a file's end, and of any footnotes and other summaries below it.
func (r *inference) findTotals(surveys []survey) (found []int) {
	const mostFooters, leastRows = 6, 5
	var last []int
	for row := r.tokens.Len() - 1; row >= max(r.tokens.Len()-mostFooters, leastRows-1) && r.declared == nil; row-- {
		cells := r.spellRow(row)
		last = append([]int{row}, last...)
		if areTotals(cells, surveys) {
			found = last
		} else if !isFooter(cells) {
			break
		}
	}
	return found
}

func (r *inference) spellRow(row int) []string {
	cells := make([]string, r.Width)
	for at := range cells {
		cells[at] = r.spell(row, at)
	}
	return cells
}

// leaveOutSummaries notes the rows at some rising places for the schema, and surveys the others.
func (r *inference) leaveOutSummaries(places []int) []survey {
	for _, row := range places {
		r.summaries = append(r.summaries, digestOf(r.spellRow(row)))
	}
	r.tokens.remove(places)
	return r.survey()
}

// digestOf returns the same for a row's cells as they are written, and as their tokens spell them.
func digestOf(cells []string) string {
	hash := fnv.New64a()
	for _, value := range cells {
		if t, isPlain := scan(value); isPlain {
			value = t.spelling(nil)
		}
		hash.Write(append([]byte(value), 0))
	}
	return strconv.FormatUint(hash.Sum64(), 16)
}

// isFooter reports whether a row is a note in one cell, or is named as a summary.
func isFooter(cells []string) bool {
	filled := slices.DeleteFunc(cells, func(cell string) bool { return cell == "" })
	return len(filled) == 1 || len(filled) > 0 && slices.Contains([]string{"average", "mean", "median", "count", "min", "max"}, table.Fold(filled[0]))
}

// areTotals reports whether a row is the only one that is named as totals, or adds up the others.
func areTotals(cells []string, surveys []survey) bool {
	const leastTerms = 5
	named, numbers, sums := false, 0, 0
	for at, value := range cells {
		s := &surveys[at]
		if number, err := cell.Number(value, s.decimalMark()); err == nil && s.nonzero >= leastTerms {
			numbers++
			if number != 0 && math.Abs(s.sum-2*number) <= 1e-4*math.Abs(number) {
				sums++
			}
		}
		named = named || namesATotal(value) && slices.ContainsFunc(s.texts, func(word sighting) bool { return word.text == value && word.count == 1 })
	}
	return named && numbers > 0 || sums >= 2 && 2*sums > numbers
}
