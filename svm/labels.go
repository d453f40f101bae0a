package svm

import (
	"fmt"
	"math"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/setting"
	"github.com/alfpgm/alsvm/models"
)

// checkLabelColumn returns an error if a table's labels plainly do not suit the type.
func checkLabelColumn(set *data.Set, t models.Type) error {
	schema := set.Schema
	switch {
	case schema == nil || t == models.OneClass:
		return nil
	case schema.Label.Position == 0:
		return fmt.Errorf("%v needs a label column; only one_class (%v) does without", t, setting.OneClass)
	case t.IsRegressor() && len(schema.Classes) > 0:
		return fmt.Errorf("the label column %v holds text such as %s, but a regression needs numbers; name another with %v, or classify with %v",
			schema.Label, text.Quote(schema.Classes[0]), setting.Label, setting.CSVC)
	case t.IsRegressor() || len(schema.Classes) > 0:
		return nil
	}
	values, whole := map[float64]bool{}, true
	for _, label := range set.Labels {
		values[label], whole = true, whole && label == math.Trunc(label)
	}
	count, rows := len(values), len(set.Labels)
	if !whole && (count > 10 || count > 2 && 2*count > rows) || count > 20 && 5*count > rows || count > 200 && 20*count > rows || count > 8 && count == rows {
		return fmt.Errorf("the label column %v looks continuous, with %d different values such as %s in %d rows; use %v for regression, %v for another column, or %s if they are classes",
			schema.Label, count, schema.LabelName(set.Labels[0]), rows, setting.EpsilonSVR, setting.Label, setting.Categorical.Column(schema.Label.Position))
	}
	return nil
}
