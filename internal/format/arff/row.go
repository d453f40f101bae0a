package arff

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/alfpgm/alsvm/internal/format/text"
)

// missing is the cell for a bare ?. In quotes, that mark is a value like any other.
const missing = ""

// Cells returns a row's value for each attribute, with dates in ISO form. The caller must not
// change them, and they last until the next call. A run of sparse rows costs only what they spell out.
func (h *Header) Cells(line string) (_ []string, err error) {
	h.tokens, err = tokenize(h.tokens[:0], line)
	if err != nil {
		return nil, err
	}
	tokens, err := h.cutWeight(h.tokens)
	if err != nil {
		return nil, err
	}
	if h.cells == nil {
		h.cells = make([]string, len(h.Attributes))
	}
	cells := h.cells
	if len(tokens) > 0 && tokens[0].is("{") {
		return cells, h.fillSparse(cells, tokens[1:])
	}
	h.sparse = false
	if len(tokens) != len(cells) {
		return nil, fmt.Errorf("the row has %d values, but the file declares %d attributes; a missing value is written ?, and one that holds a space or a comma needs quotes", len(tokens), len(cells))
	}
	for i, value := range tokens {
		cells[i], err = h.Attributes[i].cell(value)
		if err != nil {
			return nil, err
		}
	}
	return cells, nil
}

// Given returns, in rising order, the attributes that the last row spelled out, if it was sparse.
func (h *Header) Given() (attributes []int, isSparse bool) { return h.given, h.sparse }

// ImpliedBytes returns the most text, other than zeros, that a sparse row stands for by leaving it out. It is 0 for any other line.
func (h *Header) ImpliedBytes(line string) int {
	if strings.HasPrefix(strings.TrimLeft(line, separators), "{") {
		return h.absentBytes
	}
	return 0
}

// Weight returns that of the last row.
func (h *Header) Weight() float64 { return h.weight }

// cutWeight takes the like of {2} off the end of a row.
func (h *Header) cutWeight(tokens []token) (_ []token, err error) {
	n := len(tokens)
	h.weight = 1
	if n < 4 || !tokens[n-3].is("{") || !tokens[n-1].is("}") {
		return tokens, nil
	}
	h.weight, err = text.ParseFloat(tokens[n-2].text)
	if err != nil || h.weight < 0 {
		return nil, fmt.Errorf("%s: an instance's weight is a number, and not negative", text.Quote(tokens[n-2].text))
	}
	return tokens[:n-3], nil
}

// fillSparse reads "index value, … }".
func (h *Header) fillSparse(cells []string, tokens []token) error {
	if len(tokens)%2 == 0 || !tokens[len(tokens)-1].is("}") {
		return errors.New("a sparse row is written {index value, index value}, and a value that holds a space needs quotes")
	}
	if !h.sparse {
		for i := range cells {
			cells[i] = h.Attributes[i].absent
		}
	}
	for _, i := range h.given {
		cells[i] = h.Attributes[i].absent
	}
	h.sparse, h.given = true, h.given[:0]
	for last := -1; len(tokens) > 1; tokens = tokens[2:] {
		index, err := strconv.Atoi(tokens[0].text)
		if err != nil || index < 0 || index >= len(cells) {
			return fmt.Errorf("%s: expected an attribute's index, from 0 to %d", text.Quote(tokens[0].text), len(cells)-1)
		}
		if index <= last {
			return fmt.Errorf("the index %d follows %d, but a sparse row's indices must rise", index, last)
		}
		h.given = append(h.given, index)
		cells[index], err = h.Attributes[index].cell(tokens[1])
		if err != nil {
			return err
		}
		last = index
	}
	return nil
}

// cell checks a value against its declaration.
func (a *Attribute) cell(value token) (string, error) {
	fault := func(cause string) (string, error) {
		return "", fmt.Errorf("attribute %s: %s: %s", text.Quote(a.Name), text.Quote(value.text), cause)
	}
	switch {
	case value.is("?"):
		return missing, nil
	case a.kind == numeric:
		if _, err := text.ParseFloat(value.text); errors.Is(err, text.ErrNotNumber) {
			return fault("the value is not a number")
		}
	case a.kind == nominal && !a.values[value.text]:
		return fault("the value is not among those that its @attribute line lists")
	case a.kind == date:
		iso, ok := a.format.toISO(value.text)
		if !ok {
			return fault("the value is not a date of the form " + text.Quote(a.format.pattern))
		}
		return iso, nil
	}
	return value.text, nil
}
