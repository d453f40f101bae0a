package models

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestARankingOfManyClassesStaysSmallAndNearlyExact(t *testing.T) {
	for classes, c := range map[int]struct {
		bins      int
		tolerance float64
	}{100: {211, 5e-4}, 1000: {64, 2e-3}} {
		var pooled, exact ranking
		random := rand.New(rand.NewPCG(1, 2))
		for row := range 5000 {
			value := random.NormFloat64() + 2*float64(row%2)
			pooled.add(value, row%2 == 1, pairCount(classes))
			exact.add(value, row%2 == 1, 1)
		}
		if cap(pooled) > c.bins || !(math.Abs(pooled.area()-exact.area()) <= c.tolerance) {
			t.Errorf("%d classes: %d bins give %v, want at most %d and %v", classes, cap(pooled), pooled.area(), c.bins, exact.area())
		}
	}
}
