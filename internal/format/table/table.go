package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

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

// parsed begins a record's text once its quotes are gone. Zero bytes, which no text holds, then set its cells apart.
const parsed = "\x00"

// Hints are what the caller knows of a table.
type Hints struct {
	Delimiter        byte // needed
	Decimal          byte // '.', ',' or 0
	Header, NoHeader bool
	Names            []string // that a header would have
	Layout           Layout
}

// A Table yields the rows below any title and header.
type Table struct {
	Width int
	Names []string // one for each column, or nil without a header
	// RowNames says that the header is one cell short, as R writes it. The first column
	// then holds the rows' names, and its own name is empty.
	RowNames bool
	// IsText marks the columns that the file declares as text, even if their cells look
	// like numbers. It is nil if the file declares no types.
	IsText []bool
	Layout Layout
	// Header holds the rows that the names came from.
	Header []Record

	splitter
	source           *text.Reader
	decimal          byte
	ahead            []Record
	topLine          int // the first below any title
	cells            []string
	declared         *arff.Header    // nil unless the file is ARFF
	written, implied int64           // the bytes of ARFF so far, and those that its sparse rows stand for
	weights          map[int]float64 // by line, other than 1
}

// Open reads the first rows, to find the width, the header and the decimal mark.
func Open(source *text.Reader, hints Hints) (*Table, error) {
	const mostBytes = 4 << 20
	t := &Table{Layout: hints.Layout, source: source, splitter: splitter{delimiter: hints.Delimiter}}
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
		cells, _ := t.split(nil, record.Text)
		t.ahead, rows, size = append(t.ahead, record), append(rows, cells), size+len(record.Text)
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
	t.topLine = t.ahead[first].Line
	if hasHeader {
		end := first + 1
		if !hints.Header && !t.RowNames {
			end = first + t.countHeaderRows(rows[first:])
		}
		t.Names, t.Header = joinHeader(rows[first:end], foldAll(hints.Names))[:t.Width], slices.Clone(t.ahead[first:end])
		first = end
	}
	t.ahead = t.ahead[first:]
	return t, nil
}

// OmitsCells reports whether the file's form lets a row stand for more cells than it spells out.
func (t *Table) OmitsCells() bool { return t.delimiter == ARFF || t.delimiter == Sheet }

// Next returns the next row, or io.EOF. It passes over a header that comes again, as in joined files.
func (t *Table) Next() (record Record, err error) {
	for {
		if len(t.ahead) > 0 {
			record, t.ahead = t.ahead[0], t.ahead[1:]
		} else {
			record, err = t.read()
		}
		if err != nil || !t.repeatsHeader(record) {
			return record, err
		}
	}
}

func (t *Table) repeatsHeader(record Record) bool {
	return slices.ContainsFunc(t.Header, func(row Record) bool { return row.Text == record.Text })
}

// Cells splits a row into Width cells, in memory that the next call reuses and the caller must not change.
func (t *Table) Cells(record Record) ([]string, error) {
	if t.delimiter == ARFF {
		return t.cellsARFF(record)
	}
	if cells, isParsed := strings.CutPrefix(record.Text, parsed); isParsed {
		t.cells = splitPlain(t.cells[:0], cells, parsed[0])
	} else {
		t.cells, _ = t.split(t.cells[:0], record.Text)
	}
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

// readLine returns the next line in Unicode's composed form, so that an accent has one spelling.
func (t *Table) readLine() (Record, error) {
	line, err := t.source.TextLine()
	return Record{t.source.Lines(), norm.NFC.String(string(line))}, err
}

// read returns the next record that is not blank.
func (t *Table) read() (Record, error) {
	if t.delimiter == ARFF {
		return t.readARFF()
	}
	for {
		record, err := t.readLine()
		if err != nil {
			return record, err
		}
		if t.isTooWide(record.Text) {
			return record, tooWide(record.Line)
		}
		content := trim(record.Text)
		switch {
		case content == "" || isSeparatorLine(record.Text):
		case t.delimiter == Spaces && (content == "#" || strings.HasPrefix(content, "# ")):
		case strings.Contains(content, `"`) || content[0] == t.delimiter:
			record.Text, err = t.complete(record)
			if err == nil && len(filled(t.cells)) == 0 {
				continue
			}
			if t.Width > 0 && !t.repeatsHeader(record) { // a row is split several times, but need be parsed only once
				record.Text = parsed + strings.Join(t.cells, parsed)
			}
			return record, err
		default:
			return record, nil
		}
	}
}

// complete adds the lines that a quoted cell runs on to.
func (t *Table) complete(record Record) (string, error) {
	const mostBytes = 16 << 20
	var open bool
	t.cells, open = t.split(t.cells[:0], record.Text)
	if !open {
		return record.Text, nil
	}
	for whole := []byte(record.Text); len(whole) < len(record.Text)+mostBytes; {
		more, err := t.readLine()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return "", err
		}
		whole = append(append(whole, lineBreak...), more.Text...)
		_, open = t.split(nil, `"`+more.Text)
		if !open {
			t.cells, _ = t.split(t.cells[:0], string(whole))
			return string(whole), t.checkQuotedLines(record.Line, strings.Split(string(whole), lineBreak))
		}
	}
	return "", &text.Error{Line: record.Line, Token: t.cells[len(t.cells)-1], Cause: "the quote is never closed"}
}

// checkQuotedLines refuses a cell over several lines if each of them is a whole row once the quotes count as text.
func (t *Table) checkQuotedLines(first int, lines []string) error {
	if t.delimiter == Spaces || len(t.cells) < 2 {
		return nil
	}
	sameKind := func(a, b string) bool { return t.IsNumber(a) == t.IsNumber(b) }
	top := splitPlain(nil, lines[0], t.delimiter)
	for _, line := range lines {
		cells := splitPlain(nil, line, t.delimiter)
		areAlike := slices.ContainsFunc(top, t.IsNumber) && slices.EqualFunc(top, cells, sameKind)
		if len(cells) != len(t.cells) || len(lines) == 2 && t.delimiter != '\t' && !areAlike { // two lines of prose may have the commas by chance
			return nil
		}
	}
	return &text.Error{Line: first, Cause: fmt.Sprintf(
		`a quote opens here and closes on line %d, but each line up to there looks like a row; remove the quotes, or double them inside a quoted cell, as in "12"" pipe"`, t.source.Lines())}
}
