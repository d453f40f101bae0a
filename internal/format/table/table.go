package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/alfpgm/alsvm/internal/format/arff"
	"github.com/alfpgm/alsvm/internal/format/text"
)

// MaxColumns is the widest table that is read.
const MaxColumns = 1 << 20

// A Record is the text of one row.
type Record struct {
	Line int
	Text string
}

// Hints are what the caller knows of a table.
type Hints struct {
	Delimiter        byte // needed
	Decimal          byte // '.', ',' or 0
	Header, NoHeader bool
	Names            []string // that a header would have
}

// A Table yields the rows below any title and header.
type Table struct {
	Width int
	Names []string // one for each column, or nil without a header
	// Garbled is the first line that is not UTF-8 and does not look like Windows-1252 either, or 0.
	Garbled int
	// RowNames says that the header is one cell short, as R writes it. The first column
	// then holds the rows' names, and its own name is empty.
	RowNames bool
	// IsText marks the columns that the file declares as text, even if their cells look
	// like numbers. It is nil if the file declares no types.
	IsText []bool

	source             *text.Reader
	delimiter, decimal byte
	ahead              []Record
	header             string
	cells              []string
	declared           *arff.Header // nil unless the file is ARFF
	written, implied   int64        // the bytes of ARFF so far, and those that its sparse rows stand for
}

// Open reads the first rows, to find the width, the header and the decimal mark.
func Open(source *text.Reader, hints Hints) (*Table, error) {
	const mostBytes = 4 << 20
	t := &Table{source: source, delimiter: hints.Delimiter}
	if t.delimiter == ARFF {
		return t, t.openARFF()
	}
	var rows [][]string
	for size := 0; len(rows) < sampleRows && (size < mostBytes || len(rows) < 4); {
		record, err := t.read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		t.ahead, rows, size = append(t.ahead, record), append(rows, t.split(nil, record.Text)), size+len(record.Text)
	}
	if len(rows) == 0 {
		return t, nil
	}
	switch t.delimiter {
	case Sheet:
		padAll(rows)
	case Spaces:
		remarks := countRemarks(t.ahead, rows)
		t.ahead, rows = t.ahead[remarks:], rows[remarks:]
	}
	t.decimal = cmp.Or(hints.Decimal, findDecimalMark(rows))
	if t.delimiter == Sheet && t.decimal == ',' && !hasCommaNumber(rows) {
		t.decimal = '.' // as stored, whatever mark the user sees
	}
	first, hasHeader := t.findTop(rows, hints)
	if at := t.findRowNames(rows); at >= 0 && !hints.NoHeader {
		rows[at] = slices.Insert(rows[at], 0, "")
		first, hasHeader, t.RowNames = at, true, true
	}
	for _, cells := range rows[first:] {
		if len(cells) == len(rows[first]) {
			t.Width = max(t.Width, len(filled(cells)))
		}
	}
	if usual := usualWidth(rows[first:]); t.delimiter == Spaces && usual != t.Width && len(rows[first:]) > 2 && usual == len(rows[first+1]) {
		return nil, &text.Error{Line: t.ahead[first].Line, Cause: fmt.Sprintf("the first row has %d cells, but most have %d; put quotes around a name that holds a space, and # before a title", t.Width, usual)}
	}
	if hasHeader {
		t.Names, t.header = rows[first][:t.Width], t.ahead[first].Text
		first++
	}
	t.ahead = t.ahead[first:]
	return t, nil
}

// OmitsCells reports whether the file's form lets a row stand for more cells than it spells out.
func (t *Table) OmitsCells() bool { return t.delimiter == ARFF || t.delimiter == Sheet }

func (t *Table) split(cells []string, record string) []string {
	cells, _ = split(cells, record, t.delimiter)
	return cells
}

// Next returns the next row, or io.EOF. It passes over a header that comes again, as in joined files.
func (t *Table) Next() (record Record, err error) {
	for {
		if len(t.ahead) > 0 {
			record, t.ahead = t.ahead[0], t.ahead[1:]
		} else {
			record, err = t.read()
		}
		if err != nil || record.Text != t.header {
			return record, err
		}
	}
}

// Cells splits a row into Width cells, in memory that the next call reuses and the caller must not change.
func (t *Table) Cells(record Record) ([]string, error) {
	if t.delimiter == ARFF {
		return t.cellsARFF(record)
	}
	t.cells = t.split(t.cells[:0], record.Text)
	if t.delimiter == Sheet {
		t.cells = padded(t.cells, t.Width)
	}
	count := len(t.cells)
	if count > t.Width {
		count = max(len(filled(t.cells)), t.Width)
	}
	if count != t.Width {
		return nil, &text.Error{Line: record.Line, Cause: fmt.Sprintf("the row has %d cells, but the table has %d columns; %s", count, t.Width, t.widthAdvice())}
	}
	return t.cells[:t.Width], nil
}

func (t *Table) widthAdvice() string {
	switch t.delimiter {
	case Sheet:
		return "clear the cells to the right of the table"
	case Spaces:
		return "a cell that holds a space needs quotes, and an empty one a mark such as NA"
	}
	return fmt.Sprintf("a cell that holds a %q needs quotes", t.delimiter)
}

func tooWide(line int) error {
	return &text.Error{Line: line, Cause: fmt.Sprintf("more than the limit of %d columns", MaxColumns)}
}

func (t *Table) isTooWide(line string) bool {
	if t.delimiter != Spaces {
		return strings.Count(line, string(t.delimiter)) >= MaxColumns
	}
	count := 0
	for range strings.FieldsSeq(line) {
		count++
	}
	return count > MaxColumns
}

// read returns the next record that is not blank.
func (t *Table) read() (Record, error) {
	if t.delimiter == ARFF {
		return t.readARFF()
	}
	for {
		line, err := t.source.Line()
		if err != nil {
			return Record{}, err
		}
		record := Record{t.source.Lines(), decode(line)}
		if t.Garbled == 0 && isGarbled(line) {
			t.Garbled = record.Line
		}
		if t.isTooWide(record.Text) {
			return record, tooWide(record.Line)
		}
		content := trim(record.Text)
		switch {
		case content == "" || isSeparatorLine(line):
		case t.delimiter == Spaces && (content == "#" || strings.HasPrefix(content, "# ")):
		case strings.Contains(content, `"`) || content[0] == t.delimiter:
			record.Text, err = t.complete(record)
			if err != nil || slices.ContainsFunc(t.cells, func(cell string) bool { return cell != "" }) {
				return record, err
			}
		default:
			return record, nil
		}
	}
}

// complete adds the lines that a quoted cell runs on to.
func (t *Table) complete(record Record) (string, error) {
	const mostBytes = 16 << 20
	var open bool
	t.cells, open = split(t.cells[:0], record.Text, t.delimiter)
	if !open {
		return record.Text, nil
	}
	for whole := []byte(record.Text); len(whole) < len(record.Text)+mostBytes; {
		line, err := t.source.Line()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return "", err
		}
		more := decode(line)
		whole = append(append(whole, '\n'), more...)
		_, open = split(nil, `"`+more+" ", t.delimiter)
		if !open {
			return string(whole), nil
		}
	}
	return "", &text.Error{Line: record.Line, Token: t.cells[len(t.cells)-1], Cause: "the quote is never closed"}
}
