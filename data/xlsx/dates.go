package xlsx

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
	"github.com/xuri/nfp"
)

// endOfCalendar is Excel's number for the day after 9999-12-31.
const endOfCalendar = 2958466

// A display is what a style shows a number as.
type display int

const (
	asNumber display = iota
	asDate
	asClock // a time of day or a duration
)

// displays returns that of each style.
func displays(f *excelize.File) map[int]display {
	custom, styles := map[int]display{}, map[int]display{}
	if f.Styles.NumFmts != nil {
		for _, format := range f.Styles.NumFmts.NumFmt {
			custom[format.NumFmtID] = displayOf(format.FormatCode)
		}
	}
	if f.Styles.CellXfs == nil {
		return nil
	}
	for i, style := range f.Styles.CellXfs.Xf {
		if id := style.NumFmtID; id != nil {
			shown, isCustom := custom[*id]
			if !isCustom {
				shown = builtInDisplay(*id)
			}
			styles[i] = shown
		}
	}
	return styles
}

// builtInDisplay knows the formats that a file need not spell out (ECMA-376, 18.8.30). Those of 27–36 and 50–58 are East Asian.
func builtInDisplay(id int) display {
	switch {
	case id >= 18 && id <= 21, id >= 32 && id <= 35, id >= 45 && id <= 47, id == 55, id == 56:
		return asClock
	case id >= 14 && id <= 22, id >= 27 && id <= 36, id >= 50 && id <= 58:
		return asDate
	}
	return asNumber
}

func displayOf(code string) display {
	letters, parser := "", nfp.NumberFormatParser()
	for _, section := range parser.Parse(code) {
		for _, token := range section.Items {
			switch token.TType {
			case nfp.TokenTypeElapsedDateTimes:
				return asClock
			case nfp.TokenTypeDateTimes:
				letters += strings.ToLower(token.TValue[:1])
			}
		}
	}
	switch {
	case strings.ContainsAny(letters, "yd"):
		return asDate
	case strings.ContainsAny(letters, "hs"): // beside which m is minutes
		return asClock
	case strings.Contains(letters, "m"):
		return asDate
	}
	return asNumber
}

// splitDays returns the whole days, and the rest to the nearest step.
func splitDays(days float64, step time.Duration) (float64, time.Duration) {
	whole, fraction := math.Modf(days)
	return whole, time.Duration(fraction * float64(24*time.Hour)).Round(step)
}

// isoDate keeps milliseconds, which is all that Excel shows.
func isoDate(days float64, from1904 bool) (string, error) {
	whole, rest := splitDays(days, time.Millisecond)
	midnight, err := excelize.ExcelDateToTime(whole, from1904)
	return strings.TrimSuffix(midnight.Add(rest).Format(time.DateTime+".999"), " 00:00:00"), err
}

// clockText gives the like of 09:30:00, and 36:15:00 beyond a day.
func clockText(days float64) string {
	whole, rest := splitDays(math.Abs(days), time.Microsecond)
	clock := fmt.Sprintf("%02d:%s", 24*int(whole)+int(rest/time.Hour), time.Time{}.Add(rest).Format("04:05.999999"))
	if days < 0 {
		return "-" + clock
	}
	return clock
}
