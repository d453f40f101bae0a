package data

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/table"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/setting"
)

// A role is what the settings say of a column.
type role int

const (
	inferred role = iota
	ignored
	categorical
	numeric
)

// names lists those that the table's header should have.
func (s ReadSettings) names() (names []string) {
	for _, name := range slices.Concat([]string{s.Label}, s.Ignore, s.Categorical, s.Numeric) {
		if _, err := strconv.Atoi(name); err != nil && name != "" && name != NoLabel {
			names = append(names, name)
		}
	}
	for i := 0; s.Schema != nil && i < len(s.Schema.Columns); i++ {
		names = append(names, s.Schema.Columns[i].Name)
	}
	return names
}

func (r *tableReader) column(at int) Column {
	if r.Names == nil {
		return Column{Position: at + 1}
	}
	return Column{Name: r.Names[at], Position: at + 1}
}

// A directory finds columns by their exact names, or else without letter case and spacing.
type directory struct{ exact, folded map[string][]int }

func (r *tableReader) directory() directory {
	d := directory{map[string][]int{}, map[string][]int{}}
	for at, name := range r.Names {
		if r.roles[at] != ignored {
			d.exact[name], d.folded[table.Fold(name)] = append(d.exact[name], at), append(d.folded[table.Fold(name)], at)
		}
	}
	return d
}

// find returns −1 if no column has the name.
func (d directory) find(name string) (int, error) {
	found := d.exact[name]
	if len(found) == 0 {
		found = d.folded[table.Fold(name)]
	}
	switch len(found) {
	case 0:
		return -1, nil
	case 1:
		return found[0], nil
	}
	return -1, duplicateError(found[0], found[1], name)
}

func duplicateError(kept, other int, name string) error {
	return diag.New("duplicate-name", "columns %d and %d are both named %s; rename one, or use %s", min(kept, other)+1, max(kept, other)+1, text.Quote(name), setting.Ignore.Column(other+1))
}

// lookUp finds a column that the settings give by name or number.
func (r *tableReader) lookUp(d directory, name string) (int, error) {
	at, err := d.find(name)
	if number, notNumber := strconv.Atoi(name); at < 0 && notNumber == nil && number >= 1 && number <= r.Width {
		return number - 1, nil
	}
	if at < 0 && err == nil {
		err = diag.New("no-column", "there is no column %s; %w", text.Quote(name), r.listColumns())
	}
	return at, err
}

func (r *tableReader) listColumns() error {
	if r.Names == nil {
		return diag.New("no-column", "the table has %d columns and no header (%v says that it has one)", r.Width, setting.Header)
	}
	columns := make([]Column, r.Width)
	for at := range columns {
		columns[at] = r.column(at)
	}
	return fmt.Errorf("the columns are %s", listSome(columns))
}

func (r *tableReader) assignRoles() (err error) {
	s := r.settings
	r.roles, r.label = make([]role, r.Width), -1
	d := r.directory()
	for kind, names := range [][]string{ignored: s.Ignore, categorical: s.Categorical, numeric: s.Numeric} {
		for _, name := range names {
			at, err := r.lookUp(d, name)
			if err != nil {
				return err
			}
			if r.roles[at] != inferred && r.roles[at] != role(kind) {
				return fmt.Errorf("column %v is given two roles", r.column(at))
			}
			r.roles[at] = role(kind)
		}
	}
	switch {
	case s.Label == NoLabel && d.exact[NoLabel] == nil:
	case s.Label != "":
		r.label, err = r.lookUp(d, s.Label)
		if err == nil && r.roles[r.label] == ignored {
			err = fmt.Errorf("column %v is both the label and ignored", r.column(r.label))
		}
	case s.Schema == nil || len(s.Schema.Columns) == 0:
		if rest := r.featureColumns(); len(rest) > 0 {
			r.label = rest[len(rest)-1]
		}
	}
	if r.RowNames && s.Schema != nil && r.label != 0 && r.roles[0] == inferred {
		r.roles[0] = ignored
	}
	if err == nil && len(r.featureColumns()) == 0 {
		err = errors.New("the table has no column left for features")
	}
	return err
}

func (r *tableReader) featureColumns() (columns []int) {
	for at, kind := range r.roles {
		if kind != ignored && at != r.label {
			columns = append(columns, at)
		}
	}
	return columns
}

// match finds a model's columns in this table.
func (r *tableReader) match(s *Schema) (err error) {
	if err := s.Validate(); err != nil {
		return err
	}
	switch {
	case len(s.Columns) == 0:
		if r.settings.FillMissing {
			return errors.New("the model was not trained on a table, so it has no means for missing cells")
		}
		s, r.sources = &Schema{Width: r.Width}, r.featureColumns()
		for _, at := range r.sources {
			c := r.column(at)
			c.Means = []float64{0}
			s.Columns = append(s.Columns, c)
		}
	case r.Names != nil && slices.ContainsFunc(s.Columns, func(c Column) bool { return c.Name != "" }):
		err = r.matchNames(s)
	default:
		err = r.matchPositions(s)
	}
	r.adopt(*s)
	return err
}

func (r *tableReader) matchNames(s *Schema) (err error) {
	d := r.directory()
	for _, c := range s.Columns {
		at, err := d.find(c.Name)
		if c.Name == "" && (err != nil || at < 0) && c.Position <= r.Width && r.Names[c.Position-1] == "" {
			at, err = c.Position-1, nil
		}
		if err != nil {
			return err
		}
		if at < 0 || at == r.label {
			return diag.New("no-column", "the model needs the column %v; %w", c, r.listColumns())
		}
		r.sources = append(r.sources, at)
	}
	if r.settings.Label == "" && s.Label.Position > 0 {
		r.label, err = d.find(s.Label.Name)
		if slices.Contains(r.sources, r.label) {
			r.label = -1
		}
	}
	return err
}

// matchPositions takes the training table's layout, that without its label, or the features alone.
func (r *tableReader) matchPositions(s *Schema) error {
	rest := r.featureColumns()
	lacksLabel := len(rest) == s.Width-1 && s.Label.Position > 0
	lacksUnused := len(s.Unused) > 0 && len(rest) == len(s.Columns)+1 && s.Label.Position > 0 && r.settings.Label == ""
	switch {
	case len(rest) == len(s.Columns):
		r.sources = rest
	case r.Width == s.Width && r.label < 0:
		rest, lacksLabel = nil, false
		for at := range r.Width {
			rest = append(rest, at)
		}
		if r.settings.Label == "" {
			r.label = s.Label.Position - 1
		}
	case lacksUnused && lacksLabel:
		r.otherLayout = withoutUnused(s, rest)
	case lacksUnused:
		l := withoutUnused(s, rest)
		r.sources, r.label = l.sources, l.label
	case !lacksLabel:
		return fmt.Errorf("the table has %d columns, but the model was trained on %d, of which %d are features; without names on both sides they are matched by position", r.Width, s.Width, len(s.Columns))
	}
	for _, c := range s.Columns[len(r.sources):] {
		at := c.Position - 1
		if lacksLabel && c.Position > s.Label.Position {
			at--
		}
		r.sources = append(r.sources, rest[at])
	}
	return nil
}
