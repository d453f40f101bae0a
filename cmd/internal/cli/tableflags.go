package cli

import (
	"io"
	"strings"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/text"
)

// tableOptions are the flags of every command that reads data.
type tableOptions struct {
	data.ReadSettings
	notices []*diag.Message // about the files read so far
}

func (o *tableOptions) addTableFlags(f *flags) {
	f.StringVar(&o.Label, "label", "", "a table's label `COLUMN`, by name or number, or none (default: the last)")
	f.StringSliceVar(&o.Ignore, "ignore", nil, "drop these `COLUMNS`")
	f.StringSliceVar(&o.Categorical, "categorical", nil, "take these `COLUMNS` as categories")
	f.StringSliceVar(&o.Numeric, "numeric", nil, "take these `COLUMNS` as numbers")
	f.StringSliceVar(&o.Text, "text", nil, "take these `COLUMNS` as prose")
	f.addWords("missing", "`WHAT` an empty or NA cell gives: error, or its column's mean", []string{"error", "mean"}, func(i int) { o.FillMissing = i == 1 })
	f.BoolVar(&o.SkipUnlabelled, "skip-unlabelled", false, "leave out a table's rows that have no label, except in predicting")
	orders := []string{"auto", "dmy", "mdy", "ymd"}
	f.addWords("dates", "the `ORDER` in a date such as 3/4/2024: auto, dmy, mdy or ymd", orders, func(i int) { o.Dates = strings.TrimPrefix(orders[i], "auto") })
	f.StringVar(&o.Sheet, "sheet", "", "a workbook's `SHEET`, by name or number (default: the active one)")
	f.addEncoding(&o.Encoding)
	f.addWords("header", "`WHETHER` a table's first row names the columns: auto, yes or no", []string{"auto", "yes", "no"}, func(i int) { o.Header, o.NoHeader = i == 1, i == 2 })
	f.addWords("decimal", "a table's decimal `MARK`: auto, point or comma", []string{"auto", "point", "comma"}, func(i int) { o.Decimal = "\x00.,"[i] })
}

// forModel makes later tables be matched to a model's columns. A model without any takes them in order.
func (o *tableOptions) forModel(schema *data.Schema) {
	o.Schema = schema
	if schema == nil {
		o.Schema = new(data.Schema)
	}
}

func (o *tableOptions) settingsFor(path string) data.ReadSettings {
	s := o.ReadSettings
	s.Warn = func(m *diag.Message) { o.notices = append(o.notices, diag.Of(text.InFile(displayName(path), m))) }
	return s
}

func (o *tableOptions) readData(path string) (*data.Set, error) {
	return readInput(path, func(r io.Reader) (*data.Set, error) { return o.readFrom(path, r) })
}

func (o *tableOptions) readFrom(path string, r io.Reader) (*data.Set, error) {
	set, err := o.settingsFor(path).Read(r)
	if err == nil {
		set.Source = displayName(path)
	}
	return set, err
}
