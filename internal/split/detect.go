package split

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/table"
)

// The words in the names of columns.
var (
	individuals = []string{"subject", "subj", "patient", "participant", "person", "individual", "respondent", "speaker", "user", "customer", "client", "student", "household", "animal", "donor"}
	identifiers = []string{"id", "uid", "uuid", "identifier"}
	serials     = []string{"no", "nr", "num", "number", "code", "key", "name"}
	categories  = []string{"category", "type", "class", "status", "region", "country", "state", "city", "department", "age"}
	periods     = []string{"date", "time", "timestamp", "datetime", "unix", "day", "week", "month", "quarter", "year", "period"}
)

// detect prefers groups to time, and time to copies: the copies of a row have its group and its time.
func detect(set *data.Set, strata [][]int) Rule {
	columns := candidates(set, strata)
	_, copies := findCopies(set)
	if rule := findGroups(columns, copies); rule.Kind != Auto {
		return rule
	}
	rule := findTime(columns)
	if rule.Kind != Time && copies > 0 {
		rule.Kind, rule.Reason = Copies, fmt.Sprintf("%d of the %d rows are copies of others", copies, len(set.Rows))
	}
	return rule
}

// A candidate is a column that may name groups or give the time.
type candidate struct {
	data.Column
	at     int // in the frame
	words  []string
	set    *data.Set
	strata [][]int
}

// candidates lists all columns but the label.
func candidates(set *data.Set, strata [][]int) (columns []candidate) {
	for at, c := range set.Frame.Columns() {
		if hasFrame(set) && c.Position != set.Schema.Label.Position {
			columns = append(columns, candidate{Column: c, at: at, set: set, strata: strata, words: table.Words(c.Name)})
		}
	}
	return columns
}

func (c candidate) isFeature() bool {
	return slices.ContainsFunc(c.set.Schema.Columns, func(f data.Column) bool { return f.Position == c.Position })
}

func (c candidate) rule(kind Kind, reason string) Rule {
	rule := Rule{Kind: kind, Column: c.Name, Reason: reason}
	if at, _ := ColumnOf(rule, c.set); at != c.at { // it has no name, or another's
		rule.Column = strconv.Itoa(c.Position)
	}
	return rule
}

func (c candidate) cell(row int) data.Cell { return c.set.Frame.Cell(row, c.at) }

// isNamed reports whether the name has one of the words, and any others only from the second list.
func (c candidate) isNamed(wanted, allowed []string) bool {
	isOther := func(word string) bool { return !slices.Contains(wanted, word) && !slices.Contains(allowed, word) }
	return c.mentions(wanted) && !slices.ContainsFunc(c.words, isOther)
}

func (c candidate) mentions(wanted []string) bool {
	return slices.ContainsFunc(c.words, func(word string) bool { return slices.Contains(wanted, word) })
}
