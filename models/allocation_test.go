//go:build !race

package models_test

import (
	"testing"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/models"
)

// The race detector makes sync.Pool drop its contents.
func TestPredictingOneRowAllocatesNothing(t *testing.T) {
	for _, name := range []string{"wine-plain", "iris-1", "shop-1"} {
		m, err := models.Load(testenv.Data("formats/" + name + ".model"))
		if err != nil {
			t.Fatal(err)
		}
		row := data.DenseRow(1, 0, 3)
		if count := testing.AllocsPerRun(100, func() { _, err = m.Predict(row) }); count > 0 || err != nil {
			t.Errorf("%s: %v allocations, %v", name, count, err)
		}
	}
}
