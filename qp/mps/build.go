package mps

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/linalg/sparse"
	"github.com/alfpgm/alsvm/qp"
)

// A builder gives the records of each section their meaning.
type builder struct {
	settings Settings
	file     File
	line     int

	objective                 string
	rowNumbers, columnNumbers map[string]int
	rows                      []row
	columns                   []column
	a, q                      []sparse.Entry
	integer                   error // for the first integer variable
	inIntegers                bool

	sets     map[string]string // section → its first set
	warned   map[string]bool
	triangle []triangleEntry
}

func newBuilder(settings Settings) builder {
	return builder{settings: settings, rowNumbers: map[string]int{}, columnNumbers: map[string]int{}, sets: map[string]string{}, warned: map[string]bool{}}
}

// These causes arise in several places.
const (
	noQuadraticRows  = "quadratic constraints are not supported"
	noSemiContinuous = "semi-continuous variables are not supported"
	noSOS            = "special ordered sets (SOS) are not supported"
	noSemicolons     = "a semicolon belongs to lp_solve's LP format, and only CPLEX's is supported"
	onlyQuadratic    = "a term is at most a square or a product of two variables"
	cutsDropped      = "user cuts are dropped, since they only guide a search for integers"
)

// N rows have these in place of a number.
const (
	objectiveRow = -1 - iota
	ignoredRow
)

type row struct {
	kind         string // E, L or G; an LP file gives lower and upper instead
	lower, upper float64
	side, span   float64
	hasSpan      bool
	lastColumn   int // counted from 1
}

type column struct {
	cost, lower, upper float64
	hasLower           bool
	boundLine          int
	markedLine         int // where it first stands between integer markers
}

// infinite is where a bound stops counting, as in package qp.
const infinite = 1e20

func (b *builder) isRow(name string) bool {
	_, found := b.rowNumbers[name]
	return found
}

func (b *builder) isColumn(name string) bool {
	_, found := b.columnNumbers[name]
	return found
}

func (b *builder) knows(name string) bool { return b.isRow(name) || b.isColumn(name) }

func (b *builder) isNumber(token string) bool {
	_, err := b.number(token, true)
	return err == nil
}

// column returns the number of a column, which it makes if need be.
func (b *builder) column(name string) int {
	j, found := b.columnNumbers[name]
	if !found {
		j, b.columnNumbers[name] = len(b.columns), len(b.columns)
		b.columns, b.file.ColumnNames = append(b.columns, column{upper: math.Inf(1)}), append(b.file.ColumnNames, name)
	}
	return j
}

func (b *builder) find(numbers map[string]int, kind, name string) (int, error) {
	number, found := numbers[name]
	if !found {
		return 0, b.fault(name, "there is no "+kind+" of that name")
	}
	return number, nil
}

// number takes Fortran's D for an exponent, and infinities where they can be meant.
func (b *builder) number(token string, mayBeInfinite bool) (float64, error) {
	if value, end, ok := text.ScanDecimal([]byte(token), 0); ok && end == len(token) {
		return value, nil
	}
	lower := strings.ToLower(token)
	value, err := text.ParseFloat(strings.Replace(lower, "d", "e", 1))
	if word := strings.TrimLeft(lower, "+-"); mayBeInfinite && (word == "inf" || word == "infinity" || math.Abs(value) >= infinite) {
		if token[0] == '-' {
			return math.Inf(-1), nil
		}
		return math.Inf(1), nil
	}
	if err != nil {
		return 0, b.fault(token, "the value is "+err.Error())
	}
	return value, nil
}

// pairs visits the "name value" pairs that end a line.
func (b *builder) pairs(fields []string, kind string, mayBeInfinite bool, visit func(number int, name string, value float64) error) error {
	if len(fields) == 0 || len(fields)%2 == 1 {
		return b.fault(strings.Join(fields, " "), "expected pairs of a "+kind+" and a value")
	}
	numbers := b.rowNumbers
	if kind == "column" {
		numbers = b.columnNumbers
	}
	for ; len(fields) > 0; fields = fields[2:] {
		number, err := b.find(numbers, kind, fields[0])
		if err != nil {
			return err
		}
		value, err := b.number(fields[1], mayBeInfinite && number != objectiveRow)
		if err == nil {
			err = visit(number, fields[0], value)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (b *builder) setSense(word string) error {
	sense := strings.ToUpper(word)
	b.file.Maximise = strings.HasPrefix(sense, "MAX")
	if !b.file.Maximise && !strings.HasPrefix(sense, "MIN") {
		return b.fault(word, "the sense is MIN or MAX")
	}
	return nil
}

func (b *builder) addRow(fields []string, isCut bool) error {
	kind := strings.ToUpper(fields[0])
	if len(fields) != 2 || !slices.Contains([]string{"N", "E", "L", "G"}, kind) {
		return b.fault(strings.Join(fields, " "), "a row is N, E, L or G, and a name")
	}
	name := fields[1]
	switch _, repeated := b.rowNumbers[name]; {
	case repeated:
		return b.fault(name, "the row is repeated")
	case isCut:
		b.rowNumbers[name] = ignoredRow
		b.warn(cutsDropped)
	case kind != "N":
		b.rowNumbers[name] = len(b.rows)
		b.rows, b.file.RowNames = append(b.rows, row{kind: kind}), append(b.file.RowNames, name)
	case b.objective == "" || b.objective == name:
		b.objective, b.rowNumbers[name] = name, objectiveRow
	default:
		b.rowNumbers[name] = ignoredRow
	}
	return nil
}

// noteInteger leaves the refusal to the end, so that a fault which relaxing would not mend comes first.
func (b *builder) noteInteger(name string) {
	if !b.settings.Relax && b.integer == nil {
		b.integer = fmt.Errorf("line %d: %s: %w", b.line, text.Quote(name), ErrInteger)
	}
}

func (b *builder) addColumn(fields []string) error {
	if len(fields) == 3 && strings.EqualFold(fields[1], "'MARKER'") {
		marker := strings.ToUpper(strings.Trim(fields[2], "'"))
		b.inIntegers = marker == "INTORG"
		if !b.inIntegers && marker != "INTEND" {
			return b.fault(fields[2], "the marker is not supported")
		}
		return nil
	}
	j := b.column(fields[0])
	if b.inIntegers && b.columns[j].markedLine == 0 {
		b.columns[j].markedLine = b.line
		b.noteInteger(fields[0])
	}
	return b.pairs(fields[1:], "row", false, func(i int, name string, value float64) error {
		if i == objectiveRow && b.columns[j].cost != 0 || i >= 0 && b.rows[i].lastColumn == j+1 {
			b.warn("column %s has row %s twice; the values are added", fields[0], name)
		}
		if i == objectiveRow {
			b.columns[j].cost += value
		} else if i >= 0 {
			b.a, b.rows[i].lastColumn = append(b.a, sparse.Entry{Row: i, Column: j, Value: value}), j+1
		}
		return nil
	})
}

// boundMarkedIntegers makes a marked integer binary if BOUNDS says nothing of it, as HiGHS does.
func (b *builder) boundMarkedIntegers() {
	for j := range b.columns {
		if c := &b.columns[j]; c.markedLine > 0 && c.boundLine == 0 {
			c.upper, b.line = 1, c.markedLine
			b.warn("integer column %s has no bounds, and is taken to lie between 0 and 1; some readers give it no upper bound", b.file.ColumnNames[j])
		}
	}
}

// noteSet warns of a second set in a section. The format means sets as
// alternatives, but files in use spread one problem's data over several.
func (b *builder) noteSet(section, set string) {
	if b.sets[section] == "" {
		b.sets[section] = set
	} else if set != "" && set != b.sets[section] {
		b.warn(section+" has the sets %s and %s; all sets are used, and the last value counts", b.sets[section], set)
	}
}

func (b *builder) addSides(section string, fields []string) error {
	if last := fields[len(fields)-1]; b.isRow(last) && !b.isNumber(last) {
		return b.fault(last, "the row has no value")
	}
	if len(fields)%2 == 1 {
		b.noteSet(section, fields[0])
	}
	return b.pairs(fields[len(fields)%2:], "row", true, func(i int, _ string, value float64) error {
		switch {
		case i >= 0 && section == "RHS":
			b.rows[i].side = value
		case i >= 0:
			b.rows[i].span, b.rows[i].hasSpan = value, true
		case i == objectiveRow && section == "RHS":
			b.file.Problem.Constant = -value
		}
		return nil
	})
}

func (b *builder) addBound(fields []string) error {
	kind, rest := strings.ToUpper(fields[0]), fields[1:]
	valued := slices.Contains([]string{"UP", "LO", "FX", "LI", "UI"}, kind)
	if !valued && !slices.Contains([]string{"FR", "MI", "PL", "BV", "SC", "SI"}, kind) {
		return b.fault(fields[0], "not a kind of bound")
	}
	if b.startsWithSet(rest, valued) {
		b.noteSet("BOUNDS", rest[0])
		rest = rest[1:]
	}
	if len(rest) == 0 || len(rest) > 2 || valued && len(rest) == 1 {
		return b.fault(strings.Join(fields, " "), "expected a kind of bound, a set, a column and a value")
	}
	j, err := b.find(b.columnNumbers, "column", rest[0])
	value := 0.0
	if err == nil && valued {
		value, err = b.number(rest[1], true)
	}
	if err != nil {
		return err
	}
	return b.setBound(&b.columns[j], kind, rest[0], value)
}

// startsWithSet decides on the fields after a bound's kind. The set's name may
// be left out, and a kind that needs no value may have one.
func (b *builder) startsWithSet(fields []string, valued bool) bool {
	switch {
	case len(fields) != 2:
		return len(fields) == 3
	case !valued && b.isColumn(fields[1]):
		return true
	}
	return !b.isColumn(fields[0]) && (fields[0] == b.sets["BOUNDS"] || !b.isNumber(fields[1]))
}

func (b *builder) setBound(c *column, kind, name string, value float64) error {
	c.boundLine = b.line
	switch kind {
	case "SC", "SI":
		return b.fault(name, noSemiContinuous)
	case "UP", "UI":
		c.upper = value
		if value < 0 && !c.hasLower {
			c.lower = math.Inf(-1)
			b.warn("column %s has a negative upper bound and no lower one, which is taken as -inf", name)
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
		b.noteInteger(name)
	}
	return nil
}

func (b *builder) addQuadratic(fields []string, bothTriangles bool) error {
	i, err := b.find(b.columnNumbers, "column", fields[0])
	if err != nil {
		return err
	}
	return b.pairs(fields[1:], "column", false, func(j int, _ string, value float64) error {
		entry := sparse.Entry{Row: i, Column: j, Value: value}
		b.q = append(b.q, entry)
		if !bothTriangles && i != j {
			b.triangle = append(b.triangle, triangleEntry{entry, b.line})
		}
		return nil
	})
}

func (r row) bounds() (lower, upper float64) {
	switch {
	case r.kind == "":
		return r.lower, r.upper
	case r.hasSpan && (r.kind == "G" || r.kind == "E" && r.span > 0):
		return r.side, r.side + math.Abs(r.span)
	case r.hasSpan:
		return r.side - math.Abs(r.span), r.side
	case r.kind == "G":
		return r.side, math.Inf(1)
	case r.kind == "L":
		return math.Inf(-1), r.side
	}
	return r.side, r.side
}

func isEmpty(lower, upper float64) bool {
	return !(lower <= upper) || math.IsInf(lower, 1) || math.IsInf(upper, -1)
}

func (b *builder) build() (*File, error) {
	f, p, sense := &b.file, &b.file.Problem, 1.0
	if b.integer != nil {
		return nil, b.integer
	}
	if len(b.columns) == 0 {
		return nil, errors.New("the problem has no columns")
	}
	if b.objective != "" && b.rowNumbers[b.objective] != objectiveRow {
		return nil, fmt.Errorf("OBJNAME %s is not an N row that follows it", text.Quote(b.objective))
	}
	if f.Maximise {
		sense = -1
	}
	p.Constant *= sense
	for j, c := range b.columns {
		if isEmpty(c.lower, c.upper) {
			return nil, &text.Error{Line: c.boundLine, Token: f.ColumnNames[j], Cause: fmt.Sprintf("no value lies between the lower bound %v and the upper bound %v", c.lower, c.upper)}
		}
		p.Linear, p.Lower, p.Upper = append(p.Linear, sense*c.cost), append(p.Lower, c.lower), append(p.Upper, c.upper)
	}
	for i, r := range b.rows {
		lower, upper := r.bounds()
		if isEmpty(lower, upper) {
			return nil, fmt.Errorf("row %s has an infinite right-hand side that no point can meet", text.Quote(f.RowNames[i]))
		}
		p.RowLower, p.RowUpper = append(p.RowLower, lower), append(p.RowUpper, upper)
	}
	matrix := func(rows int, entries []sparse.Entry, factor float64) *qp.Sparse {
		m := qp.NewSparse(rows, len(b.columns))
		for _, e := range entries {
			m.Add(e.Row, e.Column, factor*e.Value)
		}
		return m
	}
	p.A, p.Q = matrix(len(b.rows), b.a, 1), matrix(len(b.columns), b.q, sense)
	return f, nil
}
