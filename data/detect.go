package data

import (
	"bufio"
	"bytes"
	"io"
	"slices"
	"strings"

	"github.com/alfpgm/alsvm/internal/format/table"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/format/workbook"
)

// open returns a file's text, and whether it is that of a workbook's sheet.
func (s ReadSettings) open(r io.Reader) (source *text.Reader, isSheet bool, err error) {
	if decoded, ok := r.(*text.Reader); ok {
		return decoded, false, nil
	}
	file := bufio.NewReader(r)
	if workbook.Begins(file) {
		sheet, err := workbook.Decode(file, s.Warn)
		return text.NewPlainReader(bytes.NewReader(sheet)), true, err
	}
	source, err = text.NewDataReader(file, s.Encoding)
	return source, false, err
}

// detect returns a file's text and the delimiter of its table, which is 0 for LIBSVM's format.
func (s ReadSettings) detect(r io.Reader) (*text.Reader, byte, error) {
	source, isSheet, err := s.open(r)
	if err != nil || isSheet {
		return source, table.Sheet, err
	}
	head, err := source.Head()
	if err != nil {
		return nil, 0, err
	}
	delimiter := table.Delimiter(head)
	switch {
	case s.isOneColumn(head, delimiter):
		delimiter = '\t'
	case delimiter == table.Spaces && s.Schema == nil && !bytes.ContainsAny(bytes.TrimSpace(head), "\r\n"):
		delimiter = 0 // one line is too little to train on, and more likely LIBSVM's without its indices
	}
	return source, delimiter, nil
}

// isOneColumn reports whether each line is the one cell that a model needs, though it may hold spaces.
func (s ReadSettings) isOneColumn(head []byte, delimiter byte) bool {
	if s.Schema == nil || len(s.Schema.Columns) != 1 {
		return false
	}
	if delimiter != table.Spaces && delimiter != 0 {
		return false
	}
	column := s.Schema.Columns[0]
	line, _ := text.CutLine(bytes.TrimLeft(head, "\ufeff \r\n"))
	top := strings.Trim(string(line), `" `)
	isSparse := bytes.Contains(head, []byte{':'}) && (column.Kind != Time && column.Kind != Duration || bytes.Contains(head, []byte(" 1:")))
	return delimiter == 0 && !isSparse || table.Fold(top) == table.Fold(column.Name) || slices.Contains(column.Categories, top)
}
