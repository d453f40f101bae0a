package mps

import (
	"cmp"
	"regexp"
	"strings"
	"unicode"
)

// A use says where a variable stands. Any word makes a variable, so only this tells one from a slip.
type use struct {
	line, terms      int // the line is that of the first use
	inRow, quadratic bool
	declared         bool // in Bounds, or a list of integers
	apart            bool // somewhere it touches no coefficient
}

func (p *lpParser) atName() bool {
	kind := p.scanner.peek(0).kind
	return kind == nameToken || kind == numberToken && p.scanner.origin.spaced
}

// readName makes the variable's column if it is new.
func (p *lpParser) readName() (int, error) {
	if !p.atName() {
		return 0, p.unexpected("a variable")
	}
	before := p.scanner.last
	t := p.scanner.next()
	p.line = t.line
	j := p.column(t.text)
	var err error
	if j == len(p.uses) {
		p.uses, err = append(p.uses, use{line: t.line}), p.checkSpelling(t.text)
	}
	p.uses[j].apart = p.uses[j].apart || before.kind != numberToken || !before.touches(t)
	return j, err
}

// variable reads the variable of a term.
func (p *lpParser) variable() (int, error) {
	numbered := p.scanner.last.kind == numberToken
	j, err := p.readName()
	if err == nil {
		p.uses[j].terms++
		p.hasDigitNames = p.hasDigitNames || numbered && numberLength(p.scanner.last.text) > 0
	}
	return j, err
}

func (p *lpParser) declaredVariable() (int, error) {
	j, err := p.readName()
	if err == nil {
		p.uses[j].declared = true
		p.hasDigitNames = p.hasDigitNames || p.scanner.last.kind == numberToken
	}
	return j, err
}

const algebra = `this is algebra that the format lacks, or a name that looks like it; write terms such as "0.5 x", "x^2" and "x * y", or rename the variable`

// isTypeset reports a sign of printed mathematics, such as ², ½, × or a dash. A subscript is part of a name.
func isTypeset(r rune) bool {
	return r > unicode.MaxASCII && (r == '·' || unicode.In(r, unicode.No, unicode.Sm, unicode.Pd) && (r < '₀' || r > '₉'))
}

// checkSpelling refuses what no person means as a name.
func (p *lpParser) checkSpelling(name string) error {
	_, divisor, _ := strings.Cut(name, "/")
	switch origin := p.scanner.origin; {
	case origin.spaced:
	case strings.HasSuffix(name, ";"):
		return p.fault(name, noSemicolons)
	case strings.HasSuffix(name, ",") && p.isColumn(name[:len(name)-1]):
		return p.fault(name, "spaces separate names, and a comma would be part of one")
	case name[0] == '(' && (!origin.program || !strings.Contains(name, ")")):
		return p.fault(name, "parentheses do not group terms: multiply them out")
	case strings.Count(name, "(") > strings.Count(name, ")"), strings.Count(name, "[") > strings.Count(name, "]"):
		return p.fault(name, "the index is not closed; a name cannot hold a space")
	case !origin.program && (divisor != "" && numberLength(divisor) == len(divisor) || strings.ContainsFunc(name, isTypeset)):
		return p.fault(name, algebra)
	}
	return nil
}

// checkNames refuses a name that the rest of the file gives a second meaning.
func (p *lpParser) checkNames() error {
	if err := cmp.Or(p.checkUnused(), p.checkTyped()); err != nil {
		return err
	}
	origin := p.scanner.origin
	for j, name := range p.file.ColumnNames {
		u, startsWithDigit := p.uses[j], numberLength(name) > 0
		p.line = u.line
		switch {
		case origin.mayBePuLP && !u.apart:
			return p.fault(name, "the digits before it may be a coefficient, or part of a name from PuLP; put a space after a coefficient, or export the model as MPS")
		case startsWithDigit && !p.hasDigitNames && (u.terms == 1 && !u.declared || p.isExpression(name)):
			return p.fault(name, `this may be a name, or start with a number; write "1 " before a name, a space after a coefficient, and a constant on the right side`)
		case !startsWithDigit && (!origin.program || u.terms == 1 && !u.declared) && p.isExpression(name):
			return p.fault(name, algebra)
		}
		if x, y := p.factors(j); x != "" {
			return p.fault(name, naming(`this may be one variable, or %s times %s; put "*" between them, or list the variable in Bounds, with ">= 0"`, x, y))
		}
	}
	for _, t := range p.constants {
		// As in "2e1 + 3e2", or Gurobi's "x + 7" with a variable 7.
		name := strings.TrimLeft(t.text, "0123456789.")
		if origin.omitsOne {
			name = t.text
		}
		if (origin.omitsOne || !origin.program) && p.isColumn(name) {
			return p.faultAt(t, naming("this may be a number, or a term of the variable %s; give the variable a coefficient and a space, or spell the number in another way", name))
		}
	}
	return nil
}

// These are legal names, but a person means something else: 1_000x, 5%x and $2x; x!=5; x1 + ... + x4.
var (
	restOfNumber = regexp.MustCompile(`^([%\p{Sc}]|[_'’]\d{3})`)
	notEqual     = regexp.MustCompile(`[!~/]$`)
	ellipsis     = regexp.MustCompile(`^\.+$|[^.]\.\.|…`)
)

// checkTyped refuses a person's name that may be a slip or a shorthand, unless it is declared.
func (p *lpParser) checkTyped() error {
	if p.scanner.origin.program {
		return nil
	}
	spellings := map[string][]int{}
	for j, name := range p.file.ColumnNames {
		folded := strings.ToLower(name)
		spellings[folded] = append(spellings[folded], j)
	}
	for j, name := range p.file.ColumnNames {
		u, twins, cause := p.uses[j], spellings[strings.ToLower(name)], ""
		twin := twins[0]
		if twin == j {
			twin = twins[len(twins)-1]
		}
		switch separator := strings.IndexAny(name, ",;&"); {
		case u.declared:
		case restOfNumber.MatchString(name):
			cause = "a number has no unit, percent sign or separator; write the like of 1000 or 0.05"
		case notEqual.MatchString(name):
			cause = `the format has no "not equal"; compare with <=, >= or =`
		case ellipsis.MatchString(name):
			cause = "dots do not stand for terms; write each one out"
		case separator > 0 && p.isColumn(name[:separator]):
			cause = "this may be a list of variables; give each a row or a bound of its own"
		case twin != j && (u.terms == 1 || !u.inRow && p.uses[twin].inRow):
			cause = naming("this differs only in case from the variable %s; spell them alike", p.file.ColumnNames[twin])
		}
		if cause != "" {
			p.line = u.line
			return p.fault(name, cause+`, or, if this is a variable's name, list it in Bounds, with ">= 0"`)
		}
	}
	return nil
}

// checkUnused refuses a variable that has bounds but no term, unless a program wrote it.
// People edit the programs' files too, so there it must not resemble a variable in use.
func (p *lpParser) checkUnused() error {
	var unused []int
	origin, used := p.scanner.origin, map[string]bool{}
	for j, name := range p.file.ColumnNames {
		if p.uses[j].terms == 0 {
			unused = append(unused, j)
		} else {
			used[strings.ToLower(name)] = true
		}
	}
	for _, j := range unused {
		name := strings.ToLower(p.file.ColumnNames[j])
		misspelt := !origin.program || used[name]
		// These two hardly ever list one, and a person adds only a few.
		if (origin == byPuLP || origin == byPyomo) && len(unused) <= 10 {
			for other := range used {
				misspelt = misspelt || isTypo(name, other)
			}
		}
		if misspelt {
			p.line = p.uses[j].line
			return p.fault(p.file.ColumnNames[j], "the variable is in no row, nor in the objective; mend its spelling, or add it to the objective with the coefficient 0")
		}
	}
	return nil
}

// isTypo reports whether two names differ by a character that is left out, or two that are swapped, other than digits.
func isTypo(a, b string) bool {
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for a != "" && b != "" && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	return (len(a)+len(b) == 1 || len(a) == 2 && b == a[1:]+a[:1]) && !strings.ContainsAny(a+b, "0123456789")
}

var function = regexp.MustCompile(`^(?i:abs|sqrt|exp|log|ln|sin|cos|min|max|pow)\(`)

// isExpression reports whether a name is made of other variables, as 2x, x/y, x(1-y), |x| and abs(x) are.
func (p *lpParser) isExpression(name string) bool {
	if dividend, _, divided := strings.Cut(name, "/"); divided && p.isColumn(dividend) {
		return true
	}
	isOperator := func(r rune) bool { return strings.ContainsRune("+-*/^|", r) || isTypeset(r) }
	inner := name
	if strings.Contains(name, "(") {
		inner = function.ReplaceAllString(name, "(")
	}
	if inner == name && name[0] != '(' && numberLength(name) == 0 && !strings.ContainsFunc(name, isOperator) {
		return false
	}
	variables := 0
	for _, part := range strings.FieldsFunc(inner, func(r rune) bool { return isOperator(r) || strings.ContainsRune("(),", r) }) {
		part = part[numberLength(part):]
		if p.isColumn(part) {
			variables++
		} else if part != "" {
			return false
		}
	}
	return variables > 0
}

// factors finds x and y where a person's xy may mean x * y: if it is used once, or in no row, or beside the squares of both.
func (p *lpParser) factors(j int) (x, y string) {
	const longest = 255 // as in CPLEX; trying each cut of a name takes the square of its length
	name, u := p.file.ColumnNames[j], p.uses[j]
	if p.scanner.origin.program || u.declared || len(name) > longest {
		return "", ""
	}
	for cut := 1; cut < len(name); cut++ {
		first, isFirst := p.columnNumbers[name[:cut]]
		if !isFirst {
			continue
		}
		second, isSecond := p.columnNumbers[name[cut:]]
		amongSquares := p.columns[j].hasCost && p.uses[first].quadratic && p.uses[second].quadratic
		if isSecond && (u.terms == 1 || !u.quadratic && (!u.inRow || amongSquares)) {
			return name[:cut], name[cut:]
		}
	}
	return "", ""
}
