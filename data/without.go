package data

import (
	"errors"
	"slices"
)

// Without returns the set as if reading had dropped the column at a position, for the given reason. Its features
// are numbered anew. A set is returned as it is if the column gives no features, or the only ones.
func (s *Set) Without(position int, reason string) (*Set, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	if !s.followsFrame() {
		return nil, errors.New("a column can only be dropped from the rows of a table as it was read")
	}
	at := slices.IndexFunc(s.Schema.Columns, func(c Column) bool { return c.Position == position })
	if at < 0 || len(s.Schema.Columns) == 1 {
		return s, nil
	}
	set, schema, name := *s, *s.Schema, s.Schema.Columns[at].Name
	schema.Columns, schema.Transform = slices.Delete(slices.Clone(schema.Columns), at, at+1), slices.Delete(slices.Clone(schema.Transform), at, at+1)
	if schema.Tidy {
		schema.Unused = append(slices.Clone(schema.Unused), Column{Name: name, Position: position})
	}
	set.Schema, set.Dropped = &schema, append(slices.Clone(s.Dropped), DroppedColumn{position, name, reason})
	slices.SortFunc(set.Dropped, func(a, b DroppedColumn) int { return a.Position - b.Position })
	var err error
	set.Rows, err = schema.encode(s.Frame)
	return &set, err
}
