package xlsx

import (
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
	"github.com/xuri/nfp"
)

// endOfCalendar is Excel's number for the day after 9999-12-31.
const endOfCalendar = 2958466

// dateStyles marks the styles that show a number as a date.
func dateStyles(f *excelize.File) map[int]bool {
	custom, styles := map[int]bool{}, map[int]bool{}
	if f.Styles.NumFmts != nil {
		for _, format := range f.Styles.NumFmts.NumFmt {
			custom[format.NumFmtID] = showsDate(format.FormatCode)
		}
	}
	if f.Styles.CellXfs == nil {
		return nil
	}
	for i, style := range f.Styles.CellXfs.Xf {
		if id := style.NumFmtID; id != nil {
			isDate, isCustom := custom[*id]
			styles[i] = isDate || !isCustom && isBuiltInDate(*id)
		}
	}
	return styles
}

// isBuiltInDate knows the formats that a file need not spell out. Those from 27 are East Asian.
func isBuiltInDate(id int) bool {
	return id >= 14 && id <= 17 || id == 22 || id >= 27 && id <= 31 || id == 36 || id >= 50 && id <= 54 || id == 57 || id == 58
}

// showsDate reports whether a format code has a year, a month or a day. Times and durations stay numbers.
func showsDate(code string) bool {
	letters, parser := "", nfp.NumberFormatParser()
	for _, section := range parser.Parse(code) {
		for _, token := range section.Items {
			switch token.TType {
			case nfp.TokenTypeElapsedDateTimes:
				return false
			case nfp.TokenTypeDateTimes:
				letters += strings.ToLower(token.TValue[:1])
			}
		}
	}
	// Beside hours or seconds, m is minutes.
	return strings.ContainsAny(letters, "yd") || strings.Contains(letters, "m") && !strings.ContainsAny(letters, "hs")
}

func isoDate(days float64, from1904 bool) (string, error) {
	moment, err := excelize.ExcelDateToTime(days, from1904)
	return strings.TrimSuffix(moment.Round(time.Second).Format(time.DateTime), " 00:00:00"), err
}
