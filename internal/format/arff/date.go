package arff

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/alfpgm/alsvm/internal/format/text"
)

// isoPattern is that of a date attribute which names none.
const isoPattern = "yyyy-MM-dd'T'HH:mm:ss"

// mostPatternBytes bounds the work for each date.
const mostPatternBytes = 100

// The letters of a pattern.
const (
	dayLetters   = "yMLdDE"
	clockLetters = "HkKhmsSa"
	zoneLetters  = "zZX"
)

// A dateFormat reads dates by a pattern of Java's SimpleDateFormat, which Weka uses without leniency.
// Package time cannot do it: its layouts have no way to quote the like of "_2" or "1".
type dateFormat struct {
	pattern string
	fields  []dateField
	output  string // a layout of package time
	century int    // the first year that two digits stand for
}

// A dateField is a run of one letter, or a byte that stands for itself.
type dateField struct {
	letter byte
	count  int // 0 for such a byte
}

func (f dateField) isNumber() bool {
	return f.count > 0 && (strings.IndexByte("ydDHkKhmsS", f.letter) >= 0 || (f.letter == 'M' || f.letter == 'L') && f.count < 3)
}

func newDateFormat(pattern string) (dateFormat, error) {
	const yearsBack = 80 // as in Java
	f := dateFormat{pattern: pattern, century: time.Now().Year() - yearsBack}
	if len(pattern) > mostPatternBytes {
		return f, fmt.Errorf("the date format is longer than the limit of %d bytes", mostPatternBytes)
	}
	quoted, letters := false, ""
	for rest := pattern; rest != ""; {
		run := rest[:1]
		switch c := run[0]; {
		case strings.HasPrefix(rest, "''"):
			run, f.fields = "''", append(f.fields, dateField{letter: c})
		case c == '\'':
			quoted = !quoted
		case quoted || !isLetter(rune(c)):
			f.fields = append(f.fields, dateField{letter: c})
		case !strings.ContainsRune(dayLetters+clockLetters+zoneLetters, rune(c)):
			return f, fmt.Errorf("the date format %s is not supported: it holds %s", text.Quote(pattern), text.Quote(run))
		default:
			run = rest[:len(rest)-len(strings.TrimLeft(rest, run))]
			letters, f.fields = letters+run, append(f.fields, dateField{c, len(run)})
		}
		rest = rest[len(run):]
	}
	switch {
	case !strings.ContainsAny(letters, clockLetters):
		f.output = time.DateOnly
	case !strings.ContainsAny(letters, dayLetters):
		f.output = time.TimeOnly + ".999"
	default:
		f.output = time.DateTime + ".999"
	}
	return f, nil
}

// epoch is the date that Weka stores as 0.
func (f dateFormat) epoch() string { return time.Unix(0, 0).UTC().Format(f.output) }

// toISO gives a date, a time of day, or both. A time is in UTC if it has a zone.
func (f dateFormat) toISO(value string) (string, bool) {
	parts := dateParts{}
	for i, field := range f.fields {
		ok := false
		switch {
		case field.count == 0:
			value, ok = strings.CutPrefix(value, string([]byte{field.letter}))
		case field.isNumber():
			value = strings.TrimLeft(value, " ")
			digits := leading(value, isDigit)
			if i+1 < len(f.fields) && f.fields[i+1].isNumber() { // only then does the count of letters matter
				digits = digits[:min(len(digits), field.count)]
			}
			number, err := strconv.Atoi(digits)
			if field.letter == 'y' && field.count <= 2 && len(digits) == 2 {
				number = f.century + (number+100-f.century%100)%100
			}
			parts[field.letter], value, ok = number, value[len(digits):], err == nil
		default:
			value, ok = parts.cutName(field.letter, strings.TrimLeft(value, " "))
		}
		if !ok {
			return "", false
		}
	}
	t, ok := parts.time()
	if f.output != time.DateOnly {
		t = t.Add(-time.Duration(parts['z']) * time.Minute)
	}
	return t.Format(f.output), ok && value == ""
}

// dateParts are the numbers that have been read, by their letters.
type dateParts map[byte]int

// cutName reads a month, a weekday, a half of the day or a zone.
func (p dateParts) cutName(letter byte, value string) (rest string, ok bool) {
	if strings.IndexByte(zoneLetters, letter) >= 0 {
		p['z'], rest, ok = cutZone(value)
		return rest, ok
	}
	names := []string{"AM", "PM"}
	switch letter {
	case 'M', 'L':
		names = strings.Split(",January,February,March,April,May,June,July,August,September,October,November,December", ",")
	case 'E':
		names = strings.Split("Sunday,Monday,Tuesday,Wednesday,Thursday,Friday,Saturday", ",")
	}
	for i, name := range names {
		for _, form := range []string{name, name[:min(len(name), 3)]} {
			if form != "" && strings.EqualFold(form, value[:min(len(value), len(form))]) {
				p[letter] = i
				return value[len(form):], true
			}
		}
	}
	return "", false
}

// time takes what is not given from the start of 1970. It reports whether each part is within its range.
func (p dateParts) time() (_ time.Time, ok bool) {
	ok = true
	part := func(letter byte, absent, least, most int) int {
		number, given := p[letter]
		if !given {
			return absent
		}
		ok = ok && number >= least && number <= most
		return number
	}
	hour := part('h', part('K', 0, 0, 11), 1, 12)%12 + 12*p['a']
	hour = part('H', part('k', hour, 1, 24)%24, 0, 23)
	year, month, day := part('y', 1970, 1, 9999), part('M', part('L', 1, 1, 12), 1, 12), part('d', 1, 1, 31)
	t := time.Date(year, time.Month(month), day, hour, part('m', 0, 0, 59), part('s', 0, 0, 59), part('S', 0, 0, 999)*1e6, time.UTC)
	ok = ok && t.Day() == day
	t = t.AddDate(0, 0, part('D', t.YearDay(), 1, 366)-t.YearDay())
	if weekday, given := p['E']; given && p['d']+p['D'] == 0 { // a weekday alone is the first such
		t = t.AddDate(0, 0, (weekday+7-int(t.Weekday()))%7)
	}
	return t, ok && t.Year() == year
}

// zoneHours are the zones whose short names have one common meaning.
var zoneHours = map[string]int{
	"": 0, "Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "MSK": 3,
	"HKT": 8, "SGT": 8, "AWST": 8, "JST": 9, "KST": 9, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13,
	"EDT": -4, "EST": -5, "CDT": -5, "CST": -6, "MDT": -6, "MST": -7, "PDT": -7, "PST": -8, "AKDT": -8, "AKST": -9, "HST": -10,
}

// cutZone reads the like of UTC, PST, GMT+1:00, -0800 and +01, as minutes east of Greenwich.
func cutZone(value string) (minutes int, rest string, ok bool) {
	name := leading(value, isLetter)
	hours, ok := zoneHours[strings.ToUpper(name)]
	rest = value[len(name):]
	if name != "" && name != "GMT" || rest == "" || rest[0] != '+' && rest[0] != '-' {
		return 60 * hours, rest, ok && name != ""
	}
	clock := leading(rest[1:], func(r rune) bool { return isDigit(r) || r == ':' })
	offset, err := strconv.Atoi(strings.Replace(clock, ":", "", 1))
	if len(clock) <= 2 {
		offset *= 100
	}
	minutes = offset/100*60 + offset%100
	if rest[0] == '-' {
		minutes = -minutes
	}
	return minutes, rest[1+len(clock):], err == nil && offset < 2400 && offset%100 < 60
}

func isDigit(r rune) bool  { return r >= '0' && r <= '9' }
func isLetter(r rune) bool { return r|0x20 >= 'a' && r|0x20 <= 'z' }

func leading(value string, holds func(rune) bool) string {
	return value[:len(value)-len(strings.TrimLeftFunc(value, holds))]
}
