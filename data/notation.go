package data

import (
	"errors"
	"slices"
	"strings"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/cell"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/setting"
)

// areFew reports whether some cells of a column are few enough to be slips.
func (s *survey) areFew(cells int) bool {
	return cells <= max(s.values()/20, 1) && 4*cells <= s.values()
}

// findNotation makes numbers of a column's words, if they are dates, measurements or amounts.
func (r *tableReader) findNotation(s *survey, at int) {
	var c Column
	var meaning string
	switch {
	case s.words == 0 || r.isDeclaredText(at) || s.notation.hasNotation():
	case at != r.label && s.holdsDates():
		c.Dates, meaning = r.dateOrder(s, at), "dates, which are read as numbers of days"
	case r.holdsAmounts(s):
		c.Accounting, meaning = true, "amounts, in which a dash is read as 0 and brackets as a minus sign"
	default:
		c.Unit = r.findUnit(s, at)
		meaning = "measurements, which are read as numbers of " + text.Quote(c.Unit)
		if c.Unit == cell.Ones {
			meaning = "numbers with k, M or bn, which are read as thousands, millions and billions"
		}
	}
	if !c.hasNotation() {
		return
	}
	read := *s
	read.notation, read.words, read.texts, read.integers, read.different = c, 0, lexicon{}, nil, slices.Clone(s.different)
	if c.Dates != "" { // among which a plain number is a slip
		read.words, read.numbers, read.sum, read.different = s.numbers, 0, 0, nil
	}
	for _, word := range s.texts.seen {
		value, _, err := numberReader(r.number).read(&c, word.text)
		if err != nil {
			read.words, read.texts.seen = read.words+word.count, append(read.texts.seen, word)
			continue
		}
		for range word.count {
			read.addNumber(value)
		}
	}
	first := text.Quote(s.texts.seen[0].text)
	switch {
	case at == r.label && r.roles[at] != numeric && len(read.different) <= 2*fewNumbers: // classes, such as "6 months"
	case read.words == 0 || r.settings.Tidy && read.hasStrayWords():
		*s = read
		r.tell(diag.New("notation", "column %v holds %s; %s keeps the like of %s as text", r.column(at), meaning, setting.Categorical.Column(at+1), first))
	case s.areFew(read.words) && len(read.texts.seen) > 0:
		odd := read.texts.seen[0]
		r.tell(r.fault(odd.line, at, odd.text, diag.New("stray-word", "unlike %s, this is no date or number, so the whole column counts as text", first)))
	}
}

func (s *survey) holdsDates() bool {
	dates, others := 0, 0
	for i := 0; i < len(s.texts.seen) && others <= dates+fewNumbers; i++ {
		if _, err := cell.Days(s.texts.seen[i].text, cell.Unsettled); errors.Is(err, cell.ErrNotDate) {
			others++
		} else {
			dates++
		}
	}
	return dates > others && s.areFew(s.numbers)
}

// dateOrder returns the order of day and month that the whole column allows, or "" if there is none.
func (r *tableReader) dateOrder(s *survey, at int) string {
	misfit := func(order string) int {
		return slices.IndexFunc(s.texts.seen, func(word sighting) bool {
			_, err := cell.Days(word.text, order)
			return errors.Is(err, cell.ErrOrder)
		})
	}
	orders := []string{cell.DayFirst, cell.MonthFirst, cell.YearFirst}
	if r.settings.Dates != "" {
		orders = []string{r.settings.Dates}
	}
	first, doubtful := orders[0], misfit(cell.Unsettled)
	orders = slices.DeleteFunc(orders, func(order string) bool { return misfit(order) >= 0 })
	example := s.texts.seen[max(doubtful, 0)]
	if len(orders) == 2 && orders[1] == cell.YearFirst && !strings.Contains(example.text, "-") { // as nobody writes 24/01/31
		orders = orders[:1]
	}
	switch {
	case len(orders) == 1:
		return orders[0]
	case len(orders) == 0:
		example = s.texts.seen[misfit(first)]
		r.refuse(at, "mixes orders of day and month", r.fault(example.line, at, example.text,
			diag.New("date-order", "the column's dates are not all in the order %s; correct them, or use %s", first, setting.Ignore.Column(at+1))))
		return ""
	case doubtful < 0:
		return cell.Unsettled
	}
	guess := orders[0]
	if slices.Contains(orders, cell.MonthFirst) && strings.Contains(example.text, "/") {
		guess = cell.MonthFirst
	}
	names := map[string]diag.Setting{cell.DayFirst: setting.DayFirst, cell.MonthFirst: setting.MonthFirst, cell.YearFirst: setting.YearFirst}
	doubt := r.fault(example.line, at, example.text, diag.New("date-order", "no date in the column shows the order of day and month; say it with %v or %v", names[orders[0]], names[orders[1]]))
	if r.settings.Tidy {
		r.tell(diag.New("date-order", "%v (%s was assumed)", doubt, guess))
	} else {
		r.problems.add(doubt, names[guess])
	}
	return guess
}

// holdsAmounts does not take a few dashes among plain numbers for zeros, since they more often mean "unknown".
func (r *tableReader) holdsAmounts(s *survey) bool {
	dashes, negatives := 0, 0
	for _, word := range s.texts.seen {
		if cell.IsDash(word.text) {
			dashes += word.count
		} else if amount, ok := cell.CutBrackets(word.text); ok && r.IsNumber(amount) {
			negatives++
		}
	}
	hasZeros := s.nonzero < s.numbers
	return len(s.different)+negatives >= 3 && (negatives > 0 || 2*dashes > s.values() || 4*dashes > s.values() && !hasZeros)
}

// findUnit returns the commonest unit of a column of measurements, if the others can be converted to it.
func (r *tableReader) findUnit(s *survey, at int) string {
	counts, commonest, others := map[string]int{}, "", 0
	var measurements []string
	for i := 0; i < len(s.texts.seen) && others <= len(measurements)+fewNumbers; i++ {
		word := s.texts.seen[i]
		number, unit, ok := cell.CutUnit(word.text)
		if !ok || !r.IsNumber(number) {
			others++
			continue
		}
		measurements, counts[unit] = append(measurements, word.text), counts[unit]+word.count
		if counts[unit] > counts[commonest] {
			commonest = unit
		}
	}
	_, isCount := cell.Factor(commonest, cell.Ones)
	switch different := len(measurements) + len(s.different); {
	case len(measurements) <= others || different < 3:
		return ""
	case isCount && different > fewNumbers:
		return cell.Ones
	case isCount, !cell.IsUnit(commonest) && (len(measurements) <= fewNumbers || 2*counts[commonest] <= s.values()):
		return ""
	case s.numbers > counts[commonest]: // too few cells to say what the bare numbers are in
		return ""
	}
	for _, measurement := range measurements {
		_, unit, _ := cell.CutUnit(measurement)
		if factor, converts := cell.Factor(unit, commonest); !converts && !s.areFew(s.words-counts[commonest]) {
			r.tell(diag.New("mixed-units", "column %v mixes the units %s and %s, which cannot be converted", r.column(at), text.Quote(commonest), text.Quote(unit)))
			return ""
		} else if converts && factor != 1 {
			r.tell(diag.New("converted-units", "column %v mixes units, so the like of %s is converted to %s", r.column(at), text.Quote(measurement), text.Quote(commonest)))
			break
		}
	}
	return commonest
}
