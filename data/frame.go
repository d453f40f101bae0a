package data

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"
	"unicode/utf8"
)

// A Frame is a table whose cells have been read as their columns' kinds. Nothing in it is encoded
// or filled. It does not change once it is made.
type Frame struct {
	columns []Column
	// A row's index i is columns[i−1]. Its value is the cell's number, the place of its
	// text in words from 1, or NaN if it is missing. A category that a model does not know is 0.
	rows   []packedRow
	memory *packer
	words  [][]string
	lines  []int
}

// A Cell is one value of a frame.
type Cell struct {
	// Number is in days for a time or a duration. For a category or a text, it is the same for equal texts of a column.
	Number  float64
	Text    string // of a boolean, a category or a text
	Missing bool
}

func cellOf(value float64, words []string) Cell {
	switch {
	case math.IsNaN(value):
		return Cell{Missing: true}
	case len(words) > 0 && value > 0:
		return Cell{Number: value, Text: words[int(value)-1]}
	}
	return Cell{Number: value}
}

// Len returns the number of rows.
func (f *Frame) Len() int {
	if f == nil {
		return 0
	}
	return len(f.rows)
}

// Columns describes the columns. A table that was read for a model has only those that the model needs.
func (f *Frame) Columns() []Column {
	if f == nil {
		return nil
	}
	return slices.Clone(f.columns)
}

// Cell returns that of a row and one of the Columns, both counted from 0. Outside the frame it is missing.
func (f *Frame) Cell(row, column int) Cell {
	if row < 0 || row >= f.Len() || column < 0 || column >= len(f.columns) {
		return Cell{Missing: true}
	}
	return cellOf(f.row(row).at(int32(column+1)), f.words[column])
}

// Line returns a row's line in its file, or 0 outside the frame. Rows from memory are counted from 1.
func (f *Frame) Line(row int) int {
	if row < 0 || row >= f.Len() {
		return 0
	}
	return f.lines[row]
}

func (f *Frame) row(r int) Row { return f.memory.row(f.rows[r]) }

func (f *Frame) allRows(yield func(Row) bool) {
	for r := range f.rows {
		if !yield(f.row(r)) {
			return
		}
	}
}

// add copies in a row, while the frame is being made.
func (f *Frame) add(row Row, line int) (err error) {
	if len(f.rows) == cap(f.rows) { // their list is about to be copied
		err = makeRoomForRows(len(f.rows))
	}
	f.rows, f.lines = append(f.rows, f.memory.pack(row)), append(f.lines, line)
	return cmp.Or(err, f.memory.err)
}

// remove takes out the rows at some rising places, while the frame is being made.
func (f *Frame) remove(places []int) {
	kept := 0
	for row := range f.rows {
		if len(places) > 0 && places[0] == row {
			places = places[1:]
			continue
		}
		f.rows[kept], f.lines[kept] = f.rows[row], f.lines[row]
		kept++
	}
	f.rows, f.lines = f.rows[:kept], f.lines[:kept]
}

func (f *Frame) subset(rows []int) *Frame {
	return &Frame{columns: f.columns, words: f.words, memory: f.memory, rows: pick(f.rows, rows), lines: pick(f.lines, rows)}
}

// A Series is a column of a frame that is built in memory.
type Series struct {
	Name string
	// Missing, if not nil, marks the cells without a value. So do NaN, an empty text and the zero time.
	Missing []bool

	kind    Kind
	numbers []float64
	words   []string
}

// Numbers returns a column of numbers.
func Numbers(name string, values []float64) Series { return Series{Name: name, numbers: values} }

// Categories returns a column in which each different text is a category, or a class.
func Categories(name string, values []string) Series {
	return Series{Name: name, kind: Category, words: values}
}

// Texts returns a column of prose.
func Texts(name string, values []string) Series { return Series{Name: name, kind: Text, words: values} }

// Booleans returns a column of the categories "true" and "false".
func Booleans(name string, values []bool) Series {
	return Series{Name: name, kind: Boolean, words: convert(values, func(value bool) string { return fmt.Sprint(value) })}
}

// Times returns a column of dates or timestamps.
func Times(name string, values []time.Time) Series {
	return Series{Name: name, kind: Time, numbers: convert(values, func(t time.Time) float64 {
		if t.IsZero() {
			return math.NaN()
		}
		midnight := t.Truncate(day)
		return float64(midnight.Unix())/day.Seconds() + t.Sub(midnight).Seconds()/day.Seconds()
	})}
}

// Durations returns a column of durations, or of times since midnight.
func Durations(name string, values []time.Duration) Series {
	return Series{Name: name, kind: Duration, numbers: convert(values, func(d time.Duration) float64 { return d.Seconds() / day.Seconds() })}
}

const day = 24 * time.Hour

func convert[From, To any](values []From, to func(From) To) []To {
	converted := make([]To, len(values))
	for i, value := range values {
		converted[i] = to(value)
	}
	return converted
}

func (s *Series) len() int { return len(s.numbers) + len(s.words) }

// value returns a cell as a frame holds it.
func (s *Series) value(row int, words *lexicon) (float64, error) {
	switch {
	case s.Missing != nil && s.Missing[row], s.kind.isWords() && s.words[row] == "":
		return math.NaN(), nil
	case s.kind.isWords() && !utf8.ValidString(s.words[row]):
		return 0, errors.New("the text is not UTF-8")
	case s.kind.isWords():
		return float64(words.add(s.words[row]) + 1), nil
	case math.IsInf(s.numbers[row], 0):
		return 0, errors.New("the value is not finite")
	}
	return s.numbers[row], nil
}

// NewFrame copies columns of equal length into a frame, for [ReadSettings.FromFrame].
func NewFrame(columns ...Series) (*Frame, error) {
	if len(columns) == 0 || columns[0].len() == 0 {
		return nil, errors.New("a frame needs a column and a row")
	}
	f, count := &Frame{memory: new(packer)}, columns[0].len()
	for i, s := range columns {
		f.columns = append(f.columns, Column{Name: s.Name, Position: i + 1, Kind: s.kind})
		if s.len() != count || s.Missing != nil && len(s.Missing) != count {
			return nil, fmt.Errorf("the values of column %v, and any marks for missing ones, must be as many as the first column's %d", f.columns[i], count)
		}
	}
	var row Row
	words := make([]lexicon, len(columns))
	for r := range count {
		row = row.emptied()
		for i := range columns {
			value, err := columns[i].value(r, &words[i])
			if err != nil {
				return nil, &RowError{Row: r, Err: fmt.Errorf("column %v: %w", f.columns[i], err)}
			}
			put(&row, int32(i+1), value)
		}
		if err := f.add(row, r+1); err != nil {
			return nil, err
		}
	}
	f.words = textsOf(words)
	return f, nil
}
