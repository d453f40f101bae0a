package data

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/alfpgm/alsvm/internal/format/table"
	"github.com/alfpgm/alsvm/internal/format/text"
)

// fewNumbers is the most different numbers that are likelier to be codes than measurements.
const fewNumbers = 10

// A sighting is a cell, where it first came, and how often.
type sighting struct {
	text        string
	line, count int
}

// A lexicon lists different texts as they first appear.
type lexicon struct {
	seen   []sighting
	places map[string]int
}

func (t *lexicon) add(line int, value string) {
	if at, found := t.places[value]; found {
		t.seen[at].count++
		return
	}
	if t.places == nil {
		t.places = map[string]int{}
	}
	t.places[value], t.seen = len(t.seen), append(t.seen, sighting{value, line, 1})
}

// A survey is what one column holds.
type survey struct {
	numbers, words int
	sum            float64
	nonzero        int       // of the numbers
	different      []float64 // the first numbers, up to twice fewNumbers and one
	padded         bool      // a whole number has a leading zero
	extent         extent

	texts    lexicon
	missing  sighting
	unusable sighting // numbers, such as infinity
	fault    error    // of the first of those

	integers   map[float64]bool // nil once a value is not whole, or too many are repeated
	mayRepeat  bool             // the column is named as identifiers
	notation   Column           // only how its numbers are written
	isText     bool
	categories []sighting // of a column of text
}

func (s *survey) values() int { return s.numbers + s.words }

func (s *sighting) add(line int, value string) {
	if s.count == 0 {
		s.line, s.text = line, value
	}
	s.count++
}

func (r *tableReader) survey(records []table.Record) ([]survey, error) {
	surveys := make([]survey, r.Width)
	for at := range surveys {
		surveys[at].integers, surveys[at].mayRepeat = map[float64]bool{}, namesAnIdentifier(r.column(at).Name)
	}
	skipsZeros := func(at int) bool { return r.OmitsZeros(at) && !r.isDeclaredText(at) }
	err := r.eachCell(records, func(at int) bool { return r.roles[at] != ignored }, skipsZeros, func(line, at int, cell string) {
		r.classify(&surveys[at], line, at, cell)
	})
	for at := range surveys {
		if s := &surveys[at]; r.roles[at] != ignored && skipsZeros(at) {
			s.addZeros(len(records) - s.values() - s.missing.count)
		}
	}
	return surveys, err
}

// eachCell visits the wanted columns of each row. For those that may skip them, it passes over the zeros that sparse rows leave out.
func (r *tableReader) eachCell(records []table.Record, wanted, skipsZeros func(at int) bool, visit func(line, at int, cell string)) error {
	columns := newSelection(r.Width)
	for at := range r.Width {
		if wanted(at) {
			columns.add(at, at, skipsZeros(at))
		}
	}
	for i := 0; i < len(records) && len(columns.all) > 0; i++ {
		cells, err := r.Cells(records[i])
		if err != nil {
			return err
		}
		for _, at := range columns.inRow(r.Table) {
			visit(records[i].Line, at, cells[at])
		}
	}
	return nil
}

// isDeclaredText reports whether the settings or the file say that a column is text.
func (r *tableReader) isDeclaredText(at int) bool {
	return r.roles[at] == categorical || r.roles[at] == inferred && at < len(r.IsText) && r.IsText[at]
}

// isMissing lets "NA" be a category of a column that is declared to be text.
func (r *tableReader) isMissing(at int, cell string) bool {
	if r.isDeclaredText(at) {
		return cell == "" || cell == "?" && r.roles[at] != categorical
	}
	return table.IsMissing(cell)
}

func (r *tableReader) classify(s *survey, line, at int, cell string) {
	if r.isMissing(at, cell) {
		s.missing.add(line, cell)
		return
	}
	value, err := 0.0, text.ErrNotNumber
	if _, isWord := s.texts.places[cell]; !isWord && !r.isDeclaredText(at) {
		value, err = r.number(cell)
	}
	if errors.Is(err, text.ErrNotNumber) || err != nil && r.settings.Tidy {
		s.words++
		s.texts.add(line, cell)
		return
	}
	if err != nil {
		s.unusable.add(line, cell)
		if s.fault == nil {
			s.fault = err
		}
	}
	s.padded = s.padded || len(cell) > 1 && cell[0] == '0' && cell[1] != '.' && strings.Trim(cell, "0123456789") == ""
	s.addNumber(value)
}

func (s *survey) addNumber(value float64) {
	s.numbers, s.sum = s.numbers+1, s.sum+value
	s.extent.add(value)
	if value != 0 {
		s.nonzero++
	}
	if len(s.different) <= 2*fewNumbers && !slices.Contains(s.different, value) {
		s.different = append(s.different, value)
	}
	if s.integers != nil && (value != math.Trunc(value) || s.integers[value] && !s.mayRepeat) {
		s.integers = nil
	} else if s.integers != nil {
		s.integers[value] = true
	}
}

// addZeros is so many calls of addNumber, of which all but the first two only count.
func (s *survey) addZeros(count int) {
	for range min(count, 2) {
		s.addNumber(0)
	}
	s.numbers += max(count-2, 0)
}

// countCategories lists the values of each column of text.
func (r *tableReader) countCategories(records []table.Record, surveys []survey) error {
	hasNumbers := func(at int) bool { return surveys[at].isText && surveys[at].numbers > 0 }
	for at := range surveys {
		if hasNumbers(at) { // which have not been counted as texts
			surveys[at].texts = lexicon{}
		}
	}
	err := r.eachCell(records, hasNumbers, func(int) bool { return false }, func(line, at int, cell string) {
		if !r.isMissing(at, cell) {
			surveys[at].texts.add(line, cell)
		}
	})
	for at := range surveys {
		if s := &surveys[at]; s.isText {
			s.categories = r.mergeLookAlikes(at, s.texts.seen)
		}
	}
	return err
}
