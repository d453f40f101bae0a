package golearn

import (
	"cmp"
	"fmt"
	"strconv"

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

// series copies an attribute, under the name that the model has for it.
func series(grid base.FixedDataGrid, a base.Attribute, name string) (data.Series, error) {
	c, err := openColumn(grid, a)
	_, rows := grid.Size()
	var texts []string
	var numbers []float64
	for row := 0; row < rows && err == nil; row++ {
		if isText(a) {
			texts = append(texts, c.text(row))
		} else {
			numbers = append(numbers, 0)
			numbers[row], err = c.number(row)
		}
	}
	if isText(a) {
		return data.Categories(name, texts), err
	}
	return data.Numbers(name, numbers), err
}

// trainingSet keeps every attribute as the grid declares it.
func trainingSet(grid base.FixedDataGrid) (*data.Set, error) {
	attributes, hasHeader := inFileOrder(grid)
	classes := grid.AllClassAttributes()
	if len(classes) != 1 {
		return nil, fmt.Errorf("the grid has %d class attributes, but needs one", len(classes))
	}
	settings, columns := data.ReadSettings{FillMissing: true}, make([]data.Series, len(attributes))
	for i, a := range attributes {
		name := ""
		if hasHeader {
			name = a.GetName()
		}
		key := cmp.Or(name, strconv.Itoa(i+1))
		if a.Equals(classes[0]) {
			settings.Label = key
		}
		if isText(a) {
			settings.Categorical = append(settings.Categorical, key)
		} else {
			settings.Numeric = append(settings.Numeric, key)
		}
		var err error
		columns[i], err = series(grid, a, name)
		if err != nil {
			return nil, err
		}
	}
	return setOf(columns, settings)
}

func setOf(columns []data.Series, settings data.ReadSettings) (*data.Set, error) {
	frame, err := data.NewFrame(columns...)
	if err != nil {
		return nil, err
	}
	return settings.FromFrame(frame)
}

// features encodes the grid's rows.
func features(grid base.FixedDataGrid, schema *data.Schema) ([]data.Row, error) {
	if _, rows := grid.Size(); rows == 0 {
		return nil, nil
	}
	byName, columns := map[string][]base.Attribute{}, make([]data.Series, len(schema.Columns))
	for _, a := range grid.AllAttributes() {
		byName[a.GetName()] = append(byName[a.GetName()], a)
	}
	for i, c := range schema.Columns {
		name := c.Name
		if byName[name] == nil {
			name = attributeName(c)
		}
		if found := len(byName[name]); found != 1 {
			return nil, fmt.Errorf("the grid needs one attribute named %q, but has %d", name, found)
		}
		var err error
		columns[i], err = series(grid, byName[name][0], c.Name)
		if err != nil {
			return nil, err
		}
	}
	set, err := setOf(columns, data.ReadSettings{Schema: schema, Label: data.NoLabel})
	if err != nil {
		return nil, err
	}
	return set.Rows, nil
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
