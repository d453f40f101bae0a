package data

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/alfpgm/alsvm/internal/format/cell"
	"github.com/alfpgm/alsvm/internal/format/text"
)

// A Kind is the type of a column's cells.
//
// To add one, give it a constant, a name and its rules in this file, and a [Step] if none of those suits it.
type Kind int

// The kinds of column.
const (
	Number   Kind = iota
	Boolean       // two categories, which any spelling of true and false matches
	Category      // one of a list of texts
	Time          // days since 1970, in UTC
	Duration      // days; a time of day is the duration since midnight
	Text          // prose
)

var kindNames = []string{Number: "number", Boolean: "boolean", Category: "category", Time: "time", Duration: "duration", Text: "text"}

// kindRules say how a kind of column is recognised, read and turned into features.
type kindRules struct {
	// find returns how a column is written, if its words are of this kind. It is nil for the kinds that are kept as words.
	find func(*inference, *survey) (Column, bool)
	// read returns the number that a cell stands for. It is nil where find is.
	read func(c *Column, value string, decimalMark byte) (float64, error)
	// fit makes the column's step.
	fit func(*Column, sample) Step
}

func (k Kind) rules() kindRules {
	switch k {
	case Number:
		return kindRules{find: (*inference).findQuantities, read: readNumber, fit: fitNumbers}
	case Time:
		return kindRules{find: (*inference).findDates, read: readTime, fit: fitTimes}
	case Duration:
		return kindRules{find: (*inference).findDurations, read: readDuration, fit: fitNumbers}
	case Boolean, Category:
		return kindRules{fit: fitCategories}
	case Text:
		return kindRules{fit: fitText}
	default:
		return kindRules{}
	}
}

// writtenKinds are tried in this order on a column that has words.
var writtenKinds = []Kind{Time, Duration, Number}

// isWords reports whether the cells are kept as texts.
func (k Kind) isWords() bool { return k.rules().read == nil }

// String returns the kind's name, such as "time".
func (k Kind) String() string {
	if k < 0 || int(k) >= len(kindNames) {
		return fmt.Sprintf("Kind(%d)", int(k))
	}
	return kindNames[k]
}

// MarshalText returns the kind's name.
func (k Kind) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText takes a kind's name.
func (k *Kind) UnmarshalText(name []byte) error {
	at := slices.Index(kindNames, string(name))
	if at < 0 || k == nil {
		return fmt.Errorf("the kind of column is not one of %v", kindNames)
	}
	*k = Kind(at)
	return nil
}

// A Column says how the cells of one column of a table are read. Training decides that from all of them.
type Column struct {
	Name     string `json:"-"` // empty without a header
	Position int    `json:"-"` // counted from 1
	Kind     Kind   `json:"kind"`

	Categories []string `json:"categories,omitempty"`

	Decimal    string `json:"decimal,omitempty"`    // "." or ","; empty if nothing showed it
	Unit       string `json:"unit,omitempty"`       // such as "kg", to which others are converted; "1" for counts such as 1.2k
	Sign       string `json:"sign,omitempty"`       // "%", or that of a currency
	Accounting bool   `json:"accounting,omitempty"` // a dash is 0, and (5) is −5
	Dates      string `json:"dates,omitempty"`      // "dmy", "mdy", "ymd", or "any" if no date showed an order
	Century    int    `json:"century,omitempty"`    // the first year that two digits stand for
	Clock      string `json:"clock,omitempty"`      // "m:ss" if 56:07 is minutes; "h:mm" or "h:mm:ss" if training had only that
	Whole      bool   `json:"whole,omitempty"`      // training had only whole numbers

	// Missing are the column's own words for a missing cell, and Sentinel, unless it is 0, is such a number.
	Missing  []string `json:"missing,omitempty"`
	Sentinel float64  `json:"sentinel,omitempty"`
	// Range is that of the training cells. It settles one that is written otherwise than they were.
	Range *Interval `json:"range,omitempty"`
}

// String returns the column's name in quotes, or else its position.
func (c Column) String() string {
	if c.Name == "" {
		return strconv.Itoa(c.Position)
	}
	return text.Quote(c.Name)
}

func (c *Column) decimalMark() byte {
	if c.Decimal == "" {
		return 0
	}
	return c.Decimal[0]
}

func (c *Column) validate() error {
	orders := []string{cell.DayFirst, cell.MonthFirst, cell.YearFirst, cell.Unsettled}
	switch {
	case c.Kind < 0 || int(c.Kind) >= len(kindNames):
		return fmt.Errorf("column %v is of the unknown %v", c, c.Kind)
	case c.Kind == Time && (!slices.Contains(orders, c.Dates) || c.Century < 1000 || c.Century > 2900):
		return fmt.Errorf("column %v has an unknown order of dates, or no century", c)
	case !slices.Contains([]string{"", shortClock, longClock, minuteClock}, c.Clock):
		return fmt.Errorf("column %v has an unknown clock", c)
	case c.Decimal != "" && c.Decimal != "." && c.Decimal != ",":
		return fmt.Errorf("column %v has a decimal mark that is neither a point nor a comma", c)
	case !finite(c.Sentinel) || c.Range != nil && !(finite(c.Range.Min) && finite(c.Range.Max) && c.Range.Min <= c.Range.Max):
		return fmt.Errorf("column %v has an empty range, or a number that is not finite", c)
	case c.Categories != nil && c.Kind != Category && c.Kind != Boolean:
		return fmt.Errorf("column %v has categories, but its kind is %v", c, c.Kind)
	}
	return nil
}
