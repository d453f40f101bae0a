package xlsx

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"strconv"
	"strings"

	"github.com/alfpgm/alsvm/internal/format/text"
)

// The size of Excel's grid.
const (
	mostRows    = 1 << 20
	mostColumns = 1 << 14
)

type cell struct {
	column   int // counted from 1
	text     string
	isNumber bool
}

// readCell consumes a cell. One that does not name its place follows the last.
func (b *book) readCell(d *xml.Decoder, start xml.StartElement, lastColumn int) (c cell, err error) {
	c.column = lastColumn + 1
	place := attribute(start, "r")
	if place != "" {
		c.column = columnOf(place)
	}
	if c.column < 1 || c.column > mostColumns {
		return c, fmt.Errorf("the cell %s is in none of a sheet's %d columns", text.Quote(place), mostColumns)
	}
	kind := attribute(start, "t")
	_, err = readElement(d, func(child xml.StartElement) (err error) {
		switch name := child.Name.Local; {
		case name == "v" && c.text == "":
			c.text, err = readText(d)
		case name == "is" && kind == "inlineStr":
			c.text, err = readRichText(d)
		default:
			err = d.Skip()
		}
		return err
	})
	if err != nil || c.text == "" {
		return c, err
	}
	switch kind {
	case "str", "inlineStr", "e":
	case "s":
		c.text, err = b.sharedString(c.text)
	case "b":
		c.text = booleanText(c.text)
	default:
		c.text, err = b.numberText(c.text, attribute(start, "s"))
		c.isNumber = true
	}
	return c, err
}

// columnOf takes a place such as AB12, and returns 0 if it is none.
func columnOf(place string) (column int) {
	letters := strings.TrimRight(place, "0123456789")
	if len(letters) == len(place) {
		return 0
	}
	for _, letter := range strings.ToUpper(strings.ReplaceAll(letters, "$", "")) {
		if letter < 'A' || letter > 'Z' || column > mostColumns {
			return 0
		}
		column = 26*column + int(letter-'A') + 1
	}
	return column
}

func (b *book) sharedString(stored string) (string, error) {
	i, err := strconv.Atoi(strings.TrimSpace(stored))
	if err != nil || i < 0 || i >= len(b.strings) {
		return "", fmt.Errorf("there is no shared string %s", text.Quote(stored))
	}
	return b.strings[i], nil
}

func booleanText(stored string) string {
	switch stored {
	case "1":
		return "TRUE"
	case "0":
		return "FALSE"
	}
	return stored
}

// numberText leaves as it is what is no number, such as a date that is stored in the ISO form.
func (b *book) numberText(stored, style string) (string, error) {
	number, err := strconv.Atoi(cmp.Or(style, "0"))
	if err != nil {
		return "", fmt.Errorf("there is no style %s", text.Quote(style))
	}
	if value, err := strconv.ParseFloat(stored, 64); err == nil {
		if number > 0 && number < len(b.dateStyles) && b.dateStyles[number] {
			return cmp.Or(isoDate(value, b.from1904), shortest(value, stored)), nil
		}
		return shortest(value, stored), nil
	}
	return stored, nil
}

// shortest turns Excel's 1.1000000000000001 into 1.1, which is the same number and the better name for a class.
func shortest(value float64, stored string) string {
	if plain := strconv.FormatFloat(value, 'f', -1, 64); len(plain) <= len(stored) {
		return plain
	}
	return stored
}
