package data

import (
	"cmp"
	"errors"
	"io"
	"math"
	"strings"

	"github.com/alfpgm/alsvm/internal/format/cell"
)

// An inference reads a table for training. It gathers all cells as tokens, decides from
// them how each column is read, and then turns them into a frame in the same memory.
type inference struct {
	*tableReader
	tokens   Frame    // whose values are tokens, and whose words are their texts; a token that is left out is 0
	declared []Column // those of a frame, or nil for a file

	marks     []byte // the decimal one, by column; 0 if it is not known
	classNA   bool   // the label's "NA" is a class
	problems  problems
	dropped   []DroppedColumn
	summaries []string
	done      bool
}

func newInference(r *tableReader) *inference {
	return &inference{tableReader: r, tokens: Frame{memory: new(packer)}}
}

func (r *inference) token(row, at int) token { return tokenOf(r.tokens.row(row).at(int32(at + 1))) }

func (r *inference) spell(row, at int) string { return r.token(row, at).spelling(r.tokens.words[at]) }

func (r *inference) read(bool) (*Set, error) {
	if r.done {
		return nil, io.EOF
	}
	r.done = true
	if err := r.gather(); err != nil {
		return nil, err
	}
	if r.tokens.Len() == 0 {
		return nil, io.EOF
	}
	return r.infer()
}

func (r *inference) gather() error {
	words := make([]lexicon, r.Width)
	columns := newSelection(r.Width)
	for at := range r.Width {
		columns.add(at, at, r.OmitsZeros(at))
	}
	var row Row
	for {
		record, err := r.Next()
		if errors.Is(err, io.EOF) {
			r.tokens.words = textsOf(words)
			return nil
		} else if err != nil {
			return err
		}
		cells, err := r.Cells(record)
		if err != nil {
			return err
		}
		row = row.emptied()
		for _, at := range columns.inRow(r.Table) {
			t, isPlain := scan(cells[at])
			if !isPlain || t != 0 && r.isDeclaredText(at) {
				t = wordToken(words[at].add(cells[at]))
			}
			put(&row, int32(at+1), t.stored())
		}
		if err := cmp.Or(r.tokens.add(row, record.Line), r.countCells(record.Line, cells, len(row.Values))); err != nil {
			return err
		}
	}
}

func (r *inference) readFrame(f *Frame) (*Set, error) {
	words := make([]lexicon, r.Width)
	var row Row
	for at, line := range f.lines {
		cells := f.row(at)
		row = row.emptied()
		for i, index := range cells.Indices {
			value := cells.Values[i]
			if math.IsNaN(value) || f.columns[index-1].Kind.isWords() {
				value = wordToken(words[index-1].add(cellOf(value, f.words[index-1]).Text)).stored()
			}
			put(&row, index, value)
		}
		if err := r.tokens.add(row, line); err != nil {
			return nil, err
		}
	}
	r.declared, r.tokens.words = f.columns, textsOf(words)
	return r.infer()
}

// markVotes are what the numbers of a column show of its decimal mark.
type markVotes struct {
	point, comma int    // numbers that make sense with only that one
	ambiguous    int    // numbers such as 1,234
	example      string // of those
	endsInZero   bool   // one of them does
	hasWhole     bool   // some number is digits alone
}

func (v *markVotes) add(mark byte) {
	switch mark {
	case '.':
		v.point++
	case ',':
		v.comma++
	}
}

func (v *markVotes) majority() byte {
	switch {
	case v.comma > v.point:
		return ','
	case v.point > 0:
		return '.'
	}
	return 0
}

// implied returns the mark that a column's ambiguous numbers imply by themselves, or 0. Beside 950, they are
// not written with a fixed three decimals; and if their zeros were cut, none would end in one and some be shorter.
func (v *markVotes) implied() byte {
	const many = 60 // a tenth would be shorter, so none is by a chance of 0.2%
	switch sign := cell.Sign(v.example); {
	case sign == "$" || sign == "£":
		return '.'
	case !v.hasWhole || !v.endsInZero && v.ambiguous < many:
		return 0
	case strings.Contains(v.example, ","):
		return '.'
	}
	return ','
}

func (r *inference) countMarks() []markVotes {
	votes := make([]markVotes, r.Width)
	for row := range r.tokens.allRows {
		for i, index := range row.Indices {
			switch v, t := &votes[index-1], tokenOf(row.Values[i]); {
			case t.isAmbiguous():
				if v.ambiguous == 0 {
					v.example = t.spelling(nil)
				}
				v.ambiguous, v.endsInZero = v.ambiguous+1, v.endsInZero || t.digits()%10 == 0
			case t.isDecimal():
				v.add(t.mark())
			case !t.isWord():
				v.hasWhole = true
			}
		}
	}
	for at := range votes {
		for _, word := range r.tokens.words[at] {
			if digits, _, hasUnit := cell.CutUnit(word); hasUnit {
				word = digits
			} else if digits, isNegative := cell.CutBrackets(word); isNegative {
				word = digits
			}
			if _, err := cell.Number(word, 0); errors.Is(err, cell.ErrAmbiguous) {
				votes[at].example = cmp.Or(votes[at].example, word)
			} else if err == nil {
				votes[at].add(cell.Mark(word))
			}
		}
	}
	return votes
}

// findMarks takes each column's decimal mark from the settings, or else its own numbers, the other columns', or the delimiter.
func (r *inference) findMarks() {
	votes, all := r.countMarks(), markVotes{}
	for at, v := range votes {
		if !r.isDeclaredText(at) {
			all.point, all.comma = all.point+v.point, all.comma+v.comma
		}
	}
	for _, v := range votes {
		tables := cmp.Or(all.majority(), r.Decimal())
		if r.IsSheet() { // what is stored has a point, whatever is typed beside it
			tables = cmp.Or(r.Decimal(), all.majority())
		}
		r.marks = append(r.marks, cmp.Or(r.settings.Decimal, v.majority(), tables, r.CustomaryMark(v.example), v.implied()))
	}
}
