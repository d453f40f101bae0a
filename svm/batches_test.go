package svm_test

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/svm"
)

// 36 classes have enough pairs for batches of two.
const batchedClasses = 36

func TestSmallPairsAreSolvedDirectly(t *testing.T) {
	set := blobs(1, 4*batchedClasses, 5, batchedClasses)
	set.Rows[batchedClasses] = set.Rows[0] // of the same class, so they merge
	set.Weights = make([]float64, len(set.Rows))
	for row := range set.Weights {
		set.Weights[row] = 1 + float64(row%5)/4
	}
	for name, settings := range map[string]svm.Settings{
		"default": {}, "nu": {Type: models.NuSVC}, "tiny cost": {Cost: 1e-6}, "hard": {Cost: math.Inf(1)},
		"linear": {Kernel: kernel.Linear, ClassWeights: map[float64]float64{3: 5}}, "function": {KernelFunc: kernel.Kernel{Gamma: 0.3}.Eval},
	} {
		t.Run(name, func(t *testing.T) {
			r := mustTrain(t, set, settings)
			mustBeOptimal(t, set, settings, r, nil)
			if r.InnerSteps.ActiveSet != r.Steps {
				t.Errorf("%+v", r.InnerSteps)
			}
			v := mustVerify(t, set, r.Model, settings)
			if !(math.Abs(v.Objective/r.Objective-1) < 1e-9) {
				t.Errorf("the certificate is %+v, but should be %+v", r.Certificate, v.Certificate)
			}
		})
	}
	if r := mustTrain(t, set, svm.Settings{Method: svm.MethodFPGM}); r.InnerSteps.FPGM != r.Steps {
		t.Errorf("FPGM alone: %+v", r.InnerSteps)
	}
}

func TestSmallFoldsGiveTheProbabilitiesOfWorkingSets(t *testing.T) {
	set := blobs(2, 60, 3, 4)
	for _, kind := range []models.Type{models.CSVC, models.NuSVC} {
		settings := svm.Settings{Type: kind, Probabilities: true, Tolerance: 1e-8}
		got := mustTrain(t, set, settings).Model
		settings.Method = svm.MethodNewton
		want := mustTrain(t, set, settings).Model
		isNear := func(a, b float64) bool { return math.Abs(a-b) < 1e-4 }
		if !slices.EqualFunc(slices.Concat(got.ProbA, got.ProbB), slices.Concat(want.ProbA, want.ProbB), isNear) {
			t.Errorf("%v: got %v and %v, want %v and %v", kind, got.ProbA, got.ProbB, want.ProbA, want.ProbB)
		}
	}
}

func TestBatchesDoNotDependOnThreadsRanksOrCheckpoints(t *testing.T) {
	set := blobs(3, 3*batchedClasses, 4, batchedClasses)
	for i, row := range blobs(4, 130, 4, 1).Rows { // one class whose pairs are large
		set.Rows, set.Labels = slices.Insert(set.Rows, 20+i, row), slices.Insert(set.Labels, 20+i, -5)
	}
	want := mustTrain(t, set, svm.Settings{Threads: 1})
	settings := svm.Settings{Threads: 3, Checkpoint: filepath.Join(t.TempDir(), "state")}
	cutShort(t, 2, 400, settings, func(ctx context.Context, s svm.Settings) (*svm.Result, error) { return svm.Train(ctx, set, s) })
	resumed := must(onRanks(t.Context(), 3, func(ctx context.Context) (*svm.Result, error) { return svm.Train(ctx, set, settings) }))(t)
	mustBeOptimal(t, set, settings, resumed, nil)
	dealt := must(onRanks(t.Context(), 3, func(ctx context.Context) (*svm.Result, error) { return svm.Train(ctx, set, svm.Settings{Threads: 2}) }))(t)
	if !reflect.DeepEqual(dealt, want) {
		t.Errorf("%+v on ranks, and %+v alone", dealt.Certificate, want.Certificate)
	}
	lean := mustTrain(t, set, svm.Settings{OmitParts: true})
	want.Parts = nil
	if !reflect.DeepEqual(lean, want) {
		t.Errorf("%+v with %d parts omitted, and %+v otherwise", lean.Certificate, len(lean.Parts), want.Certificate)
	}
}

func TestASmallPairAllocatesNothing(t *testing.T) {
	const classes, pairs = 200, 200 * 199 / 2
	set := blobs(5, 2*classes, 4, classes)
	for _, kind := range []models.Type{models.CSVC, models.NuSVC} {
		t.Run(fmt.Sprint(kind), func(t *testing.T) {
			if count := testing.AllocsPerRun(1, func() { mustTrain(t, set, svm.Settings{Type: kind, Threads: 1, AsLIBSVM: true}) }); count > pairs/2 {
				t.Errorf("%v allocations for %d pairs", count, pairs)
			}
		})
	}
}
