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

// detect returns a file's text and the form of its table, whose delimiter is 0 for LIBSVM's format.
func (s ReadSettings) detect(r io.Reader) (source *text.Reader, hints table.Hints, err error) {
	hints = table.Hints{Decimal: s.Decimal, Header: s.Header, NoHeader: s.NoHeader, Names: s.names()}
	source, isDecoded := r.(*text.Reader)
	if !isDecoded {
		file := bufio.NewReader(r)
		if workbook.Begins(file) {
			sheet, err := workbook.Decode(file, workbook.Request{Sheet: s.Sheet, ForTraining: s.Schema == nil, Warn: s.Warn})
			hints.Delimiter, hints.Layout = table.Sheet, sheet.Layout
			return text.NewPlainReader(bytes.NewReader(sheet.Lines)), hints, err
		}
		source, err = text.NewDataReader(file, s.Encoding)
	}
	if err == nil {
		hints.Delimiter, err = s.delimiterOf(source)
	}
	return source, hints, err
}

func (s ReadSettings) delimiterOf(source *text.Reader) (byte, error) {
	head, err := source.Head()
	if err != nil {
		return 0, err
	}
	delimiter := table.Delimiter(head)
	switch {
	case s.isOneColumn(head, delimiter):
		delimiter = '\t'
	case delimiter == table.Spaces && s.Schema == nil && !bytes.ContainsAny(bytes.TrimSpace(head), "\r\n"):
		delimiter = 0 // one line is too little to train on, and more likely LIBSVM's without its indices
	}
	return delimiter, nil
}

// isOneColumn reports whether each line is the one cell that a model needs, though it may hold spaces.
func (s ReadSettings) isOneColumn(head []byte, delimiter byte) bool {
	if s.Schema == nil || len(s.Schema.Columns) != 1 {
		return false
	}
	column := s.Schema.Columns[0]
	line, _ := text.CutLine(bytes.TrimLeft(head, "\ufeff \r\n"))
	top := strings.Trim(string(line), `" `)
	if delimiter != table.Spaces && delimiter != 0 { // prose may have a comma in each line
		return column.Kind == Text && column.Name != "" && table.Fold(top) == table.Fold(column.Name)
	}
	isSparse := bytes.Contains(head, []byte{':'}) && (column.Kind != Time && column.Kind != Duration || bytes.Contains(head, []byte(" 1:")))
	return delimiter == 0 && !isSparse || table.Fold(top) == table.Fold(column.Name) || slices.Contains(column.Categories, top)
}
