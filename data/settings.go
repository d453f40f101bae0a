package data

import (
	"slices"

	"github.com/alfpgm/alsvm/data/diag"
)

// NoLabel is the [ReadSettings.Label] of a table without a label column.
const NoLabel = "none"

// ReadSettings say what a table does not show by itself. The zero value works.
// A column is given by its name, or by its number from 1.
type ReadSettings struct {
	Label       string // by default the last column that is not ignored
	Ignore      []string
	Categorical []string // columns of categories, even if they look like numbers or identifiers
	Numeric     []string // columns of numbers, even if they look like identifiers
	Text        []string // columns of prose, whatever they look like

	// Tidy decides what would otherwise be refused, where the data settles it. It finds the label by
	// its name, drops identifiers, and constant or empty columns, fills missing
	// cells, and leaves out rows without a label. The other settings override it.
	Tidy bool
	// SkipUnlabelled leaves out the rows that have no label. With a Schema, Tidy does not imply it.
	SkipUnlabelled bool

	FillMissing      bool // give a cell without a value its column's mean, and mark it by a feature
	Header, NoHeader bool // by default the first row is compared with those below it
	Decimal          byte // '.' or ','; by default the Schema's, or the one that the numbers show
	// Dates is the order in the like of 3/4/2024: "dmy", "mdy" or "ymd". By default it is
	// the Schema's, or the one that the whole column shows.
	Dates string
	// Encoding is a text file's, by its name on the web, such as "windows-1252". By default
	// it is UTF-8. A byte-order mark overrides it. Bytes that do not fit are an error.
	Encoding string
	// Sheet is a workbook's, by its name or its number from 1. By default it is the active one.
	Sheet string

	// Schema, if set, is a model's. Columns are then matched to it, by name if both have
	// names, and the label may be absent. An empty one takes all columns as numbers.
	Schema *Schema
	// Warn, if set, is told how doubtful cells and columns were read.
	Warn func(*diag.Message)
}

// Ignoring returns the settings with one more column to ignore, unless they give it a role already.
func (s ReadSettings) Ignoring(column string) ReadSettings {
	if column != "" && !slices.Contains(slices.Concat(s.Ignore, s.Categorical, s.Numeric, []string{s.Label}), column) {
		s.Ignore = append(slices.Clone(s.Ignore), column)
	}
	return s
}
