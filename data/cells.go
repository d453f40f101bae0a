package data

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/internal/format/cell"
	"github.com/alfpgm/alsvm/internal/format/table"
	"github.com/alfpgm/alsvm/internal/format/text"
)

// This file reads one cell as its column says. Training and prediction both use it.

var (
	errBare    = errors.New("written without its column's unit or percent sign")
	errPercent = errors.New("a percentage, but its column's are not")
)

// isMissing reports whether a cell is one of the usual marks for no value, or of the column's own.
func (c *Column) isMissing(value string) bool {
	return table.IsMissing(value) || slices.Contains(c.Missing, value)
}

func (c *Column) isSentinel(value float64) bool { return value == c.Sentinel && value != 0 }

// distance returns how far a value lies outside the training range, in lengths of that range.
func (c *Column) distance(value float64) float64 {
	if c.Range == nil {
		return math.NaN()
	}
	return math.Abs(value-c.Range.clamp(value)) / cmp.Or(c.Range.Max-c.Range.Min, math.Abs(c.Range.Max), 1)
}

// A reading is settled by the training range if it is near, and its rival is far.
func (c *Column) isNear(value float64) bool { return c.distance(value) <= 0.25 }
func (c *Column) isFar(value float64) bool  { return c.distance(value) > 10 }

// readNumber returns errBare or errPercent with the value that the cell would have.
func readNumber(c *Column, value string, mark byte) (float64, error) {
	amount, hasUnit, err := readAmount(c, value, mark)
	if err != nil {
		return 0, err
	}
	switch sign := cell.Sign(value); {
	case sign != "" && c.Sign != "" && sign != c.Sign:
		return 0, fmt.Errorf("in %s, but its column is in %s", sign, c.Sign)
	case amount == 0:
	case sign == cell.Percent && c.Sign == "":
		return amount, errPercent
	case sign == "" && c.Sign == cell.Percent, !hasUnit && c.Unit != "" && c.Unit != cell.Ones:
		return amount, errBare
	}
	return amount, nil
}

func readAmount(c *Column, value string, mark byte) (amount float64, hasUnit bool, err error) {
	if c.Unit != "" {
		if digits, unit, ok := cell.CutUnit(value); ok {
			if amount, err := cell.Number(digits, mark); !errors.Is(err, text.ErrNotNumber) {
				factor, converts := cell.Factor(unit, c.Unit)
				if !converts || !finite(amount*factor) {
					return 0, true, fmt.Errorf("not in the column's unit, %s", text.Quote(c.Unit))
				}
				return amount * factor, true, err
			}
		}
	}
	if c.Accounting {
		if cell.IsDash(value) {
			return 0, false, nil
		}
		if digits, ok := cell.CutBrackets(value); ok {
			amount, err := cell.Number(digits, mark)
			return -amount, false, err
		}
	}
	amount, err = cell.Number(value, mark)
	return amount, false, err
}

func readTime(c *Column, value string, _ byte) (float64, error) {
	date, err := cell.ParseDate(value)
	if err != nil {
		return 0, err
	}
	return date.Days(c.Dates, c.Century)
}

// otherForms returns what a cell may mean that is not written as its column's kind: a spreadsheet stores a
// date or a time as a number of days, and a number that is 0 or 1 may be saved as a word.
func otherForms(c *Column, value string, mark byte) (values []float64) {
	number, notNumber := cell.Number(value, mark)
	if days, parts, _ := cell.Duration(value); parts > 1 {
		values = append(values, days)
	}
	if date, err := cell.ParseDate(value); err == nil && c.Kind == Number {
		if days, err := date.Days(cell.Unsettled, cell.POSIXCentury); err == nil {
			values = append(values, days+excelEpoch)
		}
	}
	switch truth, isTruth := cell.Truth(value); {
	case c.Kind == Number && isTruth && *c.Range == Interval{0, 1}:
		return []float64{map[bool]float64{true: 1}[truth]}
	case c.Kind == Duration && notNumber == nil && number != math.Trunc(number):
		return []float64{number}
	case c.Kind == Time && notNumber == nil:
		if len(value) == len("20240131") {
			if days, err := readTime(c, value[:4]+"-"+value[4:6]+"-"+value[6:], mark); err == nil {
				return []float64{days}
			}
		}
		return []float64{number - excelEpoch}
	}
	return values
}
