package data

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/internal/format/table"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/setting"
)

// tableReader turns a table's rows into features, by a schema that it is given or infers.
type tableReader struct {
	*table.Table
	settings ReadSettings
	roles    []role // by column of this table
	label    int    // the column, or −1

	schema     *Schema
	sources    []int            // by column of the schema: where this table has it
	categories []map[string]int // by column of the schema
	classes    map[string]int

	filled, unseen, unreadLabels notice
}

// A notice counts the cells of one kind, and keeps the first.
type notice struct {
	count int
	first error
}

func openTable(source *text.Reader, delimiter byte, s ReadSettings) (*tableReader, error) {
	t, err := table.Open(source, table.Hints{Delimiter: delimiter, Decimal: s.Decimal, Header: s.Header, NoHeader: s.NoHeader, Names: s.names()})
	if err != nil {
		return nil, err
	}
	if t.Width == 0 {
		return nil, errNoRows
	}
	r := &tableReader{Table: t, settings: s}
	err = r.assignRoles()
	if err != nil || s.Schema == nil {
		return r, err
	}
	return r, r.match(s.Schema)
}

func (r *tableReader) read(all bool) (*Set, error) {
	const batchBytes = 1 << 20
	var records []table.Record
	var err error
	for size := 0; err == nil && (all || r.schema == nil || size < batchBytes); {
		var record table.Record
		record, err = r.Next()
		if err == nil {
			records, size = append(records, record), size+len(record.Text)+r.Width
		}
	}
	if err != nil && (!errors.Is(err, io.EOF) || len(records) == 0) {
		r.warn()
		return nil, err
	}
	if r.schema == nil {
		if err := r.infer(records); err != nil {
			return nil, err
		}
	}
	set, fault := r.encode(records)
	if fault == nil && err != nil {
		r.warn()
	}
	return set, fault
}

// adopt makes a schema the reader's own.
func (r *tableReader) adopt(s Schema) {
	number := func(names []string) map[string]int {
		numbers := make(map[string]int, len(names))
		for i, name := range names {
			numbers[name] = i
		}
		return numbers
	}
	s.Classes, s.FillMissing = slices.Clip(s.Classes), s.FillMissing || r.settings.FillMissing
	r.schema, r.classes = &s, number(s.Classes)
	for _, c := range s.Columns {
		r.categories = append(r.categories, number(c.Categories))
	}
}

func (r *tableReader) encode(records []table.Record) (*Set, error) {
	set := &Set{Rows: make([]Row, len(records)), Labels: make([]float64, len(records)), Lines: make([]int, len(records))}
	var row Row
	for i, record := range records {
		cells, err := r.Cells(record)
		if err == nil {
			row, err = r.features(Row{row.Indices[:0], row.Values[:0]}, record.Line, cells)
		}
		if err != nil {
			return nil, err
		}
		set.Rows[i], set.Lines[i] = Row{slices.Clone(row.Indices), slices.Clone(row.Values)}, record.Line
		set.Labels[i] = r.labelOf(record.Line, cells)
	}
	schema := *r.schema // later batches may add classes
	set.Schema = &schema
	return set, nil
}

func (r *tableReader) features(row Row, line int, cells []string) (Row, error) {
	next := 1
	put := func(offset int, value float64) {
		if value != 0 {
			row.Indices, row.Values = append(row.Indices, int32(next+offset)), append(row.Values, value)
		}
	}
	for i := range r.schema.Columns {
		c, source := &r.schema.Columns[i], r.sources[i]
		cell := cells[source]
		switch category, known := r.categories[i][cell]; {
		case known:
			put(category, 1)
		case table.IsMissing(cell) && !r.schema.FillMissing:
			return row, r.fault(line, source, cell, fmt.Sprintf("the value is missing; %v fills such cells", setting.FillMissing))
		case table.IsMissing(cell):
			r.note(&r.filled, line, source, cell, "filled with the mean")
			for offset, mean := range c.Means {
				put(offset, mean)
			}
		case c.Categories != nil:
			r.note(&r.unseen, line, source, cell, "a category that training did not see, so it counts as none of the known ones")
		default:
			value, err := r.Number(cell)
			if err != nil {
				return row, r.fault(line, source, cell, "the value is "+err.Error())
			}
			put(0, value)
		}
		next += c.features()
	}
	return row, nil
}

// labelOf gives a class that the schema lacks a new label, so that it counts as a miss.
func (r *tableReader) labelOf(line int, cells []string) float64 {
	if r.label < 0 && r.settings.Schema == nil {
		return 1
	} else if r.label < 0 {
		return math.NaN()
	}
	cell := cells[r.label]
	if class, known := r.classes[cell]; known {
		return float64(class + 1)
	}
	if table.IsMissing(cell) {
		return math.NaN()
	}
	if classes := len(r.schema.Classes); classes > 0 && classes < 2*maxCategories {
		r.classes[cell], r.schema.Classes = classes, append(r.schema.Classes, cell)
		return float64(classes + 1)
	}
	value, err := r.Number(cell)
	if err != nil || len(r.schema.Classes) > 0 {
		r.note(&r.unreadLabels, line, r.label, cell, "not a label of the model's kind, so the row is not scored")
		return math.NaN()
	}
	return value
}

func (r *tableReader) fault(line, column int, cell, cause string) error {
	return fmt.Errorf("line %d, column %v: %s: %s", line, r.column(column), text.Quote(cell), cause)
}

func (r *tableReader) note(n *notice, line, column int, cell, cause string) {
	n.count++
	if n.first == nil {
		n.first = r.fault(line, column, cell, cause)
	}
}

func (r *tableReader) warn() {
	for _, n := range []*notice{&r.filled, &r.unseen, &r.unreadLabels} {
		if n.count > 0 {
			r.tell(fmt.Sprintf("%v (such cells: %d)", n.first, n.count))
		}
		*n = notice{}
	}
	if r.Garbled > 0 {
		r.tell(fmt.Sprintf("line %d is not UTF-8, and was read as Windows-1252; if it is in another code page, save the file as UTF-8", r.Garbled))
		r.Garbled = -1 // told
	}
}

func (r *tableReader) tell(message string) {
	if r.settings.Warn != nil {
		r.settings.Warn(message)
	}
}
