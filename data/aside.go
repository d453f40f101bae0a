package data

import (
	"slices"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/setting"
)

// This file deals with what a sheet has besides its table, also when it is saved as CSV.

// A block is the columns between two blank ones.
type block struct {
	from, to int
	cells    int // that are filled
	rows     int // that its fullest column fills
}

func blocksOf(surveys []survey) (blocks []block) {
	for at := range surveys {
		s := &surveys[at]
		if s.isSpacer() {
			continue
		}
		if len(blocks) == 0 || blocks[len(blocks)-1].to < at {
			blocks = append(blocks, block{from: at})
		}
		b := &blocks[len(blocks)-1]
		b.to, b.cells, b.rows = at+1, b.cells+s.count(), max(b.rows, s.count())
	}
	return blocks
}

func (s *survey) isSpacer() bool { return s.Name == "" && s.count() == 0 }

// setAside drops the notes and small tables that a blank column parts from the table. It returns the columns that
// must not be guessed as the label: those beyond a blank column that do not have about the table's rows.
func (r *inference) setAside(surveys []survey) (apart []bool) {
	apart = make([]bool, r.Width)
	blocks := blocksOf(surveys)
	if len(blocks) < 2 {
		return apart
	}
	main := slices.MaxFunc(blocks, func(a, b block) int { return a.cells - b.cells })
	for _, b := range blocks {
		for at := b.from; at < b.to; at++ {
			apart[at] = 10*min(b.rows, main.rows) < 9*max(b.rows, main.rows)
			isNamed := r.roles[at] != inferred || at == r.label && r.settings.Label != ""
			if s := &surveys[at]; 2*b.rows <= main.rows && !isNamed {
				r.refuse(s, "stands beside the table", diag.New("side-table", "column %v stands beside the table, and fills %d of its %d rows; drop it with %v",
					s.Column, s.count(), main.rows, setting.Ignore.Column(s.Position)))
			}
		}
	}
	return apart
}

// checkGuess refuses a label that was not named, if its column is hidden or apart from the table.
func (r *inference) checkGuess(s *survey, isApart bool) error {
	where := "it is hidden"
	switch {
	case isApart:
		where = "it stands apart from the table, and has other rows"
	case !r.Layout.Hidden[s.at()]:
		return nil
	}
	return diag.New("which-label", "column %v would be the label, but %s; name the one to predict with %v", s.Column, where, setting.Label)
}

// checkFormulas refuses a column in which a formula has no result.
func (r *tableReader) checkFormulas(columns []int) error {
	for _, at := range columns {
		if line, found := r.Uncalculated(at); found {
			err := diag.New("uncalculated", "line %d, column %v: the formula was saved without its result; recalculate and save the workbook in a spreadsheet program", line, r.column(at))
			if r.settings.Schema == nil {
				err = diag.New(err.Code, "%w, or drop the column with %v", err, setting.Ignore.Column(at+1))
			}
			return err
		}
	}
	return nil
}
