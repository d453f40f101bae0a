// Package arff reads Weka's attribute-relation files, dense and sparse.
package arff

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/alfpgm/alsvm/internal/format/text"
)

// Begins reports whether a file's first lines are ARFF. Comments alone count, since
// they may be longer than the head and no other format has a whole head of them.
func Begins(head []byte) bool {
	comments := false
	for len(head) > 0 {
		var line []byte
		line, head = text.CutLine(head)
		line = bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\ufeff")))
		switch {
		case len(line) == 0:
		case line[0] == '%':
			comments = true
		case line[0] != '@':
			return false
		default:
			keyword := strings.ToLower(string(bytes.Fields(line)[0]))
			return keyword == "@relation" || keyword == "@attribute"
		}
	}
	return comments
}

type kind int

const (
	numeric kind = iota
	nominal
	freeText
	date
)

// An Attribute is one column.
type Attribute struct {
	Name   string
	kind   kind
	values map[string]bool // of a nominal one
	format dateFormat
	absent string // what a sparse row means by leaving it out
}

// IsText reports whether the attribute is nominal or a string.
func (a *Attribute) IsText() bool { return a.kind == nominal || a.kind == freeText }

// IsNumeric reports whether the attribute is a number, which is 0 if a sparse row leaves it out.
func (a *Attribute) IsNumeric() bool { return a.kind == numeric }

// A Header gathers the declarations above the rows.
type Header struct {
	Attributes []Attribute
	Complete   bool // the @data line has been seen

	tokens      []token
	absentBytes int // of the attributes that are not numeric

	cells  []string // of the last row
	sparse bool     // so that all cells but the given ones are the absent values
	given  []int
	weight float64
}

// IsBlank reports whether a line holds no more than a comment.
func IsBlank(line string) bool {
	line = strings.TrimLeft(line, separators)
	return line == "" || line[0] == '%'
}

// Add takes the next line of the header.
func (h *Header) Add(line string) error {
	tokens, err := tokenize(nil, line)
	if err != nil || len(tokens) == 0 {
		return err
	}
	switch strings.ToLower(tokens[0].text) {
	case "@relation":
	case "@attribute":
		if len(tokens) < 3 {
			return errors.New("an @attribute needs a name and a type")
		}
		a, err := declare(tokens[1].text, tokens[2:])
		if err != nil {
			return fmt.Errorf("attribute %s: %w", text.Quote(tokens[1].text), err)
		}
		h.Attributes = append(h.Attributes, a)
		if !a.IsNumeric() {
			h.absentBytes += max(len(a.absent), 1)
		}
	case "@data":
		if len(h.Attributes) == 0 || len(tokens) > 1 {
			return errors.New("@data belongs on a line of its own, below the @attribute lines")
		}
		h.Complete = true
	default:
		return fmt.Errorf("%s: expected @relation, @attribute or @data", text.Quote(tokens[0].text))
	}
	return nil
}

func declare(name string, tokens []token) (Attribute, error) {
	if tokens[0].is("{") {
		return declareNominal(name, tokens[1:])
	}
	switch strings.ToLower(tokens[0].text) {
	case "numeric", "real", "integer": // older files add a range, which Weka ignores too
		return Attribute{Name: name, kind: numeric, absent: "0"}, nil
	case "string":
		return Attribute{Name: name, kind: freeText, absent: missing}, nil
	case "date":
		if len(tokens) > 2 {
			return Attribute{}, errors.New("a date format that holds spaces needs quotes")
		}
		pattern := isoPattern
		if len(tokens) == 2 {
			pattern = tokens[1].text
		}
		format, err := newDateFormat(pattern)
		return Attribute{Name: name, kind: date, format: format, absent: format.epoch()}, err
	case "relational":
		return Attribute{}, errors.New("relational attributes are not supported; flatten the file to one row for each instance")
	}
	return Attribute{}, fmt.Errorf("the type %s is not numeric, string, date or a list in braces; a name that holds spaces needs quotes", text.Quote(tokens[0].text))
}

func declareNominal(name string, tokens []token) (Attribute, error) {
	end := slices.IndexFunc(tokens, func(t token) bool { return t.is("}") })
	if end < 0 || end != len(tokens)-1 {
		return Attribute{}, errors.New("the line must end with the } that closes its list of values")
	}
	if end > mostValues {
		return Attribute{}, errTooManyValues
	}
	a := Attribute{Name: name, kind: nominal, values: make(map[string]bool, end), absent: missing}
	for _, value := range tokens[:end] {
		a.values[value.text] = true
	}
	if end > 0 {
		a.absent = tokens[0].text
	}
	return a, nil
}
