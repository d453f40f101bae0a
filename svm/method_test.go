package svm_test

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"testing"
	"time"

	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/svm"
)

func TestEveryMethodSolvesEveryType(t *testing.T) {
	set := blobs(1, 60, 4, 3)
	for kind := range models.NuSVR + 1 {
		for _, k := range []kernel.Type{kernel.RBF, kernel.Linear} {
			settings := svm.Settings{Type: kind, Kernel: k, Nu: 0.7}
			want := mustTrain(t, set, settings)
			for _, method := range svm.Methods() {
				t.Run(fmt.Sprint(kind, "/", k, "/", method), func(t *testing.T) {
					settings.Method = method
					r := mustTrain(t, set, settings)
					mustBeOptimal(t, set, settings, r, nil)
					// The optimum lies within its gap of each objective. That of ν-SVC is divided by each run's own margin.
					if kind != models.NuSVC && !(math.Abs(r.Objective-want.Objective) <= max(r.Gap, want.Gap)+1e-5*math.Abs(want.Objective)) {
						t.Errorf("%+v, and %+v by default", r.Certificate, want.Certificate)
					}
				})
			}
		}
	}
}

// The problem is hard enough for the default to hand over, and its pairs are too large to be solved directly.
func TestTheReportNamesTheSolverThatWorked(t *testing.T) {
	set := blobs(2, 198, 3, 3)
	for method, want := range map[svm.Method][3]bool{
		svm.MethodAuto: {true, false, true}, svm.MethodFPGM: {true, false, false}, svm.MethodNewton: {false, true, false}, svm.MethodPublished: {true, false, false},
	} {
		settings := svm.Settings{Method: method, Cost: 100, Gamma: 0.05, Checkpoint: filepath.Join(t.TempDir(), "state")}
		if method == svm.MethodPublished {
			settings.Cost = 1
		}
		r := mustTrain(t, set, settings)
		steps := r.InnerSteps
		if got := [3]bool{steps.FPGM > 0, steps.Newton > 0, steps.ActiveSet > 0}; got != want || steps.FPGM+steps.Newton+steps.ActiveSet != r.Steps {
			t.Errorf("%v: %+v of %d steps", method, steps, r.Steps)
		}
		if resumed := mustTrain(t, set, settings); resumed.InnerSteps != steps {
			t.Errorf("%v: %+v from the checkpoint, and %+v at first", method, resumed.InnerSteps, steps)
		}
	}
}

func TestEveryMethodLeavesAnHonestModelAtItsTimeLimit(t *testing.T) {
	set := blobs(3, 600, 5, 2)
	for _, method := range svm.Methods() {
		settings := svm.Settings{Method: method, Cost: 10, TimeLimit: time.Nanosecond}
		r := must(svm.Train(t.Context(), set, settings))(t)
		if v := mustVerify(t, set, r.Model, settings); r.Status != qp.TimeLimit || !v.Feasible || !(math.Abs(v.Violation/r.Violation-1) < 1e-6) {
			t.Errorf("%v: %v with %+v, but the check finds %+v", method, r.Status, r.Certificate, v)
		}
	}
}

func TestEveryMethodFollowsAPathAndRunsOnRanks(t *testing.T) {
	set, search := blobs(4, 90, 3, 2), svm.Search{Folds: 3, Grid: svm.Grid{Costs: []float64{0.125, 0.5, 1}, Gammas: []float64{0.2}}}
	want := must(svm.Tune(t.Context(), set, search, svm.Settings{Type: models.EpsilonSVR}))(t).Cells
	for _, method := range svm.Methods() {
		settings := svm.Settings{Type: models.EpsilonSVR, Method: method}
		for i, cell := range must(svm.Tune(t.Context(), set, search, settings))(t).Cells {
			if cell.Status != qp.Solved || !(math.Abs(cell.Score-want[i].Score) < 1e-3) {
				t.Errorf("%v: %+v, and %+v by default", method, cell, want[i])
			}
		}
		r, err := onRanks(t.Context(), 2, func(ctx context.Context) (*svm.Result, error) { return svm.Train(ctx, set, settings) })
		mustBeOptimal(t, set, settings, r, err)
	}
}
