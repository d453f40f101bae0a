package split

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/table"
)

// The words in the names of columns.
var (
	individuals = []string{"subject", "subj", "patient", "participant", "person", "individual", "respondent", "speaker", "user", "customer", "client", "student", "household", "animal", "donor"}
	identifiers = []string{"id", "uid", "uuid", "identifier"}
	serials     = []string{"no", "nr", "num", "number", "code", "key", "name"}
	categories  = []string{"category", "type", "class", "status", "region", "country", "state", "city", "department"}
	periods     = []string{"date", "time", "timestamp", "datetime", "unix", "day", "week", "month", "quarter", "year", "period"}
)

// detect prefers groups to time, and time to copies: the copies of a row have its group and its time.
func detect(set *data.Set, strata [][]int) Rule {
	var byGroup, byTime Rule
	fewestGroups := math.MaxInt // the coarsest, since it mostly holds the others
	for at, c := range set.Frame.Columns() {
		if !hasFrame(set) || c.Position == set.Schema.Label.Position {
			continue
		}
		k := candidate{Column: c, at: at, set: set, strata: strata, words: table.Words(c.Name)}
		if groups := k.countGroups(); groups > 0 && groups < fewestGroups {
			fewestGroups, byGroup = groups, k.rule(Group, fmt.Sprintf("column %v names %d groups of rows", c, groups))
		}
		if byTime.Kind == Auto && k.ordersRows() {
			byTime = k.rule(Time, fmt.Sprintf("the rows are in the order of column %v", c))
		}
	}
	if rule := cmp.Or(byGroup, byTime); rule.Kind != Auto {
		return rule
	}
	if copies := countCopies(set); copies > 0 {
		return Rule{Kind: Copies, Reason: fmt.Sprintf("%d of the %d rows are copies of others", copies, len(set.Rows))}
	}
	return Rule{Kind: Random}
}

// A candidate is a column that may name groups or give the time.
type candidate struct {
	data.Column
	at     int // in the frame
	words  []string
	set    *data.Set
	strata [][]int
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

// countGroups returns how many different values an identifier that repeats has, or 0 for any other column.
//
// Nothing in the cells tells 30 patients from 30 towns, of which new rows will be too. So the
// name must say it, or the values be serial codes that the model would only learn by heart.
func (c candidate) countGroups() int {
	const fewIndividuals, fewGroups, smallGroup, leastRepeats = 5, 10, 8, 0.2
	const alike, byHeart = 0.1, 0.75 // intraclass correlations
	isIndividual := c.isNamed(individuals, slices.Concat(identifiers, serials)) ||
		len(c.words) == 1 && slices.Contains(individuals, strings.TrimSuffix(c.words[0], "id"))
	isIdentifier := c.mentions(identifiers)
	if c.Kind != data.Category && (c.Kind != data.Number || !isIndividual && !isIdentifier) || c.mentions(categories) {
		return 0
	}
	groups, missing := equalCells(c.set.Frame, c.at)
	count, rows := len(groups), len(c.set.Rows)-len(missing)
	isFraction := func(group []int) bool { return math.Mod(c.cell(group[0]).Number, 1) != 0 }
	if count < max(fewIndividuals, 2*len(c.strata)) || float64(rows-count) < leastRepeats*float64(len(c.set.Rows)) || slices.ContainsFunc(groups, isFraction) {
		return 0 // a class of one group could not be held out
	}
	isScattered := func(group []int) bool { return group[len(group)-1]-group[0] >= len(group) }
	inBlocks := !slices.ContainsFunc(groups, isScattered)
	isFeature := slices.ContainsFunc(c.set.Schema.Columns, func(f data.Column) bool { return f.Position == c.Position })
	switch { // values that come in blocks, or have few rows each, will hardly be those of new rows
	case isIndividual:
		return count
	case count < fewGroups:
	case isIdentifier && (inBlocks || count*count >= rows):
		return count
	case c.areSerialCodes(groups) && (!isFeature && c.labelShare(groups) > alike || (inBlocks || rows <= smallGroup*count) && c.labelShare(groups) > byHeart):
		return count
	}
	return 0
}

// areSerialCodes recognises the like of P1, P2, …, P14. Digits alone are likelier postcodes.
func (c candidate) areSerialCodes(groups [][]int) bool {
	stem := func(group []int) string { return strings.TrimRight(c.cell(group[0]).Text, "0123456789") }
	return stem(groups[0]) != "" && !slices.ContainsFunc(groups, func(group []int) bool { return stem(group) != stem(groups[0]) })
}

// labelShare returns the intraclass correlation: 1 less the labels' variance within groups over that among all rows.
func (c candidate) labelShare(groups [][]int) float64 {
	variance := func(rows []int) float64 {
		labels := make([]float64, len(rows))
		for i, row := range rows {
			labels[i] = c.set.Labels[row]
		}
		if len(c.strata) == 1 {
			return stat.Variance(labels, nil)
		}
		unequal := 0.0 // the chance that two rows are of different classes
		for _, class := range equalKeys(labels) {
			unequal += float64(len(class)) * float64(len(rows)-len(class))
		}
		return unequal / float64(len(rows)) / float64(len(rows)-1)
	}
	var within, freedom float64
	for _, rows := range groups {
		if len(rows) > 1 {
			within, freedom = within+float64(len(rows)-1)*variance(rows), freedom+float64(len(rows)-1)
		}
	}
	return 1 - within/freedom/variance(slices.Concat(groups...))
}

// ordersRows reports whether the column is a time that rises or falls through the table, but for a few late entries.
func (c candidate) ordersRows() bool {
	const fewTimes, leastCorrelation, mostUnseen = 10, 0.98, 0.1
	if c.Kind != data.Time && (c.Kind != data.Number || !c.isNamed(periods, serials)) {
		return false
	}
	times, missing := equalCells(c.set.Frame, c.at)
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
	if math.Abs(stat.Correlation(places, ranks, nil)) < leastCorrelation {
		return false
	}
	// Classes that were gathered one after the other cannot be predicted forward.
	middle, unseen := c.cell(times[len(times)/2][0]).Number, 0
	for _, rows := range c.strata {
		if !slices.ContainsFunc(rows, func(row int) bool { return c.cell(row).Number < middle }) {
			unseen += len(rows)
		}
	}
	return float64(unseen) <= mostUnseen*float64(len(c.set.Rows))
}
