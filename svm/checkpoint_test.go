package svm_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/svm"
)

// cutShort runs a job until it has reported its progress so many times.
func cutShort[R any](t *testing.T, ranks int, reports int64, settings svm.Settings, job func(context.Context, svm.Settings) (R, error)) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var count atomic.Int64
	settings.Progress = func(svm.Progress) {
		if count.Add(1) == reports {
			cancel()
		}
	}
	if _, err := onRanks(ctx, ranks, func(ctx context.Context) (R, error) { return job(ctx, settings) }); !errors.Is(err, context.Canceled) {
		t.Fatalf("the run ended with %v after %d reports", err, count.Load())
	}
}

func TestTrainingResumesOnOtherRanks(t *testing.T) {
	set := synthetic.Overlapping(2200, 6, 2)
	train := func(ctx context.Context, s svm.Settings) (*svm.Result, error) { return svm.Train(ctx, set, s) }
	for kind := range models.NuSVR + 1 {
		settings := svm.Settings{Type: kind, Gamma: 0.3}
		whole := mustTrain(t, set, settings)
		ranks := [][2]int{{1, 3}, {2, 1}, {3, 2}, {1, 1}, {2, 4}}[kind]
		settings.Checkpoint = filepath.Join(t.TempDir(), "state")
		cutShort(t, ranks[0], int64(whole.Rounds*2/3), settings, train)
		r, err := onRanks(t.Context(), ranks[1], func(ctx context.Context) (*svm.Result, error) { return train(ctx, settings) })
		mustBeOptimal(t, set, settings, r, err)
		if r.Rounds >= whole.Rounds {
			t.Errorf("%v took %d rounds to resume, and %d from the start", kind, r.Rounds, whole.Rounds)
		}
		if again := mustTrain(t, set, settings); again.Rounds > 1 {
			t.Errorf("%v took %d rounds after its end", kind, again.Rounds)
		}
	}
}

func TestATimeLimitLeavesTasksOpen(t *testing.T) {
	set := synthetic.Overlapping(1500, 6, 3)
	settings := svm.Settings{Gamma: 0.3, Cost: 10, Checkpoint: filepath.Join(t.TempDir(), "state"), TimeLimit: time.Nanosecond}
	train := func(ctx context.Context) (*svm.Result, error) { return svm.Train(ctx, set, settings) }
	if r, err := onRanks(t.Context(), 2, train); err != nil || r.Status != qp.TimeLimit {
		t.Fatal(r, err)
	}
	settings.TimeLimit = 0
	r, err := train(t.Context())
	mustBeOptimal(t, set, settings, r, err)
}

func TestASearchResumes(t *testing.T) {
	set, reports := blobs(2, 200, 3, 3), int64(0)
	tune := func(ctx context.Context, s svm.Settings) (*svm.Tuning, error) {
		return svm.Tune(ctx, set, svm.Search{Grid: svm.Grid{Costs: []float64{1, 4, 16}, Gammas: []float64{0.1, 1}}}, s)
	}
	settings := svm.Settings{Tolerance: 1e-6, Progress: func(svm.Progress) { reports++ }}
	want, err := tune(t.Context(), settings)
	if err != nil {
		t.Fatal(err)
	}
	all := reports
	settings.Checkpoint = filepath.Join(t.TempDir(), "state")
	cutShort(t, 1, all/2, settings, tune)
	for _, most := range []int64{all * 3 / 4, 0} {
		reports = 0
		got, err := tune(t.Context(), settings)
		if err != nil || reports > most || !slices.EqualFunc(got.Cells, want.Cells, func(a, b svm.Cell) bool { return a.Score == b.Score }) {
			t.Fatalf("after %d reports of %d: %v, %v", reports, all, got, err)
		}
		mustTrain(t, set, got.Settings) // which shares the file
	}
}

func TestOtherCheckpointsAreRefused(t *testing.T) {
	set, path := blobs(1, 60, 3, 3), filepath.Join(t.TempDir(), "state")
	mustTrain(t, set, svm.Settings{Checkpoint: path})
	good, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	refused := func(content []byte, set *data.Set, settings svm.Settings, want string) {
		t.Helper()
		if err := os.WriteFile(path, content, 0o666); err != nil {
			t.Fatal(err)
		}
		settings.Checkpoint = path
		_, err := svm.Train(t.Context(), set, settings)
		if kept, _ := os.ReadFile(path); err == nil || !strings.Contains(err.Error(), want) || !slices.Equal(kept, content) {
			t.Fatalf("got %v, want %q and the file as it was", err, want)
		}
	}
	refused(good, set, svm.Settings{Cost: 2}, "cost 1, not cost 2")
	refused(good, blobs(2, 60, 3, 3), svm.Settings{}, "other data")
	refused(good, &data.Set{Rows: set.Rows, Labels: set.Labels, Weights: slices.Repeat([]float64{2}, 60)}, svm.Settings{}, "other data")
	refused([]byte("alsvm_checkpoint 2\n"), set, svm.Settings{}, `format "2"`)
	for at := 0; at < len(good)-1; at += 23 {
		flipped := slices.Clone(good)
		flipped[at] ^= 4
		refused(flipped, set, svm.Settings{}, "damaged")
		refused(good[:at+1], set, svm.Settings{}, "damaged")
	}
}
