package svm_test

import (
	"context"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/jobs/cluster/clustertest"
	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/svm"
)

// onRanks returns the result of rank 0, and the first error.
func onRanks[R any](ctx context.Context, size int, job func(context.Context) (R, error)) (first R, _ error) {
	err := clustertest.OnRanks(ctx, size, func(ctx context.Context) error {
		result, err := job(ctx)
		if cluster.From(ctx).Rank() == 0 {
			first = result
		}
		return err
	})[0]
	return first, err
}

// mustBeOptimal checks a result against the whole set, with none of the solver's code.
func mustBeOptimal(t failer, set *data.Set, settings svm.Settings, r *svm.Result, err error) {
	t.Helper()
	if err != nil || r.Status != qp.Solved {
		t.Fatalf("training: %+v, %v", r, err)
	}
	v, err := svm.Verify(context.Background(), set, r.Model, settings)
	if err != nil || !v.Converged {
		t.Fatalf("verifying: %+v, %v", v, err)
	}
}

func TestSpreadRowsSolveEveryType(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		set := blobs(rapid.Uint64().Draw(t, "seed"), rapid.IntRange(40, 200).Draw(t, "rows"), rapid.IntRange(2, 6).Draw(t, "features"), 2)
		settings := svm.Settings{
			Type: models.Type(rapid.IntRange(0, 4).Draw(t, "type")), Kernel: rapid.SampledFrom([]kernel.Type{kernel.RBF, kernel.Linear}).Draw(t, "kernel"),
			Nu: 0.3, Tolerance: rapid.SampledFrom([]float64{1e-3, 1e-7}).Draw(t, "tolerance"), Threads: 1,
			Scale: rapid.SampledFrom([]data.ScaleMethod{data.ScaleNone, data.ScaleMinMax}).Draw(t, "scale"),
		}
		alone, err := svm.Train(t.Context(), set, settings)
		if err != nil || len(alone.Warnings) > 0 || settings.Type == models.NuSVC && settings.Kernel == kernel.Linear {
			t.Skip("nu is infeasible, or may leave no margin")
		}
		r, err := onRanks(t.Context(), rapid.IntRange(2, 5).Draw(t, "ranks"), func(ctx context.Context) (*svm.Result, error) { return svm.Train(ctx, set, settings) })
		mustBeOptimal(t, set, settings, r, err)
		if !slices.Equal(r.Model.Labels, alone.Model.Labels) || r.Parts[0].Vectors != len(r.Model.Vectors) {
			t.Fatalf("labels %v for %v, and %d vectors for %d", r.Model.Labels, alone.Model.Labels, r.Parts[0].Vectors, len(r.Model.Vectors))
		}
	})
}

// These are large enough to shrink, and each share lacks a class or has features of its own.
func TestUnevenSharesMakeOneProblem(t *testing.T) {
	set := synthetic.Overlapping(3000, 4, 2)
	for i := range set.Rows {
		set.Lines = append(set.Lines, i+1)
		if row := &set.Rows[i]; set.Labels[i] == 2 && i%50 == 0 {
			row.Indices, row.Values = append(row.Indices, 1_000_000+int32(i%7)), append(row.Values, 1)
		}
	}
	for _, settings := range []svm.Settings{{Gamma: 0.5, Cost: 10}, {Type: models.NuSVC, Gamma: 0.5}, {Cost: 1e4}} {
		r, err := onRanks(t.Context(), 3, func(ctx context.Context) (*svm.Result, error) {
			var mine []int
			for i, label := range set.Labels {
				if cluster.From(ctx).Rank() == int(label-1)*(1+i%2) {
					mine = append(mine, i)
				}
			}
			return svm.Train(cluster.WithSpreadRows(ctx), set.Subset(mine), settings)
		})
		mustBeOptimal(t, set, settings, r, err)
		if alone := mustTrain(t, set, settings); r.Model.Kernel.Gamma != alone.Model.Kernel.Gamma || !slices.Equal(r.Model.Labels, alone.Model.Labels) {
			t.Errorf("gamma %v and labels %v differ from one rank's", r.Model.Kernel.Gamma, r.Model.Labels)
		}
	}
}

func TestDealtTasksGiveTheSameResults(t *testing.T) {
	set, settings := blobs(1, 150, 3, 4), svm.Settings{Probabilities: true}
	job := func(ctx context.Context) (results [][]float64, err error) {
		r, err := svm.Train(ctx, set, settings)
		if err != nil {
			return nil, err
		}
		v, err := svm.CrossValidate(ctx, set, 4, settings)
		if err != nil {
			return nil, err
		}
		tuning, err := svm.Tune(ctx, set, svm.Search{Grid: svm.Grid{Costs: []float64{1, 8}, Gammas: []float64{0.1, 1}}}, settings)
		if err != nil {
			return nil, err
		}
		for _, cell := range tuning.Cells {
			results = append(results, []float64{cell.Cost, cell.Gamma, cell.Score})
		}
		return append(append(results, r.Model.Rho, r.Model.ProbA, v.Predictions), r.Model.Coefficients...), nil
	}
	want, errAlone := job(t.Context())
	got, err := onRanks(t.Context(), 3, job)
	if errAlone != nil || err != nil || !reflect.DeepEqual(got, want) {
		t.Fatalf("three ranks give other results than one: %v, %v", errAlone, err)
	}
}

func TestAFaultOnOneRankEndsAll(t *testing.T) {
	for _, classes := range []int{2, 3} {
		for bad := range 3 {
			for rank, err := range clustertest.OnRanks(t.Context(), 3, func(ctx context.Context) error {
				set := blobs(1, 100, 3, classes)
				if cluster.From(ctx).Rank() == bad {
					set.Rows[7].Indices = nil
				}
				_, err := svm.Train(ctx, set, svm.Settings{})
				return err
			}) {
				if err == nil || !strings.Contains(err.Error(), "row 7: 0 indices") {
					t.Errorf("rank %d hears of the fault of rank %d as %v", rank, bad, err)
				}
			}
		}
	}
}

// One rank has so many neighbours that it is left the least memory, and the other has its node to itself.
func TestRanksWithUnequalMemorySolveAlike(t *testing.T) {
	set := synthetic.Overlapping(1000, 4, 2)
	for _, settings := range []svm.Settings{{Cost: 1e3}, {Method: svm.MethodFactored}} {
		r, err := onRanks(t.Context(), 2, func(ctx context.Context) (*svm.Result, error) {
			return svm.Train(cluster.WithNode(ctx, 1<<20*cluster.From(ctx).Rank()), set, settings)
		})
		mustBeOptimal(t, set, settings, r, err)
	}
}
