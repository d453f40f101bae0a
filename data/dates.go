package data

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/cell"
	"github.com/alfpgm/alsvm/internal/setting"
)

// A writtenDate is a date whose order or century may be in doubt, and where it stands.
type writtenDate struct {
	cell.Date
	sighting
}

func (r *inference) findDates(s *survey) (Column, bool) {
	var dates []writtenDate // those that depend on the column
	if s.at() == r.label || !s.areFew(s.numbers) || !s.mostlyAre(func(word sighting) bool {
		date, err := cell.ParseDate(word.text)
		if _, isShort := date.ShortYear(cell.Unsettled); err == nil && (isShort || !date.ShowsOrder()) {
			dates = append(dates, writtenDate{date, word})
		}
		return err == nil
	}) {
		return Column{}, false
	}
	c := s.Column
	c.Kind, c.Dates = Time, r.dateOrder(s, dates)
	c.Century = centuryOf(dates, c.Dates)
	return c, c.Dates != ""
}

// misfit returns the place of the first date that an order leaves in doubt, or −1.
func misfit(dates []writtenDate, order string) int {
	return slices.IndexFunc(dates, func(d writtenDate) bool {
		_, err := d.Days(order, cell.POSIXCentury)
		return errors.Is(err, cell.ErrOrder)
	})
}

// ordersOf returns the orders that all the dates allow.
func ordersOf(dates []writtenDate) []string {
	orders := slices.DeleteFunc([]string{cell.DayFirst, cell.MonthFirst, cell.YearFirst}, func(order string) bool { return misfit(dates, order) >= 0 })
	if len(orders) > 1 && len(dates) > 0 && !strings.Contains(dates[0].text, "-") { // nobody writes 24/01/31
		return slices.DeleteFunc(orders, func(order string) bool { return order == cell.YearFirst })
	}
	return orders
}

// dateOrder returns the order of day and month that the whole column shows, or "" if its dates contradict each other.
func (r *inference) dateOrder(s *survey, dates []writtenDate) string {
	orders, tried := ordersOf(dates), cell.DayFirst
	if given := r.settings.Dates; given != "" {
		orders, tried = nil, given
		if misfit(dates, given) < 0 {
			return given
		}
	}
	doubtful := misfit(dates, cell.Unsettled)
	switch {
	case len(orders) == 1:
		return orders[0]
	case len(orders) == 0:
		odd := dates[misfit(dates, tried)]
		r.refuse(s, "mixes orders of day and month", r.fault(odd.line, s.at(), odd.text,
			diag.New("date-order", "the column's dates are not all in the order %s; correct them, or use %s", tried, setting.Ignore.Column(s.Position))))
		return ""
	case doubtful < 0:
		return cell.Unsettled
	}
	// Weekends make a gap three times the usual. In the wrong order, a month's dates jump by a year.
	const even, clearly = 4, 4
	slices.SortStableFunc(orders, func(a, b string) int { return cmp.Compare(unevenness(dates, a), unevenness(dates, b)) })
	if best := unevenness(dates, orders[0]); best <= even && unevenness(dates, orders[1]) > clearly*best {
		return orders[0]
	}
	slices.Sort(orders)
	names := map[string]diag.Setting{cell.DayFirst: setting.DayFirst, cell.MonthFirst: setting.MonthFirst, cell.YearFirst: setting.YearFirst}
	doubt := diag.New("date-order", "no date in the column shows the order of day and month; say it with %v or %v", names[orders[0]], names[orders[1]])
	r.report(s, r.fault(dates[doubtful].line, s.at(), dates[doubtful].text, doubt), noRemedy)
	return orders[0]
}

// unevenness returns the widest gap between the different days, over the usual one.
func unevenness(dates []writtenDate, order string) float64 {
	const leastDays = 6
	century := centuryOf(dates, order)
	gaps := dayGaps(convert(dates, func(d writtenDate) float64 {
		days, _ := d.Days(order, century) // all allow the order
		return days
	}))
	if len(gaps)+1 < leastDays {
		return math.Inf(1)
	}
	return gaps[len(gaps)-1] / medianOf(gaps)
}

// centuryOf breaks the hundred years of two digits in the middle of the widest gap between those of the column.
func centuryOf(dates []writtenDate, order string) int {
	const latest = 2049 // that two digits stand for, as in Excel
	var years []int
	for _, d := range dates {
		if year, isShort := d.ShortYear(order); isShort {
			years = append(years, year)
		}
	}
	if years == nil {
		return cell.POSIXCentury
	}
	slices.Sort(years)
	last, gap := years[len(years)-1], years[0]+100-years[len(years)-1]
	for i := 1; i < len(years); i++ {
		if years[i]-years[i-1] > gap {
			last, gap = years[i-1], years[i]-years[i-1]
		}
	}
	return latest - (latest-last)%100 + (gap+1)/2 - 100
}
