package data

import (
	"math"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/table"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/setting"
)

// An extent is the range of a column's numbers, apart from the largest that is all nines, such as −999.
type extent struct {
	low, high float64
	others    int
	nines     float64
	repeats   int // of the nines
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

func (e *extent) add(value float64) {
	switch {
	case e.repeats > 0 && value == e.nines:
		e.repeats++
	case math.Abs(value) <= math.Abs(e.nines) || !isNines(value):
		e.widen(value)
	default:
		if e.repeats > 0 {
			e.widen(e.nines)
		}
		e.nines, e.repeats = value, 1
	}
}

func (e *extent) widen(value float64) {
	if e.others == 0 || value < e.low {
		e.low = value
	}
	if e.others == 0 || value > e.high {
		e.high = value
	}
	e.others++
}

// warnOfNines points out a number that old surveys and instruments write for "unknown". It may be real, so it stays.
func (r *tableReader) warnOfNines(s *survey, at int) {
	const leastSpans = 5 // between the nines and the others
	e := s.extent
	far := max(e.low-e.nines, e.nines-e.high) > leastSpans*(e.high-e.low)
	if far && e.repeats >= 2 && len(s.different) > 3 && !s.isText && !s.notation.hasNotation() {
		r.tell(diag.New("nines", `column %v has %.0f in %d rows, and its other numbers lie from %g to %g; if that stands for "unknown", empty those cells`,
			r.column(at), e.nines, e.repeats, e.low, e.high))
	}
}

// warnOfMergedLabels finds classes that are different as texts and equal as numbers: 1.1 and 1.10, or two codes of 20 digits.
func (r *tableReader) warnOfMergedLabels(records []table.Record, s *survey) error {
	const exactIntegers = 1 << 53
	mayBeCode := func(value float64) bool { return value != math.Trunc(value) || math.Abs(value) >= exactIntegers }
	spellings := map[float64]string{}
	for _, value := range s.different {
		if mayBeCode(value) {
			spellings[value] = ""
		}
	}
	if len(spellings) == 0 || len(s.different) > 2*fewNumbers || s.isText || r.roles[r.label] != inferred {
		return nil
	}
	return r.eachCell(records, func(at int) bool { return at == r.label }, func(int) bool { return false }, func(line, at int, cell string) {
		value, err := r.number(cell)
		first, watched := spellings[value]
		switch {
		case err != nil || !watched || cell == first:
		case first == "":
			spellings[value] = cell
		default:
			r.tell(r.fault(line, at, cell, diag.New("merged-labels", "the same number as %s, so they count as one label; %s keeps them apart", text.Quote(first), setting.Categorical.Column(at+1))))
			clear(spellings)
		}
	})
}
