package table

import (
	"encoding/csv"
	"errors"
	"regexp"
	"strings"
)

// lineBreak stands for a line break inside a cell, so that a record is one line.
const lineBreak = "\x1e"

// A splitter cuts records into cells.
type splitter struct {
	delimiter byte
	record    strings.Reader
	parser    *csv.Reader // of record
}

// split appends a record's cells, without their quotes and outer spaces. It also
// reports whether the last cell's quote is still open.
func (s *splitter) split(cells []string, record string) (_ []string, open bool) {
	cells, open = s.cut(cells, record)
	if strings.Contains(record, lineBreak) {
		for i, cell := range cells {
			cells[i] = trim(strings.ReplaceAll(cell, lineBreak, "\n"))
		}
	}
	return cells, open
}

func (s *splitter) cut(cells []string, record string) (_ []string, open bool) {
	switch {
	case s.delimiter == Spaces:
		return splitSpaces(cells, record)
	case s.delimiter == Sheet || !strings.Contains(record, `"`):
		return splitPlain(cells, record, s.delimiter), false
	}
	fields, err := s.parse(record, false)
	if fault, ok := errors.AsType[*csv.ParseError](err); ok && fault.Column > len(record) {
		return append(append(cells, fields...), record[strings.LastIndexByte(record, '"'):]), true
	} else if ok {
		// People type 5" nail, and blanks after a quote. The added cell stays empty unless a lazy quote runs on into it.
		fields, _ = s.parse(blanksAfterQuote.ReplaceAllString(record, `"$1`)+string(s.delimiter), true)
		if len(fields) == 0 || fields[len(fields)-1] != "" {
			return splitPlain(cells, record, s.delimiter), false
		}
		fields = fields[:len(fields)-1]
	}
	for _, field := range fields {
		cells = append(cells, trim(field))
	}
	return cells, false
}

var blanksAfterQuote = regexp.MustCompile(`"[ \x{a0}\x1a]+([,;|\t]|$)`)

func (s *splitter) parse(record string, lazyQuotes bool) ([]string, error) {
	if s.parser == nil {
		s.parser = csv.NewReader(&s.record)
		s.parser.Comma, s.parser.TrimLeadingSpace = rune(s.delimiter), s.delimiter != '\t'
		s.parser.FieldsPerRecord, s.parser.ReuseRecord = -1, true
	}
	s.record.Reset(record)
	s.parser.LazyQuotes = lazyQuotes
	return s.parser.Read()
}

// splitPlain takes any quotes as text. It copies nothing, and so is much quicker than the parser.
func splitPlain(cells []string, record string, delimiter byte) []string {
	start := 0
	for end := range len(record) {
		if record[end] == delimiter {
			cells, start = append(cells, trim(record[start:end])), end+1
		}
	}
	return append(cells, trim(record[start:]))
}
