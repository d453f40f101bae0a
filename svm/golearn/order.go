package golearn

import (
	"cmp"
	"reflect"
	"slices"
	"strconv"

	"github.com/sjwhitworth/golearn/base"

	"github.com/alfpgm/alsvm/data"
)

// inFileOrder lists a grid's attributes as its file had them, which a model needs for a table
// without a header. The grid's own list is grouped by type.
func inFileOrder(grid base.FixedDataGrid) (attributes []base.Attribute, hasHeader bool) {
	attributes = grid.AllAttributes()
	numbered := make([]base.Attribute, len(attributes))
	for _, a := range attributes {
		if at, err := strconv.Atoi(a.GetName()); err == nil && at >= 0 && at < len(numbered) && a.GetName() == strconv.Itoa(at) {
			numbered[at] = a
		}
	}
	if !slices.Contains(numbered, nil) { // as golearn names the columns of such a table; that survives a copy of the grid
		return numbered, false
	}
	places := placesAsAdded(reflect.ValueOf(grid))
	if len(places) == 0 {
		return attributes, true
	}
	place := func(a base.Attribute) int { return places[reflect.ValueOf(a).Pointer()] }
	return slices.SortedStableFunc(slices.Values(attributes), func(a, b base.Attribute) int { return cmp.Compare(place(a), place(b)) }), true
}

// placesAsAdded gives, by address, the order in which the attributes of a dense grid were added, or those of
// a view of one. golearn keeps it in a field that no method returns. Any other grid gives no places.
func placesAsAdded(grid reflect.Value) map[uintptr]int {
	switch grid.Type() {
	case reflect.TypeFor[*base.InstancesView]():
		source := grid.Elem().FieldByName("src")
		if source.Kind() == reflect.Interface && !source.IsNil() {
			return placesAsAdded(source.Elem())
		}
	case reflect.TypeFor[*base.DenseInstances]():
		added, places := grid.Elem().FieldByName("attributes"), map[uintptr]int{}
		for i := 0; added.Kind() == reflect.Slice && i < added.Len(); i++ {
			a := added.Index(i).Elem()
			if a.Kind() != reflect.Pointer {
				return nil
			}
			places[a.Pointer()] = i
		}
		return places
	}
	return nil
}

// attributeName is the name that golearn gives to a column, also to one of a table without a header.
func attributeName(c data.Column) string {
	if c.Name != "" || c.Position == 0 {
		return c.Name
	}
	return strconv.Itoa(c.Position - 1)
}
