package mps

import "github.com/alfpgm/alsvm/internal/linalg/sparse"

// A triangleEntry lies off the diagonal, in a section that should hold one triangle of Q.
type triangleEntry struct {
	sparse.Entry
	line int
}

// completeTriangle adds the mirror entries. Some writers list the whole of Q in
// such a section, which shows in that every entry already has an equal mirror.
func (b *builder) completeTriangle() error {
	given := make(map[[2]int]float64, len(b.triangle))
	var mirrored *triangleEntry
	for at, e := range b.triangle {
		given[[2]int{e.Row, e.Column}] += e.Value
		if _, found := given[[2]int{e.Column, e.Row}]; found && mirrored == nil {
			mirrored = &b.triangle[at]
		}
	}
	if mirrored == nil {
		for _, e := range b.triangle {
			b.q = append(b.q, sparse.Entry{Row: e.Column, Column: e.Row, Value: e.Value})
		}
		return nil
	}
	b.line = mirrored.line
	names := b.file.ColumnNames[mirrored.Row] + " " + b.file.ColumnNames[mirrored.Column]
	for place, value := range given {
		if given[[2]int{place[1], place[0]}] != value {
			return b.fault(names, "the mirror entry is given too, but the section holds neither one triangle nor a whole symmetric matrix")
		}
	}
	b.warn("the mirror of %s is given too, so the section is read as the whole of Q, like QMATRIX; some readers add the two", names)
	return nil
}
