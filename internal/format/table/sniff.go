package table

import (
	"bytes"
	"errors"
	"strings"

	"github.com/alfpgm/alsvm/internal/format/arff"
	"github.com/alfpgm/alsvm/internal/format/text"
)

// sampleRows is how many rows decide a table's form.
const sampleRows = 1000

// These stand in a delimiter's place for the forms that no single byte splits.
const (
	Spaces = ' '    // runs of spaces and tabs
	ARFF   = '\x01' // Weka's format
	Sheet  = '\x1f' // the lines of [AppendSheetRow]
)

// Delimiter returns the one that splits most of a file's first lines into equally
// many cells. It returns 0 if there is none, or if the lines are in LIBSVM's format.
func Delimiter(head []byte) byte {
	if arff.Begins(head) {
		return ARFF
	}
	var lines []string
	sparse := 0
	for len(head) > 0 && len(lines) < sampleRows {
		var line []byte
		line, head = text.CutLine(head)
		line = bytes.TrimPrefix(line, []byte("\ufeff"))
		if isSeparatorLine(string(line)) {
			return line[4]
		}
		if trimmed := bytes.TrimSpace(line); len(trimmed) == 0 || trimmed[0] == '#' {
			continue
		}
		if !isSparse(line) {
			lines = append(lines, string(line))
			continue
		}
		sparse++
		if sparse > 2*len(lines)+4 {
			return 0
		}
	}
	if len(lines) > 1 && lines[0][0] == '|' && !strings.Contains(lines[1], "|") {
		lines = lines[1:] // a comment, as C4.5's files have
	}
	best, most := byte(0), sparse
	for _, delimiter := range []byte("\t;|,") { // a comma is the likeliest to be inside cells
		if count := agreeing(lines, delimiter); count > most {
			best, most = delimiter, count
		}
	}
	if 4*most < len(lines) {
		best = 0
	}
	if sparse == 0 && isSpaced(lines, best, most) {
		return Spaces
	}
	return best
}

// isSeparatorLine recognises Excel's "sep=;".
func isSeparatorLine(line string) bool {
	return len(line) == 5 && strings.HasPrefix(line, "sep=") && line[4] < 0x80 && line[4] != ARFF && line[4] != '"'
}

// agreeing counts the lines of the records that have the commonest number of cells, if that is two or more.
func agreeing(lines []string, delimiter byte) (most int) {
	counts := map[int]int{}
	var cells []string
	s := splitter{delimiter: delimiter}
	unclosed := false // a quote runs to the end, so it is a slip and later lines count alone
	for i := 0; i < len(lines); i++ {
		first, record := i, lines[i]
		if delimiter == '\t' { // which may only be padding
			record = strings.ReplaceAll(strings.ReplaceAll(record, ",\t", ","), ";\t", ";")
		}
		var open bool
		for cells, open = s.split(cells[:0], record); open && !unclosed && i+1 < len(lines); i++ {
			cells, open = s.split(cells[:len(cells)-1], `"`+lines[i+1])
		}
		if open && !unclosed {
			i, unclosed = first, true
		}
		if len(cells) > 1 && strings.HasPrefix(cells[0], `"`) && !strings.Contains(unquoted(record), string(delimiter)) {
			continue // it stands only inside quotes
		}
		if len(filled(cells)) > 1 || len(cells) > 1 && delimiter != '\t' {
			counts[len(cells)] += 1 + i - first
			most = max(most, counts[len(cells)])
		}
	}
	return most
}

func isDate(field string) bool {
	parts := strings.FieldsFunc(field, func(r rune) bool { return r == '-' || r == '/' || r == '.' })
	return len(parts) == 3 && strings.Trim(field, "0123456789-/.") == ""
}

// isSparse reports whether a line is meant as "label index:value …", even if it has faults.
func isSparse(line []byte) bool {
	const enough = 400
	line, _, _ = bytes.Cut(line[:min(len(line), enough)], []byte{'#'})
	fields := strings.Fields(string(line))
	if len(fields) < 2 || strings.ContainsAny(fields[0], ",;|") && strings.Trim(fields[0], "0123456789,") != "" {
		return false
	}
	if isDate(fields[0]) { // and the time after it is no pair
		return false
	}
	fields = strings.Fields(strings.ReplaceAll(strings.Join(fields, " "), ": ", ":")) // blanks may follow a colon
	pairs := 0
	for _, field := range fields[1:] {
		index, value, found := strings.Cut(field, ":")
		_, err := text.ParseFloat(strings.Replace(value, ",", ".", 1))
		if found && (index == "qid" || strings.Trim(index, "0123456789") == "") && !errors.Is(err, text.ErrNotNumber) {
			pairs++
		}
	}
	return 2*pairs >= len(fields)
}
