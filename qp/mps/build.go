package mps

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/linalg/sparse"
	"github.com/alfpgm/alsvm/qp"
)

// A builder collects the rows and columns that either format gives, and makes the problem of them.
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
	warned                    map[string]bool
}

func newBuilder(settings Settings) builder {
	return builder{settings: settings, rowNumbers: map[string]int{}, columnNumbers: map[string]int{}, warned: map[string]bool{}}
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
	hasCost, hasLower  bool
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

// column returns the number of a column, which it makes if need be.
func (b *builder) column(name string) int {
	j, found := b.columnNumbers[name]
	if !found {
		j, b.columnNumbers[name] = len(b.columns), len(b.columns)
		b.columns, b.file.ColumnNames = append(b.columns, column{upper: math.Inf(1)}), append(b.file.ColumnNames, name)
	}
	return j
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

// noteInteger leaves the refusal to the end, so that a fault which relaxing would not mend comes first.
func (b *builder) noteInteger(name string) {
	if !b.settings.Relax && b.integer == nil {
		b.integer = fmt.Errorf("line %d: %s: %w", b.line, text.Quote(name), ErrInteger)
	}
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

func (b *builder) fault(token, cause string) error {
	return &text.Error{Line: b.line, Token: token, Cause: cause}
}

// warn makes each kind of note once, where it first arises.
func (b *builder) warn(code, format string, names ...string) {
	if b.warned[format] {
		return
	}
	b.warned[format] = true
	b.file.Warnings = append(b.file.Warnings, diag.New(code, "line %d: %s", b.line, naming(format, names...)))
}

// naming puts a quoted name in the place of each %s.
func naming(format string, names ...string) string {
	quoted := make([]any, len(names))
	for i, name := range names {
		quoted[i] = text.Quote(name)
	}
	return fmt.Sprintf(format, quoted...)
}
