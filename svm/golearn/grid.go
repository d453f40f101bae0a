package golearn

import (
	"fmt"
	"slices"

	"github.com/sjwhitworth/golearn/base"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/text"
)

// A column reads one attribute of a grid.
type column struct {
	grid base.FixedDataGrid
	spec base.AttributeSpec
}

func openColumn(grid base.FixedDataGrid, a base.Attribute) (column, error) {
	spec, err := grid.GetAttribute(a)
	return column{grid, spec}, err
}

func isText(a base.Attribute) bool {
	_, is := a.(*base.CategoricalAttribute)
	return is
}

func (c column) text(row int) string {
	return c.spec.GetAttribute().GetStringFromSysVal(c.grid.Get(c.spec, row))
}

// number does not go through a float attribute's text, which is rounded.
func (c column) number(row int) (float64, error) {
	if _, isFloat := c.spec.GetAttribute().(*base.FloatAttribute); isFloat {
		return base.UnpackBytesToFloat(c.grid.Get(c.spec, row)), nil
	}
	value, err := text.ParseFloat(c.text(row))
	if err != nil {
		return 0, &data.RowError{Row: row, Err: fmt.Errorf("attribute %q is %w", c.spec.GetAttribute().GetName(), err)}
	}
	return value, nil
}

// texts returns the different values as they first appear, and each row's place among them.
func (c column) texts() (values []string, ofRow []int) {
	_, rows := c.grid.Size()
	places := map[string]int{}
	for row := range rows {
		value := c.text(row)
		if _, seen := places[value]; !seen {
			places[value], values = len(values), append(values, value)
		}
		ofRow = append(ofRow, places[value])
	}
	return values, ofRow
}

func trainingSet(grid base.FixedDataGrid) (set *data.Set, err error) {
	attributes, hasHeader := inFileOrder(grid)
	classes := grid.AllClassAttributes()
	if len(classes) != 1 {
		return nil, fmt.Errorf("the grid has %d class attributes, but needs one", len(classes))
	}
	set = &data.Set{Schema: &data.Schema{Width: len(attributes)}}
	for i, a := range attributes {
		source, err := openColumn(grid, a)
		if err != nil {
			return nil, err
		}
		c := data.Column{Position: i + 1}
		if hasHeader {
			c.Name = a.GetName()
		}
		if a.Equals(classes[0]) {
			set.Schema.Label = c
			if source.readLabels(set) != nil {
				return nil, fmt.Errorf("the class attribute %q holds neither numbers nor categories", a.GetName())
			}
			continue
		}
		if isText(a) {
			c.Categories, _ = source.texts()
			slices.Sort(c.Categories)
		}
		c.Means = make([]float64, max(len(c.Categories), 1))
		set.Schema.Columns = append(set.Schema.Columns, c)
	}
	set.Rows, err = features(grid, set.Schema)
	if err != nil {
		return nil, err
	}
	fillMeans(set)
	return set, nil
}

func (c column) readLabels(set *data.Set) (err error) {
	_, rows := c.grid.Size()
	set.Labels = make([]float64, rows)
	if isText(c.spec.GetAttribute()) {
		var places []int
		set.Schema.Classes, places = c.texts()
		for row, place := range places {
			set.Labels[row] = float64(place + 1)
		}
		return nil
	}
	for row := 0; row < rows && err == nil; row++ {
		set.Labels[row], err = c.number(row)
	}
	return err
}

func fillMeans(set *data.Set) {
	var means []*float64 // by feature
	for _, c := range set.Schema.Columns {
		for i := range c.Means {
			means = append(means, &c.Means[i])
		}
	}
	for _, row := range set.Rows {
		for i, index := range row.Indices {
			*means[index-1] += row.Values[i] / float64(len(set.Rows))
		}
	}
}

// features encodes the grid's rows. A category that the schema lacks counts as none of the known ones.
func features(grid base.FixedDataGrid, schema *data.Schema) ([]data.Row, error) {
	_, count := grid.Size()
	rows, byName, first := make([]data.Row, count), map[string][]base.Attribute{}, 1
	for _, a := range grid.AllAttributes() {
		byName[a.GetName()] = append(byName[a.GetName()], a)
	}
	for _, c := range schema.Columns {
		name := c.Name
		if byName[name] == nil {
			name = attributeName(c)
		}
		if found := len(byName[name]); found != 1 {
			return nil, fmt.Errorf("the grid needs one attribute named %q, but has %d", name, found)
		}
		source, err := openColumn(grid, byName[name][0])
		for r := 0; r < count && err == nil; r++ {
			offset, value := 0, 1.0
			if c.Categories == nil {
				value, err = source.number(r)
			} else {
				offset = slices.Index(c.Categories, source.text(r))
			}
			if offset >= 0 && value != 0 {
				rows[r].Indices, rows[r].Values = append(rows[r].Indices, int32(first+offset)), append(rows[r].Values, value)
			}
		}
		if err != nil {
			return nil, err
		}
		first += len(c.Means)
	}
	return rows, nil
}

// predictionGrid uses the class attribute of the given grid, if that has one.
func predictionGrid(like base.FixedDataGrid, schema *data.Schema, labels []float64) (base.FixedDataGrid, error) {
	var class base.Attribute = base.NewFloatAttribute(attributeName(schema.Label))
	if own := like.AllClassAttributes(); len(own) == 1 && (isText(own[0]) || len(schema.Classes) == 0) {
		class = own[0]
	} else if len(schema.Classes) > 0 {
		class = base.NewCategoricalAttribute()
		class.SetName(attributeName(schema.Label))
	}
	grid := base.NewDenseInstances()
	spec := grid.AddAttribute(class)
	if err := grid.AddClassAttribute(class); err != nil {
		return nil, err
	}
	if err := grid.Extend(len(labels)); err != nil {
		return nil, err
	}
	for row, label := range labels {
		grid.Set(spec, row, class.GetSysValFromString(schema.LabelName(label)))
	}
	return grid, nil
}
