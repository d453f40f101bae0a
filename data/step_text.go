package data

import (
	"bytes"
	"cmp"
	"encoding/json"
	"iter"
	"maps"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/internal/format/terms"
	"github.com/alfpgm/alsvm/internal/format/text"
)

// A textStep gives the TF-IDF of a text's words and pairs of words, and then that of its pieces of words.
// A term that comes c times, and came in d of n training rows, has the weight (1 + ln c)·(1 + ln((1 + n)/(1 + d))).
// Each of the two parts is then given the length √½.
type textStep struct {
	Rows      int      `json:"rows"`
	Unknown   int      `json:"unknown,omitempty"` // of those rows, the ones without a known word
	Words     termList `json:"words"`
	Pieces    termList `json:"pieces"`
	Indicator bool     `json:"indicator,omitempty"` // a last feature marks a missing cell

	described []Feature
}

// A termList is the terms of one kind that have a feature.
type termList struct {
	Terms []string `json:"terms"` // in rising order
	Rows  []int    `json:"rows"`  // that had each

	places map[string]int32
	idf    []float64
}

func fitText(_ *Column, cells sample) Step {
	copies := make([]int, len(cells.words))
	for _, place := range cells.values {
		copies[int(place)-1]++
	}
	words, pieces := termCounts{}, termCounts{}
	for place, rows := range copies {
		if rows > 0 {
			chunks := terms.Cut(cells.words[place])
			words.add(chunks.Words(), place, rows)
			pieces.add(chunks.Pieces(), place, rows)
		}
	}
	step := &textStep{Rows: len(cells.values), Words: words.list(), Pieces: pieces.list(), Indicator: cells.missing > 0}
	step.prepare()
	for place, rows := range copies {
		if rows > 0 && !step.knows(cells.words[place]) {
			step.Unknown += rows
		}
	}
	return step
}

type termCounts map[string]*termCount

type termCount struct{ rows, lastText int }

// add counts the terms of a text that so many rows have.
func (c termCounts) add(all iter.Seq[string], text, rows int) {
	for term := range all {
		if count := c[term]; count == nil {
			c[term] = &termCount{rows, text}
		} else if count.lastText != text {
			*count = termCount{count.rows + rows, text}
		}
	}
}

// list keeps the commonest terms. That of a single row teaches next to nothing, and would give the row away.
func (c termCounts) list() termList {
	const leastRows, mostTerms = 2, 1 << 16
	maps.DeleteFunc(c, func(_ string, count *termCount) bool { return count.rows < leastRows })
	kept := slices.Sorted(maps.Keys(c))
	if len(kept) > mostTerms {
		slices.SortStableFunc(kept, func(a, b string) int { return cmp.Compare(c[b].rows, c[a].rows) })
		kept = slices.Sorted(slices.Values(kept[:mostTerms]))
	}
	return termList{Terms: kept, Rows: convert(kept, func(term string) int { return c[term].rows })}
}

// UnmarshalJSON reads the step's block.
func (s *textStep) UnmarshalJSON(block []byte) error {
	type fields textStep
	decoder := json.NewDecoder(bytes.NewReader(block))
	decoder.DisallowUnknownFields()
	err := decoder.Decode((*fields)(s))
	s.prepare()
	return err
}

// prepare fills the fields that a model does not store.
func (s *textStep) prepare() {
	s.described = slices.Concat(s.Words.prepare(s.Rows, "has "), s.Pieces.prepare(s.Rows, "has the piece "))
	if s.Indicator {
		s.described = append(s.described, missingFeature)
	}
}

func (l *termList) prepare(rows int, prefix string) []Feature {
	l.places = make(map[string]int32, len(l.Terms))
	for i, term := range l.Terms {
		l.places[term] = int32(i)
	}
	l.idf = convert(l.Rows, func(having int) float64 { return 1 + math.Log((1+float64(rows))/(1+float64(having))) })
	return convert(l.Terms, func(term string) Feature { return Feature{Part: prefix + text.Quote(term), Scale: Prescaled} })
}

func (*textStep) Tag() string { return "text" }

func (s *textStep) suits(c *Column) bool {
	return c.Kind == Text && s.Words.isValid(s.Rows) && s.Pieces.isValid(s.Rows)
}

func (l *termList) isValid(rows int) bool {
	return len(l.Rows) == len(l.Terms) && len(l.places) == len(l.Terms) && !slices.ContainsFunc(l.Rows, func(having int) bool { return having < 1 || having > rows })
}

func (s *textStep) marksMissing() bool { return s.Indicator }

func (s *textStep) expectsNew() bool { return 4*s.Unknown > s.Rows }

func (s *textStep) features(*Column) []Feature { return s.described }

func (s *textStep) append(dst *Row, first int32, c Cell) {
	if c.Missing && s.Indicator {
		put(dst, first+int32(len(s.described))-1, 1)
	}
	chunks := terms.Cut(c.Text)
	s.Words.append(dst, first, chunks.Words())
	s.Pieces.append(dst, first+int32(len(s.Words.Terms)), chunks.Pieces())
}

func (l *termList) append(dst *Row, first int32, all iter.Seq[string]) {
	start := len(dst.Indices)
	for term := range all {
		if place, known := l.places[term]; known {
			dst.Indices = append(dst.Indices, place)
		}
	}
	found, squares := dst.Indices[start:], 0.0
	slices.Sort(found)
	dst.Indices = dst.Indices[:start] // which is written no faster than found is read
	for from, to := 0, 0; from < len(found); from = to {
		for to < len(found) && found[to] == found[from] {
			to++
		}
		weight := l.idf[found[from]]
		if count := to - from; count > 1 {
			weight *= 1 + math.Log(float64(count))
		}
		put(dst, first+found[from], weight)
		squares += float64(weight * weight)
	}
	length := math.Sqrt(2 * squares)
	for i := len(dst.Values) - (len(dst.Indices) - start); i < len(dst.Values); i++ {
		dst.Values[i] /= length
	}
}

// knows reports whether a text has a known word, or else mostly known pieces, as a misspelt word has. Any text may have a few by chance.
func (s *textStep) knows(value string) bool {
	chunks, lead := terms.Cut(value), 0
	for word := range chunks.Words() {
		if _, known := s.Words.places[word]; known {
			return true
		}
	}
	for piece := range chunks.Pieces() {
		if _, known := s.Pieces.places[piece]; known {
			lead++
		} else {
			lead--
		}
	}
	return lead > 0
}
