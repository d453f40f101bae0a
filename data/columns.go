package data

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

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
	prose
)

// names lists those that the table's header should have.
func (s ReadSettings) names() (names []string) {
	for _, name := range slices.Concat([]string{s.Label}, s.Ignore, s.Categorical, s.Numeric, s.Text) {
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

// A directory finds columns by their exact names, or else without letter case and spacing, or as R renames them.
type directory struct{ exact, folded, dotted map[string][]int }

// dottedName is R's make.names, in lower case: leaf.length for "leaf length", and x2020 for "2020".
func dottedName(name string) string {
	if first, _ := utf8.DecodeRuneInString(name); name != "" && !unicode.IsLetter(first) && first != '.' {
		name = "x" + name
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' {
			return unicode.ToLower(r)
		}
		return '.'
	}, name)
}

func (r *tableReader) directory() directory {
	d := directory{map[string][]int{}, map[string][]int{}, map[string][]int{}}
	for at, name := range r.Names {
		if r.roles[at] != ignored {
			d.exact[name], d.folded[table.Fold(name)] = append(d.exact[name], at), append(d.folded[table.Fold(name)], at)
			d.dotted[dottedName(name)] = append(d.dotted[dottedName(name)], at)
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
	if len(found) == 0 { // one of the two names must be R's already, or "price $" would match "price €"
		found = d.folded[table.Fold(dottedName(name))]
	}
	if len(found) == 0 && strings.EqualFold(name, dottedName(name)) {
		found = d.dotted[dottedName(name)]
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
	for kind, names := range [][]string{ignored: s.Ignore, categorical: s.Categorical, numeric: s.Numeric, prose: s.Text} {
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
		} else if err == nil && r.roles[r.label] == prose {
			err = fmt.Errorf("column %v is both the label and prose", r.column(r.label))
		}
	case s.Schema == nil || len(s.Schema.Columns) == 0:
		if rest := slices.DeleteFunc(r.featureColumns(), func(at int) bool { return r.roles[at] == prose }); len(rest) > 0 {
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
