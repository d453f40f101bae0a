package mps

import "github.com/alfpgm/alsvm/internal/linalg/sparse"

// A sum is what is left of an expression once its variables' terms are stored.
type sum struct {
	constant float64
	terms    int
}

// readSum adds the terms of an expression to a row, or to the objective. It stops where no sign follows a term.
func (p *lpParser) readSum(row int) (total sum, err error) {
	s := &p.scanner
	for s.peek(0).isSign() || total.terms == 0 && p.atFirstTerm(row) {
		total.terms++
		factor, numbered, err := p.readCoefficient(row)
		switch {
		case err != nil:
		case s.peek(0).kind == openBracket:
			err = p.readBracket(row, factor)
		case numbered && s.peek(0).kind == numberToken && s.onSameLine() && !p.atLabel() && !s.origin.spaced:
			err = p.faultAt(s.peek(0), "a number follows a number; a variable's name cannot start with a digit")
		case numbered && !p.atMultipliedVariable():
			total.constant, p.constants = total.constant+factor, append(p.constants, s.last)
		default:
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
	return s.last.kind == times || p.atName() && !p.atLabel() && p.atVariable(s.onSameLine())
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

// atNumberName recognises a number that is a whole term, from a writer that puts no constant there.
func (p *lpParser) atNumberName(row int) bool {
	s := &p.scanner
	number, after := s.peek(0), s.peek(1)
	if !s.origin.omitsOne || number.touches(after) {
		return false
	}
	if after.line > number.line && !after.isSign() && !after.isComparison() {
		return s.origin.noConstant && row == objectiveRow
	}
	return after.isSign() || after.isComparison()
}

// readCoefficient reads signs, a number and a "*", all of which may be left out.
func (p *lpParser) readCoefficient(row int) (factor float64, numbered bool, err error) {
	sign := p.readSigns()
	if p.scanner.peek(0).kind != numberToken || p.atNumberName(row) {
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
		p.columns[j].cost, p.columns[j].hasCost = p.columns[j].cost+factor, true
	default:
		p.uses[j].inRow = true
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
	p.uses[i].quadratic, p.uses[j].quadratic = true, true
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
		coefficient, _, err := p.readCoefficient(row)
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
		return 1, p.faultAt(s.last, `the brackets lack their "/ 2", which some readers imply; add it, or "/ 1" to count the terms in full`)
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

func isInfinity(t token) bool { return t.is("inf") || t.is("infinity") }

// valueLength counts the tokens of a signed number or infinity that lies k ahead, and is 0 without one.
func (p *lpParser) valueLength(k int) int {
	signs := 0
	if p.scanner.peek(k).isSign() {
		signs = 1
	}
	if t := p.scanner.peek(k + signs); t.kind == numberToken || isInfinity(t) && (signs > 0 || !p.isColumn(t.text)) {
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
