package cli

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/alfpgm/alsvm/internal/format/text"
)

// escape spells out what a terminal would act on, or what would reorder the text around it, as JSON does.
// It keeps newlines and tabs.
func escape(s string) string {
	var escaped strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		switch {
		case r == utf8.RuneError && size == 1:
			fmt.Fprintf(&escaped, `\x%02x`, s[0])
		case r != '\n' && r != '\t' && unicode.IsControl(r), r > unicode.MaxLatin1 && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp):
			fmt.Fprintf(&escaped, `\u%04x`, r)
		default:
			escaped.WriteRune(r)
		}
		s = s[size:]
	}
	return escaped.String()
}

// guard puts ' before a text that a spreadsheet would run as a formula.
func guard(s string) string {
	if _, notNumber := text.ParseFloat(s); notNumber != nil && strings.IndexAny(strings.TrimLeft(s, " \t\r\n\""), "=+-@＝＋－＠") == 0 {
		return "'" + s
	}
	return s
}

// tableCell returns a name as one cell of CSV or TSV.
func tableCell(name string) string {
	name = escape(guard(name))
	if strings.ContainsAny(name, "\",;\t\n") { // a spreadsheet may split at any of these
		return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return name
}

// lineCell returns a name for a line of svm-predict's format. That may well be opened as CSV, which
// starts a cell after each comma or semicolon.
func lineCell(name string, hasNeighbours bool) string {
	guarded := ""
	for name != "" {
		end := strings.IndexAny(name, ",;") + 1
		if end == 0 {
			end = len(name)
		}
		guarded, name = guarded+guard(name[:end]), name[end:]
	}
	if hasNeighbours && strings.Contains(guarded, " ") {
		return strconv.Quote(guarded)
	}
	return text.Show(guarded)
}
