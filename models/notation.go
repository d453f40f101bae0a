package models

import (
	"errors"
	"fmt"

	"github.com/alfpgm/alsvm/data"
)

// notationLine follows the line of a column whose numbers are not plain digits.
func notationLine(c data.Column) string {
	switch {
	case c.Dates != "":
		return fmt.Sprintf("notation %d dates %q\n", c.Position, c.Dates)
	case c.Unit != "":
		return fmt.Sprintf("notation %d unit %q\n", c.Position, c.Unit)
	case c.Accounting:
		return fmt.Sprintf("notation %d accounting\n", c.Position)
	}
	return ""
}

func (v *values) notation(s *data.Schema) {
	position, c := v.count(), &s.Label
	if last := len(s.Columns) - 1; last >= 0 && s.Columns[last].Position == position {
		c = &s.Columns[last]
	}
	if position == 0 || c.Position != position || notationLine(*c) != "" {
		v.fail(errors.New("the key must follow its column, once"))
	}
	switch v.word() {
	case "dates":
		c.Dates = v.name()
	case "unit":
		c.Unit = v.name()
	case "accounting":
		c.Accounting = true
	}
	if notationLine(*c) == "" {
		v.fail(errors.New("the notation must be dates, unit or accounting"))
	}
}
