package data

import (
	"slices"

	"github.com/alfpgm/alsvm/internal/format/table"
)

// A selection lists the items, each read from one column, that a row needs work on.
// It lets a sparse row cost what it spells out, and not the table's width.
type selection struct {
	all, always []int
	ifGiven     []int // by column: the item that is needed only if a row spells it out, or −1
	chosen      []int
}

func newSelection(width int) *selection { return &selection{ifGiven: slices.Repeat([]int{-1}, width)} }

// add takes items in rising order.
func (s *selection) add(item, column int, onlyIfGiven bool) {
	s.all = append(s.all, item)
	if onlyIfGiven && s.ifGiven[column] < 0 {
		s.ifGiven[column] = item
	} else {
		s.always = append(s.always, item)
	}
}

// inRow returns, in rising order, the items for the row that the table split last.
func (s *selection) inRow(t *table.Table) []int {
	given, isSparse := t.Given()
	if !isSparse {
		return s.all
	}
	s.chosen = append(s.chosen[:0], s.always...)
	for _, column := range given {
		if item := s.ifGiven[column]; item >= 0 {
			s.chosen = append(s.chosen, item)
		}
	}
	slices.Sort(s.chosen)
	return s.chosen
}

// selectEncoded passes over the zeros that the schema would make nothing of.
func (r *tableReader) selectEncoded() *selection {
	s := newSelection(r.Width)
	for i, source := range r.sources {
		c := &r.schema.Columns[i]
		s.add(i, source, r.OmitsZeros(source) && c.Categories == nil && !c.hasNotation())
	}
	return s
}
