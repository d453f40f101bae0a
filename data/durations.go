package data

import (
	"errors"
	"strings"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/cell"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/setting"
)

// The values of [Column.Clock].
const (
	shortClock  = "h:mm"
	longClock   = "h:mm:ss"
	minuteClock = "m:ss"
)

const hour = 1.0 / 24 // in days

var errClock = errors.New("not written as its column was, where the like of 56:07 may be hours or minutes")

// clockOf returns shortClock or longClock for a cell that is only digits and colons, and otherwise "".
func clockOf(value string) string {
	switch colons := strings.Count(value, ":"); {
	case colons == 0 || strings.Trim(value, "-0123456789:.,") != "":
		return ""
	case colons == 1:
		return shortClock
	}
	return longClock
}

// findDurations leaves a column of 5 h and 30 min to be measurements, which keep their unit.
func (r *inference) findDurations(s *survey) (Column, bool) {
	c, compound := s.Column, false
	longest, cells := map[string]float64{}, map[string]sighting{} // by clock
	if !s.areFew(s.numbers) || !s.mostlyAre(func(word sighting) bool {
		days, parts, err := cell.Duration(word.text)
		compound = compound || parts > 1
		if clock := clockOf(word.text); err == nil && max(days, -days) >= longest[clock] {
			longest[clock], cells[clock] = max(days, -days), word
		}
		return err == nil
	}) || !compound {
		return c, false
	}
	c.Kind = Duration
	// As hours, the short clocks should be of the long ones' size. Minutes pass 24, and end at 60.
	const alike = 3
	short, long := cells[shortClock], cells[longClock]
	switch most := longest[shortClock]; {
	case short.count == 0 && long.count == 0:
	case long.count == 0:
		c.Clock = shortClock
	case short.count == 0:
		c.Clock = longClock
	case most > alike*longest[longClock] && most > 24*hour:
		c.Clock = minuteClock
	case most > alike*longest[longClock] || most > 24*hour && most < 60*hour:
		ignore := setting.Ignore.Column(s.Position)
		doubt := diag.New("mixed-units", "beside %s, this may be hours and minutes, or minutes and seconds; write all as h:mm:ss, or use %s", text.Quote(long.text), ignore)
		r.report(s, r.fault(short.line, s.at(), short.text, doubt), ignore)
	}
	return c, true
}

// readDuration refuses a clock that training did not have, if the training range suggests that 56:07 is minutes.
func readDuration(c *Column, value string, _ byte) (float64, error) {
	days, _, err := cell.Duration(value)
	switch clock := clockOf(value); {
	case err != nil:
	case clock == shortClock && c.Clock == minuteClock:
		return days / 60, nil
	case clock == shortClock && c.Clock == longClock && !c.isNear(days) && c.isNear(days/60),
		clock == longClock && c.Clock == shortClock && c.Range != nil && c.Range.Max > 24*hour && c.Range.Max < 60*hour:
		return 0, errClock
	}
	return days, err
}
