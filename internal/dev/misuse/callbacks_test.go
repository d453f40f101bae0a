package misuse

import (
	"context"
	"errors"
	"io"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/jobs"
	"github.com/alfpgm/alsvm/internal/jobs/cluster/clustertest"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/svm"
)

// hookedReader yields rows without end.
type hookedReader func()

func (hook hookedReader) Read(p []byte) (int, error) {
	hook()
	return copy(p, strings.Repeat("1 1:1\n", len(p)/6)+"\n"), nil
}

// callsWithHooks each call their hook from a callback, several times.
func callsWithHooks(t *testing.T) map[string]func(hook func()) error {
	set, ctx := must(data.Load(testenv.Data("iris.csv"))), t.Context()
	search := svm.Search{Folds: 3, Grid: svm.Grid{Costs: []float64{1, 2}}}
	custom := func(hook func()) func(x, z data.Row) float64 {
		var calls atomic.Int32
		return func(x, z data.Row) float64 {
			if n := calls.Add(1); n > 1000 && n%100 == 0 { // past the checks that the caller's goroutine makes
				hook()
			}
			return kernel.Kernel{Gamma: 1}.Eval(x, z)
		}
	}
	calls := map[string]func(hook func()) error{
		"Reader": func(hook func()) error { return second(data.Read(io.LimitReader(hookedReader(hook), 1<<22))) },
		"PredictAll": func(hook func()) error {
			m := must(svm.Train(ctx, set, svm.Settings{})).Model
			return second(m.PredictAll(ctx, slices.Repeat(set.Rows, 10), models.PredictSettings{Threads: 4, Progress: func(int) { hook() }}))
		},
	}
	for callback, settings := range map[string]func(hook func()) svm.Settings{
		"KernelFunc": func(hook func()) svm.Settings { return svm.Settings{Threads: 4, KernelFunc: custom(hook)} },
		"Progress": func(hook func()) svm.Settings {
			return svm.Settings{Threads: 4, Progress: func(svm.Progress) { hook() }, Checkpoint: filepath.Join(t.TempDir(), "checkpoint")}
		},
	} {
		calls["Train's "+callback] = func(hook func()) error { return second(svm.Train(ctx, set, settings(hook))) }
		calls["CrossValidate's "+callback] = func(hook func()) error { return second(svm.CrossValidate(ctx, set, 3, settings(hook))) }
		calls["Tune's "+callback] = func(hook func()) error { return second(svm.Tune(ctx, set, search, settings(hook))) }
	}
	return calls
}

func second[T any](_ T, err error) error { return err }

var errMine = errors.New("the callback's own")

func TestACallbacksPanicOrGoexitReachesTheCaller(t *testing.T) {
	before := runtime.NumGoroutine()
	for name, call := range callsWithHooks(t) {
		for want, escape := range map[any]func(){errMine: func() { panic(errMine) }, nil: runtime.Goexit} {
			var calls atomic.Int32
			var err error
			hook := func() {
				if calls.Add(1) == 5 {
					escape()
				}
			}
			if got := testenv.Ending(func() { err = call(hook) }); got != want {
				t.Errorf("%s: the caller got %v and the error %v, want %v", name, got, err, want)
			}
		}
	}
	for runtime.NumGoroutine() > before { // a leak makes the test hang, and its stack is then printed
		time.Sleep(time.Millisecond)
	}
}

func TestATasksPanicReachesItsRank(t *testing.T) {
	tasks := jobs.Tasks[int]{Order: []int{0, 1}, Code: wire.Int[int], Planned: func(int) {}, Run: func(_ context.Context, i int) (int, error) {
		if i == 1 {
			panic(errMine)
		}
		return i, nil
	}}
	faults := clustertest.OnRanks(t.Context(), 2, func(ctx context.Context) (err error) {
		if recovered, panicked := testenv.Ending(func() { _, err = tasks.All(ctx) }).(error); panicked {
			return recovered
		}
		return err
	})
	if faults[0] == nil || !errors.Is(faults[1], errMine) {
		t.Errorf("the ranks ended with %v", faults)
	}
}
