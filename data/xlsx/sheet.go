package xlsx

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/alfpgm/alsvm/internal/format/table"
	"github.com/alfpgm/alsvm/internal/format/text"
)

var errTooMuchText = errors.New("too much text")

// A rowReader gathers the cells of one row after another.
type rowReader struct {
	*book
	use         func(row int, cells []cell) error
	row, column int
	cells       []cell
}

// eachRow calls use with the number of each row that the file has, in rising order, and with its cells that are not empty.
func (b *book) eachRow(s sheet, use func(row int, cells []cell) error) error {
	r := rowReader{book: b, use: use}
	return b.walk(s.part, func(d *xml.Decoder, start xml.StartElement) error {
		if start.Name.Local != "sheetData" {
			return nil
		}
		_, err := readElement(d, func(child xml.StartElement) error { return r.readRow(d, child) })
		if err != nil {
			return err
		}
		return r.moveTo(r.row + 1)
	})
}

func (r *rowReader) readRow(d *xml.Decoder, start xml.StartElement) error {
	if start.Name.Local != "row" {
		return d.Skip()
	}
	row, err := strconv.Atoi(cmp.Or(attribute(start, "r"), "0"))
	row = cmp.Or(row, r.row+1)
	if err != nil || row < max(r.row, 1) || row > mostRows {
		return fmt.Errorf("the row %s cannot follow row %d, in a sheet of at most %d", text.Quote(attribute(start, "r")), r.row, mostRows)
	}
	if err := r.moveTo(row); err != nil {
		return err
	}
	_, err = readElement(d, func(child xml.StartElement) error {
		if child.Name.Local != "c" {
			return d.Skip()
		}
		c, err := r.readCell(d, child, r.column)
		r.column = c.column
		if c.text != "" {
			r.cells = append(r.cells, c)
		}
		if len(r.cells) > mostColumns {
			return fmt.Errorf("row %d has more than %d cells", row, mostColumns)
		}
		return err
	})
	return err
}

// moveTo ends the present row, unless that is to go on.
func (r *rowReader) moveTo(row int) (err error) {
	if row > r.row && r.row > 0 {
		err = r.use(r.row, r.cells)
		r.cells, r.column = r.cells[:0], 0
	}
	r.row = row
	return err
}

// readSheet returns a line for each row, blank ones included. show gives a cell's text.
func (b *book) readSheet(s sheet, show func(cell) string) ([]byte, error) {
	var lines []byte
	var texts []string
	var textBytes, rows, width, written int
	most := limitFor(b.fileBytes, mostTextBytes)
	err := b.eachRow(s, func(row int, cells []cell) error {
		texts = texts[:0]
		for _, c := range cells {
			if strings.TrimSpace(c.text) == "" {
				continue
			}
			texts = append(texts, make([]string, max(c.column-len(texts), 0))...)
			if texts[c.column-1] != "" {
				return fmt.Errorf("row %d has two cells in column %d", row, c.column)
			}
			texts[c.column-1] = show(c)
			textBytes += len(c.text)
		}
		rows, width = rows+min(len(texts), 1), max(width, len(texts))
		if int64(textBytes)+int64(rows)*int64(width) > int64(most.bytes) { // a short row is filled up later
			return errTooMuchText
		}
		lines = append(lines, bytes.Repeat([]byte{'\n'}, row-1-written)...)
		lines, written = table.AppendSheetRow(lines, texts), row
		return nil
	})
	switch {
	case errors.Is(err, errTooMuchText):
		return nil, fmt.Errorf("the sheet's cells, in %d columns, hold more than %s; clear any far from the table, or save it as CSV", width, most.words)
	case err != nil:
		return nil, damaged(err)
	}
	return lines, nil
}
