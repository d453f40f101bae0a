package data

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/alfpgm/alsvm/internal/argument"
	"github.com/alfpgm/alsvm/internal/format/table"
	"github.com/alfpgm/alsvm/internal/format/text"
)

// A RecordEncoder turns named fields into a row, as a table's cells would be. It is safe for concurrent use.
type RecordEncoder struct {
	cells *cellReader
	first []int32  // by column: its first feature
	names []string // of the features' columns, and then of those that are known but not needed
	index vocabulary
}

// NewRecordEncoder prepares for records with the schema's columns. One without a name goes by its number.
func NewRecordEncoder(s *Schema) (*RecordEncoder, error) {
	if s == nil || len(s.Columns) == 0 {
		return nil, errors.New("the model was not trained on a table, so its features have no names")
	}
	if err := s.Validate(); err != nil {
		return nil, err
	}
	e := &RecordEncoder{cells: newCellReader(s, new(table.Table), ReadSettings{}), first: s.firstFeatures()}
	taken := map[string]bool{}
	for i, c := range slices.Concat(s.Columns, s.Unused, []Column{s.Label}) {
		name := cmp.Or(c.Name, strconv.Itoa(c.Position))
		if i < len(s.Columns) || c.Position > 0 && !taken[name] {
			e.names, taken[name] = append(e.names, name), true
		}
	}
	e.index = newVocabulary(e.names, likeness, dottedName)
	return e, nil
}

// AppendRow appends a record's features to a row. Names match without regard to case or
// spacing. It is an error if one is unknown, or if a column that the schema needs is absent.
func (e *RecordEncoder) AppendRow(row *Row, record map[string]string) error {
	if e == nil || e.cells == nil {
		return errors.New("the encoder was not made by NewRecordEncoder")
	}
	if err := argument.NotNil("row", row); err != nil {
		return err
	}
	if !e.isExact(record) {
		var err error
		record, err = e.respell(record)
		if err != nil {
			return err
		}
	}
	schema := e.cells.schema
	isKnown := schema.Lenient
	for i, name := range e.names[:len(schema.Columns)] {
		value, found := record[name]
		if !found {
			return fmt.Errorf("the record lacks the field %s", text.Quote(name))
		}
		c, note, err := e.cells.read(i, strings.TrimSpace(value))
		if note == strayWord { // there is no warning to tell of a lost measurement
			err = errors.New("the value is not written as its column's are")
		}
		if err != nil {
			return fmt.Errorf("field %s: %s: %w", text.Quote(name), text.Quote(value), err)
		}
		schema.Transform[i].append(row, e.first[i], c)
		isKnown = isKnown || e.cells.informs(i, c)
	}
	if !isKnown {
		return errNothingKnown
	}
	return nil
}

// isExact reports whether the schema has each of the record's names, letter for letter.
func (e *RecordEncoder) isExact(record map[string]string) bool {
	left := len(record)
	for i := 0; i < len(e.names) && left > 0; i++ {
		if _, found := record[e.names[i]]; found {
			left--
		}
	}
	return left == 0
}

// respell returns the record with the schema's own names.
func (e *RecordEncoder) respell(record map[string]string) (map[string]string, error) {
	respelled := make(map[string]string, len(record))
	for _, name := range slices.Sorted(maps.Keys(record)) { // so that the error is always the same
		i, known := e.index.exact[name]
		if !known {
			i, known = e.index.findAlike(name)
		}
		if !known {
			return nil, fmt.Errorf("the model knows no field %s; it needs %s", text.Quote(name), listSome(e.cells.columns))
		}
		if _, twice := respelled[e.names[i]]; twice {
			return nil, fmt.Errorf("the record has the field %s twice", text.Quote(e.names[i]))
		}
		respelled[e.names[i]] = record[name]
	}
	return respelled, nil
}

func listSome(columns []Column) string {
	const most = 12
	var names []string
	for _, c := range columns[:min(len(columns), most)] {
		names = append(names, c.String())
	}
	if len(columns) > most {
		names = append(names, fmt.Sprintf("and %d more", len(columns)-most))
	}
	return strings.Join(names, ", ")
}
