package cell

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// ErrNotDuration is the fault of a cell that [Duration] cannot read.
var ErrNotDuration = errors.New("not a time of day or a duration")

// durationForm matches any days, hours, minutes and seconds with their units, and then any clock.
var durationForm = sync.OnceValue(func() *regexp.Regexp {
	const amount = `(?:(\d+(?:\.\d+)?) ?`
	return regexp.MustCompile(`^(?i)(-?)P?` + amount + `(?:days?|d),? ?)?T?` + amount + `(?:hours?|hrs?|h),? ?)?` +
		amount + `(?:minutes?|mins?|m),? ?)?` + amount + `(?:seconds?|secs?|s))?` + `(?:(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?Z?)?$`)
})

// Duration returns the days in the like of 13:45, 1:45 PM, 2h 50m, PT2H50M and 0 days 13:45:10.
// It also counts the parts that were written: one alone, as in 50m, may be a measurement of something else.
func Duration(cell string) (days float64, parts int, err error) {
	const longest = 64
	if len(cell) > longest || !strings.ContainsAny(cell, "0123456789") {
		return 0, 0, ErrNotDuration
	}
	if half := strings.ToUpper(cell[max(len(cell)-2, 0):]); half == "AM" || half == "PM" {
		seconds, ok := clockSeconds(strings.TrimSpace(cell[:len(cell)-2]))
		if !ok || seconds >= noon+3600 {
			return 0, 0, ErrNotDuration
		}
		return inHalfOfDay(seconds, half) / secondsPerDay, 2, nil
	}
	found := durationForm().FindStringSubmatch(cell)
	if found == nil {
		return 0, 0, ErrNotDuration
	}
	seconds := 0.0
	for i, size := range []float64{secondsPerDay, 3600, 60, 1, 3600, 60, 1} {
		if amount, err := strconv.ParseFloat(strings.Replace(found[i+2], ",", ".", 1), 64); err == nil {
			seconds, parts = seconds+amount*size, parts+1
		}
	}
	if found[1] != "" {
		seconds = -seconds
	}
	return seconds / secondsPerDay, parts, nil
}
