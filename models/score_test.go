package models_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/models"
)

func TestScoresOfAKnownConfusion(t *testing.T) {
	scorer := (&models.Model{Labels: []float64{1, 2, 3}}).NewScorer()
	if err := scorer.Add([]float64{1, 1, 1, 2, 2, 3, math.NaN()}, &models.Predictions{Values: []float64{1, 1, 2, 2, 1, 1, 3}}); err != nil {
		t.Fatal(err)
	}
	s := scorer.Scores()
	for name, pair := range map[string][2]float64{
		"accuracy": {s.Accuracy, 0.5}, "balanced": {s.BalancedAccuracy, (2.0/3 + 0.5) / 3}, "F1": {s.F1, (4.0/7 + 0.5) / 3}, "precision": {s.Classes[0].Precision, 0.5},
	} {
		if !(math.Abs(pair[0]-pair[1]) < 1e-15) {
			t.Errorf("%s is %v, want %v", name, pair[0], pair[1])
		}
	}
}

func TestAUCCountsOrderedPairsAndR2IsGonums(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var labels, values []float64
		for i, value := range rapid.SliceOfN(rapid.IntRange(-9, 9), 4, 60).Draw(t, "values") {
			labels, values = append(labels, float64(1-i%3%2*2)), append(values, float64(value)/4)
		}
		ordered, pairs := 0.0, 0.0
		for i := range values {
			for j := range values {
				if labels[i] > labels[j] {
					ordered, pairs = ordered+map[bool]float64{true: 1}[values[i] > values[j]]+map[bool]float64{true: 0.5}[values[i] == values[j]], pairs+1
				}
			}
		}
		score := func(m *models.Model) models.Scores {
			scorer := m.NewScorer()
			if err := scorer.Add(labels, &models.Predictions{Values: values, Decisions: mat.NewDense(len(values), 1, values)}); err != nil {
				t.Fatal(err)
			}
			return scorer.Scores()
		}
		auc, r2 := score(&models.Model{Labels: []float64{1, -1}}).AUC, score(&models.Model{Type: models.EpsilonSVR}).R2
		if !(math.Abs(auc-ordered/pairs)+math.Abs(r2-stat.RSquaredFrom(values, labels, nil)) < 1e-12) {
			t.Fatalf("AUC %v and R2 %v", auc, r2)
		}
	})
}
