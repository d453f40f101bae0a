package data

import (
	"math"
	"slices"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/table"
)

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
func (r *tableReader) chooseLayout(records []table.Record) {
	const enough = 100
	records = records[:min(len(records), enough)]
	lacks := "the label"
	if r.misfit(r.otherLayout.sources, records) < r.misfit(r.sources, records) {
		r.sources, r.label, lacks = r.otherLayout.sources, r.otherLayout.label, "the dropped column"
	}
	r.otherLayout = nil
	r.tell(diag.New("layout", "the table has no header and one column fewer than in training; by its values, it is taken to lack %s", lacks))
}

// misfit measures how far the cells lie from the means and categories of the columns that they would be.
func (r *tableReader) misfit(sources []int, records []table.Record) (sum float64) {
	for _, record := range records {
		cells, err := r.Cells(record)
		for i := 0; i < len(sources) && err == nil; i++ {
			var row Row
			c := &r.schema.Columns[i]
			if note, err := r.encoder.add(&row, i, cells[sources[i]]); err != nil || note == strayWord || note == unseenCategory {
				sum++
			} else if value := append(row.Values, 0)[0]; c.Categories == nil && value != c.Means[0] {
				sum += math.Abs(value-c.Means[0]) / (math.Abs(value) + math.Abs(c.Means[0]))
			}
		}
	}
	return sum
}
