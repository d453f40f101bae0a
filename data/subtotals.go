package data

import (
	"math"
	"slices"

	"github.com/alfpgm/alsvm/internal/format/table"
)

// A runningTotal is the count and the sum of each column's numbers, down to some row.
type runningTotal struct{ counts, sums []float64 }

func (t runningTotal) clone() runningTotal {
	return runningTotal{slices.Clone(t.counts), slices.Clone(t.sums)}
}

// findSubtotals returns the places of the rows that are named like "North Total", and sum up a group of rows above them.
// If most rows with such a name do not, it is a category, such as "total loss".
func (r *inference) findSubtotals(surveys []survey) (found []int) {
	const mostGroups = 64 // that a subtotal of subtotals spans, unless it spans all
	names := r.subtotalNames(surveys)
	if len(names) == 0 || r.declared != nil || r.IsText != nil {
		return nil
	}
	total := runningTotal{make([]float64, r.Width), make([]float64, r.Width)}
	starts, named, values := []runningTotal{total.clone()}, 0, make([]float64, r.Width)
	for row := range r.tokens.rows {
		isNamed := false
		for at := range values {
			t := r.token(row, at)
			values[at], isNamed = surveys[at].value(t), isNamed || t.isWord() && names[at][t]
		}
		if !isNamed {
			for at, value := range values {
				if !math.IsNaN(value) {
					total.counts[at], total.sums[at] = total.counts[at]+1, total.sums[at]+value
				}
			}
			continue
		}
		if slices.ContainsFunc(starts, func(start runningTotal) bool { return sumsUp(values, start, total) }) {
			found = append(found, row)
		}
		named, starts = named+1, append(starts, total.clone())
		if len(starts) > mostGroups {
			starts = slices.Delete(starts, 1, 2)
		}
		if named > 2*len(found)+mostGroups {
			break
		}
	}
	if 4*len(found) < 3*named {
		return nil
	}
	return found
}

// subtotalNames returns, by column, the texts that name a summary.
func (r *inference) subtotalNames(surveys []survey) map[int]map[token]bool {
	names := map[int]map[token]bool{}
	for at := range surveys {
		texts := surveys[at].texts
		for i := 0; i < len(texts) && len(texts) <= 2*maxCategories; i++ {
			if namesASummary(texts[i].text) {
				if names[at] == nil {
					names[at] = map[token]bool{}
				}
				names[at][texts[i].token] = true
			}
		}
	}
	return names
}

// namesASummary reports whether a cell is a short text that begins or ends with a word for a total.
func namesASummary(cell string) bool {
	const longest = 60
	if len(cell) > longest {
		return false
	}
	isSummary := func(word string) bool {
		return namesATotal(word) || slices.Contains([]string{"subtotal", "average", "mean", "result", "ergebnis", "zwischensumme"}, word)
	}
	parts := table.Words(cell)
	return len(parts) > 0 && (isSummary(parts[0]) || isSummary(parts[len(parts)-1]))
}

// sumsUp reports whether at least half of a row's numbers are the sums, or the means, of the rows between two running totals.
func sumsUp(values []float64, from, to runningTotal) bool {
	const rounding = 1e-3
	numbers, sums, means := 0, 0, 0
	for at, value := range values {
		if math.IsNaN(value) || value == 0 {
			continue
		}
		sum := to.sums[at] - from.sums[at]
		numbers++
		if math.Abs(sum/value-1) <= rounding {
			sums++
		}
		if math.Abs(sum/(to.counts[at]-from.counts[at])/value-1) <= rounding {
			means++
		}
	}
	return numbers > 0 && 2*max(sums, means) >= numbers
}
