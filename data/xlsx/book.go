package xlsx

import (
	"encoding/xml"
	"fmt"
	"strings"

	"github.com/alfpgm/alsvm/internal/format/text"
)

// A book is what the sheets of a workbook share. ECMA-376 describes its parts.
type book struct {
	*archive
	sheets     []sheet // the visible ones
	strings    []string
	dateStyles []bool // by the number of a cell's style
	from1904   bool
}

type sheet struct{ name, part string }

type workbookPart struct {
	Properties struct {
		From1904 bool `xml:"date1904,attr"`
	} `xml:"workbookPr"`
	Sheets []struct {
		Name     string `xml:"name,attr"`
		State    string `xml:"state,attr"`
		Relation string `xml:"id,attr"`
	} `xml:"sheets>sheet"`
}

func openBook(parts *archive) (*book, error) {
	related, err := parts.relationsOf("")
	if err != nil {
		return nil, err
	}
	name := related.ofType("officeDocument", "xl/workbook.xml")
	related, err = parts.relationsOf(name)
	if err != nil {
		return nil, err
	}
	b := &book{archive: parts}
	if err := b.readWorkbook(name, related); err != nil {
		return nil, err
	}
	if err := b.readStyles(related.ofType("styles", "xl/styles.xml")); err != nil {
		return nil, err
	}
	return b, b.readStrings(related.ofType("sharedStrings", "xl/sharedStrings.xml"))
}

func (b *book) readWorkbook(name string, related relations) error {
	part, err := unmarshal[workbookPart](b.archive, name)
	if err != nil {
		return err
	}
	b.from1904 = part.Properties.From1904
	byID, taken := map[string]relation{}, map[string]bool{}
	for _, r := range related {
		byID[r.ID] = r
	}
	for _, s := range part.Sheets {
		if s.State != "" && s.State != "visible" {
			continue
		}
		target := partName(byID[s.Relation].part())
		if !b.has(target) {
			return fmt.Errorf("the sheet %s is missing", text.Quote(s.Name))
		}
		if taken[target] { // which would be read once for each
			return fmt.Errorf("the sheet %s shares its part with another", text.Quote(s.Name))
		}
		b.sheets, taken[target] = append(b.sheets, sheet{s.Name, target}), true
	}
	return nil
}

func (b *book) readStrings(name string) error {
	if !b.has(name) {
		return nil
	}
	return b.walk(name, func(d *xml.Decoder, start xml.StartElement) error {
		if start.Name.Local != "si" {
			return nil
		}
		content, err := readRichText(d)
		b.strings = append(b.strings, strings.TrimSpace(content)) // once, and not at each use
		return err
	})
}
