package data

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/cell"
	"github.com/alfpgm/alsvm/internal/format/table"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/setting"
)

// A tableReader is what training and prediction share: a table, and the roles of its columns.
// An [inference] reads it for the former, and a [decoder] for the latter.
type tableReader struct {
	*table.Table
	settings ReadSettings
	roles    []role // by column of this table
	label    int    // the column, or −1
	notices  [remarks]notice

	written, stored int64 // cells so far
}

func openTable(source *text.Reader, hints table.Hints, s ReadSettings) (format, error) {
	t, err := table.Open(source, hints)
	if err != nil {
		return nil, err
	}
	if t.Width == 0 {
		return nil, errNoRows
	}
	r, err := newTableReader(t, s)
	switch {
	case err != nil:
		return nil, err
	case s.Schema != nil:
		return newDecoder(r)
	}
	return newInference(r), nil
}

func newTableReader(t *table.Table, s ReadSettings) (*tableReader, error) {
	if !slices.Contains([]string{"", cell.DayFirst, cell.MonthFirst, cell.YearFirst}, s.Dates) {
		return nil, errors.New(`the setting Dates is "dmy", "mdy" or "ymd"`)
	}
	if t.IsSheet() && s.Decimal != 0 { // which counts only for numbers that were typed as text
		s.Decimal = t.Decimal()
	}
	r := &tableReader{Table: t, settings: s}
	if n := len(t.Header); n > 1 {
		r.tell(diag.New("header-rows", "lines %d to %d are read as one header; %v takes only the first", t.Header[0].Line, t.Header[n-1].Line, setting.Header))
	}
	if s.Schema == nil && s.Tidy || s.Schema != nil && s.Schema.Tidy {
		r.renameDuplicates()
	}
	return r, r.assignRoles()
}

// FromFrame makes a set of a frame, as [ReadSettings.Read] does of a file. The columns keep their kinds.
func (s ReadSettings) FromFrame(f *Frame) (*Set, error) {
	if f.Len() == 0 {
		return nil, errors.New("the frame has no rows")
	}
	t := &table.Table{Width: len(f.columns)}
	if slices.ContainsFunc(f.columns, func(c Column) bool { return c.Name != "" }) {
		t.Names = convert(f.columns, func(c Column) string { return c.Name })
	}
	r, err := newTableReader(t, s)
	if err != nil {
		return nil, err
	}
	if s.Schema == nil {
		return newInference(r).readFrame(f)
	}
	d, err := newDecoder(r)
	if err != nil {
		return nil, err
	}
	return d.readFrame(f)
}

// renameDuplicates gives the second column of a name the ending ".2", and so on.
func (r *tableReader) renameDuplicates() {
	r.Names = slices.Clone(r.Names)
	taken, repeats := map[string]bool{}, map[string]int{}
	for _, name := range r.Names {
		taken[name] = true
	}
	for at, name := range r.Names {
		for name != "" && repeats[name] > 0 && taken[r.Names[at]] {
			repeats[name]++
			r.Names[at] = fmt.Sprintf("%s.%d", name, repeats[name])
		}
		if r.Names[at] != name && r.settings.Schema == nil {
			r.tell(diag.New("duplicate-name", "column %d is named %s like an earlier one, so it is called %v", at+1, text.Quote(name), r.column(at)))
		}
		taken[r.Names[at]], repeats[name] = true, max(repeats[name], 1)
	}
}

// records returns the next rows, of at least so many bytes unless the table ends. That it reports with the last of them.
func (r *tableReader) records(bytes int) (records []table.Record, ended bool, err error) {
	for size := 0; size < bytes; {
		record, err := r.Next()
		if errors.Is(err, io.EOF) {
			return records, true, nil
		} else if err != nil {
			return nil, false, err
		}
		records, size = append(records, record), size+len(record.Text)+r.Width
	}
	return records, false, nil
}

// A selection lists the items, each read from one column, that a row needs work on.
// It lets a sparse row cost what it spells out, and not the table's width.
type selection struct {
	all, always []int
	ifGiven     []int // by column: the item that is needed only if a row spells it out, or −1
	chosen      []int
}

func newSelection(width int) *selection { return &selection{ifGiven: slices.Repeat([]int{-1}, width)} }

// add takes items in rising order.
func (s *selection) add(item, column int, onlyIfGiven bool) {
	s.all = append(s.all, item)
	if onlyIfGiven && s.ifGiven[column] < 0 {
		s.ifGiven[column] = item
	} else {
		s.always = append(s.always, item)
	}
}

// inRow returns, in rising order, the items for the row that the table split last.
func (s *selection) inRow(t *table.Table) []int {
	given, isSparse := t.Given()
	if !isSparse {
		return s.all
	}
	s.chosen = append(s.chosen[:0], s.always...)
	for _, column := range given {
		if item := s.ifGiven[column]; item >= 0 {
			s.chosen = append(s.chosen, item)
		}
	}
	slices.Sort(s.chosen)
	return s.chosen
}

// countCells takes in a row of which so many cells are stored. It stops ARFF and workbooks
// that ask for too much memory by cells that they leave out or empty.
func (r *tableReader) countCells(line int, cells []string, stored int) error {
	const free, mostPerCell = 1 << 24, 32
	if !r.OmitsCells() {
		return nil
	}
	given, isSparse := r.Given()
	r.written, r.stored = r.written+int64(len(given)), r.stored+int64(stored)
	for i := 0; i < len(cells) && !isSparse; i++ {
		r.written += int64(min(len(cells[i]), 1))
	}
	if r.stored > free+mostPerCell*r.written {
		return &text.Error{Line: line, Cause: fmt.Sprintf(
			"the cells that are empty or left out make more than the limit of %d values plus %d for each other cell; drop such columns, or use LIBSVM's format", free, mostPerCell)}
	}
	return nil
}
