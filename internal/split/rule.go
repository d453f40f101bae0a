package split

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/table"
	"github.com/alfpgm/alsvm/internal/format/text"
)

// A Kind is a way to divide rows into folds.
type Kind int

// The kinds of split.
const (
	Auto Kind = iota
	Random
	Copies
	Group
	Time
)

// String returns the kind's name, such as "group".
func (k Kind) String() string {
	if k < Auto || k > Time {
		return fmt.Sprintf("SplitKind(%d)", int(k))
	}
	return [...]string{"auto", "random", "copies", "group", "time"}[k]
}

// A Rule says which rows may not be on both sides of a fold.
type Rule struct {
	Kind   Kind
	Column string // of a split by group or time: its name, or its number from 1
	Reason string // why the data calls for this split; empty if it was given, or is random

	// UnusedTime names a column of times, where the data called for neither a split by group nor one by time.
	UnusedTime string
}

// Choose returns the rule that the set calls for, or checks one that is given. Strata are a classifier's classes.
func Choose(given Rule, set *data.Set, strata [][]int) (Rule, error) {
	switch hasColumn := given.Kind == Group || given.Kind == Time; {
	case given.Kind < Auto || given.Kind > Time:
		return given, fmt.Errorf("unknown %v", given.Kind)
	case hasColumn != (given.Column != ""):
		return given, errors.New("a split by group or by time needs a column, and no other takes one")
	case given.Kind == Auto:
		return detect(set, strata), nil
	case !hasColumn:
		return given, nil
	case !hasFrame(set):
		return given, fmt.Errorf("a split by %v needs a table, of which it names a column", given.Kind)
	}
	switch at, c := ColumnOf(given, set); {
	case at < 0:
		return given, fmt.Errorf("the table has no column %s to split by %v", text.Quote(given.Column), given.Kind)
	case c.Position == set.Schema.Label.Position:
		return given, fmt.Errorf("column %v is the label, so it cannot give the %v too", c, given.Kind)
	case given.Kind == Time && !slices.Contains([]data.Kind{data.Time, data.Duration, data.Number}, c.Kind):
		return given, fmt.Errorf("column %v holds neither times nor numbers, so it cannot put the rows in order of time", c)
	}
	return given, nil
}

func hasFrame(set *data.Set) bool { return set.Schema != nil && set.Frame.Len() == len(set.Rows) }

// ColumnOf returns the rule's column and its place in the set's frame, or −1.
func ColumnOf(rule Rule, set *data.Set) (int, data.Column) {
	columns := set.Frame.Columns()
	for _, matches := range []func(data.Column) bool{
		func(c data.Column) bool { return c.Name == rule.Column },
		func(c data.Column) bool { return strconv.Itoa(c.Position) == rule.Column },
		func(c data.Column) bool { return table.Fold(c.Name) == table.Fold(rule.Column) },
	} {
		if at := slices.IndexFunc(columns, matches); at >= 0 && rule.Column != "" {
			return at, columns[at]
		}
	}
	return -1, data.Column{}
}

// Units lists the rows that stay together: each group, each set of copies, each time from the earliest on, or else each row.
func Units(rule Rule, set *data.Set) [][]int {
	at, _ := ColumnOf(rule, set)
	switch rule.Kind {
	case Copies:
		keys, _ := findCopies(set)
		return equalKeys(keys)
	case Group:
		groups, missing := equalValues(numbers(set.Frame, at))
		return slices.AppendSeq(groups, slices.Chunk(missing, 1))
	case Time:
		times, missing := equalValues(timesOf(set.Frame, at))
		if len(missing) > 0 { // which are not known to be later than any
			times = slices.Insert(times, 0, missing)
		}
		return times
	}
	return slices.Collect(slices.Chunk(All(len(set.Rows)), 1))
}

// absent stands for a missing cell.
const absent = math.MaxFloat64

// numbers returns those of a column's cells.
func numbers(frame *data.Frame, column int) []float64 {
	values := make([]float64, frame.Len())
	for row := range values {
		values[row] = absent
		if cell := frame.Cell(row, column); !cell.Missing {
			values[row] = cell.Number
		}
	}
	return values
}

// equalValues lists the rows of each value, from the lowest up, and those without one.
func equalValues(values []float64) (rows [][]int, missing []int) {
	rows = equalKeys(values)
	if last := len(rows) - 1; last >= 0 && values[rows[last][0]] == absent {
		return rows[:last], rows[last]
	}
	return rows, nil
}

// equalKeys lists the places of each key, from the lowest up.
func equalKeys[K cmp.Ordered](keys []K) (places [][]int) {
	byKey := map[K][]int{}
	for at, key := range keys {
		byKey[key] = append(byKey[key], at)
	}
	for _, key := range slices.Sorted(maps.Keys(byKey)) {
		places = append(places, byKey[key])
	}
	return places
}
