package data

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/alfpgm/alsvm/internal/format/table"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/setting"
)

// maxCategories is the most different values that a column of text may have.
const maxCategories = 2000

// A survey is what one column holds.
type survey struct {
	numbers, words int
	sum            float64
	firstWord      table.Record // the cell and its line
	firstFault     error        // of a number that cannot be used, or of a missing label
	padded         bool         // a whole number has a leading zero

	integers map[float64]bool // nil once a value is repeated, or not whole
	counts   map[string]int   // of each value, if the column is text
	order    []string         // those values as they first appear
}

// infer finds the schema of a whole table.
func (r *tableReader) infer(records []table.Record) error {
	surveys := make([]survey, r.Width)
	for at := range surveys {
		surveys[at].integers = map[float64]bool{}
	}
	if err := r.eachCell(records, func(at int) bool { return r.roles[at] != ignored }, func(line, at int, cell string) {
		r.classify(&surveys[at], line, at, cell)
	}); err != nil {
		return err
	}
	for at := range surveys {
		if err := r.settleKind(&surveys[at], at); err != nil {
			return err
		}
	}
	if err := r.eachCell(records, func(at int) bool { return surveys[at].counts != nil }, func(_, at int, cell string) {
		if s := &surveys[at]; !r.isMissing(at, cell) && len(s.order) <= maxCategories {
			s.counts[cell]++
			if s.counts[cell] == 1 {
				s.order = append(s.order, cell)
			}
		}
	}); err != nil {
		return err
	}
	if len(records) == 1 && r.Names == nil && !r.settings.NoHeader && !slices.ContainsFunc(surveys, func(s survey) bool { return s.numbers > 0 }) {
		return errors.New("the table has a header, but no rows of data")
	}
	for at, s := range surveys {
		r.findLookAlikes(at, s.order)
	}
	return r.buildSchema(surveys)
}

// findLookAlikes warns of texts that may be one value typed in two ways.
func (r *tableReader) findLookAlikes(at int, texts []string) {
	first := map[string]string{}
	for _, value := range texts {
		key := strings.TrimSuffix(table.Fold(value), ".")
		if other, found := first[key]; found {
			r.tell(fmt.Sprintf("column %v has both %s and %s, which count as different values", r.column(at), text.Quote(other), text.Quote(value)))
			return
		}
		first[key] = value
	}
}

func (r *tableReader) eachCell(records []table.Record, wanted func(at int) bool, visit func(line, at int, cell string)) error {
	var columns []int
	for at := range r.Width {
		if wanted(at) {
			columns = append(columns, at)
		}
	}
	for i := 0; i < len(records) && len(columns) > 0; i++ {
		cells, err := r.Cells(records[i])
		if err != nil {
			return err
		}
		for _, at := range columns {
			visit(records[i].Line, at, cells[at])
		}
	}
	return nil
}

// isMissing lets "NA" be a category of a column that is declared to be text.
func (r *tableReader) isMissing(at int, cell string) bool {
	return cell == "" || r.roles[at] != categorical && table.IsMissing(cell)
}

func (r *tableReader) classify(s *survey, line, at int, cell string) {
	if r.isMissing(at, cell) {
		if at == r.label && s.firstFault == nil {
			s.firstFault = r.fault(line, at, cell, "the label is missing; remove the row, or name another column with "+setting.Label.String())
		}
		return
	}
	value, err := r.Number(cell)
	if errors.Is(err, text.ErrNotNumber) || r.roles[at] == categorical {
		s.words++
		if s.words == 1 {
			s.firstWord = table.Record{Line: line, Text: cell}
		}
		return
	}
	if err != nil && at == r.label && s.firstFault == nil {
		s.firstFault = r.fault(line, at, cell, "the label is "+err.Error())
	}
	s.numbers, s.sum = s.numbers+1, s.sum+value
	s.padded = s.padded || len(cell) > 1 && cell[0] == '0' && strings.Trim(cell, "0123456789") == ""
	if s.integers != nil && (value != math.Trunc(value) || s.integers[value]) {
		s.integers = nil
	} else if s.integers != nil {
		s.integers[value] = true
	}
}

// settleKind gives a column of text its counts.
func (r *tableReader) settleKind(s *survey, at int) error {
	mixed := s.words > 0 && (4*s.numbers >= s.words || r.roles[at] == numeric)
	if at == r.label && r.roles[at] != numeric { // classes such as 0 and "other" are common
		mixed = s.words > 0 && s.numbers >= 20*s.words
	}
	switch {
	case s.firstFault != nil:
		return s.firstFault
	case mixed:
		return r.fault(s.firstWord.Line, at, s.firstWord.Text, fmt.Sprintf(
			"a word in a column of numbers; correct it, or use %s or %s%s", setting.Categorical.Column(at+1), setting.Ignore.Column(at+1), r.headerAdvice()))
	case s.words > 0 || at == r.label && s.padded && r.roles[at] != numeric:
		s.counts = map[string]int{}
	}
	return nil
}

func (r *tableReader) headerAdvice() string {
	if r.Names != nil {
		return ""
	}
	return fmt.Sprintf(", or %v if the first row names the columns", setting.Header)
}

func (r *tableReader) buildSchema(surveys []survey) error {
	schema := Schema{Width: r.Width}
	if r.label >= 0 {
		schema.Label, schema.Classes = r.column(r.label), surveys[r.label].order
		if s := &surveys[r.label]; len(s.order) > maxCategories || r.roles[r.label] == inferred && s.namesRows() {
			return fmt.Errorf("the label column %v has a different text in most rows, such as %s; name the column of classes with %v", schema.Label, text.Quote(s.order[0]), setting.Label)
		}
	}
	columns := r.featureColumns()
	for _, at := range columns {
		s, c := &surveys[at], r.column(at)
		if s.numbers+s.words == 0 && c.Name == "" { // a spacer
			r.roles[at] = ignored
			continue
		}
		if err := s.describe(&c, r.roles[at] == inferred && (len(columns) > 1 || s.counts != nil)); err != nil {
			return fmt.Errorf("column %v %w", c, err)
		}
		schema.Columns, r.sources = append(schema.Columns, c), append(r.sources, at)
	}
	d := r.directory()
	for _, c := range schema.Columns {
		if _, err := d.find(c.Name); err != nil {
			return err
		}
	}
	if len(schema.Columns) == 0 {
		return errors.New("the table has no column left for features")
	}
	r.adopt(schema)
	return schema.Validate()
}

// describe fills in a column's categories and means. Its errors read on from the column's name.
func (s *survey) describe(c *Column, mayBeIdentifiers bool) error {
	values, ignore := float64(s.numbers+s.words), setting.Ignore.Column(c.Position)
	switch {
	case values == 0:
		return fmt.Errorf("has no values; drop it with %s", ignore)
	case len(s.order) > maxCategories:
		return fmt.Errorf("has more than the limit of %d different texts, so it looks like identifiers; drop it with %s", maxCategories, ignore)
	case mayBeIdentifiers && s.namesRows():
		return fmt.Errorf("looks like identifiers, with %d different texts such as %s in %v rows; drop it with %s, or keep it with %s",
			len(s.order), text.Quote(s.order[0]), values, ignore, setting.Categorical.Column(c.Position))
	case mayBeIdentifiers && s.numbersRows(c.Name):
		return fmt.Errorf("looks like identifiers, with a different whole number in each row; drop it with %s, or keep it with %s", ignore, setting.Numeric.Column(c.Position))
	case s.counts == nil:
		c.Means = []float64{s.sum / values}
	}
	c.Categories = slices.Sorted(maps.Keys(s.counts))
	for _, category := range c.Categories {
		c.Means = append(c.Means, float64(s.counts[category])/values)
	}
	return nil
}

// namesRows reports whether nearly every row has a text of its own.
func (s *survey) namesRows() bool {
	rows := s.numbers + s.words
	return len(s.order) == rows && rows >= 8 || len(s.order) > 20 && 2*len(s.order) > rows
}

// numbersRows reports whether the values are different whole numbers, and either consecutive or named as identifiers.
func (s *survey) numbersRows(name string) bool {
	if s.counts != nil || len(s.integers) < 8 {
		return false
	}
	folded := table.Fold(name)
	if folded == "id" || strings.HasSuffix(folded, " id") || strings.HasSuffix(name, "Id") {
		return true
	}
	values := slices.Collect(maps.Keys(s.integers))
	return len(values) >= 20 && slices.Max(values)-slices.Min(values) == float64(len(values)-1)
}
