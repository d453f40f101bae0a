package xlsx

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/format/workbook"
	"github.com/alfpgm/alsvm/internal/setting"
)

// mostNotes is how many rows a cover sheet or a legend may have.
const mostNotes = 20

// A candidate is a visible sheet with data.
type candidate struct {
	name    string
	rows    int  // counted up to twice mostNotes and one
	isTable bool // it has two rows of several cells, or a column that is longer than notes are
}

// chooseSheet returns the sheet that was asked for, or else the active one, unless that has only notes.
func (b *book) chooseSheet(request workbook.Request) (string, error) {
	if request.Sheet != "" {
		return b.findSheet(request.Sheet)
	}
	sheets, err := b.candidates()
	if err != nil {
		return "", damaged(err)
	} else if len(sheets) == 0 {
		return "", errors.New("the workbook has no visible sheet with data")
	}
	chosen, active := sheets[0], b.GetSheetName(b.GetActiveSheetIndex())
	for _, s := range sheets {
		if s.isTable && !chosen.isTable || s.name == active && s.isTable == chosen.isTable {
			chosen = s
		}
	}
	var others []string
	for _, s := range sheets {
		if request.ForTraining && chosen.rows <= mostNotes && s.rows > max(2*chosen.rows, mostNotes) {
			return "", diag.New("which-sheet", "the sheet %s would be read, but it has only %d rows, and %s has many more; name one with %v",
				text.Quote(chosen.name), chosen.rows, text.Quote(s.name), setting.Sheet)
		}
		if s != chosen {
			others = append(others, s.name)
		}
	}
	if others != nil {
		request.Warn(diag.New("other-sheets", "only the sheet %s was read, and not %s; %v names another", text.Quote(chosen.name), listSheets(others), setting.Sheet))
	}
	return chosen.name, nil
}

// findSheet takes a name, in any letter case as Excel does, or else a number from 1.
func (b *book) findSheet(name string) (string, error) {
	sheets := b.GetSheetList()
	if at := slices.IndexFunc(sheets, func(s string) bool { return strings.EqualFold(s, name) }); at >= 0 {
		return sheets[at], nil
	}
	if number, err := strconv.Atoi(name); err == nil && number >= 1 && number <= len(sheets) {
		return sheets[number-1], nil
	}
	return "", diag.New("no-sheet", "there is no sheet %s; the sheets are %s", text.Quote(name), listSheets(sheets))
}

func (b *book) candidates() (sheets []candidate, err error) {
	for _, name := range b.GetSheetList() {
		if visible, err := b.GetSheetVisible(name); err == nil && !visible {
			continue
		}
		rows, wide := 0, 0
		_, err := b.survey(name, func(used int) bool {
			rows, wide = rows+1, wide+min(used/2, 1)
			return rows > 2*mostNotes
		})
		if err != nil {
			return nil, fmt.Errorf("the sheet %s: %w", text.Quote(name), err)
		}
		if rows > 0 {
			sheets = append(sheets, candidate{name, rows, wide > 1 || rows > mostNotes})
		}
	}
	return sheets, nil
}

func listSheets(sheets []string) string {
	const most = 12
	var quoted []string
	for _, name := range sheets[:min(len(sheets), most)] {
		quoted = append(quoted, text.Quote(name))
	}
	if more := len(sheets) - most; more > 0 {
		quoted = append(quoted, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(quoted, ", ")
}
