// Package cell reads the numbers that people write in other ways than digits alone:
// dates, durations, measurements with units, and accountants' amounts.
package cell

import (
	"cmp"
	"errors"
	"strconv"
	"strings"
	"time"
)

// The orders of a date's numbers. Unsettled reads only the dates that have one meaning.
const (
	DayFirst   = "dmy"
	MonthFirst = "mdy"
	YearFirst  = "ymd"
	Unsettled  = "any"
)

// The faults of a date.
var (
	ErrNotDate = errors.New("not a date")
	ErrOrder   = errors.New("a date whose order of day and month is in doubt")
)

// POSIXCentury is the first year that two digits stand for, where nothing shows another.
const POSIXCentury = 1969

// A Date is three numbers as they were written, and any time.
type Date struct {
	numbers, digits [3]int // a month's name has no digits
	dashed          bool
	fraction        float64 // of a day, in UTC
}

// ParseDate splits a cell that is a date in some order.
func ParseDate(cell string) (Date, error) {
	const longest = 64
	if len(cell) > longest {
		return Date{}, ErrNotDate
	}
	if d, isPeriod := startOfPeriod(cell); isPeriod {
		return d, nil
	}
	cell, fraction, ok := cutTime(cell)
	d, isDate := splitDate(cell)
	d.fraction = fraction
	if !ok || !isDate {
		return d, ErrNotDate
	}
	if _, err := d.Days(Unsettled, POSIXCentury); errors.Is(err, ErrNotDate) {
		return d, err
	}
	return d, nil
}

// startOfPeriod returns the first day of a quarter such as 1920Q1, or of an ISO week such as 2010-W01.
func startOfPeriod(cell string) (Date, bool) {
	digits, rest := cutWhile(cell, isDigit)
	letter, rest := cutWhile(strings.TrimLeft(rest, "- "), isLetter)
	if len(digits) != 4 || letter != "Q" && letter != "W" || rest == "" || !isDigit(rest[0]) {
		return Date{}, false
	}
	year, _ := strconv.Atoi(digits)
	number, _ := strconv.Atoi(rest) // which is 0 for any other text
	start, last := time.Date(year, time.Month(3*number-2), 1, 0, 0, 0, 0, time.UTC), 4
	if letter == "W" { // the first week holds the 4th of January
		sinceMonday := int(time.Date(year, 1, 3, 0, 0, 0, 0, time.UTC).Weekday())
		start, last = time.Date(year, 1, 4-sinceMonday+7*(number-1), 0, 0, 0, 0, time.UTC), 53
	}
	return Date{numbers: [3]int{start.Year(), int(start.Month()), start.Day()}, digits: [3]int{4, 2, 2}}, number >= 1 && number <= last && year > 1000 && year < 2999
}

// Days returns the days from 1970, with any time as the fraction. The order counts only for a date,
// such as 3/4/2024, that does not show its own. A year of two digits lies in the hundred from century on.
func (d Date) Days(order string, century int) (float64, error) {
	if own := d.ownOrder(); own != "" {
		if days, valid := d.days(own, century); valid {
			return days, nil
		}
		return 0, ErrNotDate
	}
	if days, valid := d.days(order, century); valid {
		return days, nil
	}
	dayFirst, isDayFirst := d.days(DayFirst, century)
	monthFirst, isMonthFirst := d.days(MonthFirst, century)
	_, isYearFirst := d.days(YearFirst, century)
	switch {
	case !isDayFirst && !isMonthFirst && !isYearFirst:
		return 0, ErrNotDate
	case order != Unsettled || isYearFirst && d.dashed || isDayFirst && isMonthFirst && dayFirst != monthFirst:
	case isDayFirst:
		return dayFirst, nil
	case isMonthFirst:
		return monthFirst, nil
	}
	return 0, ErrOrder
}

// ShowsOrder reports whether a year of four digits at the start, or a month's name, shows the order.
func (d Date) ShowsOrder() bool { return d.ownOrder() != "" }

// ShortYear returns the year, if it has two digits.
func (d Date) ShortYear(order string) (year int, isShort bool) {
	at := 2
	if cmp.Or(d.ownOrder(), order) == YearFirst {
		at = 0
	}
	return d.numbers[at], d.digits[at] == 2
}

func (d Date) ownOrder() string {
	switch {
	case d.digits[0] == 4:
		return YearFirst
	case d.digits[0] == 0:
		return MonthFirst
	case d.digits[1] == 0:
		return DayFirst
	}
	return ""
}

func (d Date) days(order string, century int) (float64, bool) {
	y, m, n := strings.IndexByte(order, 'y'), strings.IndexByte(order, 'm'), strings.IndexByte(order, 'd')
	if m < 0 || d.digits[y] != 2 && d.digits[y] != 4 || d.digits[m] > 2 || d.digits[n] > 2 || d.digits[n] == 0 {
		return 0, false
	}
	year := d.numbers[y]
	if d.digits[y] == 2 {
		year = century + (year+100-century%100)%100
	}
	t := time.Date(year, time.Month(d.numbers[m]), d.numbers[n], 0, 0, 0, 0, time.UTC)
	_, month, day := t.Date()
	return float64(t.Unix()/secondsPerDay) + d.fraction, year >= 1000 && year < 3000 && int(month) == d.numbers[m] && day == d.numbers[n]
}

const secondsPerDay = 24 * 60 * 60

func isDigit(b byte) bool  { return b-'0' <= 9 }
func isLetter(b byte) bool { return b|0x20-'a' <= 'z'-'a' }

// cutWhile splits the text after its first bytes of one kind.
func cutWhile(text string, kind func(byte) bool) (start, rest string) {
	end := 0
	for end < len(text) && kind(text[end]) {
		end++
	}
	return text[:end], text[end:]
}

func splitDate(text string) (d Date, ok bool) {
	dotted, count := strings.Contains(text, "."), 0
	d.dashed = strings.Contains(text, "-")
	if len(text) > 2 && isDigit(text[0]) && !strings.ContainsAny(text, "-/.") && !strings.ContainsFunc(text, func(r rune) bool { return r >= 'A' }) {
		return d, false // numbers with only spaces or commas between them are a list
	}
	for text != "" {
		var token string
		number, digits := 0, 0
		switch {
		case isDigit(text[0]):
			token, text = cutWhile(text, isDigit)
			number, _ = strconv.Atoi(token) // one that overflows has too many digits for a date
			digits = len(token)
		case isLetter(text[0]):
			token, text = cutWhile(text, isLetter)
			number = monthOf(token)
			if number == 0 && isFiller(token, count) {
				continue
			} else if number == 0 {
				return d, false
			}
		case strings.IndexByte(" ,./-", text[0]) >= 0:
			text = text[1:]
			continue
		default:
			return d, false
		}
		if count == len(d.numbers) {
			return d, false
		}
		d.numbers[count], d.digits[count] = number, digits
		count++
	}
	switch months := count == 2 && !dotted; {
	case count == 2 && d.digits == [3]int{0, 4}, months && d.digits == [3]int{2, 4}: // March 2024, 03/2024
		return Date{numbers: [3]int{d.numbers[1], d.numbers[0], 1}, digits: [3]int{4, 2, 2}}, true
	case months && d.digits == [3]int{4, 2}: // 2024-03
		return Date{numbers: [3]int{d.numbers[0], d.numbers[1], 1}, digits: [3]int{4, 2, 2}}, true
	}
	isVersion := dotted && max(d.digits[0], d.digits[2]) < 4 && min(d.digits[0], d.digits[1]) == 1 // 1.2.10
	return d, count == len(d.numbers) && !isVersion
}

// abbreviates reports whether a word is three or more of a name's first letters.
func abbreviates(word, name string) bool {
	return len(word) >= 3 && len(word) <= len(name) && strings.EqualFold(word, name[:len(word)])
}

func monthOf(word string) int {
	for month := time.January; month <= time.December; month++ {
		if abbreviates(word, month.String()) {
			return int(month)
		}
	}
	return 0
}

// isFiller recognises a weekday at the start, and the letters of "3rd of".
func isFiller(word string, numbersBefore int) bool {
	for day := time.Sunday; day <= time.Saturday && numbersBefore == 0; day++ {
		if abbreviates(word, day.String()) {
			return true
		}
	}
	return numbersBefore > 0 && (word == "st" || word == "nd" || word == "rd" || word == "th" || word == "of")
}
