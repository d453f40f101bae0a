package models

import (
	"sync"

	"github.com/alfpgm/alsvm/data"
)

// records is what a model prepares for named fields, the first time.
type records struct {
	prepare sync.Once
	encoder *data.RecordEncoder
	invalid error
	rows    sync.Pool
}

// PredictRecord predicts one row of a table, given as the text of each cell by its column's
// name, or by its number if it has none. It returns the label or value, and the class's
// name or else the value's digits.
//
// Cells are read as in a file, but without warnings: a category that training did not see counts as a rare
// one, a number beyond the training range as its scaling says, and a model that fills missing cells fills those that
// are empty or marked as NA. It is an error if a number is anything else, no cell is known, a name is unknown, or a
// column that the model needs is absent. The label and the columns in [data.Schema.Unused] may be present.
func (m *Model) PredictRecord(record map[string]string) (label float64, name string, err error) {
	if m == nil {
		return 0, "", errNoModel
	}
	r := &m.records
	r.prepare.Do(func() {
		r.rows.New = func() any { return new(data.Row) }
		r.encoder, r.invalid = data.NewRecordEncoder(m.Schema)
	})
	if r.invalid != nil {
		return 0, "", r.invalid
	}
	row := r.rows.Get().(*data.Row)
	defer r.rows.Put(row)
	row.Indices, row.Values = row.Indices[:0], row.Values[:0]
	err = r.encoder.AppendRow(row, record)
	if err == nil {
		label, err = m.Predict(*row)
	}
	if err != nil {
		return 0, "", err
	}
	return label, m.Schema.LabelName(label), nil
}
