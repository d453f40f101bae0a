package data

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/alfpgm/alsvm/internal/format/text"
)

// A Schema says how a table's columns became features and labels.
type Schema struct {
	Width   int      // the table's columns, ignored ones included
	Columns []Column // in the order of their features, which are numbered from 1
	Label   Column   // only its name and position count; the position is 0 if there is none
	// Classes are the names of the labels 1, 2, …, if the label column was text.
	Classes []string
	// FillMissing says that a cell without a value takes its column's means.
	FillMissing bool
}

// A Column is one feature, or one indicator feature for each of its categories.
type Column struct {
	Name       string // empty without a header
	Position   int    // counted from 1
	Categories []string
	Means      []float64 // of each feature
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
	if s.Label.Position < 0 || s.Label.Position > s.Width {
		return errors.New("the label column lies outside the table")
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
			names = append(names, fmt.Sprintf("column %v", c))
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
