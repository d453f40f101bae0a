package data

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/alfpgm/alsvm/internal/format/cell"
	"github.com/alfpgm/alsvm/internal/format/table"
	"github.com/alfpgm/alsvm/internal/format/text"
)

// A Schema says how a table's columns became features and labels.
type Schema struct {
	Width   int      // the table's columns, ignored ones included
	Columns []Column // in the order of their features, which are numbered from 1
	Label   Column   // it has no categories or means; the position is 0 if there is none
	// Classes are the names of the labels 1, 2, …, if the label column was text.
	Classes []string
	// FillMissing says that a cell without a value takes its column's means.
	FillMissing bool
	// Tidy says that the table was read with [ReadSettings.Tidy], so a word in a column of numbers counts as missing.
	Tidy bool
	// Unused has the name and position of each column that a tidy reading dropped or ignored.
	Unused []Column
}

// A Column is one feature, or one indicator feature for each of its categories.
type Column struct {
	Name       string // empty without a header
	Position   int    // counted from 1
	Categories []string
	Means      []float64 // of each feature; what a missing cell is given

	// At most one of these says how the numbers are written, if not in digits alone.
	Dates      string // "dmy", "mdy", "ymd", or "any" if no date showed an order; the feature is days since 1970
	Unit       string // such as "kg", to which others are converted; "1" for counts such as 1.2k
	Accounting bool   // a dash is 0, and (5) is −5
}

func (c Column) hasNotation() bool { return c.Dates != "" || c.Unit != "" || c.Accounting }

func (c Column) hasValidNotation() bool {
	if c.Dates != "" {
		return c.Unit == "" && !c.Accounting && c.Categories == nil && slices.Contains([]string{cell.DayFirst, cell.MonthFirst, cell.YearFirst, cell.Unsettled}, c.Dates)
	}
	return !c.hasNotation() || c.Categories == nil && (c.Unit == "" || !c.Accounting)
}

// meaning says what a column's feature is, if it is not the cell as it stands.
func (c Column) meaning() string {
	switch {
	case c.Dates != "":
		return " in days since 1970-01-01"
	case c.Unit == cell.Ones:
		return " with k, M and bn multiplied out"
	case c.Unit != "":
		return " in " + text.Quote(c.Unit)
	case c.Accounting:
		return " with a dash as 0 and brackets as a minus sign"
	}
	return ""
}

func (c Column) features() int { return max(len(c.Categories), 1) }

// String returns the column's name in quotes, or else its position.
func (c Column) String() string {
	if c.Name == "" {
		return strconv.Itoa(c.Position)
	}
	return text.Quote(c.Name)
}

// Validate returns an error unless the parts fit together.
func (s *Schema) Validate() error {
	if s == nil {
		return errors.New("the schema is nil")
	}
	if s.Width > table.MaxColumns {
		return fmt.Errorf("the table has more than the limit of %d columns", table.MaxColumns)
	}
	if s.Label.Position < 0 || s.Label.Position > s.Width {
		return errors.New("the label column lies outside the table")
	}
	if !s.Label.hasValidNotation() || slices.ContainsFunc(s.Columns, func(c Column) bool { return !c.hasValidNotation() }) {
		return errors.New("a column has an unknown order of dates, or more than one of categories, dates, a unit and accounting")
	}
	if slices.ContainsFunc(s.Unused, func(c Column) bool { return c.Position < 1 || c.Position > s.Width }) {
		return errors.New("an unused column lies outside the table")
	}
	last := 0
	for _, c := range s.Columns {
		if c.Position <= last || c.Position > s.Width || c.Position == s.Label.Position {
			return fmt.Errorf("column %v is out of order, or outside the table", c)
		}
		last = c.Position
		if len(c.Means) != c.features() || slices.ContainsFunc(c.Means, func(mean float64) bool { return !finite(mean) }) {
			return fmt.Errorf("column %v needs %d finite means", c, c.features())
		}
	}
	return nil
}

// LabelName returns a label's class name, or else its digits. The schema may be nil.
func (s *Schema) LabelName(label float64) string {
	if s != nil && label >= 1 && label <= float64(len(s.Classes)) && label == float64(int(label)) {
		return s.Classes[int(label)-1]
	}
	return string(text.AppendFloat(nil, label))
}

// FeatureNames lists the column, and any category, that each feature stands for. The schema may be nil.
func (s *Schema) FeatureNames() (names []string) {
	for i := 0; s != nil && i < len(s.Columns); i++ {
		c := s.Columns[i]
		if len(c.Categories) == 0 {
			names = append(names, fmt.Sprintf("column %v%s", c, c.meaning()))
		}
		for _, category := range c.Categories {
			names = append(names, fmt.Sprintf("column %v = %s", c, text.Quote(category)))
		}
	}
	return names
}

// FeatureName returns one of those names, or else the like of "feature 3".
func (s *Schema) FeatureName(index int32) string {
	if names := s.FeatureNames(); index >= 1 && int(index) <= len(names) {
		return names[index-1]
	}
	return fmt.Sprintf("feature %d", index)
}
