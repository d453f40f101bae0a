package data

import (
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/cell"
	"github.com/alfpgm/alsvm/internal/format/table"
	"github.com/alfpgm/alsvm/internal/format/text"
)

// A decoder reads a table for a model, in batches.
type decoder struct {
	*tableReader
	schema      *Schema // its own copy, to which it adds the classes that the model lacks
	cells       *cellReader
	classes     vocabulary
	summaries   map[string]bool
	sources     []int   // by column of the schema: where this table has it
	otherLayout *layout // that the table's width allows too

	needed *selection // of the schema's columns, once the layout is settled
	rows   int
	unseen []sighting // categories or texts, by column of the schema
	ended  bool
}

func newDecoder(r *tableReader) (*decoder, error) {
	d := &decoder{tableReader: r, summaries: map[string]bool{}}
	matched, err := d.match(r.settings.Schema)
	if err != nil {
		return nil, err
	}
	if err := d.checkFormulas(append(slices.Clone(d.sources), d.label)); err != nil {
		return nil, err
	}
	s := *matched
	s.Classes, s.FillMissing = slices.Clip(s.Classes), s.FillMissing || r.settings.FillMissing
	d.schema, d.classes, d.cells, d.unseen = &s, s.vocabularyOf(s.Classes), newCellReader(&s, r.Table, r.settings), make([]sighting, len(s.Columns))
	for _, digest := range s.Summaries {
		d.summaries[digest] = true
	}
	return d, nil
}

// A batch is the rows that become one set.
type batch struct {
	set    *Set
	texts  []lexicon // by column of the schema
	row    Row
	shares int // the features that the last row's missing categories will have
}

func (d *decoder) newBatch() *batch {
	return &batch{set: &Set{Frame: &Frame{columns: d.schema.Columns, memory: new(packer)}}, texts: make([]lexicon, len(d.sources))}
}

func (d *decoder) read(all bool) (*Set, error) {
	const batchBytes = 1 << 20
	b := d.newBatch()
	for !d.ended && (all || len(b.set.Labels) == 0) {
		records, ended, err := d.records(batchBytes)
		if err != nil {
			return nil, err
		}
		d.ended = ended
		if d.needed == nil {
			d.begin(records)
		}
		for _, record := range records {
			if err := d.addRecord(b, record); err != nil {
				return nil, err
			}
		}
		if ended {
			if err := d.end(); err != nil {
				return nil, err
			}
		}
	}
	if len(b.set.Labels)+b.set.Skipped == 0 {
		return nil, io.EOF
	}
	return d.finish(b)
}

// begin settles, by the first rows, what the model leaves open about the file as a whole.
func (d *decoder) begin(records []table.Record) {
	if d.otherLayout != nil {
		d.chooseLayout(records)
	}
	d.needed = newSelection(d.Width)
	for i, source := range d.sources {
		c := &d.cells.columns[i]
		d.needed.add(i, source, d.OmitsZeros(source) && c.Kind == Number)
		if c.Dates == cell.Unsettled && !d.schema.Lenient {
			c.Dates = d.orderShown(records, source)
		}
	}
}

// orderShown returns the one order that a column's dates allow. A later date that does not fit it is refused.
func (d *decoder) orderShown(records []table.Record, column int) string {
	var dates []writtenDate
	for _, record := range records {
		if cells, err := d.Cells(record); err == nil {
			if date, err := cell.ParseDate(cells[column]); err == nil && !date.ShowsOrder() {
				dates = append(dates, writtenDate{date, sighting{text: cells[column]}})
			}
		}
	}
	if orders := ordersOf(dates); len(orders) == 1 {
		return orders[0]
	}
	return cell.Unsettled
}

func (d *decoder) addRecord(b *batch, record table.Record) error {
	cells, err := d.Cells(record)
	if err != nil {
		return err
	}
	if len(d.summaries) > 0 && d.summaries[digestOf(cells)] {
		b.set.Skipped, b.set.SummaryLines = b.set.Skipped+1, append(b.set.SummaryLines, record.Line)
		d.note(summaryRow, 0, sighting{text: cells[0], line: record.Line, count: 1})
		return nil
	}
	read := func(i, source int) (Cell, remark, error) { return d.cells.read(i, cells[source]) }
	if err := d.add(b, record.Line, func(column int) string { return cells[column] }, read); err != nil {
		if at := slices.IndexFunc(cells, d.isNewSummary); at >= 0 {
			return diag.Of(fmt.Errorf("%w; %s suggests a row of totals, which should be removed", err, text.Quote(cells[at])))
		}
		return err
	}
	return d.countCells(record.Line, cells, len(b.row.Values)+b.shares)
}

// isNewSummary reports whether a cell names a summary, and is no category or class of the model.
func (d *decoder) isNewSummary(value string) bool {
	return namesASummary(value) && !slices.Contains(d.settings.Schema.Classes, value) &&
		!slices.ContainsFunc(d.schema.Columns, func(c Column) bool { return slices.Contains(c.Categories, value) })
}

// readFrame takes a number as it is, and any other cell by its text.
func (d *decoder) readFrame(f *Frame) (*Set, error) {
	d.begin(nil)
	b := d.newBatch()
	for r, line := range f.lines {
		spell := func(column int) string { return f.Cell(r, column).spelling(f.columns[column].Kind) }
		err := d.add(b, line, spell, func(i, source int) (Cell, remark, error) {
			c, wanted := f.Cell(r, source), &d.schema.Columns[i]
			if f.columns[source].Kind == wanted.Kind && !wanted.Kind.isWords() && !c.Missing && !wanted.isSentinel(c.Number) {
				return c, unremarkable, nil
			}
			return d.cells.read(i, spell(source))
		})
		if err != nil {
			return nil, err
		}
	}
	if err := d.end(); err != nil {
		return nil, err
	}
	return d.finish(b)
}

// spelling writes a cell of a frame so that no decimal mark could change it.
func (c Cell) spelling(kind Kind) string {
	switch {
	case c.Missing || kind.isWords():
		return c.Text
	case kind == Time:
		return time.UnixMicro(int64(math.Round(c.Number * float64(day.Microseconds())))).UTC().Format(time.RFC3339Nano)
	}
	digits := string(text.AppendFloat(nil, c.Number))
	if cell.MayBeThousands(digits) {
		return digits + "0"
	}
	return digits
}

// add takes in a row, given by the text of each column of the table, and by the cell for each of the schema's.
func (d *decoder) add(b *batch, line int, spell func(column int) string, read func(i, source int) (Cell, remark, error)) error {
	label := math.NaN()
	if d.label >= 0 {
		var isMissing bool
		label, isMissing = d.labelOf(line, spell(d.label))
		if isMissing && d.settings.SkipUnlabelled {
			b.set.Skipped++
			return nil
		}
	}
	b.row, b.shares = b.row.emptied(), 0
	needed := d.needed.inRow(d.Table)
	isKnown := d.schema.Lenient || len(needed) < len(d.sources)
	for _, i := range needed {
		source := d.sources[i]
		c, note, err := read(i, source)
		if err != nil {
			return d.fault(line, source, spell(source), err)
		}
		if note != unremarkable {
			seen := sighting{text: spell(source), line: line, count: 1}
			d.note(note, source, seen)
			if note == unseenCategory || note == unseenText {
				d.unseen[i].add(seen)
			}
		}
		if d.schema.Columns[i].Kind == Text && !c.Missing {
			c.Number = float64(b.texts[i].add(c.Text) + 1)
		}
		if step, ok := d.schema.Transform[i].(*categoryStep); ok && c.Missing {
			b.shares += len(step.Shares)
		}
		put(&b.row, int32(i+1), c.stored())
		isKnown = isKnown || d.cells.informs(i, c)
	}
	if !isKnown {
		return d.fault(line, d.sources[0], spell(d.sources[0]), errNothingKnown)
	}
	b.set.Labels = append(b.set.Labels, label)
	d.rows++
	return b.set.Frame.add(b.row, line)
}

// end refuses a table in which a column is mostly unknown, as after its categories were given other names.
func (d *decoder) end() error {
	const leastCells = 5
	for i, unseen := range d.unseen {
		step, ok := d.schema.Transform[i].(interface{ expectsNew() bool })
		switch c := &d.schema.Columns[i]; {
		case !ok || unseen.count < leastCells || 2*unseen.count <= d.rows || step.expectsNew() || d.schema.Lenient:
		case c.Kind == Text:
			return d.fault(unseen.line, d.sources[i], unseen.text, diag.New("unknown-column", "the model knows no word of this text, nor of those in %d of the %d rows in all; train on such texts, or without the column", unseen.count, d.rows))
		default:
			return d.fault(unseen.line, d.sources[i], unseen.text, diag.New("unknown-column", "training did not see this category, nor those of %d of the %d rows in all; write them as it did, such as %s, or train without the column",
				unseen.count, d.rows, text.Quote(c.Categories[0])))
		}
	}
	d.warn()
	return nil
}

func (d *decoder) finish(b *batch) (_ *Set, err error) {
	set, schema := b.set, *d.schema // later batches may add classes
	for i, c := range schema.Columns {
		if c.Kind == Text {
			set.Frame.words = append(set.Frame.words, b.texts[i].texts)
		} else {
			set.Frame.words = append(set.Frame.words, c.Categories)
		}
	}
	set.Schema, set.Lines = &schema, slices.Clip(set.Frame.lines)
	set.Weights = d.TakeWeights(set.Lines)
	set.Rows, err = schema.encode(set.Frame)
	if err != nil {
		return nil, err
	}
	return set, nil
}

// labelOf gives a class that the schema lacks a new label, so that it counts as a miss.
func (d *decoder) labelOf(line int, value string) (label float64, isMissing bool) {
	c, seen := &d.schema.Label, sighting{text: value, line: line, count: 1}
	class, known := d.classes.exact[value]
	switch {
	case !known && c.isMissing(value):
		return math.NaN(), true
	case len(d.schema.Classes) == 0:
		return d.numericLabel(seen)
	case !known:
		class, known = d.classes.findAlike(value)
		if known {
			d.note(respelledClass, d.label, seen)
		}
	}
	if !known && len(d.schema.Classes) >= 2*maxCategories {
		d.note(unreadLabel, d.label, seen)
		return math.NaN(), false
	} else if !known {
		class = len(d.schema.Classes)
		d.classes.exact[value], d.schema.Classes = class, append(d.schema.Classes, value)
	}
	if class >= len(d.settings.Schema.Classes) {
		d.note(unseenClass, d.label, seen)
	}
	return float64(class + 1), false
}

func (d *decoder) numericLabel(seen sighting) (label float64, isMissing bool) {
	c := &d.schema.Label
	if c.Kind.isWords() {
		return math.NaN(), false
	}
	number, note, err := d.cells.number(c, seen.text)
	if err != nil {
		number, note = math.NaN(), unreadLabel
	} else if c.isSentinel(number) {
		return math.NaN(), true
	}
	d.note(note, d.label, seen)
	return number, false
}
