package data

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/cell"
	"github.com/alfpgm/alsvm/internal/format/table"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/setting"
)

// A remark is something about a cell that the user should be told.
type remark int

const (
	unremarkable remark = iota
	filledCell
	strayWord
	unseenCategory
	respelledCategory
	bareNumber
	guessedThousands
	unreadLabel
	respelledClass
	unseenClass
	remarks // their count
)

var remarkTexts = [remarks]struct{ code, text string }{
	filledCell:        {"missing-value", "filled with the mean"},
	strayWord:         {"stray-word", "not a value of the column's kind, so it counts as missing and is filled with the mean"},
	unseenCategory:    {"unseen-category", "a category that training did not see, so it counts as none of the known ones"},
	respelledCategory: {"spellings", "taken as the category that differs only in case, spacing or a final dot"},
	bareNumber:        {"no-unit", "a number without a unit, so it is taken to have its column's"},
	guessedThousands:  {"decimal-mark", "taken as a number in thousands, though the comma may be a decimal mark"},
	unreadLabel:       {"unread-label", "not a label of the model's kind, so the row is not scored"},
	respelledClass:    {"spellings", "taken as the class that differs only in case, spacing or a final dot"},
	unseenClass:       {"unseen-class", "a class that training did not see, so the row counts as a miss"},
}

// likeness is what texts share if they differ only in case, spacing or a final dot.
func likeness(value string) string {
	return cmp.Or(strings.TrimSuffix(table.Fold(value), "."), value)
}

// A vocabulary numbers some texts from 0. In alike, −1 stands for several.
type vocabulary struct{ exact, alike map[string]int }

func newVocabulary(texts []string) vocabulary {
	if len(texts) == 0 {
		return vocabulary{}
	}
	v := vocabulary{make(map[string]int, len(texts)), make(map[string]int, len(texts))}
	for i, value := range texts {
		key := likeness(value)
		_, taken := v.alike[key]
		v.exact[value], v.alike[key] = i, i
		if taken {
			v.alike[key] = -1
		}
	}
	return v
}

func (v vocabulary) findAlike(value string) (int, bool) {
	i, found := v.alike[likeness(value)]
	return i, found && i >= 0
}

// A numberReader reads a cell in plain digits.
type numberReader func(string) (float64, error)

// read returns the number that a cell stands for in a column's notation.
func (number numberReader) read(c *Column, value string) (float64, remark, error) {
	if c.Dates != "" {
		days, err := cell.Days(value, c.Dates)
		return days, unremarkable, err
	}
	if c.Unit != "" {
		if digits, unit, ok := cell.CutUnit(value); ok {
			if amount, err := number(digits); !errors.Is(err, text.ErrNotNumber) {
				factor, converts := cell.Factor(unit, c.Unit)
				if !converts || !finite(amount*factor) {
					return 0, unremarkable, fmt.Errorf("not in the column's unit, %s", text.Quote(c.Unit))
				}
				return amount * factor, unremarkable, err
			}
		}
	}
	if c.Accounting {
		if cell.IsDash(value) {
			return 0, unremarkable, nil
		}
		if digits, ok := cell.CutBrackets(value); ok {
			amount, err := number(digits)
			return -amount, unremarkable, err
		}
	}
	amount, err := number(value)
	if c.Unit != "" && c.Unit != cell.Ones {
		return amount, bareNumber, err
	}
	return amount, unremarkable, err
}

// An encoder turns cells into features. It does not change once it is made.
type encoder struct {
	columns      []Column
	first        []int32      // by column: its first feature
	categories   []vocabulary // by column
	fills, tidy  bool
	plainNumbers numberReader
}

// newEncoder lets dates, if set, replace the order that the schema has.
func newEncoder(s *Schema, number numberReader, dates string) *encoder {
	e := &encoder{fills: s.FillMissing, tidy: s.Tidy, plainNumbers: number}
	next := 1
	for _, c := range s.Columns {
		if c.Dates != "" {
			c.Dates = cmp.Or(dates, c.Dates)
		}
		e.columns, e.first, e.categories = append(e.columns, c), append(e.first, int32(next)), append(e.categories, newVocabulary(c.Categories))
		next += c.features()
	}
	return e
}

// add appends the features of a cell of column i.
func (e *encoder) add(row *Row, i int, value string) (remark, error) {
	c := &e.columns[i]
	put := func(offset int, feature float64) {
		if feature != 0 {
			row.Indices, row.Values = append(row.Indices, e.first[i]+int32(offset)), append(row.Values, feature)
		}
	}
	switch category, known := e.categories[i].exact[value]; {
	case known:
		put(category, 1)
		return unremarkable, nil
	case table.IsMissing(value) && e.tidy && c.Categories != nil:
		return unremarkable, nil
	case table.IsMissing(value) && !e.fills:
		return unremarkable, errMissing
	case table.IsMissing(value):
		for offset, mean := range c.Means {
			put(offset, mean)
		}
		return filledCell, nil
	case c.Categories != nil:
		alike, found := e.categories[i].findAlike(value)
		if !found {
			return unseenCategory, nil
		}
		put(alike, 1)
		return respelledCategory, nil
	}
	switch number, note, err := e.plainNumbers.read(c, value); {
	case err == nil:
		put(0, number)
		return note, nil
	case errors.Is(err, cell.ErrOrder):
		return unremarkable, diag.New("date-order", "the value is %w; say which comes first with %v or %v", err, setting.DayFirst, setting.MonthFirst)
	case e.tidy && !errors.Is(err, table.ErrAmbiguous):
		put(0, c.Means[0])
		return strayWord, nil
	default:
		return unremarkable, fmt.Errorf("the value is %w", err)
	}
}

var errMissing = diag.New("missing-value", "the value is missing; %v fills such cells", setting.FillMissing)
