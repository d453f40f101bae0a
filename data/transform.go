package data

import (
	"fmt"
	"math"
	"reflect"
	"slices"
)

// A Step turns the cells of one column into features. It is fitted to some rows, and a schema's transform has one for
// each column. A model stores its tag, and its fields as JSON, and applies its [Scaling] to the features.
type Step interface {
	Tag() string

	suits(*Column) bool
	features(*Column) []Feature
	// append adds a cell's nonzero features in rising order. The step's first feature has the given index.
	append(dst *Row, first int32, c Cell)
	// marksMissing reports whether a feature tells that the cell is missing.
	marksMissing() bool
}

// NewStep returns an empty step for a model's reader to fill, or nil if none has the tag.
func NewStep(tag string) Step {
	for _, step := range []Step{new(numberStep), new(categoryStep), new(timeStep), new(textStep)} {
		if step.Tag() == tag {
			return step
		}
	}
	return nil
}

// A Feature is one of those that a step makes of a column.
type Feature struct {
	Column *Column
	Part   string // such as `= "red"`, or empty for the cell as it stands
	Scale  FeatureScale
}

// A FeatureScale says what a scaling may do to a feature.
type FeatureScale int

// The scales of features.
const (
	Measured  FeatureScale = iota // it is shifted, scaled, and kept within its training range
	Indicator                     // it is 0 or 1, and is not shifted, so that rows stay sparse
	Prescaled                     // it has its size already
)

// String names the column, and the part of it.
func (f Feature) String() string {
	if f.Part == "" {
		return fmt.Sprintf("column %v", f.Column)
	}
	return fmt.Sprintf("column %v %s", f.Column, f.Part)
}

var missingFeature = Feature{Part: "is missing", Scale: Indicator}

// A sample is the cells of one column in the rows that a step is fitted to.
type sample struct {
	values         []float64 // each Cell.Number that is neither zero nor missing, in the order of the rows
	zeros, missing int
	words          []string // Cell.Text is words[Cell.Number−1]
}

// placesIn returns the index that each of the columns has in the frame's rows. They are too few if it is of another table.
func (s *Schema) placesIn(f *Frame) (indices []int32) {
	for i, c := range f.columns {
		if n := len(indices); n < len(s.Columns) && s.Columns[n].Position == c.Position && s.Columns[n].Kind == c.Kind && len(s.Columns[n].Categories) == len(c.Categories) {
			indices = append(indices, int32(i+1))
		}
	}
	return indices
}

// fitTo returns the schema with a transform that has seen only the frame's rows.
func (s *Schema) fitTo(f *Frame) *Schema {
	fitted, indices := *s, s.placesIn(f)
	fitted.Transform = make([]Step, len(s.Columns))
	for i, stored := range byIndex(f.allRows, indices) {
		values := slices.DeleteFunc(stored, math.IsNaN)
		cells := sample{values: values, zeros: f.Len() - len(stored), missing: len(stored) - len(values), words: f.words[indices[i]-1]}
		fitted.Transform[i] = s.Columns[i].Kind.rules().fit(&s.Columns[i], cells)
	}
	return &fitted
}

// firstFeatures returns the index of each column's first feature.
func (s *Schema) firstFeatures() (first []int32) {
	next := 1
	for i, step := range s.Transform {
		first, next = append(first, int32(next)), next+len(step.features(&s.Columns[i]))
	}
	return first
}

// encode applies the transform to the frame's rows.
func (s *Schema) encode(f *Frame) ([]Row, error) {
	if err := makeRoomForRows(f.Len()); err != nil {
		return nil, err
	}
	first, steps := s.firstFeatures(), slices.Repeat([]int{-1}, len(f.columns)+1)
	var zeros []int32 // the cells that give features even if they are not stored
	for i, index := range s.placesIn(f) {
		steps[index] = i
		var features Row
		s.Transform[i].append(&features, 0, Cell{})
		if len(features.Values) > 0 {
			zeros = append(zeros, index)
		}
	}
	var memory packer
	var features Row
	rows := make([]Row, f.Len())
	for r := 0; r < len(rows) && memory.err == nil; r++ {
		features = features.emptied()
		cells := f.row(r)
		for index, value := range cells.including(zeros) {
			if i := steps[index]; i >= 0 {
				s.Transform[i].append(&features, first[i], cellOf(value, f.words[index-1]))
			}
		}
		rows[r] = memory.packLike(features, cells)
	}
	return rows, memory.err
}

// Split returns two subsets, whose features come from a transform that is fitted to the first alone.
// Without a Frame, or if the Rows are no longer its features, they are plain subsets.
func (s *Set) Split(train, test []int) (trainSet, testSet *Set) {
	trainSet, testSet = s.Subset(train), s.Subset(test)
	if trainSet.fault != nil || testSet.fault != nil || len(train) == 0 || !s.followsFrame() {
		return trainSet, testSet
	}
	schema := s.Schema.fitTo(trainSet.Frame)
	for _, part := range []*Set{trainSet, testSet} {
		part.Schema = schema
		if !slices.EqualFunc(schema.Transform, s.Schema.Transform, func(a, b Step) bool { return reflect.DeepEqual(a, b) }) {
			part.Rows, part.fault = schema.encode(part.Frame)
		}
	}
	return trainSet, testSet
}

// followsFrame tries some of the rows, since a program may have scaled, cut or reordered them.
func (s *Set) followsFrame() bool {
	const tried = 32
	if s.Frame.Len() != len(s.Rows) || s.Schema.Validate() != nil || len(s.Schema.placesIn(s.Frame)) != len(s.Schema.Columns) {
		return false
	}
	var some []int
	for r := 0; r < len(s.Rows); r += 1 + len(s.Rows)/tried {
		some = append(some, r)
	}
	rows, err := s.Schema.encode(s.Frame.subset(some))
	return err == nil && slices.EqualFunc(rows, pick(s.Rows, some), func(a, b Row) bool {
		return slices.Equal(a.Indices, b.Indices) && slices.Equal(a.Values, b.Values)
	})
}
