package mps

import "github.com/alfpgm/alsvm/internal/linalg/sparse"

type quadraticEntry struct {
	sparse.Entry
	line  int
	whole bool // its section holds both triangles
}

func (p *parser) addQuadratic(fields []string, whole bool) error {
	i, err := p.find(p.columnNumbers, "column", fields[0])
	if err != nil {
		return err
	}
	return p.pairs(fields[1:], "column", false, func(j int, _ string, value float64) error {
		p.quadratic = append(p.quadratic, quadraticEntry{sparse.Entry{Row: i, Column: j, Value: value}, p.line, whole})
		return nil
	})
}

// buildQ mirrors a triangle. Some writers list the whole of Q in a section
// for one triangle, which shows in that every entry has an equal mirror.
func (p *parser) buildQ() error {
	blame := func(e *quadraticEntry) string {
		p.line = e.line
		return p.file.ColumnNames[e.Row] + " " + p.file.ColumnNames[e.Column]
	}
	given := make(map[[2]int]float64, len(p.quadratic))
	var mirrored *quadraticEntry
	for at := range p.quadratic {
		e := &p.quadratic[at]
		if _, found := given[[2]int{e.Row, e.Column}]; found {
			return p.fault(blame(e), "the entry is given twice"+addOrChoose)
		}
		if _, found := given[[2]int{e.Column, e.Row}]; found && !e.whole && mirrored == nil {
			mirrored = e
		}
		given[[2]int{e.Row, e.Column}] = e.Value
	}
	for at := range p.quadratic {
		e := &p.quadratic[at]
		p.q = append(p.q, e.Entry)
		if !e.whole && mirrored == nil {
			if e.Row != e.Column {
				p.q = append(p.q, sparse.Entry{Row: e.Column, Column: e.Row, Value: e.Value})
			}
			continue
		}
		switch mirror := given[[2]int{e.Column, e.Row}]; {
		case e.whole && mirror == 0 && e.Value != 0:
			return p.fault(blame(e), "QMATRIX holds both triangles, but the mirror entry is missing; add it, or call the section QUADOBJ")
		case !e.whole && mirror != e.Value:
			return p.fault(blame(mirrored), "the mirror entry is given too, but the section holds neither one triangle nor a whole symmetric matrix")
		}
	}
	if mirrored != nil {
		p.warn("mirrored-entry", "the mirror of %s is given too, so the section is read as the whole of Q, like QMATRIX; some readers add the two", blame(mirrored))
	}
	return nil
}
