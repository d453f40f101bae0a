package mps

import (
	"cmp"
	"errors"
	"slices"
	"strings"
)

// A parser reads MPS into a builder.
type parser struct {
	builder
	fixed   bool
	section string
	// maximiseLine is where a comment says to maximise, unless OBJSENSE has spoken.
	maximiseLine   int
	byPuLP, byGLPK bool

	inIntegers bool
	entries    entryLog
	sets       map[string]*sets // by section
	quadratic  []quadraticEntry
}

func newParser(settings Settings, fixed bool) *parser {
	return &parser{fixed: fixed, builder: newBuilder(settings), sets: map[string]*sets{"RHS": newSets(), "RANGES": newSets(), "BOUNDS": newSets()}}
}

var (
	sections    = []string{"NAME", "OBJSENSE", "OBJSENCE", "OBJNAME", "ROWS", "LAZYCONS", "USERCUTS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QSECTION", "QMATRIX", "ENDATA"}
	unsupported = []string{"QCMATRIX", "CSECTION", "SOS", "SETS", "INDICATORS", "GENCONS", "PWLOBJ"}
)

func (p *parser) parse(lines []string) (*File, error) {
	for i, line := range lines {
		p.line = i + 1
		words := strings.Fields(line)
		if p.section == "" {
			p.readOpeningComment(strings.ToUpper(strings.Join(words, "")))
		}
		if len(words) == 0 || line[0] == '*' {
			continue
		}
		var err error
		keyword := strings.ToUpper(words[0])
		switch indented := !strings.HasPrefix(line, words[0]); {
		case p.section == "ENDATA" && isSeparateQ(lines[i:]):
			p.warn("after-end", "text follows ENDATA: a separate quadratic objective, which is left out; to use it, remove this line and the ENDATA above")
			return p.finish()
		case p.section == "ENDATA":
			err = p.fault(words[0], "text follows ENDATA; move it above that line, or remove it")
		case !indented && slices.Contains(unsupported, keyword):
			err = p.fault(words[0], "the section is not supported: a QP has only linear constraints")
		case (!indented || p.section == "" || len(words) == 1) && slices.Contains(sections, keyword) && (len(words) <= 2 || keyword == "NAME" || isComment(words[2])):
			err = p.begin(keyword, words[1:])
		case !indented && len(words) == 1 && !strings.HasPrefix(p.section, "OBJ"):
			err = p.fault(words[0], "not a section of an MPS file")
		case p.fixed && !strings.HasPrefix(p.section, "OBJ"):
			err = p.record(fixedFields(line))
		default:
			err = p.record(words)
		}
		if err != nil {
			return nil, err
		}
	}
	switch p.section {
	case "":
		return nil, errors.New("the file is empty: it holds no problem")
	case "ENDATA":
		return p.finish()
	}
	return nil, p.fault("", "the file is truncated: it ends without ENDATA")
}

func (p *parser) readOpeningComment(comment string) {
	p.byPuLP = p.byPuLP || strings.HasPrefix(comment, "*SENSE:")
	p.byGLPK = p.byGLPK || strings.HasPrefix(comment, "*NON-ZEROS:")
	if strings.HasPrefix(comment, "*SENSE:MAX") {
		p.maximiseLine = p.line
	}
}

// isSeparateQ recognises COIN-OR's layout, in which Q follows a whole LP under a NAME of its own, to be loaded on request.
func isSeparateQ(lines []string) bool {
	next := slices.IndexFunc(lines[1:], func(line string) bool { return line != "" && line[0] != '*' })
	return strings.HasPrefix(lines[0], "NAME") && lines[next+1] == "QUADOBJ"
}

// finish settles what depends on the whole file.
func (p *parser) finish() (*File, error) {
	if p.maximiseLine > 0 {
		p.line, p.file.Maximise = p.maximiseLine, true
		p.warn("maximised", "the objective is maximised, as this comment says; other readers need an OBJSENSE section for that")
	}
	p.boundMarkedIntegers()
	if err := cmp.Or(p.checkSets("RHS"), p.checkSets("RANGES"), p.checkSets("BOUNDS"), p.buildQ()); err != nil {
		return nil, err
	}
	return p.build()
}

func (p *parser) begin(section string, arguments []string) error {
	p.section = section
	switch {
	case len(arguments) == 0 || isComment(arguments[0]) && section != "QSECTION":
	case section == "NAME":
		p.file.Name = strings.Join(arguments, " ")
	case section == "QSECTION" && arguments[0] != p.objective:
		return p.fault(arguments[0], noQuadraticRows)
	case strings.HasPrefix(section, "OBJ"):
		return p.record(arguments)
	}
	return nil
}

// fixedFields cuts a line at the columns of the original format. If text lies
// between the fields, the line is not in that format, and is split at its spaces.
func fixedFields(line string) (fields []string) {
	end := 0
	for _, span := range [...][2]int{{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}} {
		from, to := min(span[0], len(line)), min(span[1], len(line))
		if strings.TrimSpace(line[end:from]) != "" {
			return strings.Fields(line)
		}
		if field := strings.TrimSpace(line[from:to]); field != "" {
			fields = append(fields, field)
		}
		end = to
	}
	if end < len(line) && line[end] != ' ' {
		return strings.Fields(line)
	}
	return fields
}

func isComment(word string) bool { return word[0] == '$' || word[0] == '*' }

func (p *parser) record(fields []string) error {
	for i := 2; i < len(fields); i++ {
		if isComment(fields[i]) && !p.isRow(fields[i]) && !p.isColumn(fields[i]) {
			fields = fields[:i]
		}
	}
	if len(fields) == 0 {
		return p.fault("", "the line has no fields")
	}
	switch p.section {
	case "OBJSENSE", "OBJSENCE":
		p.maximiseLine = 0
		return p.setSense(fields[0])
	case "OBJNAME":
		p.objective = fields[0]
		return nil
	case "ROWS", "LAZYCONS", "USERCUTS":
		return p.addRow(fields, p.section == "USERCUTS")
	case "COLUMNS":
		return p.addColumn(fields)
	case "RHS", "RANGES":
		return p.addSides(p.section, fields)
	case "BOUNDS":
		return p.addBound(fields)
	case "QUADOBJ", "QSECTION", "QMATRIX":
		return p.addQuadratic(fields, p.section == "QMATRIX")
	}
	return p.fault(fields[0], "not an MPS file: a section such as NAME or ROWS must come first, or Minimize or Maximize in an LP file")
}
