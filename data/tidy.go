package data

import (
	"fmt"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/table"
	"github.com/alfpgm/alsvm/internal/format/text"
)

// isTidy reports whether the settings, or else the model, ask for decisions rather than errors.
func (s ReadSettings) isTidy() bool {
	if s.Schema != nil {
		return s.Schema.Tidy
	}
	return s.Tidy
}

// renameDuplicates gives the second column of a name the ending ".2", and so on.
func (r *tableReader) renameDuplicates() {
	r.Names = slices.Clone(r.Names)
	taken, repeats := map[string]bool{}, map[string]int{}
	for _, name := range r.Names {
		taken[name] = true
	}
	for at, name := range r.Names {
		for name != "" && repeats[name] > 0 && taken[r.Names[at]] {
			repeats[name]++
			r.Names[at] = fmt.Sprintf("%s.%d", name, repeats[name])
		}
		if r.Names[at] != name && r.settings.Schema == nil {
			r.tell(diag.New("duplicate-name", "column %d is named %s like an earlier one, so it is called %v", at+1, text.Quote(name), r.column(at)))
		}
		taken[r.Names[at]], repeats[name] = true, max(repeats[name], 1)
	}
}

// chooseLabel takes the column that is most plainly named as the label, or else the last that could be one.
func (r *tableReader) chooseLabel(surveys []survey) {
	hasX := slices.ContainsFunc(r.Names, func(name string) bool { return table.Fold(name) == "x" })
	last, named, best := -1, -1, len(labelNames)
	for at := range surveys {
		if surveys[at].values() == 0 {
			continue
		}
		if last < 0 || !r.cannotBeLabel(&surveys[at], at) {
			last = at
		}
		if rank := labelRank(r.column(at).Name); rank >= 0 && rank <= best && (labelNames[rank] != "y" || !hasX) { // or y is a coordinate
			named, best = at, rank
		}
	}
	if named >= 0 {
		r.label = named
	} else if last >= 0 {
		r.label = last
	}
}

// cannotBeLabel holds for identifiers, names, dates and constants.
func (r *tableReader) cannotBeLabel(s *survey, at int) bool {
	if s.words > s.numbers {
		different := len(s.texts.seen)
		return different == 1 && s.numbers+s.missing.count == 0 || different > 20 && 2*different > s.values() || s.holdsDates()
	}
	name := r.column(at).Name
	return len(s.different) == 1 && s.words == 0 || namesAnIdentifier(name) && s.seemsToNumberRows(r.column(at))
}

// hasStrayWords reports whether a column is numbers, but for some slips or a few ways to say "unknown".
func (s *survey) hasStrayWords() bool {
	if len(s.different) > fewNumbers {
		return s.areFew(s.words) || len(s.texts.seen) <= 3 || 5*s.words <= s.values() && len(s.texts.seen) <= fewNumbers
	}
	const often = 5 // a word that recurs among a few numbers, as in 0, 1, 2 and 3+, is a category
	return s.areFew(s.words) && s.words < often
}

// withLabels returns the rows that have a label, and reports the others.
func (r *tableReader) withLabels(records []table.Record, s *survey) ([]table.Record, error) {
	if r.settings.Tidy {
		r.findNotation(s, r.label)
	}
	strays := r.settings.Tidy && s.words > 0 && (r.roles[r.label] == numeric || len(s.different) > 2*fewNumbers && s.hasStrayWords())
	if s.missing.count == 0 && !strays {
		return records, nil
	}
	var kept []table.Record
	var skipped sighting
	for _, record := range records {
		cells, err := r.Cells(record)
		if err != nil {
			return nil, err
		}
		label := cells[r.label]
		if strays {
			_, _, err = numberReader(r.number).read(&s.notation, label)
		}
		if err != nil || r.isMissing(r.label, label) {
			skipped.add(record.Line, label)
		} else {
			kept = append(kept, record)
		}
	}
	return kept, r.reportUnlabelled(skipped, len(kept))
}

// findTotals returns the place of a row of totals at the table's end, or −1. Footnotes and other summaries may follow it.
func (r *tableReader) findTotals(records []table.Record, surveys []survey) int {
	const mostFooters = 6
	found := -1
	for end := len(records); end > max(len(records)-mostFooters, 0); end-- {
		if r.endsInTotals(records[:end], surveys) {
			found = end - 1
		} else if !r.isFooter(records[end-1]) {
			break
		}
	}
	return found
}

// isFooter reports whether a row is a note in one cell, or is named as a summary.
func (r *tableReader) isFooter(record table.Record) bool {
	cells, err := r.Cells(record)
	if err != nil {
		return false
	}
	filled := slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" })
	return len(filled) == 1 || len(filled) > 0 && slices.Contains([]string{"average", "mean", "median", "count", "min", "max"}, table.Fold(filled[0]))
}

// endsInTotals reports whether the last row adds up the others.
func (r *tableReader) endsInTotals(records []table.Record, surveys []survey) bool {
	const leastRows = 5
	cells, err := r.Cells(records[len(records)-1])
	if err != nil || len(records) < leastRows {
		return false
	}
	named, namedAside, numbers, sums := false, false, 0, 0
	for at, cell := range cells {
		s := &surveys[at]
		value, err := r.number(cell)
		if err == nil && s.nonzero >= leastRows {
			numbers++
			if value != 0 && math.Abs(s.sum-2*value) <= 1e-4*math.Abs(value) {
				sums++
			}
		}
		if place, isWord := s.texts.places[cell]; namesATotal(cell) {
			named, namedAside = named || isWord && s.texts.seen[place].count == 1, namedAside || r.roles[at] == ignored
		}
	}
	return named && numbers > 0 || namedAside && sums > 0 || sums >= 2 && 2*sums > numbers
}

// mergeLookAlikes makes one of the texts that are one value typed in several ways, or else warns of them.
func (r *tableReader) mergeLookAlikes(at int, texts []sighting) (merged []sighting) {
	merges, told := r.settings.Tidy && !r.isDeclaredText(at), false
	places := map[string]int{}
	for _, value := range texts {
		key := likeness(value.text)
		place, found := places[key]
		if found && !told {
			outcome := map[bool]string{false: "different values", true: "one value"}[merges]
			r.tell(diag.New("spellings", "column %v has both %s and %s, which count as %s", r.column(at), text.Quote(merged[place].text), text.Quote(value.text), outcome))
			told = true
		}
		if found && merges {
			merged[place].count += value.count
		} else {
			places[key], merged = len(merged), append(merged, value)
		}
	}
	return merged
}
