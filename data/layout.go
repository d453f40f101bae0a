package data

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/table"
)

// match finds a model's columns in this table. For a schema without any, it makes one of plain numbers.
func (d *decoder) match(s *Schema) (*Schema, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	switch {
	case len(s.Columns) == 0 && d.settings.FillMissing:
		return nil, errors.New("the model was not trained on a table, so it has no means for missing cells")
	case len(s.Columns) == 0:
		s, d.sources = &Schema{Width: d.Width, Lenient: true}, d.featureColumns()
		for _, at := range d.sources {
			s.Columns, s.Transform = append(s.Columns, d.column(at)), append(s.Transform, new(numberStep))
		}
		return s, nil
	case d.Names != nil && slices.ContainsFunc(s.Columns, func(c Column) bool { return c.Name != "" }):
		return s, d.matchNames(s)
	}
	return s, d.matchPositions(s)
}

func (d *decoder) matchNames(s *Schema) (err error) {
	names, taken := d.directory(), map[int]bool{}
	for _, c := range s.Columns {
		at, err := names.find(c.Name)
		if c.Name == "" && (err != nil || at < 0) && c.Position <= d.Width && d.Names[c.Position-1] == "" {
			at, err = c.Position-1, nil
		}
		if err != nil {
			return err
		}
		if at < 0 || at == d.label || taken[at] {
			return diag.New("no-column", "the model needs the column %v; %w", c, d.listColumns())
		}
		d.sources, taken[at] = append(d.sources, at), true
	}
	if d.settings.Label == "" && s.Label.Position > 0 {
		d.label, err = names.find(s.Label.Name)
		if slices.Contains(d.sources, d.label) {
			d.label = -1
		}
	}
	return err
}

// matchPositions takes the training table's layout, that without its label, or the features alone.
func (d *decoder) matchPositions(s *Schema) error {
	rest := d.featureColumns()
	lacksLabel := len(rest) == s.Width-1 && s.Label.Position > 0
	lacksUnused := len(s.Unused) > 0 && len(rest) == len(s.Columns)+1 && s.Label.Position > 0 && d.settings.Label == ""
	switch {
	case len(rest) == len(s.Columns):
		d.sources = rest
	case d.Width == s.Width && d.label < 0:
		rest, lacksLabel = nil, false
		for at := range d.Width {
			rest = append(rest, at)
		}
		if d.settings.Label == "" {
			d.label = s.Label.Position - 1
		}
	case lacksUnused && lacksLabel:
		d.otherLayout = withoutUnused(s, rest)
	case lacksUnused:
		l := withoutUnused(s, rest)
		d.sources, d.label = l.sources, l.label
	case !lacksLabel:
		return fmt.Errorf("the table has %d columns, but the model was trained on %d, of which %d are features; without names on both sides they are matched by position", d.Width, s.Width, len(s.Columns))
	}
	for _, c := range s.Columns[len(d.sources):] {
		at := c.Position - 1
		if lacksLabel && c.Position > s.Label.Position {
			at--
		}
		d.sources = append(d.sources, rest[at])
	}
	return nil
}

// A layout says where a table has a schema's columns and its label.
type layout struct {
	sources []int
	label   int
}

// withoutUnused returns the layout of a table that has only the features and the label, in their first order.
func withoutUnused(s *Schema, columns []int) *layout {
	at := slices.IndexFunc(s.Columns, func(c Column) bool { return c.Position > s.Label.Position })
	if at < 0 {
		at = len(s.Columns)
	}
	return &layout{slices.Delete(slices.Clone(columns), at, at+1), columns[at]}
}

// chooseLayout settles, by the cells, whether a table without names lacks the label or the one dropped column.
func (d *decoder) chooseLayout(records []table.Record) {
	const enough = 100
	records = records[:min(len(records), enough)]
	lacks := "the label"
	if d.misfit(d.otherLayout.sources, records) < d.misfit(d.sources, records) {
		d.sources, d.label, lacks = d.otherLayout.sources, d.otherLayout.label, "the dropped column"
	}
	d.otherLayout = nil
	d.tell(diag.New("layout", "the table has no header and one column fewer than in training; by its values, it is taken to lack %s", lacks))
}

// misfit measures how far the cells lie from the means and categories of the columns that they would be.
func (d *decoder) misfit(sources []int, records []table.Record) (sum float64) {
	for _, record := range records {
		cells, err := d.Cells(record)
		for i := 0; i < len(sources) && err == nil; i++ {
			c, note, err := d.cells.read(i, cells[sources[i]])
			if err != nil || note == strayWord || note == unseenCategory || note == unseenText {
				sum++
			} else if step, ok := d.schema.Transform[i].(*numberStep); ok && !c.Missing && c.Number != step.Fill {
				sum += math.Abs(c.Number-step.Fill) / (math.Abs(c.Number) + math.Abs(step.Fill))
			}
		}
	}
	return sum
}
