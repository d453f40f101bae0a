package data

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/cell"
	"github.com/alfpgm/alsvm/internal/format/table"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/setting"
)

// A cellReader reads cells as a model's schema says. What it returns for a cell depends on no other
// cell; the rest of a file can only make it refuse.
type cellReader struct {
	schema     *Schema
	columns    []Column     // the schema's, with the order of dates that the settings or the file give
	categories []vocabulary // by column
	file       *table.Table // for its decimal mark and its delimiter
	decimal    byte         // the settings', which replaces the model's
}

func newCellReader(s *Schema, file *table.Table, settings ReadSettings) *cellReader {
	r := &cellReader{schema: s, columns: slices.Clone(s.Columns), file: file, decimal: settings.Decimal}
	for i, c := range s.Columns {
		r.categories = append(r.categories, s.vocabularyOf(c.Categories))
		if c.Kind == Time {
			r.columns[i].Dates = cmp.Or(settings.Dates, c.Dates)
		}
	}
	return r
}

var errMissing = diag.New("missing-value", "the value is missing; %v fills such cells", setting.FillMissing)

// read returns a cell of column i.
func (r *cellReader) read(i int, value string) (Cell, remark, error) {
	c := &r.columns[i]
	if value == "" && r.schema.Lenient && r.file.IsText != nil { // such a model may have ARFF's mark as a category
		value = "?"
	}
	if place, known := r.categories[i].exact[value]; known {
		return Cell{Number: float64(place + 1), Text: value}, unremarkable, nil
	}
	switch {
	case c.isMissing(value):
		return r.missing(i)
	case c.Kind == Text:
		if step, ok := r.schema.Transform[i].(*textStep); ok && !step.knows(value) {
			return Cell{Text: value}, unseenText, nil
		}
		return Cell{Text: value}, unremarkable, nil
	case c.Categories != nil:
		if place, found := r.categories[i].findAlike(value); found {
			return Cell{Number: float64(place + 1), Text: c.Categories[place]}, respelledCategory, nil
		}
		return Cell{}, unseenCategory, nil
	}
	switch number, note, err := r.number(c, value); {
	case err == nil && c.isSentinel(number):
		return r.missing(i)
	case err == nil:
		return Cell{Number: number}, note, nil
	case errors.Is(err, cell.ErrOrder):
		return Cell{}, note, diag.New("date-order", "the value is %w; say which comes first with %v or %v", err, setting.DayFirst, setting.MonthFirst)
	case errors.Is(err, errClock):
		return Cell{}, note, diag.New("mixed-units", "the value is %w; write all as h:mm:ss, in training too", err)
	case errors.Is(err, cell.ErrAmbiguous) || !r.schema.FillMissing:
		return Cell{}, note, fmt.Errorf("the value is %w", err)
	case r.schema.Lenient && r.schema.Tidy:
		return Cell{Missing: true}, strayWord, nil
	default:
		return Cell{}, note, diag.New("stray-word", "the value is %w; correct it, or empty the cell if it is not known", err)
	}
}

func (r *cellReader) missing(i int) (Cell, remark, error) {
	switch {
	case !r.schema.FillMissing:
		return Cell{}, unremarkable, errMissing
	case r.columns[i].Kind.isWords() && r.schema.Tidy:
		return Cell{Missing: true}, unremarkable, nil
	}
	return Cell{Missing: true}, filledCell, nil
}

// number reads a cell of a column whose kind is a number of some sort.
func (r *cellReader) number(c *Column, value string) (float64, remark, error) {
	if c.Kind == Number && c.Unit == "" && c.Sign != cell.Percent {
		number, end, ok := text.ScanDecimal([]byte(value), 0)
		if ok && end == len(value) && (!cell.MayBeThousands(value) || c.Decimal == "." && !c.Whole && r.decimal|r.file.Decimal() != ',' && !c.isFar(number)) {
			return number, unremarkable, nil
		}
	}
	read := c.Kind.rules().read
	number, err := read(c, value, r.decimal)
	if errors.Is(err, cell.ErrAmbiguous) {
		number, err = read(c, value, r.markFor(c, value))
	}
	switch {
	case err == nil || errors.Is(err, cell.ErrAmbiguous) || errors.Is(err, cell.ErrOrder) || errors.Is(err, errClock):
	case errors.Is(err, errBare) && c.Sign == cell.Percent:
		if r.file.IsSheet() || c.isNear(number) && c.distance(number/100) > 0 {
			return number, unremarkable, nil
		}
	case errors.Is(err, errBare):
		if c.Range == nil || c.isNear(number) {
			return number, bareNumber, nil
		}
	case errors.Is(err, errPercent): // its column may be fractions, or percentages without the sign
		if c.Range == nil || max(-c.Range.Min, c.Range.Max) <= 1 || c.isNear(number) && !c.isNear(100*number) {
			return number, unremarkable, nil
		}
	case c.Range == nil && c.Kind == Number && r.file.IsSheet(): // a sheet stores a time as a number of days
		if days, parts, _ := cell.Duration(value); parts > 1 {
			return days, unremarkable, nil
		}
	case c.Range != nil:
		if forms := slices.DeleteFunc(otherForms(c, value, r.decimal), c.isFar); len(forms) == 1 && (c.Kind == Time || c.isNear(forms[0])) {
			return forms[0], otherForm, nil
		}
	}
	return number, unremarkable, err
}

// markFor returns the decimal mark for the like of 1,234, or 0. It is the model's, unless the
// training range shows the other, or the file does and so leaves it in doubt.
func (r *cellReader) markFor(c *Column, value string) byte {
	files := cmp.Or(r.file.Decimal(), r.file.CustomaryMark(value))
	if c.Range == nil {
		if files == 0 && r.schema.Tidy && r.file.Width > 0 {
			return inThousands(value)
		}
		return files
	}
	for _, mark := range []byte{'.', ','} {
		number, _ := readNumber(c, value, mark) // the caller meets any fault again
		rival, _ := readNumber(c, value, cell.OtherMark(mark))
		if c.isNear(number) && c.isFar(rival) {
			return mark
		}
	}
	if r.file.IsSheet() && files == '.' && !strings.Contains(value, ",") || r.file.IsText != nil && c.Whole { // as a sheet or ARFF stores it
		return '.'
	}
	if large, err := readNumber(c, value, inThousands(value)); err == nil && c.Whole && c.isNear(large) {
		const muchSmaller = 5
		if math.Abs(large/1000)*muchSmaller < math.Abs(c.Range.clamp(0)) {
			return inThousands(value)
		} else if c.decimalMark() != inThousands(value) {
			return 0
		}
	}
	if mark := c.decimalMark(); r.file.Decimal() != cell.OtherMark(mark) && (mark != '.' || files != ',') {
		return mark
	}
	return 0
}

// inThousands returns the decimal mark under which the like of 1,234 is a whole number.
func inThousands(value string) byte {
	return map[bool]byte{true: '.', false: ','}[strings.Contains(value, ",")]
}

// informs reports whether a cell of column i tells the model anything.
func (r *cellReader) informs(i int, c Cell) bool {
	if c.Missing {
		return r.schema.Transform[i].marksMissing()
	}
	if step, isText := r.schema.Transform[i].(*textStep); isText {
		return step.Unknown > 0 || step.knows(c.Text) // as with a missing cell, training may have met the like
	}
	return c.Number != 0 || r.columns[i].Categories == nil
}

var errNothingKnown = diag.New("unknown-row", "each cell that the model needs is missing, or words or a category that training did not see, so there is nothing to predict from; correct or remove the row")

// stored returns a cell as a frame holds it.
func (c Cell) stored() float64 {
	if c.Missing {
		return math.NaN()
	}
	return c.Number
}
