package cell

import (
	"strconv"
	"strings"
)

// cutTime takes any time off the end of a date, and returns it as a fraction of a day in UTC.
func cutTime(cell string) (date string, fraction float64, ok bool) {
	if len(cell) >= 15 && cell[8] == 'T' && strings.Trim(cell[:15], "0123456789") == "T" { // 20240131T093000
		cell = cell[:4] + "-" + cell[4:6] + "-" + cell[6:11] + ":" + cell[11:13] + ":" + cell[13:]
	}
	colon := strings.IndexByte(cell, ':')
	if colon < 0 {
		return cell, 0, true
	}
	start := strings.LastIndexAny(cell[:colon], " T")
	if start < 0 {
		return "", 0, false
	}
	clock, rest := cutWhile(cell[start+1:], func(b byte) bool { return isDigit(b) || b == ':' || b == '.' })
	seconds, ok := clockSeconds(clock)
	rest = strings.TrimSpace(rest)
	if half := strings.ToUpper(rest[:min(len(rest), 2)]); half == "AM" || half == "PM" {
		seconds, rest = inHalfOfDay(seconds, half), strings.TrimSpace(rest[2:])
	}
	offset, isZone := zoneSeconds(rest)
	return cell[:start], (seconds - offset) / secondsPerDay, ok && isZone
}

const noon = secondsPerDay / 2

// inHalfOfDay returns the seconds since midnight of a time on a clock of twelve hours.
func inHalfOfDay(seconds float64, half string) float64 {
	if seconds >= noon {
		seconds -= noon
	}
	if half == "PM" {
		seconds += noon
	}
	return seconds
}

// clockSeconds reads hours, and any minutes and seconds after colons.
func clockSeconds(clock string) (seconds float64, ok bool) {
	unit := 3600.0
	for part := range strings.SplitSeq(clock, ":") {
		value, err := strconv.ParseFloat(part, 64)
		if err != nil || !(value >= 0 && value < 61) || unit < 1 {
			return 0, false
		}
		seconds, unit = seconds+value*unit, unit/60
	}
	return seconds, seconds <= secondsPerDay
}

// zoneSeconds reads the like of Z, UTC, +01:00 and -0500.
func zoneSeconds(zone string) (seconds float64, ok bool) {
	name, offset := cutWhile(strings.TrimSuffix(zone, " UTC"), isLetter)
	if name != "" && name != "Z" && name != "UTC" && name != "GMT" {
		return 0, false
	} else if offset == "" {
		return 0, true
	}
	clock := offset[1:]
	if len(clock) == 4 && !strings.Contains(clock, ":") {
		clock = clock[:2] + ":" + clock[2:]
	}
	seconds, ok = clockSeconds(clock)
	if offset[0] == '-' {
		return -seconds, ok
	}
	return seconds, ok && offset[0] == '+'
}
