package misuse

import (
	"reflect"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/svm"
)

func TestAFaultWithoutAnErrorResultIsToldByTheNextCall(t *testing.T) {
	set := must(data.Read(strings.NewReader(table)))
	train := func(set *data.Set) error {
		_, err := svm.Train(t.Context(), set, svm.Settings{})
		return err
	}
	apply := func(s *data.Scaling) error {
		_, err := s.Apply(set)
		return err
	}
	for cause, err := range map[string]error{
		"row 6, but the data set has 6":   train(set.Subset([]int{0, 2, 6, 4})),
		"row -1":                          train(set.Subset([]int{-1}).Subset(nil)),
		"1 weights for 6 rows":            train((&data.Set{Rows: set.Rows, Labels: set.Labels, Weights: []float64{1}}).Subset([]int{0})),
		"schema: 1 columns need":          train(&data.Set{Rows: set.Rows, Labels: set.Labels, Schema: &data.Schema{Width: 2, Columns: []data.Column{{Name: "x", Position: 1}}}}),
		"be fitted: the data set has no":  apply(data.FitScaling(nil, data.Interval{Max: 1})),
		"be fitted: the data set has 1 l": apply(data.ScaleStandard.Fit(&data.Set{Rows: set.Rows, Labels: []float64{1}})),
		"unknown ScaleMethod(9)":          apply(data.ScaleMethod(9).Fit(set)),
		"1 indices for 0 values":          data.ScaleMinMax.Fit(set).Row(data.Row{Indices: []int32{1}}).Validate(),
	} {
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

func TestRowsWithoutLabelsScaleAsOthersDo(t *testing.T) {
	set, to := must(data.Read(strings.NewReader(table))), data.Interval{Min: -1, Max: 1}
	bare := &data.Set{Rows: set.Rows}
	got, want := must(data.FitScaling(bare, to).Apply(bare)), must(data.FitScaling(set, to).Apply(set))
	if got.Labels != nil || !reflect.DeepEqual(got.Rows, want.Rows) {
		t.Errorf("got %v, want %v", got, want.Rows)
	}
}
