package svm_test

import (
	"math"
	"testing"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
	"github.com/alfpgm/alsvm/svm"
)

// The corners are the hard cells of LIBSVM's default grid.
func TestCornersOfTheGridConvergeOnBundledSets(t *testing.T) {
	if testing.Short() {
		t.Skip("trains many hard problems")
	}
	for name, set := range map[string]*data.Set{
		"unscaled":      load(t, testenv.Data("breast-cancer.train")),
		"overlapping":   synthetic.Overlapping(1200, 4, 2),
		"repeated rows": blobs(1, 600, 2, 2),
	} {
		for _, cell := range [][2]float64{{-5, -15}, {-5, 3}, {15, -15}, {15, -7}, {15, 3}} {
			s := svm.Settings{Cost: math.Exp2(cell[0]), Gamma: math.Exp2(cell[1])}
			if v := mustVerify(t, set, mustTrain(t, set, s).Model, s); !v.Converged {
				t.Errorf("%s %v: %+v", name, cell, v)
			}
		}
	}
}
