package svm

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/decision"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
)

// verifyWeights holds a model without coefficients against one that it trains on the scaled rows.
func verifyWeights(ctx context.Context, set *data.Set, model *models.Model, settings Settings) (*Verification, error) {
	settings.Kernel, settings.KernelFunc, settings.Scale, settings.Checkpoint, settings.OmitParts = kernel.Linear, nil, data.ScaleNone, "", true
	fresh, err := Train(ctx, set, settings)
	if err != nil {
		return nil, err
	}
	if !slices.Equal(slices.Sorted(slices.Values(fresh.Model.Labels)), slices.Sorted(slices.Values(model.Labels))) {
		return nil, errors.New("the model has other classes than the data, so it was not trained on it")
	}
	v := &Verification{Certificate: fresh.Certificate, Feasible: true}
	if !fresh.Model.ByClass {
		v, err = Verify(ctx, set, fresh.Model, settings)
		if err != nil {
			return nil, err
		}
	}
	v.Difference, err = largestDifference(ctx, set, model, fresh.Model)
	v.Violation = max(v.Violation, v.Difference)
	v.Converged = v.Feasible && v.Violation <= settings.tolerance()
	return v, err
}

// largestDifference compares the decision values of two models, which may list their classes in other orders.
func largestDifference(ctx context.Context, set *data.Set, a, b *models.Model) (largest float64, err error) {
	places, signs := []int{0}, []float64{1} // in b, of a's decision values
	if a.Type.IsClassifier() {
		places, signs = nil, nil
		order := make([]int, len(a.Labels))
		for i, label := range a.Labels {
			order[i] = slices.Index(b.Labels, label)
		}
		for i, first := range order {
			for _, second := range order[i+1:] {
				places, signs = append(places, decision.PairIndex(len(order), first, second)), append(signs, math.Copysign(1, float64(second-first)))
			}
		}
	}
	ofA, ofB := make([]float64, len(places)), make([]float64, len(places))
	for r, row := range set.Rows {
		_, errA := a.Decide(ofA, row)
		_, errB := b.Decide(ofB, row)
		if err := cmp.Or(errA, errB); err != nil {
			return 0, set.Locate(&data.RowError{Row: r, Err: err})
		}
		for i, place := range places {
			largest = max(largest, math.Abs(ofA[i]-signs[i]*ofB[place]))
		}
	}
	return largest, ctx.Err()
}
