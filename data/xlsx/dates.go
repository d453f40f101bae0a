package xlsx

import (
	"math"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// keepOnlyDateFormats gives every style one of two number formats: a date, or none.
func keepOnlyDateFormats(book *excelize.File) {
	styles := book.Styles
	if styles == nil || styles.CellXfs == nil {
		return
	}
	custom := map[int]bool{}
	if styles.NumFmts != nil {
		for _, format := range styles.NumFmts.NumFmt {
			custom[format.NumFmtID] = showsDate(format.FormatCode)
		}
	}
	styles.NumFmts = nil
	general, shortDate := 0, 14
	for i := range styles.CellXfs.Xf {
		style := &styles.CellXfs.Xf[i]
		if style.NumFmtID == nil {
			continue
		}
		isDate, isCustom := custom[*style.NumFmtID]
		if isDate || !isCustom && isBuiltInDate(*style.NumFmtID) {
			style.NumFmtID = &shortDate
		} else {
			style.NumFmtID = &general
		}
	}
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
