package mps

import (
	"slices"
	"strings"

	"github.com/alfpgm/alsvm/internal/linalg/sparse"
)

func (p *parser) isNumber(token string) bool {
	_, err := p.number(token, true)
	return err == nil
}

func (p *parser) find(numbers map[string]int, kind, name string) (int, error) {
	number, found := numbers[name]
	if !found {
		return 0, p.fault(name, "there is no "+kind+" of that name")
	}
	return number, nil
}

// pairs visits the "name value" pairs that end a line.
func (p *parser) pairs(fields []string, kind string, mayBeInfinite bool, visit func(number int, name string, value float64) error) error {
	if len(fields) == 0 || len(fields)%2 == 1 {
		return p.fault(strings.Join(fields, " "), "expected pairs of a "+kind+" and a value")
	}
	numbers := p.rowNumbers
	if kind == "column" {
		numbers = p.columnNumbers
	}
	for ; len(fields) > 0; fields = fields[2:] {
		number, err := p.find(numbers, kind, fields[0])
		if err != nil {
			return err
		}
		value, err := p.number(fields[1], mayBeInfinite && number != objectiveRow)
		if err == nil {
			err = visit(number, fields[0], value)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) setSense(word string) error {
	sense := strings.ToUpper(word)
	p.file.Maximise = strings.HasPrefix(sense, "MAX")
	if !p.file.Maximise && !strings.HasPrefix(sense, "MIN") {
		return p.fault(word, "the sense is MIN or MAX")
	}
	return nil
}

func (p *parser) addRow(fields []string, isCut bool) error {
	kind := strings.ToUpper(fields[0])
	if len(fields) != 2 || !slices.Contains([]string{"N", "E", "L", "G"}, kind) {
		return p.fault(strings.Join(fields, " "), "a row is N, E, L or G, and a name")
	}
	name := fields[1]
	switch _, repeated := p.rowNumbers[name]; {
	case repeated:
		return p.fault(name, "the row is repeated")
	case isCut:
		p.rowNumbers[name] = ignoredRow
		p.warn("cuts-dropped", cutsDropped)
	case kind != "N":
		p.rowNumbers[name] = len(p.rows)
		p.rows, p.file.RowNames = append(p.rows, row{kind: kind}), append(p.file.RowNames, name)
	case p.objective == "" || p.objective == name:
		p.objective, p.rowNumbers[name] = name, objectiveRow
	default:
		p.rowNumbers[name] = ignoredRow
	}
	return nil
}

func (p *parser) addColumn(fields []string) error {
	if len(fields) == 3 && strings.EqualFold(fields[1], "'MARKER'") {
		marker := strings.ToUpper(strings.Trim(fields[2], "'"))
		p.inIntegers = marker == "INTORG"
		if !p.inIntegers && marker != "INTEND" {
			return p.fault(fields[2], "the marker is not supported")
		}
		return nil
	}
	// A line of two entries that is there twice is a copy. One entry twice may be two terms of a sum.
	if len(fields) == 5 && slices.Equal(fields, p.entries.lastLine) {
		p.warn("repeated-line", "the line repeats the one before, and is read once")
		return nil
	}
	p.entries.lastLine = fields
	j := p.column(fields[0])
	if p.inIntegers && p.columns[j].markedLine == 0 {
		p.columns[j].markedLine = p.line
		p.noteInteger(fields[0])
	}
	return p.pairs(fields[1:], "row", false, func(i int, name string, value float64) error {
		switch {
		case i == ignoredRow:
		case p.repeatsEntry(i, j):
			return p.fault(name, naming("column %s has this row twice"+addOrChoose, fields[0]))
		case i == objectiveRow:
			p.columns[j].cost, p.columns[j].hasCost = value, true
		default:
			p.a = append(p.a, sparse.Entry{Row: i, Column: j, Value: value})
		}
		return nil
	})
}

const addOrChoose = ", and readers differ on whether to add the values; give one entry"

// An entryLog finds repeats in COLUMNS.
type entryLog struct {
	lastLine []string
	places   map[[2]int]bool // made only once a column's entries do not stand together
}

func (p *parser) repeatsEntry(i, j int) bool {
	if i == objectiveRow {
		return p.columns[j].hasCost
	}
	log := &p.entries
	if log.places == nil && j == len(p.columns)-1 {
		repeated := p.rows[i].lastColumn == j+1
		p.rows[i].lastColumn = j + 1
		return repeated
	}
	if log.places == nil {
		log.places = map[[2]int]bool{}
		for _, e := range p.a {
			log.places[[2]int{e.Row, e.Column}] = true
		}
	}
	repeated := log.places[[2]int{i, j}]
	log.places[[2]int{i, j}] = true
	return repeated
}
