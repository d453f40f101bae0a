package mps

import (
	"math"
	"strings"
)

func (p *lpParser) atLabel() bool {
	kind := p.scanner.peek(0).kind
	return (kind == nameToken || kind == numberToken) && p.scanner.peek(1).kind == colon
}

// readLabel returns the name before a colon, if there is one.
func (p *lpParser) readLabel() string {
	if !p.atLabel() {
		return ""
	}
	label := p.scanner.next()
	p.scanner.next()
	return label.text
}

func (p *lpParser) readObjective() error {
	s := &p.scanner
	if first := s.peek(0); first.is("multi-objectives") || first.is("multi") && s.peek(1).kind == minus && s.peek(2).is("objectives") {
		return p.faultAt(first, "several objectives are not supported")
	}
	p.readLabel()
	total, err := p.readSum(objectiveRow)
	if err != nil {
		return err
	}
	p.file.Problem.Constant = total.constant
	// GLPK writes the constant as a comment below the last term.
	p.line = s.last.line + 1
	if p.line <= len(s.lines) {
		if rest, found := strings.CutPrefix(s.lines[p.line-1], `\* constant term = `); found {
			total.constant, err = p.number(strings.TrimSuffix(rest, ` *\`), false)
			p.file.Problem.Constant += total.constant
		}
	}
	return err
}

// limit applies "… comparison value" to an interval.
func limit(lower, upper *float64, comparison tokenKind, value float64) {
	if comparison != atMost {
		*lower = value
	}
	if comparison != atLeast {
		*upper = value
	}
}

// A leftSide is the "value comparison" that may come before a row's terms or a bound's variable.
type leftSide struct {
	value      float64
	comparison tokenKind // endOfFile if there is none
}

// readLeftSide reads nothing if what looks like its value is a variable's name.
func (p *lpParser) readLeftSide(isName bool) (left leftSide, err error) {
	if length := p.valueLength(0); !isName && length > 0 && p.scanner.peek(length).isComparison() {
		left.value, err = p.readValue()
		left.comparison = p.scanner.next().kind
	}
	return left, err
}

// readSides sets the limits around what has just been read, of which constant is a part.
func (p *lpParser) readSides(lower, upper *float64, left leftSide, constant float64) error {
	s, hasLeft := &p.scanner, left.comparison != endOfFile
	if hasLeft {
		limit(upper, lower, left.comparison, left.value-constant) // seen from the terms, it points the other way
	}
	switch comparison := s.peek(0); {
	case !comparison.isComparison() && hasLeft:
		return nil
	case !comparison.isComparison():
		return p.unexpected("a sign, or a comparison such as <=")
	case hasLeft && (comparison.kind != left.comparison || comparison.kind == equals):
		return p.faultAt(comparison, "the two comparisons of a range are both <= or both >=")
	}
	comparison := s.next().kind
	value, err := p.readValue()
	limit(lower, upper, comparison, value-constant)
	return err
}

// atLoneName recognises a row such as "inf >= 3", or PuLP's "7 <= 3", which has a variable only if it starts with one.
func (p *lpParser) atLoneName() bool {
	s, left := &p.scanner, p.valueLength(0)
	if left == 0 || !s.origin.omitsOne && !isInfinity(s.peek(left-1)) {
		return false
	}
	right := p.valueLength(left + 1)
	return right > 0 && s.peek(left+right+1).line > s.peek(left+right).line
}

// readRow reads "name: terms <= 3", "name: 1 <= terms" or "name: 1 <= terms <= 3".
func (p *lpParser) readRow() error {
	s, i := &p.scanner, len(p.rows)
	first, name := s.peek(0), p.readLabel()
	if s.peek(0).kind == colon && name != "" || p.atLabel() && s.peek(2).kind == colon { // as in "set: S1:: x:1 y:2"
		return p.faultAt(first, noSOS)
	}
	if name == "" && s.origin.spaced && strings.Contains(first.text, ":") {
		return p.faultAt(first, "this may be a variable, or a row's name and a term; put a space after the row's name and its colon")
	}
	// After "x >= 10", a line "+ 5" may go on with that side.
	mayContinue := name == "" && i > 0 && !s.origin.omitsOne && p.valueLength(0) == 2 && (s.peek(2).line > first.line || s.peek(2).isSign())
	left, err := p.readLeftSide(p.atLoneName())
	if err != nil {
		return err
	}
	total, err := p.readSum(i)
	if err != nil {
		return err
	}
	if total.terms == 0 && (left.comparison != endOfFile || name == "") {
		return p.unexpected("a term")
	}
	r := row{lower: math.Inf(-1), upper: math.Inf(1)}
	if err := p.readSides(&r.lower, &r.upper, left, total.constant); err != nil {
		return err
	}
	// Otherwise the end of "x <= 2 + y" would become the start of the next row.
	if s.onSameLine() && !p.atLabel() && !p.atHeading() {
		return p.unexpected("the end of the line: a row has its variables on one side, and one number on the other")
	}
	p.line = first.line
	if isEmpty(r.lower, r.upper) {
		return p.fault(name, "no value lies between the row's bounds")
	}
	if name == "" && left.comparison != endOfFile && s.last.line > first.line {
		return p.fault(first.text, `this row starts with a bound, so its next line may be meant as another row; give each row a name, as in "c1:"`)
	}
	if mayContinue && s.last.line > first.line {
		return p.fault(first.text, `this number may belong to the right side above, or start a row; write one number on a right side, and give each row a name, as in "c1:"`)
	}
	if p.isRow(name) {
		p.warn("duplicate-name", "the name %s is given to several rows, and all are kept", name)
	} else if name != "" {
		p.rowNumbers[name] = i
	}
	p.rows, p.file.RowNames = append(p.rows, r), append(p.file.RowNames, name)
	return nil
}

func (p *lpParser) skipCut() error {
	rows, entries := len(p.rows), len(p.a)
	err := p.readRow()
	p.rows, p.file.RowNames, p.a = p.rows[:rows], p.file.RowNames[:rows], p.a[:entries]
	p.warn("cuts-dropped", cutsDropped)
	return err
}

// readBound reads "x <= 3", "1 <= x", "1 <= x <= 3", "x = 2" or "x free".
func (p *lpParser) readBound() error {
	s := &p.scanner
	// A spaced writer's "1 <= 5" bounds a variable that is called 1, or one that is called 5.
	first, second := s.peek(0), s.peek(2)
	isName := s.origin.spaced && first.kind == numberToken && !s.peek(3).isComparison() && p.valueLength(2) > 0
	if isName && s.peek(1).kind == atMost && second.kind == numberToken {
		isName = p.isColumn(first.text)
		if isName == p.isColumn(second.text) {
			return p.faultAt(first, `either side may be the variable; give both its bounds, as in "0 <= x <= 5"`)
		}
	}
	left, err := p.readLeftSide(isName)
	if err != nil {
		return err
	}
	j, err := p.declaredVariable()
	if err != nil {
		return err
	}
	p.columns[j].boundLine = p.line
	lower, upper := math.NaN(), math.NaN()
	switch after, alone := s.peek(0), left.comparison == endOfFile; {
	case alone && after.is("free"):
		s.next()
		return p.setBounds(j, math.Inf(-1), math.Inf(1))
	case alone && !after.isComparison(), after.isSign() && s.onSameLine():
		return p.unexpected(`a comparison or "free": a bound is on one variable`)
	}
	if err := p.readSides(&lower, &upper, left, 0); err != nil {
		return err
	}
	return p.setBounds(j, lower, upper)
}

// setBounds sets each side that is not NaN. A finite one cannot be changed, since either the last or both may be meant.
func (p *lpParser) setBounds(j int, lower, upper float64) error {
	c := &p.columns[j]
	changes := func(old, bound float64) bool { return !math.IsInf(old, 0) && !math.IsNaN(bound) && bound != old }
	if c.hasLower && changes(c.lower, lower) || changes(c.upper, upper) {
		return p.fault(p.file.ColumnNames[j], "Bounds gives it a second, different bound on one side; keep one")
	}
	if !math.IsNaN(lower) {
		c.lower, c.hasLower = lower, true
	}
	if !math.IsNaN(upper) {
		c.upper = upper
	}
	return nil
}
