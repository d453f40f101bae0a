package data

import (
	"errors"
	"fmt"
	"slices"

	"github.com/alfpgm/alsvm/internal/argument"
	"github.com/alfpgm/alsvm/internal/format/table"
	"github.com/alfpgm/alsvm/internal/format/text"
)

// A Schema says how a table's columns are read, and how they become features and labels.
type Schema struct {
	Width     int      // the table's columns, ignored ones included
	Columns   []Column // those that give features, which are numbered from 1 in this order
	Transform []Step   // has a step for each of the Columns
	Label     Column   // the position is 0 if there is none

	// Classes are the names of the labels 1, 2, …, if the label column was text.
	Classes []string
	// Spellings are those of labels that are numbers, where the table did not write their shortest digits: "1.10".
	Spellings []string
	// Summaries are digests of the rows that training left out as totals, subtotals or their footnotes.
	// A table that is read with the schema has the same rows left out.
	Summaries []string
	// FillMissing says that a missing cell is filled, and not refused.
	FillMissing bool
	// Tidy says that the table was read with [ReadSettings.Tidy].
	Tidy bool
	// Unused has the name and position of each column that a tidy reading dropped or ignored.
	Unused []Column
	// Lenient says that training did not record its cells' forms, so that new ones cannot be held against them.
	// No row is then refused for what it lacks, and with Tidy any word among numbers counts as missing.
	Lenient bool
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
	if slices.ContainsFunc(s.Unused, func(c Column) bool { return c.Position < 1 || c.Position > s.Width }) {
		return errors.New("an unused column lies outside the table")
	}
	if !s.hasSteps() {
		return fmt.Errorf("%d columns need as many steps", len(s.Columns))
	}
	last := 0
	for i := range s.Columns {
		c := &s.Columns[i]
		if c.Position <= last || c.Position > s.Width || c.Position == s.Label.Position {
			return fmt.Errorf("column %v is out of order, or outside the table", c)
		}
		last = c.Position
		if err := c.validate(); err != nil {
			return err
		}
		if c.Kind.rules().fit == nil || !s.Transform[i].suits(c) {
			return fmt.Errorf("the step %q does not suit column %v", s.Transform[i].Tag(), c)
		}
	}
	return s.Label.validate()
}

func (s *Schema) hasSteps() bool {
	return len(s.Transform) == len(s.Columns) && !slices.ContainsFunc(s.Transform, func(step Step) bool { return argument.NotNil("step", step) != nil })
}

// LabelName returns a label's text in the table, or else its digits. The schema may be nil.
func (s *Schema) LabelName(label float64) string {
	if s != nil && label >= 1 && label <= float64(len(s.Classes)) && label == float64(int(label)) {
		return s.Classes[int(label)-1]
	}
	for i := 0; s != nil && i < len(s.Spellings); i++ {
		if value, err := text.ParseFloat(s.Spellings[i]); err == nil && value == label {
			return s.Spellings[i]
		}
	}
	return string(text.AppendFloat(nil, label))
}

// Features lists the features from the first on. The schema may be nil.
func (s *Schema) Features() (features []Feature) {
	if s == nil || !s.hasSteps() {
		return nil
	}
	for i, step := range s.Transform {
		for _, f := range step.features(&s.Columns[i]) {
			f.Column = &s.Columns[i]
			features = append(features, f)
		}
	}
	return features
}

// FeatureNames lists what each feature stands for. The schema may be nil.
func (s *Schema) FeatureNames() (names []string) {
	for _, f := range s.Features() {
		names = append(names, f.String())
	}
	return names
}

// FeatureName returns one of those names, or else the like of "feature 3".
func (s *Schema) FeatureName(index int32) string {
	if features := s.Features(); index >= 1 && int(index) <= len(features) {
		return features[index-1].String()
	}
	return fmt.Sprintf("feature %d", index)
}
