package mps

import (
	"math"
	"slices"
	"strings"
)

func (p *parser) addSides(section string, fields []string) error {
	if last := fields[len(fields)-1]; p.isRow(last) && !p.isNumber(last) {
		return p.fault(last, "the row has no value")
	}
	set := strings.Join(fields[:len(fields)%2], "")
	return p.pairs(fields[len(fields)%2:], "row", true, func(i int, name string, value float64) error {
		switch counts, err := p.admit(set, setKey{name: name}, value); {
		case !counts:
			return err
		case i >= 0 && section == "RHS":
			p.rows[i].side = value
		case i >= 0:
			p.rows[i].span, p.rows[i].hasSpan = value, true
		case i == objectiveRow && section == "RHS" && p.byGLPK: // it differs from the other writers in this sign
			p.file.Problem.Constant = value
		case i == objectiveRow && section == "RHS":
			p.file.Problem.Constant = -value
		}
		return nil
	})
}

func (p *parser) addBound(fields []string) error {
	kind, rest := strings.ToUpper(fields[0]), fields[1:]
	valued := slices.Contains([]string{"UP", "LO", "FX", "LI", "UI"}, kind)
	if !valued && !slices.Contains([]string{"FR", "MI", "PL", "BV", "SC", "SI"}, kind) {
		return p.fault(fields[0], "not a kind of bound")
	}
	set := ""
	if p.startsWithSet(rest, valued) {
		set, rest = rest[0], rest[1:]
	}
	if len(rest) == 0 || len(rest) > 2 || valued && len(rest) == 1 {
		return p.fault(strings.Join(fields, " "), "expected a kind of bound, a set, a column and a value")
	}
	j, err := p.find(p.columnNumbers, "column", rest[0])
	value := 0.0
	if err == nil && valued {
		value, err = p.number(rest[1], true)
	}
	if err != nil {
		return err
	}
	if counts, err := p.admit(set, setKey{kind, rest[0]}, value); !counts {
		return err
	}
	return p.setBound(&p.columns[j], kind, rest[0], value)
}

// startsWithSet decides on the fields after a bound's kind. The set's name may
// be left out, and a kind that needs no value may have one.
func (p *parser) startsWithSet(fields []string, valued bool) bool {
	switch {
	case len(fields) != 2:
		return len(fields) == 3
	case !valued && p.isColumn(fields[1]):
		return true
	}
	return !p.isColumn(fields[0]) && (fields[0] == p.sets["BOUNDS"].first || !p.isNumber(fields[1]))
}

func (p *parser) setBound(c *column, kind, name string, value float64) error {
	c.boundLine = p.line
	switch kind {
	case "SC", "SI":
		return p.fault(name, noSemiContinuous)
	case "UP", "UI":
		c.upper = value
		if value < 0 && !c.hasLower && !p.byPuLP { // PuLP leaves out only a lower bound of 0
			c.lower = math.Inf(-1)
			p.warn("negative-upper-bound", "column %s has a negative upper bound and no lower one, which is taken as -inf", name)
		}
	case "PL":
		c.upper = math.Inf(1)
	case "LO", "LI":
		c.lower, c.hasLower = value, true
	case "MI":
		c.lower, c.hasLower = math.Inf(-1), true
	case "FX":
		c.lower, c.upper, c.hasLower = value, value, true
	case "FR":
		c.lower, c.upper, c.hasLower = math.Inf(-1), math.Inf(1), true
	case "BV":
		c.lower, c.upper, c.hasLower = 0, 1, true
	}
	if kind == "UI" || kind == "LI" || kind == "BV" {
		p.noteInteger(name)
	}
	return nil
}

// boundMarkedIntegers makes a marked integer binary if BOUNDS says nothing of it, as HiGHS does.
func (p *parser) boundMarkedIntegers() {
	for j := range p.columns {
		if c := &p.columns[j]; c.markedLine > 0 && c.boundLine == 0 {
			c.upper, p.line = 1, c.markedLine
			p.warn("integer-bounds", "integer column %s has no bounds, and is taken to lie between 0 and 1; some readers give it no upper bound", p.file.ColumnNames[j])
		}
	}
}
