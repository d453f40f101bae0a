package svm_test

import (
	"math"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/svm"
)

func TestAWeightForAnAbsentClassIsRefused(t *testing.T) {
	set, s := lopsided(), svm.Settings{ClassWeights: map[float64]float64{1: 2, 7: 3}}
	_, training := svm.Train(t.Context(), set, s)
	_, validation := svm.CrossValidate(t.Context(), set, 3, s)
	_, tuning := svm.Tune(t.Context(), set, smallSearch, s)
	_, spread := trainOnShares(t.Context(), set, s)
	for _, err := range []error{training, validation, tuning, spread} {
		if err == nil || !strings.Contains(err.Error(), "the class 7, but no row has that label") {
			t.Errorf("error %v", err)
		}
	}
}

// Far more than a twentieth of these rows lie on the wrong side of any plane, so the optimum is w = 0.
func TestNuSVCWithOnlyNoiseForAMarginIsRefused(t *testing.T) {
	set, s := twoBells(300, 2), svm.Settings{Type: models.NuSVC, Kernel: kernel.Linear, Nu: 0.05}
	_, training := svm.Train(t.Context(), set, s)
	_, tuning := svm.Tune(t.Context(), set, svm.Search{Grid: svm.Grid{Nus: []float64{0.02, 0.05}}}, s)
	for _, err := range []error{training, tuning} {
		if err == nil || !strings.Contains(err.Error(), "margin") || !strings.Contains(err.Error(), "use a larger") {
			t.Errorf("error %v", err)
		}
	}
	s.AsLIBSVM = true
	if r := mustTrain(t, set, s); !hasWarning(r.Warnings, "mere noise") {
		t.Errorf("as LIBSVM: %q", r.Warnings)
	}
}

func TestATinyMarginIsResolved(t *testing.T) {
	r := mustTrain(t, synthetic.Overlapping(300, 4, 2), svm.Settings{Type: models.NuSVC, Nu: 0.05, Gamma: 0.05})
	if margin := 1 / equivalentCost(r.Model); margin > 1e-5 || r.Violation > margin/4 {
		t.Errorf("a violation of %g, and a margin of %g", r.Violation, margin)
	}
}

// equivalentCost is the C of a two-class ν-SVC on rows of weight 1 that has a vector at its bound: 1 over its margin.
func equivalentCost(m *models.Model) (cost float64) {
	for _, c := range m.Coefficients {
		cost = max(cost, math.Abs(c[0]))
	}
	return cost
}
