package data

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/alfpgm/alsvm/internal/format/cell"
	"github.com/alfpgm/alsvm/internal/format/table"
	"github.com/alfpgm/alsvm/internal/format/text"
)

// fewNumbers is the most different numbers that are likelier to be codes than measurements.
const fewNumbers = 10

// A survey is what one column holds, and how it is read as far as that has been decided.
type survey struct {
	Column
	isDeclared    bool // its kind, by a frame
	areDayNumbers bool // its plain numbers are a spreadsheet's dates
	numberTally
	words    int
	texts    []sighting // the different words
	written  []sighting // the different numbers that are not plain digits
	missing  sighting
	unusable sighting // numbers, such as infinity
	fault    error    // of the first of those

	values     []float64         // of the words, by their places; NaN for one that is missing
	codes      map[token]float64 // of the other cells, in a column that is kept as words
	categories []sighting        // of a column that is kept as words
}

func (s *survey) at() int { return s.Position - 1 }

func (s *survey) count() int { return s.numbers + s.words }

// areFew reports whether some cells of a column are few enough to be slips.
func (s *survey) areFew(cells int) bool {
	return cells <= max(s.count()/20, 1) && 4*cells <= s.count()
}

// value returns a cell as a frame holds it.
func (s *survey) value(t token) float64 {
	value := math.NaN()
	switch {
	case t.isWord():
		value = s.values[t.digits()]
	case s.codes != nil:
		value = s.codes[t]
	case s.areDayNumbers:
		value = t.number(s.decimalMark()) - excelEpoch
	case s.Kind == Number || s.isDeclared: // in a file, a plain number is no date or duration
		value = t.number(s.decimalMark())
	}
	if s.isSentinel(value) {
		return math.NaN()
	}
	return value
}

// A numberTally sums up the numbers of a column.
type numberTally struct {
	numbers, nonzero int
	sum              float64
	hasFractions     bool
	different        []float64 // the first ones, up to twice fewNumbers and one
	extent           extent
	integers         []float64 // rising and different, once the survey is made; nil once a value is not whole, or may not repeat and does
	mayRepeat        bool      // the column is named as identifiers
}

// addNumber takes a value that comes so many times, first on the given line.
func (n *numberTally) addNumber(value float64, line, count int) {
	n.numbers, n.sum = n.numbers+count, n.sum+value*float64(count)
	n.extent.add(value, line, count)
	n.hasFractions = n.hasFractions || value != math.Trunc(value)
	if value != 0 {
		n.nonzero += count
	}
	if len(n.different) <= 2*fewNumbers && !slices.Contains(n.different, value) {
		n.different = append(n.different, value)
	}
	if n.integers == nil || value != math.Trunc(value) || count > 1 && !n.mayRepeat {
		n.integers = nil
		return
	}
	n.integers = append(n.integers, value)
	if len(n.integers) == cap(n.integers) {
		n.sortIntegers()
		n.integers = slices.Grow(n.integers, len(n.integers))
	}
}

func (n *numberTally) sortIntegers() {
	slices.Sort(n.integers)
	if different := slices.Compact(n.integers); len(different) == len(n.integers) || n.mayRepeat {
		n.integers = different
	} else {
		n.integers = nil
	}
}

func (r *inference) survey() []survey {
	surveys, words, stored := make([]survey, r.Width), make([][]sighting, r.Width), make([]int, r.Width)
	for at := range surveys {
		s := &surveys[at]
		s.Column, s.values, words[at] = r.column(at), slices.Repeat([]float64{math.NaN()}, len(r.tokens.words[at])), make([]sighting, len(r.tokens.words[at]))
		s.integers, s.mayRepeat = []float64{}, namesAnIdentifier(s.Name)
		if r.marks[at] != 0 {
			s.Decimal = string(r.marks[at])
		}
	}
	for i, line := range r.tokens.lines {
		row := r.tokens.row(i)
		for k, index := range row.Indices {
			at, t := index-1, tokenOf(row.Values[k])
			stored[at]++
			if t.isWord() {
				words[at][t.digits()].add(sighting{t.spelling(r.tokens.words[at]), line, 1, t})
				continue
			}
			if r.marks[at] == 0 && t.isAmbiguous() {
				surveys[at].addUnusable(sighting{t.spelling(nil), line, 1, t}, cell.ErrAmbiguous)
			}
			surveys[at].addNumber(t.number(r.marks[at]), line, 1)
		}
	}
	for at := range surveys {
		if zeros := r.tokens.Len() - stored[at]; zeros > 0 {
			surveys[at].addNumber(0, 0, zeros)
		}
		surveys[at].texts = words[at][:0]
		for _, word := range words[at] {
			if word.count > 0 {
				r.classify(&surveys[at], word)
			}
		}
		surveys[at].sortIntegers()
	}
	return surveys
}

func (s *survey) addUnusable(cells sighting, fault error) {
	if s.fault == nil || cells.line < s.unusable.line {
		s.fault = fault
	}
	s.unusable.add(cells)
}

// isDeclaredText reports whether the settings, the file or the frame say that a column is text.
func (r *inference) isDeclaredText(at int) bool {
	return r.roles[at] == categorical || r.roles[at] == prose || r.roles[at] != numeric && (at < len(r.IsText) && r.IsText[at] || r.declared != nil && r.declared[at].Kind.isWords())
}

// isMissing lets "NA" be a category of a column that is declared to be text.
func (r *inference) isMissing(at int, word string) bool {
	if r.isDeclaredText(at) {
		return word == "" || table.IsError(word) && r.declared == nil
	}
	isClass := word == "NA" && at == r.label && r.classNA
	return table.IsMissing(word) && !isClass
}

func (r *inference) classify(s *survey, word sighting) {
	if r.isMissing(s.at(), word.text) {
		s.missing.add(word)
		return
	}
	value, err := 0.0, text.ErrNotNumber
	if !r.isDeclaredText(s.at()) {
		value, err = cell.Number(word.text, s.decimalMark())
	}
	if errors.Is(err, text.ErrNotNumber) || err != nil && r.settings.Tidy && !errors.Is(err, cell.ErrAmbiguous) {
		s.words, s.texts = s.words+word.count, append(s.texts, word)
		return
	}
	if err != nil {
		s.addUnusable(word, err)
	}
	s.values[word.token.digits()], s.written = value, append(s.written, word)
	s.addNumber(value, word.line, word.count)
}

// spellings lists a column's different cells as they first appear, or nil if they are more than most.
func (r *inference) spellings(at, most int) (cells []sighting) {
	places := map[token]int{}
	for row, line := range r.tokens.lines {
		t := r.token(row, at)
		place, found := places[t]
		if !found && len(cells) == most {
			return nil
		} else if !found {
			place = len(cells)
			places[t], cells = place, append(cells, sighting{text: t.spelling(r.tokens.words[at]), line: line, token: t})
		}
		cells[place].count++
	}
	return slices.DeleteFunc(cells, func(c sighting) bool { return r.isMissing(at, c.text) })
}

func isDigits(word string) bool { return strings.Trim(word, "0123456789") == "" }

func isPadded(word sighting) bool {
	return len(word.text) > 1 && word.text[0] == '0' && isDigits(word.text)
}

// An extent is the range of a column's numbers, apart from the largest that is all nines, such as −999.
type extent struct {
	Interval
	others int
	nines  float64
	seen   sighting // of the nines
}

func isNines(value float64) bool {
	size := math.Abs(value)
	for nines := 99.0; nines <= min(size, 1e15); nines = 10*nines + 9 {
		if nines == size {
			return true
		}
	}
	return false
}

func (e *extent) add(value float64, line, count int) {
	switch {
	case e.seen.count > 0 && value == e.nines:
		e.seen.count += count
	case math.Abs(value) <= math.Abs(e.nines) || !isNines(value):
		e.widen(value)
	default:
		if e.seen.count > 0 {
			e.widen(e.nines)
		}
		e.nines, e.seen = value, sighting{text: string(text.AppendFloat(nil, value)), line: line, count: count}
	}
}

func (e *extent) widen(value float64) {
	if e.others == 0 || value < e.Min {
		e.Min = value
	}
	if e.others == 0 || value > e.Max {
		e.Max = value
	}
	e.others++
}

// hasSentinel reports whether the nines stand for "unknown", as in old surveys and instruments:
// they recur, and lie far from the other numbers or are the only negative one.
func (e *extent) hasSentinel() bool {
	const leastSpans = 5 // between the nines and the others
	isFar := max(e.Min-e.nines, e.nines-e.Max) > leastSpans*(e.Max-e.Min)
	return e.seen.count >= 2 && (isFar || e.nines < 0 && e.Min >= 0)
}
