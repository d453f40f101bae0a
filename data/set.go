// Package data holds labelled rows, and scales them. It reads tables in CSV, TSV, ARFF and
// (with package xlsx) workbooks, and reads and writes LIBSVM's format:
//
//	label index:value index:value …
//
// Rows are sparse, so memory follows the number of stored values and not the
// largest index. Rows may share their memory, above all their indices.
//
// A table is read into a [Frame] of typed columns. A transform, fitted to some of its
// rows, turns them into features. A model keeps both how the cells are read and the transform, as its [Schema].
package data

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/internal/format/atomicfile"
)

// A Row is a sparse vector. An absent feature is zero.
type Row struct {
	Indices []int32 // not negative, and strictly rising
	Values  []float64
}

// DenseRow returns the nonzero values as features 1, 2, ….
func DenseRow(values ...float64) Row {
	var row Row
	for i, value := range values {
		put(&row, int32(i+1), value)
	}
	return row
}

// Validate returns an error unless the indices rise and the values are finite.
func (r Row) Validate() error {
	if r.isRagged() {
		return fmt.Errorf("%d indices for %d values", len(r.Indices), len(r.Values))
	}
	last, values := int32(-1), r.Values[:len(r.Indices)]
	for i, index := range r.Indices {
		if index <= last {
			return fmt.Errorf("index %d is negative, repeated or out of order", index)
		}
		if !finite(values[i]) {
			return fmt.Errorf("feature %d is %v", index, values[i])
		}
		last = index
	}
	return nil
}

func (r Row) isRagged() bool { return len(r.Indices) != len(r.Values) }

func finite(value float64) bool { return math.Abs(value) <= math.MaxFloat64 }

// A Set is a list of rows, each with a label.
type Set struct {
	Rows   []Row
	Labels []float64 // NaN where a table read for prediction has none
	// Weights, if not nil, makes each row count as that many. They must not be negative.
	Weights []float64

	// Schema, if the rows came from a table, says what the features and labels stand for.
	Schema *Schema

	// Frame, if the rows came from a table, has the cells of which the schema's transform made them.
	Frame *Frame

	// Dropped lists the columns that the reader chose to leave out, but not those that it was told to ignore.
	Dropped []DroppedColumn
	// Skipped counts the rows of the table that were left out.
	Skipped int
	// SummaryLines are those of them that are among the Summaries of the schema that the table was read with.
	SummaryLines []int

	// Source and Lines say where the rows came from, for errors. Both are optional.
	Source string
	Lines  []int
	// Readers are those who may read the file that was loaded. A model or checkpoint of the rows is saved for no others.
	Readers atomicfile.Readers

	fault error // of the call to Subset that made it
}

// A DroppedColumn is one that a model could not learn from.
type DroppedColumn struct {
	Position int    // counted from 1
	Name     string // empty without a header
	Reason   string // a phrase, such as "identifies the row"
}

var errNoSet = errors.New("the data set has no rows")

// Validate returns an error unless the set has rows, each valid and with a finite label, and any schema is valid.
func (s *Set) Validate() error {
	err := s.validateRows()
	if err != nil || s.Schema == nil {
		return err
	}
	if err := s.Schema.Validate(); err != nil {
		return fmt.Errorf("the data set's schema: %w", err)
	}
	return nil
}

// validateLengths returns an error unless each list is absent, or has an entry for each of so many rows.
func (s *Set) validateLengths(rows int) error {
	switch {
	case s.fault != nil:
		return s.fault
	case len(s.Labels) > 0 && len(s.Rows) > 0 && len(s.Labels) != len(s.Rows):
		return s.labelCountError()
	case s.Weights != nil && len(s.Weights) != rows:
		return fmt.Errorf("the data set has %d weights for %d rows", len(s.Weights), rows)
	}
	return nil
}

func (s *Set) labelCountError() error {
	return fmt.Errorf("the data set has %d labels for %d rows", len(s.Labels), len(s.Rows))
}

// validateShape checks all that is needed to go through the rows. They may lack labels.
func (s *Set) validateShape() error {
	if s == nil {
		return errNoSet
	}
	if err := s.validateLengths(len(s.Rows)); err != nil {
		return err
	}
	if at := slices.IndexFunc(s.Rows, Row.isRagged); at >= 0 {
		return s.Locate(&RowError{Row: at, Err: s.Rows[at].Validate()})
	}
	return nil
}

func (s *Set) validateRows() error {
	switch {
	case s == nil || len(s.Rows) == 0 && s.fault == nil:
		return errNoSet
	case len(s.Labels) != len(s.Rows):
		return s.labelCountError()
	}
	if err := s.validateLengths(len(s.Rows)); err != nil {
		return err
	}
	for i, row := range s.Rows {
		err := row.Validate()
		if !finite(s.Labels[i]) {
			err = fmt.Errorf("the label is %v", s.Labels[i])
		} else if weight := s.Weight(i); weight < 0 || !finite(weight) {
			err = fmt.Errorf("the weight is %v", weight)
		}
		if err != nil {
			return s.Locate(&RowError{Row: i, Err: err})
		}
	}
	return nil
}

// Weight returns that of row i: 1 in a set without weights, and NaN if its weights have no such row.
func (s *Set) Weight(i int) float64 {
	switch {
	case s == nil || s.Weights == nil:
		return 1
	case i < 0 || i >= len(s.Weights):
		return math.NaN()
	}
	return s.Weights[i]
}

// Subset returns the given rows in the given order. It shares their memory. If one does not exist, or
// the set's lists differ in length, the result has no rows, and [Set.Validate] and all that take a set give the cause.
func (s *Set) Subset(rows []int) *Set {
	if s == nil {
		return &Set{fault: errNoSet}
	}
	count := max(len(s.Rows), len(s.Labels))
	fault := s.validateLengths(count)
	if at := slices.IndexFunc(rows, func(row int) bool { return row < 0 || row >= count }); at >= 0 && fault == nil {
		fault = fmt.Errorf("a subset asks for row %d, but the data set has %d, counted from 0", rows[at], count)
	}
	if fault != nil {
		return &Set{Schema: s.Schema, Source: s.Source, fault: fault}
	}
	subset := &Set{Rows: pick(s.Rows, rows), Labels: pick(s.Labels, rows), Weights: pick(s.Weights, rows), Schema: s.Schema, Source: s.Source, Readers: s.Readers}
	if len(s.Lines) == count {
		subset.Lines = pick(s.Lines, rows)
	}
	if s.Frame != nil && s.Frame.Len() == count {
		subset.Frame = s.Frame.subset(rows)
	}
	return subset
}

func pick[T any](values []T, rows []int) []T {
	if len(values) == 0 || len(rows) == 0 {
		return nil
	}
	return convert(rows, func(row int) T { return values[row] })
}

// A RowError is a fault in one of a list of rows.
type RowError struct {
	Row int // counted from 0
	Err error
}

func (e *RowError) Error() string {
	if e == nil {
		return fmt.Sprint(nil)
	}
	return fmt.Sprintf("row %d: %v", e.Row, e.Err)
}

// Unwrap returns the cause.
func (e *RowError) Unwrap() error {
	if e == nil {
		return nil
	}
	return e.Err
}

// Locate restates a [RowError] about the set's rows with the file and the line,
// where the set knows them. It returns any other error as it is.
func (s *Set) Locate(err error) error {
	fault, ok := errors.AsType[*RowError](err)
	if !ok || fault == nil || s == nil {
		return err
	}
	if len(s.Lines) == len(s.Rows) && fault.Row >= 0 && fault.Row < len(s.Lines) {
		err = fmt.Errorf("line %d: %w", s.Lines[fault.Row], fault.Err)
	}
	if s.Source != "" {
		err = fmt.Errorf("%s: %w", s.Source, err)
	}
	return err
}
