package data

import (
	"errors"
	"slices"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/cell"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/setting"
)

// findNotation makes numbers of a column's words, if they are dates, durations, measurements or amounts. It reports whether they are.
func (r *inference) findNotation(s *survey) bool {
	for _, kind := range writtenKinds {
		c, found := kind.rules().find(r, s)
		if !found {
			continue
		}
		read := s.readAs(c)
		if s.at() == r.label && r.roles[s.at()] != numeric && len(read.different) <= 2*fewNumbers { // classes, such as "6 months"
			return false
		}
		if read.words > 0 && !read.hasStrayWords() {
			return false
		}
		if c.Kind == Number || s.at() == r.label { // whose predictions are in days
			r.tellOf(s, diag.New("notation", "column %v holds the like of %s, which is read as a number %s; %s keeps it as text", c, text.Quote(s.texts[0].text), meaningOf(&c), setting.Categorical.Column(s.Position)))
		}
		*s = read
		return true
	}
	return false
}

// readAs returns the survey of a column once its words are read in a notation.
func (s *survey) readAs(c Column) survey {
	read := *s
	read.Column, read.words, read.texts, read.integers, read.different = c, 0, nil, nil, slices.Clone(s.different)
	if c.Kind != Number { // among which a plain number is a slip
		read.words, read.numberTally, read.fault = s.numbers, numberTally{}, nil
	}
	read.values, read.written = slices.Clone(s.values), slices.Clip(s.written)
	for _, word := range s.texts {
		value, err := c.Kind.rules().read(&c, word.text, c.decimalMark())
		if errors.Is(err, cell.ErrAmbiguous) {
			read.addUnusable(word, err)
		} else if err != nil {
			read.words, read.texts = read.words+word.count, append(read.texts, word)
			continue
		}
		read.values[word.token.digits()] = value
		if c.Kind == Number {
			read.written = append(read.written, word)
		}
		read.addNumber(value, word.line, word.count)
	}
	return read
}

// hasStrayWords reports whether a column is numbers, but for some slips or a few ways to say "unknown".
func (s *survey) hasStrayWords() bool {
	if len(s.different) > fewNumbers {
		return s.areFew(s.words) || len(s.texts) <= 3 || 5*s.words <= s.count() && len(s.texts) <= fewNumbers
	}
	const often = 5 // a word that recurs among a few numbers, as in 0, 1, 2 and 3+, is a category
	return s.areFew(s.words) && s.words < often
}

// mostlyAre reports whether most of a column's different words pass a test. It gives up early on prose.
func (s *survey) mostlyAre(passes func(sighting) bool) bool {
	lead := 0
	for i := 0; i < len(s.texts) && lead >= -fewNumbers; i++ {
		if passes(s.texts[i]) {
			lead++
		} else {
			lead--
		}
	}
	return lead > 0
}

func (r *inference) findQuantities(s *survey) (Column, bool) {
	c := s.Column
	c.Accounting = r.holdsAmounts(s)
	if !c.Accounting {
		c.Unit = r.findUnit(s)
	}
	return c, c.Accounting || c.Unit != ""
}

// holdsAmounts does not take a few dashes among plain numbers for zeros, since they more often mean "unknown".
func (r *inference) holdsAmounts(s *survey) bool {
	dashes, negatives := 0, 0
	for _, word := range s.texts {
		if cell.IsDash(word.text) {
			dashes += word.count
		} else if amount, ok := cell.CutBrackets(word.text); ok && r.IsNumber(amount) {
			negatives++
		}
	}
	hasZeros := s.nonzero < s.numbers
	return len(s.different)+negatives >= 3 && (negatives > 0 || 2*dashes > s.count() || 4*dashes > s.count() && !hasZeros)
}

// findUnit returns the commonest unit of a column of measurements, if the others can be converted to it.
func (r *inference) findUnit(s *survey) string {
	counts, commonest := map[string]int{}, ""
	var measurements []sighting
	areMeasurements := s.mostlyAre(func(word sighting) bool {
		number, unit, ok := cell.CutUnit(word.text)
		if !ok || !r.IsNumber(number) {
			return false
		}
		measurements, counts[unit] = append(measurements, word), counts[unit]+word.count
		if counts[unit] > counts[commonest] {
			commonest = unit
		}
		return true
	})
	_, isCount := cell.Factor(commonest, cell.Ones)
	switch different := len(measurements) + len(s.different); {
	case !areMeasurements || different < 3:
		return ""
	case isCount && different > fewNumbers:
		return cell.Ones
	case isCount, !cell.IsUnit(commonest) && (len(measurements) <= fewNumbers || 2*counts[commonest] <= s.count()):
		return ""
	case s.numbers > counts[commonest]: // too few cells to say what the bare numbers are in
		return ""
	}
	var converted, others sighting
	for _, m := range measurements {
		_, unit, _ := cell.CutUnit(m.text)
		if factor, converts := cell.Factor(unit, commonest); !converts {
			others.add(m)
		} else if factor != 1 {
			converted.add(m)
		}
	}
	switch {
	case others.count > 0 && !s.areFew(others.count):
		if len(measurements) > fewNumbers { // a few, such as doses of 5 mg and 10 ml, are categories
			r.refuseMixed(s, others, "the column's commonest unit is "+text.Quote(commonest))
		}
		return ""
	case converted.count > 0:
		r.tellOf(s, diag.New("converted-units", "column %v mixes units, so the like of %s is converted to %s", s.Column, text.Quote(converted.text), text.Quote(commonest)))
	}
	return commonest
}

func (r *inference) refuseMixed(s *survey, odd sighting, usual string) {
	cause := diag.New("mixed-units", "%s, and this cannot be converted; write all in one, or use %s", usual, setting.Ignore.Column(s.Position))
	r.report(s, r.fault(odd.line, s.at(), odd.text, cause), setting.Ignore.Column(s.Position))
}

// findSign notes a column's currency or percent sign. It refuses several, and percentages among plain numbers.
func (r *inference) findSign(s *survey) {
	var first sighting
	signed := 0
	for _, word := range s.written {
		switch sign := cell.Sign(word.text); {
		case sign == "":
		case s.Sign == "" || sign == s.Sign:
			s.Sign = sign
			first.add(word)
			if s.value(word.token) != 0 {
				signed += word.count
			}
		default:
			r.refuseMixed(s, word, "the column has "+text.Quote(first.text)+" too")
			return
		}
	}
	if s.Sign == cell.Percent && signed < s.nonzero && !r.IsSheet() && max(-s.extent.Min, s.extent.Max) > 1 { // or the others are fractions
		r.refuseMixed(s, first, "the column has numbers without a percent sign too")
	}
}

// finishNumbers notes how a column of numbers marks a missing cell, and the range of the others.
func (r *inference) finishNumbers(s *survey) {
	r.findSign(s)
	if s.Kind != Number {
		s.Decimal = ""
	}
	for _, word := range s.texts {
		s.Missing = append(s.Missing, word.text)
	}
	e := &s.extent
	areClasses := s.at() == r.label && len(s.different) <= fewNumbers // among which 99 is one more
	if e.hasSentinel() && len(s.different) > 3 && !areClasses && s.Kind == Number && r.roles[s.at()] != numeric {
		s.Sentinel, s.numbers = e.nines, s.numbers-e.seen.count
		s.missing.add(e.seen)
		r.tellOf(s, diag.New("nines", "column %v has %.0f in %d rows, and its other numbers lie from %g to %g, so that counts as missing; %s keeps it",
			s.Column, e.nines, e.seen.count, e.Min, e.Max, setting.Numeric.Column(s.Position)))
	} else if e.seen.count > 0 {
		e.widen(e.nines)
	}
	s.Range, s.Whole = &Interval{e.Min, e.Max}, s.Kind == Number && !s.hasFractions
}
