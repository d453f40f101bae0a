package cell

import (
	"errors"
	"math"
	"testing"
)

func TestSpellingsOfADate(t *testing.T) {
	const day = 19753 // 31 January 2024
	for spelling, want := range map[string]float64{
		"2024-01-31": day, "2024/1/31": day, "31/01/2024": day, "1/31/24": day, "31.01.2024": day, "31.01.24": day, "31-Jan-24": day,
		"January 31st, 2024": day, "Wed, 31 Jan 2024 06:00:00 GMT": day + 0.25, "31JAN2024": day, "Jan 2024": day - 30, "2024-01": day - 30, "01/2024": day - 30, "1/1/1970": 0, "12/31/69": -1,
		"2024-01-31T12:00:00.000Z": day + 0.5, "2024-01-31 07:00:00+01:00": day + 0.25, "2024-01-31 01:00 -0500": day + 0.25,
		"1/31/2024 6:00 PM": day + 0.75, "1/31/2024 12:00 am": day, "20240131T060000": day + 0.25,
	} {
		if got, err := days(spelling, Unsettled); err != nil || math.Abs(got-want) > 1e-9 {
			t.Errorf("%s: %v, %v; want %v", spelling, got, err, want)
		}
	}
	for _, other := range []string{"", "May", "1.2.10", "10 11 12", "2024-02-30", "555-123-4567", "10.0.0.1", "12:30", "2024-01-31 25:00", "A/5 21171", "1-2-3"} {
		if _, err := days(other, DayFirst); !errors.Is(err, ErrNotDate) {
			t.Errorf("%q: %v", other, err)
		}
	}
	for spelling, order := range map[string]string{"3/4/2024": Unsettled, "24-01-31": Unsettled, "1/31/2024": DayFirst, "31/1/2024": MonthFirst} {
		if _, err := days(spelling, order); !errors.Is(err, ErrOrder) {
			t.Errorf("%s as %s: %v", spelling, order, err)
		}
	}
}

func TestCodesHaveNoUnit(t *testing.T) {
	for _, code := range []string{"3A", "2nd", "5G", "kg", "12 Main Street", "9 am", "4x4"} {
		if _, unit, ok := CutUnit(code); ok {
			t.Errorf("%s has the unit %s", code, unit)
		}
	}
}

func FuzzDays(f *testing.F) {
	f.Add("Wed, 31 Jan 2024 06:00:00 +01:00")
	f.Add("20240131T060000")
	f.Fuzz(func(t *testing.T, text string) {
		if days, err := days(text, DayFirst); err == nil && !(math.Abs(days) < 1e6) {
			t.Errorf("%q is %v", text, days)
		}
	})
}

func days(cell, order string) (float64, error) {
	d, err := ParseDate(cell)
	if err != nil {
		return 0, err
	}
	return d.Days(order, POSIXCentury)
}

func TestSpellingsOfADuration(t *testing.T) {
	for spelling, hours := range map[string]float64{
		"13:45": 13.75, "1:45 PM": 13.75, "12 am": 0, "13:45:36.0": 13.76, "T13:45:00": 13.75, "2h 30m": 2.5, "19h": 19, "PT2H30M": 2.5,
		"0 days 13:45:00": 13.75, "1 day, 2:30:00": 26.5, "36:15": 36.25, "-0:30": -0.5, "1 hour 6 minutes": 1.1,
	} {
		if got, _, err := Duration(spelling); err != nil || math.Abs(24*got-hours) > 1e-12 {
			t.Errorf("%s: %v hours, %v", spelling, 24*got, err)
		}
	}
	for _, other := range []string{"", "PT", "5", "16:9", "3:75", "15 pm", "2 kg", "5 amps"} {
		if _, _, err := Duration(other); err == nil {
			t.Errorf("%q is a duration", other)
		}
	}
}
