package mps

import (
	"strconv"
	"strings"
)

type lpSection int

const (
	noSection lpSection = iota
	minimiseSection
	maximiseSection
	rowSection
	cutSection
	boundSection
	generalSection
	binarySection
	semiSection
	sosSection
	nonlinearSection
	scenarioSection
	endSection
)

// headings has the spellings of CPLEX, Gurobi, HiGHS and JuMP, in lower case.
var headings = map[string]lpSection{
	"min": minimiseSection, "minimize": minimiseSection, "minimise": minimiseSection, "minimum": minimiseSection,
	"max": maximiseSection, "maximize": maximiseSection, "maximise": maximiseSection, "maximum": maximiseSection,
	"subject to": rowSection, "such that": rowSection, "st": rowSection, "s.t.": rowSection, "st.": rowSection, "s.t": rowSection,
	"lazy constraints": rowSection, "user cuts": cutSection,
	"bounds": boundSection, "bound": boundSection,
	"generals": generalSection, "general": generalSection, "gen": generalSection,
	"integers": generalSection, "integer": generalSection, "int": generalSection,
	"binaries": binarySection, "binary": binarySection, "bin": binarySection,
	"semis": semiSection, "semi": semiSection, "semicontinuous": semiSection, "semi-continuous": semiSection, "sos": sosSection,
	"general constraints": nonlinearSection, "general constraint": nonlinearSection, "gencons": nonlinearSection,
	"pwlobj": nonlinearSection, "pwl": nonlinearSection, "scenario": scenarioSection, "end": endSection,
}

// An lpParser reads CPLEX's LP format into a builder.
type lpParser struct {
	builder
	scanner   scanner
	binaries  []int
	uses      []use // by column
	constants []token
	// hasDigitNames is set once a name that starts with a digit stands where no coefficient can.
	hasDigitNames bool
}

func newLPParser(settings Settings, lines []string) *lpParser {
	return &lpParser{builder: newBuilder(settings), scanner: scanner{lines: lines}}
}

// recognises reports whether the file starts as only an LP file does, and reads the comments at its top.
func (p *lpParser) recognises() bool {
	var comments []string
	body := p.scanner.lines
	for ; len(body) > 0; body = body[1:] {
		comment, isComment := strings.CutPrefix(strings.TrimSpace(body[0]), `\`)
		if isComment {
			comments = append(comments, strings.Join(strings.Fields(comment), " "))
		} else if comment != "" {
			break
		}
		if name, found := strings.CutPrefix(strings.TrimSpace(comment), "Problem name:"); found {
			p.file.Name = strings.TrimSpace(name)
		}
	}
	p.scanner.origin = originOf(comments, body)
	section, _ := p.keyword()
	return comments != nil || section == minimiseSection || section == maximiseSection || section == rowSection
}

// keyword returns the section that the next tokens spell, and how many they are.
func (p *lpParser) keyword() (section lpSection, length int) { return p.keywordAt(0) }

func (p *lpParser) keywordAt(k int) (section lpSection, length int) {
	first, second := p.scanner.peek(k), p.scanner.peek(k+1)
	if first.kind != nameToken || len(first.text) > len("semi-continuous") {
		return noSection, 0
	}
	word := strings.ToLower(first.text)
	if word == "semi" && second.kind == minus && p.scanner.peek(k+2).is("continuous") {
		return semiSection, 3
	}
	if second.kind == nameToken {
		if section, found := headings[word+" "+strings.ToLower(second.text)]; found {
			return section, 2
		}
	}
	return headings[word], 1
}

// atHeading reports whether a section ends here, where a row or a bound could start too.
// Writers let rows and variables have the names of sections, so what follows decides.
func (p *lpParser) atHeading() bool {
	section, length := p.keyword()
	if section == noSection || length > 1 {
		return section != noSection || p.scanner.peek(0).kind == endOfFile
	}
	word, after := p.scanner.peek(0), p.scanner.peek(1)
	switch {
	case after.kind == colon:
		return p.scanner.peek(2).line > after.line
	case after.isComparison():
		return false
	case after.line > word.line:
		return true
	case after.isSign():
		return section == rowSection || section == boundSection
	}
	return !after.is("free")
}

func (p *lpParser) parse() (*File, error) {
	s := &p.scanner
	if section, length := p.keyword(); section == minimiseSection || section == maximiseSection {
		p.file.Maximise = section == maximiseSection
		s.skip(length)
		s.accept(colon)
		if err := p.readObjective(); err != nil {
			return nil, err
		}
	} else if section != rowSection {
		return nil, p.unexpected("Minimize or Maximize, which starts an LP file")
	}
	for {
		section, length := p.keyword()
		if section == noSection {
			return nil, p.unexpected("a sign, or a section such as Subject To")
		}
		heading := s.peek(0)
		s.skip(length)
		s.accept(colon)
		if section == endSection {
			return p.finish()
		}
		if err := p.readSection(section, heading); err != nil {
			return nil, err
		}
	}
}

func (p *lpParser) readSection(section lpSection, heading token) error {
	s := &p.scanner
	switch section {
	case minimiseSection, maximiseSection:
		return p.faultAt(heading, "there is one objective, and it comes first")
	case scenarioSection:
		return p.faultAt(heading, "scenarios are not supported")
	case generalSection, binarySection:
		return p.readIntegers(section == binarySection)
	}
	if heading.is("lazy") && s.onSameLine() && s.peek(0).kind == numberToken && s.peek(1).line > s.last.line {
		s.next() // Gurobi's level of laziness
	}
	for !p.atHeading() {
		var err error
		switch section {
		case rowSection:
			err = p.readRow()
		case cutSection:
			err = p.skipCut()
		case boundSection:
			err = p.readBound()
		case semiSection:
			err = p.faultAt(s.peek(0), noSemiContinuous)
		case sosSection:
			err = p.faultAt(s.peek(0), noSOS)
		default:
			err = p.faultAt(heading, "general and piecewise-linear constraints and objectives are not supported")
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *lpParser) readIntegers(binary bool) error {
	s := &p.scanner
	for s.peek(0).kind != endOfFile {
		if ends, err := p.endsList(); ends {
			return err
		}
		j, err := p.declaredVariable()
		if err != nil {
			return err
		}
		p.noteInteger(s.last.text)
		if binary {
			p.binaries = append(p.binaries, j)
		}
	}
	return nil
}

// endsList decides on a keyword in a list of integers. Programs indent the variables, but for PuLP.
func (p *lpParser) endsList() (bool, error) {
	s := &p.scanner
	section, length := p.keyword()
	switch word := s.peek(0); {
	case section == noSection:
		return false, nil
	case length > 1 || !p.isColumn(word.text) || s.peek(1).kind == endOfFile:
		return true, nil
	case word.offset > 0, s.origin == byPuLP && word.text != "Binaries" && word.text != "SOS":
		return false, nil
	case s.origin.spaced && s.origin != byPuLP:
		return true, nil
	default:
		return true, p.faultAt(word, "this names a variable and a section; indent the variable, or spell the section in another way")
	}
}

func (p *lpParser) finish() (*File, error) {
	if after := p.scanner.peek(0); after.kind != endOfFile {
		return nil, p.faultAt(after, `text follows End; move it above that line, or start it with "\" to make it a comment`)
	}
	if err := p.checkNames(); err != nil {
		return nil, err
	}
	for _, j := range p.binaries {
		c := &p.columns[j]
		c.lower, c.upper = max(c.lower, 0), min(c.upper, 1)
	}
	for i, name := range p.file.RowNames {
		if name == "" {
			name = "c" + strconv.Itoa(i+1) // as CPLEX names it
			for p.isRow(name) {
				name += "_"
			}
			p.file.RowNames[i] = name
		}
	}
	return p.build()
}

func (p *lpParser) faultAt(t token, cause string) error {
	p.line = t.line
	return p.fault(t.text, cause)
}

// unexpected blames the next token.
func (p *lpParser) unexpected(wanted string) error {
	switch t := p.scanner.peek(0); {
	case t.kind == endOfFile:
		return p.faultAt(t, "the file is truncated: it ends without End")
	case t.kind == arrow:
		return p.faultAt(t, "indicator constraints are not supported")
	case t.kind == divide:
		return p.faultAt(t, `only the objective's brackets can be divided, as in "[ x^2 ] / 2"; elsewhere write a decimal, as in "0.5 x^2"`)
	case t.text == ";":
		return p.faultAt(t, noSemicolons)
	default:
		return p.faultAt(t, "expected "+wanted)
	}
}
