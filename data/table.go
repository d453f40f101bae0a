package data

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/cell"
	"github.com/alfpgm/alsvm/internal/format/table"
	"github.com/alfpgm/alsvm/internal/format/text"
)

// tableReader turns a table's rows into features, by a schema that it is given or infers.
type tableReader struct {
	*table.Table
	settings ReadSettings
	roles    []role // by column of this table
	label    int    // the column, or −1

	schema      *Schema
	sources     []int   // by column of the schema: where this table has it
	otherLayout *layout // that the table's width allows too
	encoder     *encoder
	encoded     *selection // of the schema's columns, once the layout is settled
	classes     vocabulary

	problems problems
	dropped  []DroppedColumn
	skipped  int
	notices  [remarks]notice
	values   valueCount
	guessed  bool            // the last number's comma
	told     map[string]bool // since the label may be surveyed twice
}

// A notice counts the cells of one kind, and keeps the first.
type notice struct {
	count int
	first *diag.Message
}

func openTable(source *text.Reader, delimiter byte, s ReadSettings) (*tableReader, error) {
	t, err := table.Open(source, table.Hints{Delimiter: delimiter, Decimal: s.Decimal, Header: s.Header, NoHeader: s.NoHeader, Names: s.names()})
	if err != nil {
		return nil, err
	}
	if t.Width == 0 {
		return nil, errNoRows
	}
	if !slices.Contains([]string{"", cell.DayFirst, cell.MonthFirst, cell.YearFirst}, s.Dates) {
		return nil, errors.New(`the setting Dates is "dmy", "mdy" or "ymd"`)
	}
	r := &tableReader{Table: t, settings: s, told: map[string]bool{}}
	if s.isTidy() {
		r.renameDuplicates()
	}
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
		if err == nil && len(records) == cap(records) {
			if err := checkRoomForRows(len(records)); err != nil { // their list is about to be copied
				return nil, err
			}
		}
		if err == nil {
			records, size = append(records, record), size+len(record.Text)+r.Width
		}
	}
	if err != nil && (!errors.Is(err, io.EOF) || len(records) == 0) {
		r.warn()
		return nil, err
	}
	if r.schema == nil {
		var fault error
		records, fault = r.infer(records)
		if fault != nil {
			return nil, fault
		}
	} else if r.otherLayout != nil {
		r.chooseLayout(records)
	}
	set, fault := r.encode(records)
	if fault == nil && err != nil {
		r.warn()
	}
	return set, fault
}

// adopt makes a schema the reader's own.
func (r *tableReader) adopt(s Schema) {
	s.Classes, s.FillMissing = slices.Clip(s.Classes), s.FillMissing || r.settings.FillMissing
	r.schema, r.classes, r.encoder = &s, newVocabulary(s.Classes), newEncoder(&s, r.number, r.settings.Dates)
}

// number reads plain digits. A tidy reader takes 1,234 for thousands if nothing shows otherwise.
func (r *tableReader) number(value string) (float64, error) {
	number, err := r.Number(value)
	if err != nil && errors.Is(err, table.ErrAmbiguous) && r.settings.isTidy() {
		r.guessed = true
		return r.Number(strings.NewReplacer(",", "", ".", "").Replace(value))
	}
	return number, err
}

func (r *tableReader) encode(records []table.Record) (*Set, error) {
	if err := checkRoomForRows(len(records)); err != nil {
		return nil, err
	}
	set := &Set{Rows: make([]Row, 0, len(records)), Labels: make([]float64, 0, len(records)), Lines: make([]int, 0, len(records)), Dropped: r.dropped, Skipped: r.skipped}
	var row Row
	for _, record := range records {
		cells, err := r.Cells(record)
		if err != nil {
			return nil, err
		}
		if r.settings.SkipUnlabelled && r.label >= 0 && r.lacksLabel(cells[r.label]) {
			set.Skipped++
			continue
		}
		row = Row{row.Indices[:0], row.Values[:0]}
		filled, err := r.features(&row, record.Line, cells)
		if err != nil {
			return nil, err
		}
		if err := r.countValues(record.Line, cells, len(row.Values)); err != nil {
			return nil, err
		}
		if filled != nil && set.Filled == nil {
			set.Filled = make([][]int32, len(set.Rows), len(records))
		}
		if set.Filled != nil {
			set.Filled = append(set.Filled, filled)
		}
		set.Rows, set.Lines = append(set.Rows, Row{slices.Clone(row.Indices), slices.Clone(row.Values)}), append(set.Lines, record.Line)
		set.Labels = append(set.Labels, r.labelOf(record.Line, cells))
	}
	schema := *r.schema // later batches may add classes
	set.Schema = &schema
	return set, nil
}

func (r *tableReader) lacksLabel(value string) bool {
	_, known := r.classes.exact[value]
	return !known && table.IsMissing(value)
}

// features appends to the row, and returns the numeric features that were filled.
func (r *tableReader) features(row *Row, line int, cells []string) (filled []int32, err error) {
	if r.encoded == nil {
		r.encoded = r.selectEncoded()
	}
	for _, i := range r.encoded.inRow(r.Table) {
		source := r.sources[i]
		r.guessed = false
		note, err := r.encoder.add(row, i, cells[source])
		if err != nil {
			return nil, r.fault(line, source, cells[source], err)
		}
		if (note == filledCell || note == strayWord) && r.schema.Columns[i].Categories == nil {
			filled = append(filled, r.encoder.first[i])
		}
		r.note(note, line, source, cells[source])
	}
	return filled, nil
}

// labelOf gives a class that the schema lacks a new label, so that it counts as a miss.
func (r *tableReader) labelOf(line int, cells []string) float64 {
	if r.label < 0 && r.settings.Schema == nil {
		return 1
	} else if r.label < 0 || r.lacksLabel(cells[r.label]) {
		return math.NaN()
	}
	value := cells[r.label]
	if len(r.schema.Classes) > 0 {
		return r.classOf(line, value)
	}
	number, note, err := numberReader(r.number).read(&r.schema.Label, value)
	if err != nil {
		number, note = math.NaN(), unreadLabel
	}
	r.note(note, line, r.label, value)
	return number
}

func (r *tableReader) classOf(line int, value string) float64 {
	class, known := r.classes.exact[value]
	if !known {
		class, known = r.classes.findAlike(value)
		if known {
			r.note(respelledClass, line, r.label, value)
		}
	}
	if !known && len(r.schema.Classes) >= 2*maxCategories {
		r.note(unreadLabel, line, r.label, value)
		return math.NaN()
	} else if !known {
		class = len(r.schema.Classes)
		r.classes.exact[value], r.schema.Classes = class, append(r.schema.Classes, value)
	}
	if given := r.settings.Schema; given != nil && class >= len(given.Classes) {
		r.note(unseenClass, line, r.label, value)
	}
	return float64(class + 1)
}

func (r *tableReader) fault(line, column int, cell string, cause error) *diag.Message {
	return diag.Of(fmt.Errorf("line %d, column %v: %s: %w", line, r.column(column), text.Quote(cell), cause))
}

func (r *tableReader) note(kind remark, line, column int, cell string) {
	if r.guessed {
		kind, r.guessed = guessedThousands, false
	}
	toldAsMerged := r.settings.Schema == nil && (kind == respelledCategory || kind == respelledClass)
	if kind == unremarkable || toldAsMerged {
		return
	}
	n := &r.notices[kind]
	n.count++
	if n.first == nil {
		n.first = r.fault(line, column, cell, diag.New(remarkTexts[kind].code, "%s", remarkTexts[kind].text))
	}
}

func (r *tableReader) warn() {
	for _, n := range r.notices {
		if n.count > 0 {
			r.tell(diag.New(n.first.Code, "%w (such cells: %d)", n.first, n.count))
		}
	}
	clear(r.notices[:])
}

func (r *tableReader) tell(message *diag.Message) {
	if r.settings.Warn != nil && !r.told[message.Error()] {
		r.told[message.Error()] = true
		r.settings.Warn(message)
	}
}
