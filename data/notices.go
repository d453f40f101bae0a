package data

import (
	"fmt"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/text"
)

// A remark is something about a cell that the user should be told.
type remark int

const (
	unremarkable remark = iota
	filledCell
	strayWord
	unseenCategory
	unseenText
	respelledCategory
	bareNumber
	otherForm
	unreadLabel
	respelledClass
	unseenClass
	summaryRow
	remarks // their count
)

var remarkTexts = [remarks]struct{ code, text string }{
	filledCell:        {"missing-value", "missing, so it is filled"},
	strayWord:         {"stray-word", "not a value of the column's kind, so it counts as missing and is filled"},
	unseenCategory:    {"unseen-category", "a category that training did not see, so it counts as a rare one"},
	unseenText:        {"unseen-text", "a text without a word that the model knows"},
	respelledCategory: {"spellings", "taken as another spelling of a known category"},
	bareNumber:        {"no-unit", "a number without a unit, so it is taken to have its column's"},
	otherForm:         {"notation", "written otherwise than in training, and read in the one way that fits the training range"},
	unreadLabel:       {"unread-label", "not a label of the model's kind, so the row is not scored"},
	respelledClass:    {"spellings", "taken as another spelling of a known class"},
	unseenClass:       {"unseen-class", "a class that training did not see, so the row counts as a miss"},
	summaryRow:        {"totals", "in a row that training left out as a summary of others, so it is neither predicted nor scored"},
}

// A sighting is a cell, where it first came, and how often.
type sighting struct {
	text        string
	line, count int
	token       token
}

// add counts other cells too, and keeps the earliest.
func (s *sighting) add(other sighting) {
	count := s.count + other.count
	if other.count > 0 && (s.count == 0 || other.line < s.line) {
		*s = other
	}
	s.count = count
}

// A notice is the cells that draw one remark, with the column of the first.
type notice struct {
	sighting
	column int
}

func (r *tableReader) fault(line, column int, cell string, cause error) *diag.Message {
	return diag.Of(fmt.Errorf("line %d, column %v: %s: %w", line, r.column(column), text.Quote(cell), cause))
}

func (r *tableReader) note(kind remark, column int, cells sighting) {
	if n := &r.notices[kind]; kind != unremarkable && cells.count > 0 {
		if n.count == 0 || cells.line < n.line {
			n.column = column
		}
		n.add(cells)
	}
}

// warn tells of the cells that have been noted.
func (r *tableReader) warn() {
	for kind, n := range r.notices {
		if n.count > 0 {
			r.tell(r.fault(n.line, n.column, n.text, diag.New(remarkTexts[kind].code, "%s (such cells: %d)", remarkTexts[kind].text, n.count)))
		}
	}
	clear(r.notices[:])
}

func (r *tableReader) tell(message *diag.Message) {
	if r.settings.Warn != nil {
		r.settings.Warn(message)
	}
}
