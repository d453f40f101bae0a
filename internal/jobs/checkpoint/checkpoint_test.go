package checkpoint_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/internal/format/atomicfile"
	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/jobs/checkpoint"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/jobs/cluster/clustertest"
	"github.com/alfpgm/alsvm/internal/testenv"
)

func TestMain(m *testing.M) { testenv.Main(m) }

var run = checkpoint.Identity{Data: 7, Settings: []string{"cost 1", "gamma 2"}}

func newPath(t *testing.T) string { return filepath.Join(t.TempDir(), "state") }

// during opens a stage, works on its notes and closes it.
func during(ctx context.Context, path string, stage int, id checkpoint.Identity, work func(context.Context)) error {
	ctx, keeper, err := checkpoint.Open(ctx, path, atomicfile.Readers{}, time.Hour, stage, id, nil)
	if err != nil {
		return err
	}
	work(ctx)
	return keeper.Close()
}

func finish(result string) func(context.Context) {
	return func(ctx context.Context) { checkpoint.From(ctx).Finish([]byte(result)) }
}

func describe(ctx context.Context) string {
	value, done := checkpoint.From(ctx).Value()
	return fmt.Sprintf("%s %v", value, done)
}

// saved describes a stage's first note. It opens a copy, since opening writes.
func saved(t *testing.T, path string, stage int, id checkpoint.Identity) (note string) {
	t.Helper()
	content, err := os.ReadFile(path)
	twin := newPath(t)
	err = errors.Join(err, os.WriteFile(twin, content, 0o666), during(t.Context(), twin, stage, id, func(ctx context.Context) { note = describe(ctx) }))
	if err != nil {
		t.Fatal(err)
	}
	return note
}

// A task is named by its part numbers, such as "021". The empty name is the whole run.
func inTask(ctx context.Context, name string) context.Context {
	for _, digit := range name {
		ctx = checkpoint.InPart(ctx, int(digit-'0'))
	}
	return ctx
}

func TestNotesSurviveTheFile(outer *testing.T) {
	rapid.Check(outer, func(t *rapid.T) {
		path, want := newPath(outer), map[string]string{}
		names := rapid.SliceOfDistinct(rapid.StringMatching(`[0-2]{0,3}`), rapid.ID).Draw(t, "tasks")
		first := during(outer.Context(), path, 0, run, func(ctx context.Context) {
			for _, name := range names {
				note, value, done := checkpoint.From(inTask(ctx, name)), []byte("of "+name), rapid.Bool().Draw(t, "done")
				if done {
					note.Finish(value)
					for other := range want {
						if strings.HasPrefix(other, name) {
							want[other] = " false" // a result replaces the notes of the parts
						}
					}
				} else {
					note.Follow(func() []byte { return value })
				}
				want[name] = fmt.Sprintf("%s %v", value, done)
			}
		})
		second := during(outer.Context(), path, 0, run, func(ctx context.Context) {
			for _, name := range names {
				if got := describe(inTask(ctx, name)); got != want[name] {
					t.Errorf("task %q is %q, want %q", name, got, want[name])
				}
			}
		})
		if err := errors.Join(first, second); err != nil {
			t.Fatal(err)
		}
	})
}

func TestWithoutAFileNothingIsKept(t *testing.T) {
	ctx := checkpoint.InPart(t.Context(), 3)
	checkpoint.From(ctx).Part(1).Follow(func() []byte { return nil })
	finish("result")(ctx)
	if got := describe(ctx); got != " false" {
		t.Errorf("got %q", got)
	}
}

func TestAnotherRunIsRefusedOrReplacesALaterStage(t *testing.T) {
	for want, other := range map[string]checkpoint.Identity{
		"other data":           {Data: 8, Settings: run.Settings},
		"gamma 2, not gamma 3": {Data: 7, Settings: []string{"cost 1", "gamma 3"}},
		"other settings":       {Data: 7, Settings: run.Settings[:1]},
	} {
		path := newPath(t)
		if err := errors.Join(during(t.Context(), path, 0, run, finish("search")), during(t.Context(), path, 1, run, finish("fit"))); err != nil {
			t.Fatal(err)
		}
		if err := during(t.Context(), path, 0, other, finish("never")); !strings.Contains(fmt.Sprint(err), want) || !strings.Contains(fmt.Sprint(err), path) {
			t.Errorf("error %v, want the path and %q", err, want)
		}
		got := []string{saved(t, path, 0, run), saved(t, path, 1, run), saved(t, path, 1, other)}
		if !slices.Equal(got, []string{"search true", "fit true", " false"}) {
			t.Errorf("%s: the stages are %q", want, got)
		}
	}
}

func TestADamagedFileIsRefusedAndLeftAlone(t *testing.T) {
	path := newPath(t)
	if err := during(t.Context(), path, 0, run, finish("result")); err != nil {
		t.Fatal(err)
	}
	good, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	cases := map[string]string{strings.Replace(string(good), " 1\n", " 2\n", 1): `the format "2"`, "1 1:0.5\n": "not a checkpoint", string(good) + "\n": "checksum"}
	for i := range good {
		flipped := slices.Clone(good)
		flipped[i] ^= 1
		cases[string(good[:i])], cases[string(flipped)] = "damaged", "checkpoint"
	}
	delete(cases, "") // which holds nothing to lose
	for content, want := range cases {
		if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
		err := during(t.Context(), path, 0, run, finish("never"))
		if kept, _ := os.ReadFile(path); !strings.Contains(fmt.Sprint(err), want) || string(kept) != content {
			t.Errorf("%q: error %v, want %q; the file is now %q", content, err, want, kept)
		}
	}
}

func TestEndlessNestingIsRefused(t *testing.T) {
	const parent, leaf = "\x00\x00\x00\x02", "\x00\x00\x00\x00" // a number, done, a value and the count of parts
	for depth, isValid := range map[int]bool{8: true, 9: false, 100000: false} {
		if _, err := wire.Decode([]byte(strings.Repeat(parent, depth)+leaf), checkpoint.CodeRecord); (err == nil) != isValid {
			t.Errorf("depth %d: error %v", depth, err)
		}
	}
}

// The clock of synctest is not real: it jumps whenever all goroutines wait.
func TestTheFileIsWrittenAtIntervalsAndOnCancelling(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := newPath(t)
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		var got []string
		look := func() {
			synctest.Wait()
			got = append(got, saved(t, path, 0, run))
		}
		err := during(ctx, path, 0, run, func(ctx context.Context) {
			checkpoint.From(ctx).Follow(func() []byte { return []byte("early") })
			look()
			time.Sleep(time.Hour)
			look()
			checkpoint.From(ctx).Follow(func() []byte { return []byte("late") })
			look()
			cancel()
			look()
		})
		if want := []string{" false", "early false", "early false", "late false"}; err != nil || !slices.Equal(got, want) {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	})
}

func TestFailedWritesAreReported(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "state")
	if err := during(t.Context(), path, 0, run, func(context.Context) { _ = os.RemoveAll(folder) }); err == nil {
		t.Error("closed without a folder")
	}
	if _, _, err := checkpoint.Open(t.Context(), path, atomicfile.Readers{}, time.Hour, 0, run, nil); err == nil {
		t.Error("opened without a folder")
	}
}

func TestTheFirstFailedWriteIsReportedAtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		folder, failures := t.TempDir(), make(chan error, 10)
		_, keeper, err := checkpoint.Open(t.Context(), filepath.Join(folder, "state"), atomicfile.Readers{}, time.Hour, 0, run, func(err error) { failures <- err })
		if err != nil {
			t.Fatal(err)
		}
		for hour, c := range []struct {
			writable bool
			want     int
		}{{true, 0}, {false, 1}, {false, 1}, {true, 1}, {false, 2}, {true, 2}} {
			err := os.RemoveAll(folder)
			if c.writable {
				err = os.Mkdir(folder, 0o700)
			}
			time.Sleep(time.Hour)
			synctest.Wait()
			if err != nil || len(failures) != c.want {
				t.Errorf("hour %d: %d reports, want %d (%v)", hour, len(failures), c.want, err)
			}
		}
		if err := keeper.Close(); err != nil {
			t.Error(err)
		}
	})
}

func TestOnlyRankZeroUsesTheFile(t *testing.T) {
	paths, got := []string{newPath(t), newPath(t)}, make([]string, 2)
	if err := during(t.Context(), paths[0], 0, run, finish("result")); err != nil {
		t.Fatal(err)
	}
	open := func(id checkpoint.Identity) []error {
		return clustertest.OnRanks(t.Context(), 2, func(ctx context.Context) error {
			rank := cluster.From(ctx).Rank()
			return during(ctx, paths[rank], 0, id, func(ctx context.Context) { got[rank] = describe(ctx) })
		})
	}
	if err := errors.Join(open(run)...); err != nil || !slices.Equal(got, []string{"result true", "result true"}) {
		t.Errorf("the ranks see %q, %v", got, err)
	}
	if _, err := os.Stat(paths[1]); err == nil {
		t.Error("rank 1 wrote a file")
	}
	for rank, err := range open(checkpoint.Identity{}) {
		if !strings.Contains(fmt.Sprint(err), "other data") {
			t.Errorf("rank %d: error %v", rank, err)
		}
	}
}
