package xlsx

import (
	"math"
	"strings"
	"time"
)

type numberFormat struct {
	ID   int    `xml:"numFmtId,attr"`
	Code string `xml:"formatCode,attr"`
}

type stylesPart struct {
	Formats []numberFormat `xml:"numFmts>numFmt"`
	Styles  []numberFormat `xml:"cellXfs>xf"` // which have no code
}

// readStyles finds the styles that show a number as a date.
func (b *book) readStyles(name string) error {
	part, err := unmarshal[stylesPart](b.archive, name)
	custom := map[int]bool{}
	for _, format := range part.Formats {
		custom[format.ID] = showsDate(format.Code)
	}
	for _, style := range part.Styles {
		isDate, isCustom := custom[style.ID]
		b.dateStyles = append(b.dateStyles, isDate || !isCustom && isBuiltInDate(style.ID))
	}
	return err
}

// isBuiltInDate knows the formats that a file need not spell out. Those from 27 are East Asian.
func isBuiltInDate(id int) bool {
	return id >= 14 && id <= 17 || id == 22 || id >= 27 && id <= 31 || id == 36 || id >= 50 && id <= 54 || id == 57 || id == 58
}

// showsDate reports whether a format code has a year, a month or a day. Times and durations stay numbers.
func showsDate(code string) bool {
	var letters []byte
	code = strings.ToLower(code)
	for i := 0; i < len(code); i++ {
		switch code[i] {
		case '\\', '_', '*': // the next character is a literal
			i++
		case '"':
			i += 1 + max(strings.IndexByte(code[i+1:], '"'), 0)
		case '[':
			inside, _, _ := strings.Cut(code[i+1:], "]")
			if strings.Trim(inside, "hms") == "" {
				return false
			}
			i += 1 + len(inside)
		default:
			letters = append(letters, code[i])
		}
	}
	has := func(set string) bool { return strings.ContainsAny(string(letters), set) }
	return has("yd") || has("m") && !has("hs") // beside hours or seconds, m is minutes
}

// isoDate returns "" for a number that is no day of Excel's calendar.
func isoDate(days float64, from1904 bool) string {
	const (
		lastDay    = 2958465 // 9999-12-31
		leapDay    = 60      // Excel counts a 29 February 1900
		daySeconds = 24 * 60 * 60
	)
	if math.IsNaN(days) || days < 0 || days >= lastDay+1 {
		return ""
	}
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if from1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	} else if days < leapDay {
		days++
	}
	seconds := int64(math.Round(days * daySeconds))
	moment := time.Unix(epoch.Unix()+seconds, 0).UTC()
	if seconds%daySeconds == 0 {
		return moment.Format(time.DateOnly)
	}
	return moment.Format(time.DateTime)
}
