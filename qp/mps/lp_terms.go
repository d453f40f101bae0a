package mps

import (
	"strings"

	"github.com/alfpgm/alsvm/internal/linalg/sparse"
)

// A sum is what is left of an expression once its variables' terms are stored.
type sum struct {
	constant         float64
	terms, variables int
}

// readSum adds the terms of an expression to a row, or to the objective. It stops where no sign follows a term.
func (p *lpParser) readSum(row int) (total sum, err error) {
	s := &p.scanner
	for s.peek(0).isSign() || total.terms == 0 && p.atFirstTerm(row) {
		total.terms++
		factor, numbered, err := p.readCoefficient()
		switch {
		case err != nil:
		case s.peek(0).kind == openBracket:
			err = p.readBracket(row, factor)
		case numbered && s.peek(0).kind == numberToken && s.onSameLine() && !p.atLabel():
			err = p.faultAt(s.peek(0), "a number follows a number; a variable's name cannot start with a digit")
		case numbered && !p.atMultipliedVariable():
			total.constant += factor
		default:
			total.variables++
			err = p.readTerm(row, factor)
		}
		if err != nil {
			return total, err
		}
	}
	return total, nil
}

// atFirstTerm tells a term from the section that follows an empty objective.
func (p *lpParser) atFirstTerm(row int) bool {
	s := &p.scanner
	if kind := s.peek(0).kind; kind != nameToken {
		return kind == numberToken || kind == openBracket
	}
	return row != objectiveRow || p.atVariable(s.last.kind == colon && s.onSameLine())
}

// atMultipliedVariable tells a coefficient from a constant, which a new row or section may follow.
func (p *lpParser) atMultipliedVariable() bool {
	s := &p.scanner
	return s.last.kind == times || s.peek(0).kind == nameToken && !p.atLabel() && p.atVariable(s.onSameLine())
}

// atVariable decides on a name within an expression. Even a keyword is a variable if it
// is attached to what comes before, or if the rows begin only after it.
func (p *lpParser) atVariable(attached bool) bool {
	if _, length := p.keyword(); length > 1 {
		return false
	}
	following, _ := p.keywordAt(1)
	return attached || !p.atHeading() || following == rowSection && !p.scanner.peek(1).is("lazy")
}

func (p *lpParser) readSigns() float64 {
	sign := 1.0
	for p.scanner.peek(0).isSign() {
		if p.scanner.next().kind == minus {
			sign = -sign
		}
	}
	return sign
}

func (p *lpParser) readNumber(mayBeInfinite bool) (float64, error) {
	t := p.scanner.next()
	p.line = t.line
	if after := p.scanner.peek(0); t.touches(after) && (after.text[0] == ',' || after.text[0] == '.') {
		return 0, p.fault(t.text+after.text, "a number has one decimal point and no comma; write the like of 1000 or 2.5")
	}
	return p.number(t.text, mayBeInfinite)
}

// readCoefficient reads signs, a number and a "*", all of which may be left out.
func (p *lpParser) readCoefficient() (factor float64, numbered bool, err error) {
	sign := p.readSigns()
	if p.scanner.peek(0).kind != numberToken {
		return sign, false, nil
	}
	value, err := p.readNumber(false)
	p.scanner.accept(times)
	return sign * value, true, err
}

// readTerm reads x, x^2 or x*y.
func (p *lpParser) readTerm(row int, factor float64) error {
	j, err := p.variable()
	switch after := p.scanner.peek(0); {
	case err != nil:
		return err
	case (after.kind == power || after.kind == times) && row == objectiveRow:
		return p.readProduct(j, factor)
	case after.kind == times && p.scanner.peek(1).kind == numberToken:
		return p.faultAt(after, "a coefficient comes before its variable")
	case after.kind == power || after.kind == times:
		return p.faultAt(after, noQuadraticRows)
	case row == objectiveRow:
		p.columns[j].cost += factor
	default:
		p.a = append(p.a, sparse.Entry{Row: row, Column: j, Value: factor})
	}
	return nil
}

// readProduct reads the "^ 2" or "* y" after variable i. The term c·xᵢxⱼ is ½xᵀQx with c at (i, j) and again at (j, i).
func (p *lpParser) readProduct(i int, factor float64) error {
	s, j := &p.scanner, i
	var err error
	switch {
	case s.accept(times):
		j, err = p.variable()
	case !s.accept(power):
		err = p.unexpected(`"^ 2" or "*": brackets hold only quadratic terms`)
	case s.peek(0).kind != numberToken:
		err = p.unexpected("the exponent 2")
	default:
		var exponent float64
		exponent, err = p.readNumber(false)
		if err == nil && exponent != 2 {
			err = p.faultAt(s.last, onlyQuadratic)
		}
	}
	if after := s.peek(0); err == nil && (after.kind == times || after.kind == power) {
		err = p.faultAt(after, onlyQuadratic)
	}
	p.q = append(p.q, sparse.Entry{Row: i, Column: j, Value: factor}, sparse.Entry{Row: j, Column: i, Value: factor})
	return err
}

// readBracket reads "[ x^2 + 2 x*y ] / 2".
func (p *lpParser) readBracket(row int, factor float64) error {
	s, start := &p.scanner, len(p.q)
	if opening := s.next(); row != objectiveRow {
		return p.faultAt(opening, noQuadraticRows)
	}
	for !s.accept(closeBracket) {
		if len(p.q) > start && !s.peek(0).isSign() {
			return p.unexpected(`a sign or "]"`)
		}
		coefficient, _, err := p.readCoefficient()
		if err != nil {
			return err
		}
		i, err := p.variable()
		if err == nil {
			err = p.readProduct(i, coefficient)
		}
		if err != nil {
			return err
		}
	}
	divisor, err := p.readDivisor()
	for at := start; at < len(p.q); at++ {
		p.q[at].Value *= factor / divisor
	}
	return err
}

func (p *lpParser) readDivisor() (float64, error) {
	s := &p.scanner
	if !s.accept(divide) {
		p.line = s.last.line
		p.warn(`the brackets lack the usual "/ 2", so their terms count in full`)
		return 1, nil
	}
	if s.peek(0).kind != numberToken {
		return 1, p.unexpected("the divisor 2")
	}
	divisor, err := p.readNumber(false)
	if err == nil && divisor == 0 {
		return 1, p.faultAt(s.last, "the divisor is zero")
	}
	return divisor, err
}

// variable reads a name, and makes its column if it is new.
func (p *lpParser) variable() (int, error) {
	if p.scanner.peek(0).kind != nameToken {
		return 0, p.unexpected("a variable")
	}
	before, t := p.scanner.last, p.scanner.peek(0)
	p.line = p.scanner.next().line
	if p.exported && before.kind == numberToken && before.touches(t) { // writers put a space after a coefficient
		p.warn("%s is read as a coefficient and a variable, since a name cannot start with a digit", before.text+t.text)
	}
	if j, found := p.columnNumbers[t.text]; found {
		p.onlyLines[j] = 0
		return j, nil
	}
	p.onlyLines = append(p.onlyLines, t.line)
	return p.column(t.text), p.checkName(t.text)
}

// checkName catches algebra that the format lacks, and that would pass for a variable.
func (p *lpParser) checkName(name string) error {
	_, divisor, _ := strings.Cut(name, "/")
	unclosed := strings.Count(name, "(") > strings.Count(name, ")")
	switch {
	case strings.HasSuffix(name, ";"):
		return p.fault(name, noSemicolons)
	case strings.HasSuffix(name, ",") && p.isColumn(name[:len(name)-1]):
		return p.fault(name, "spaces separate names, and a comma would be part of one")
	case name[0] == '(' && !strings.Contains(name, ")"):
		return p.fault(name, "parentheses do not group terms: multiply them out")
	case unclosed && strings.ContainsAny(name, "+-*^<>="), strings.Count(name, "[") > strings.Count(name, "]"):
		return p.fault(name, "the index is not closed; a name cannot hold a space")
	case unclosed, divisor != "" && numberLength(divisor) == len(divisor), strings.HasSuffix(name, "²"),
		p.scanner.signsInNames && strings.ContainsAny(name, "+-") && !strings.ContainsAny(name, "[("):
		p.warn("%s is read as the name of one variable", name)
	}
	return nil
}

// warnOfJoinedNames catches 2xy that is meant as 2 x * y.
func (p *lpParser) warnOfJoinedNames() {
	const longest = 255 // as in CPLEX; trying each cut of a name takes the square of its length
	var isLength [longest + 1]bool
	for _, name := range p.file.ColumnNames {
		isLength[min(len(name), longest)] = true
	}
	for j, name := range p.file.ColumnNames {
		if p.onlyLines[j] == 0 || len(name) > longest {
			continue
		}
		for cut := 1; cut < len(name); cut++ {
			if first, second := name[:cut], name[cut:]; isLength[len(first)] && isLength[len(second)] && p.isColumn(first) && p.isColumn(second) {
				p.line = p.onlyLines[j]
				p.warn(`%s is used only here, and is read as one variable; a product of %s and %s needs a "*" between them`, name, first, second)
				return
			}
		}
	}
}

// declaredVariable reads a variable that the objective or a row should have had.
func (p *lpParser) declaredVariable() (int, error) {
	known := len(p.columns)
	j, err := p.variable()
	if err == nil && j == known {
		p.onlyLines[j] = 0 // it is in no term, so it is no product
		p.warn("variable %s is in no row, nor in the objective", p.scanner.last.text)
	}
	return j, err
}

func isInfinity(t token) bool { return t.is("inf") || t.is("infinity") }

// valueLength counts the tokens of a signed number or infinity that comes next, and is 0 without one.
func (p *lpParser) valueLength() int {
	signs := 0
	if p.scanner.peek(0).isSign() {
		signs = 1
	}
	if t := p.scanner.peek(signs); t.kind == numberToken || isInfinity(t) && !p.isColumn(t.text) {
		return signs + 1
	}
	return 0
}

// readValue reads a bound or a right-hand side.
func (p *lpParser) readValue() (float64, error) {
	sign := p.readSigns()
	if t := p.scanner.peek(0); t.kind != numberToken && !isInfinity(t) {
		return 0, p.unexpected("a number; variables belong on the left side")
	}
	value, err := p.readNumber(true)
	return sign * value, err
}
