package split

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/table"
)

// findTime returns a split by the first time in whose order the rows are, or else a random one. Dates come before other numbers.
func findTime(columns []candidate) Rule {
	var dates, counts []candidate
	for _, c := range columns {
		if c.isDate() {
			dates = append(dates, c)
		} else if c.Kind == data.Number && c.isNamed(periods, serials) {
			counts = append(counts, c)
		}
	}
	for _, c := range slices.Concat(dates, counts) {
		if c.ordersRows() {
			return c.rule(Time, fmt.Sprintf("the rows are in the order of column %v", c.Column))
		}
	}
	if len(dates) > 0 {
		return Rule{Kind: Random, UnusedTime: dates[0].rule(Time, "").Column}
	}
	return Rule{Kind: Random}
}

// isDate reports whether the column holds dates, years, the like of 20240131, or Unix seconds or milliseconds from 2000 to 2040.
func (c candidate) isDate() bool {
	const first, last, sampleRows = 946684800, 2208988800, 500
	liesIn := func(low, high float64) bool {
		cells := 0
		return !slices.ContainsFunc(Even(len(c.set.Rows), sampleRows), func(row int) bool {
			cell := c.cell(row)
			if !cell.Missing {
				cells++
			}
			return !cell.Missing && (cell.Number < low || cell.Number > high)
		}) && cells > 0
	}
	if c.Kind != data.Number || c.mentions(identifiers) || c.mentions(individuals) || c.mentions(serials) {
		return c.Kind == data.Time
	}
	return table.Fold(c.Name) == "year" && liesIn(1000, 3000) || liesIn(19500101, 20501231) || liesIn(first, last) || liesIn(1000*first, 1000*last)
}

// timesOf returns numbers that put a column's times in order. The columns of the month, day and so on complete a year.
func timesOf(frame *data.Frame, column int) []float64 {
	times, columns := numbers(frame, column), frame.Columns()
	if column < 0 || columns[column].Kind != data.Number || table.Fold(columns[column].Name) != "year" {
		return times
	}
	unit := 1.0
	for _, part := range []string{"quarter", "month", "week", "day", "hour"} {
		at := slices.IndexFunc(columns, func(c data.Column) bool { return c.Kind == data.Number && table.Fold(c.Name) == part })
		if at < 0 {
			continue
		}
		unit /= 400 // more than any part has values
		for row := range times {
			times[row] += unit * frame.Cell(row, at).Number
		}
	}
	return times
}

// ordersRows reports whether the time rises or falls through the table, or through long runs of it, as in a panel or in joined exports.
func (c candidate) ordersRows() bool {
	const fewTimes, leastCorrelation, mostUnseen = 10, 0.98, 0.1
	const leastOrder, longestCycle = 0.75, 53 // the months or weeks of several years come in runs too
	values := timesOf(c.set.Frame, c.at)
	times, missing := equalValues(values)
	if len(times) < fewTimes || len(missing) > len(times) {
		return false
	}
	var places, ranks []float64
	for _, rows := range times {
		rank := float64(len(ranks)) + float64(len(rows))/2
		for _, row := range rows {
			places, ranks = append(places, float64(row)), append(ranks, rank)
		}
	}
	mayBeCycle := c.Kind == data.Number && values[times[len(times)-1][0]] <= longestCycle
	if math.Abs(stat.Correlation(places, ranks, nil)) < leastCorrelation && (mayBeCycle || min(oneWay(values), adjacent(times)) < leastOrder) {
		return false
	}
	// Classes that were gathered one after the other cannot be predicted forward.
	middle, unseen := values[times[len(times)/2][0]], 0
	for _, rows := range c.strata {
		if !slices.ContainsFunc(rows, func(row int) bool { return values[row] < middle }) {
			unseen += len(rows)
		}
	}
	return float64(unseen) <= mostUnseen*float64(len(c.set.Rows))
}

// oneWay returns the surplus of rises over falls, or of falls over rises, as a share of all changes from one value to the next.
func oneWay(values []float64) float64 {
	values = slices.Compact(slices.Clone(values))
	surplus := 0
	for i := 1; i < len(values); i++ {
		surplus += cmp.Compare(values[i], values[i-1])
	}
	return math.Abs(float64(surplus)) / float64(len(values)-1)
}

// adjacent returns the share of the times that have a row next to one of the time before. It is low
// for lists of separate events that overlap in time, which are no series.
func adjacent(times [][]int) float64 {
	count := 0
	for i, rows := range times[1:] {
		isBeside := func(row int) bool {
			at, _ := slices.BinarySearch(times[i], row-1)
			return at < len(times[i]) && times[i][at] <= row+1
		}
		if slices.ContainsFunc(rows, isBeside) {
			count++
		}
	}
	return float64(count) / float64(len(times)-1)
}
