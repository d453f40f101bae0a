package golearn

import (
	"context"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/setting"
	"github.com/alfpgm/alsvm/svm"
)

// train takes the numbers of a class attribute for classes if the type is a classifier. Package svm
// is warier of a table's, since nobody may have chosen that column, and its advice is about reading files.
func train(set *data.Set, settings svm.Settings) (*svm.Result, error) {
	schema := set.Schema
	switch isText := len(schema.Classes) > 0; {
	case isText && settings.Type.IsRegressor():
		return nil, diag.New("label-kind", "the class attribute %q is categorical, but a regression needs a float attribute; classify with %v", attributeName(schema.Label), setting.CSVC)
	case isText || !settings.Type.IsClassifier():
		return svm.Train(context.Background(), set, settings)
	}
	if count, continuous := countValues(set.Labels); continuous {
		return nil, diag.New("label-kind", "the class attribute %q looks continuous, with %d different values in %d rows; use %v for regression, or a categorical attribute if they are classes",
			attributeName(schema.Label), count, len(set.Labels), setting.EpsilonSVR)
	}
	named, declared := *schema, *set
	named.Classes, declared.Schema = []string{"1"}, &named // every label keeps its digits as its name
	result, err := svm.Train(context.Background(), &declared, settings)
	if err == nil {
		result.Model.Schema = schema
	}
	return result, err
}

// countValues counts the different labels. They are continuous if most have a single row, or if many have fractions.
func countValues(labels []float64) (count int, continuous bool) {
	values := slices.Compact(slices.Sorted(slices.Values(labels)))
	count, mostlySingle := len(values), 2*len(values) > len(labels)
	if slices.ContainsFunc(values, func(v float64) bool { return v != math.Trunc(v) }) {
		return count, count > 10 || count > 2 && mostlySingle
	}
	return count, count > 20 && mostlySingle || count > 8 && count == len(labels)
}
