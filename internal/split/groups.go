package split

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/gonum/stat"

	"github.com/alfpgm/alsvm/data"
)

// findGroups takes the coarsest identifier that its name or its codes show, since that mostly holds
// the others. Failing those, it takes the one that the data shows, and in whose values the labels are most alike.
func findGroups(columns []candidate, copies int) (rule Rule) {
	fewest, mostAlike := math.MaxInt, 0.0
	for _, c := range columns {
		g, repeats := c.grouping()
		if !repeats {
			continue
		}
		found := c.rule(Group, fmt.Sprintf("column %v names %d groups of rows", c.Column, len(g.groups)))
		switch alike := g.alike(c.labels()); {
		case len(g.groups) < fewest && g.isDeclared(alike):
			rule, fewest = found, len(g.groups)
		case c.Kind == data.Number && 2*copies > g.rows-len(g.groups): // copies repeat any number
		case fewest == math.MaxInt && alike > mostAlike && g.isEvident(alike, columns):
			rule, mostAlike = found, alike
		}
	}
	return rule
}

// A grouping is the rows of each value of a column.
type grouping struct {
	candidate
	groups   [][]int
	rows     int
	inBlocks bool // the rows of each value are consecutive
}

// Values that come in blocks, or have at most smallGroup rows each, will hardly be those of new rows.
const fewGroups, smallGroup = 10, 8

// grouping reports whether the column holds words or whole numbers that repeat, and that could be held out.
func (c candidate) grouping() (grouping, bool) {
	const fewIndividuals, leastRepeats = 5, 0.2
	if c.mentions(categories) || c.Kind != data.Category && (c.Kind != data.Number || !c.mayBeCodes()) {
		return grouping{}, false
	}
	groups, missing := equalValues(numbers(c.set.Frame, c.at))
	isScattered := func(group []int) bool { return group[len(group)-1]-group[0] >= len(group) }
	isFraction := func(group []int) bool { return math.Mod(c.cell(group[0]).Number, 1) != 0 }
	g := grouping{c, groups, len(c.set.Rows) - len(missing), !slices.ContainsFunc(groups, isScattered)}
	return g, len(groups) >= max(fewIndividuals, 2*len(c.strata)) && // a class of one group could not be held out
		float64(g.rows-len(groups)) >= leastRepeats*float64(len(c.set.Rows)) && !slices.ContainsFunc(groups, isFraction)
}

// mayBeCodes rules out most numbers by a sample: times, fractions, and those of which one is common.
func (c candidate) mayBeCodes() bool {
	const sampleRows, mostShare = 500, 0.15
	if c.namesIndividuals() || c.mentions(identifiers) {
		return true
	}
	sample, counts := Even(len(c.set.Rows), sampleRows), map[float64]float64{}
	return !c.mentions(periods) && !slices.ContainsFunc(sample, func(row int) bool {
		value := c.cell(row).Number
		counts[value]++
		return value != math.Trunc(value) || counts[value] > mostShare*float64(len(sample))
	}) && !c.isDate()
}

func (c candidate) namesIndividuals() bool {
	return c.isNamed(individuals, slices.Concat(identifiers, serials)) || len(c.words) == 1 && slices.Contains(individuals, strings.TrimSuffix(c.words[0], "id"))
}

// isDeclared reports whether the name says that the values are identifiers, or they are serial codes that the model would only learn by heart.
func (g grouping) isDeclared(alike float64) bool {
	const somewhat, byHeart = 0.1, 0.75
	switch count := len(g.groups); {
	case g.namesIndividuals():
		return true
	case count < fewGroups:
		return false
	case g.mentions(identifiers) && (g.inBlocks || count*count >= g.rows):
		return true
	default:
		return g.areSerialCodes() && (!g.isFeature() && alike > somewhat || (g.inBlocks || g.rows <= smallGroup*count) && alike > byHeart)
	}
}

// isEvident reports whether many values have few rows each, with labels that are alike beyond chance. Towns are so too,
// so words also need a trait: a number that is constant for each. For numbers, blocks will do, but neither the label nor a trait may be smooth in them.
func (g grouping) isEvident(alike float64, columns []candidate) bool {
	const leastAlike, standardErrors, constant = 0.3, 4, 0.98
	count := len(g.groups)
	if count < fewGroups || g.rows > count*count || alike < max(leastAlike, standardErrors/math.Sqrt(float64(g.rows-count))) {
		return false
	}
	isTrait := func(c candidate) bool {
		v := variable{of: func(row int) float64 { return c.cell(row).Number }}
		return c.at != g.at && c.Kind == data.Number && g.alike(v) > constant && (g.Kind == data.Category || !g.isSmooth(v))
	}
	if g.Kind == data.Category {
		return (g.inBlocks || g.rows <= smallGroup*count) && slices.ContainsFunc(columns, isTrait)
	}
	return !g.isSmooth(g.labels()) && (g.inBlocks || slices.ContainsFunc(columns, isTrait))
}

// areSerialCodes recognises the like of P1, P2, …, P14. Digits alone are likelier postcodes.
func (g grouping) areSerialCodes() bool {
	stem := func(group []int) string {
		return strings.Join(strings.FieldsFunc(g.cell(group[0]).Text, unicode.IsDigit), "")
	}
	first := stem(g.groups[0])
	return strings.ContainsFunc(first, unicode.IsLetter) && !slices.ContainsFunc(g.groups, func(group []int) bool { return stem(group) != first })
}

// alike returns the intraclass correlation: 1 less the variance within groups over that among their rows.
func (g grouping) alike(v variable) float64 {
	repeated := slices.DeleteFunc(slices.Clone(g.groups), func(group []int) bool { return len(group) < 2 })
	return 1 - v.variance(repeated...)/v.variance(slices.Concat(repeated...))
}

// isSmooth reports whether rows of neighbouring values vary more like those of one value than like any two.
func (g grouping) isSmooth(v variable) bool {
	var neighbours [][]int
	for i, group := range g.groups[1:] {
		for j, row := range group {
			neighbours = append(neighbours, []int{row, g.groups[i][j%len(g.groups[i])]})
		}
	}
	return 2*v.variance(neighbours...) < v.variance(g.groups...)+v.variance(slices.Concat(g.groups...))
}

// A variable has a number or a class for each row.
type variable struct {
	of      func(row int) float64
	isClass bool
}

func (c candidate) labels() variable {
	return variable{func(row int) float64 { return c.set.Labels[row] }, len(c.strata) > 1}
}

// variance pools those within some groups. That of classes is the chance that two rows differ.
func (v variable) variance(groups ...[]int) float64 {
	var squares, freedom float64
	for _, rows := range groups {
		values, count := make([]float64, len(rows)), float64(len(rows))
		for i, row := range rows {
			values[i] = v.of(row)
		}
		freedom += count - 1
		if !v.isClass {
			squares += count * stat.PopVariance(values, nil)
			continue
		}
		for _, class := range equalKeys(values) {
			squares += float64(len(class)) * (1 - float64(len(class))/count)
		}
	}
	return squares / freedom
}
