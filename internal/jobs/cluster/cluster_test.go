package cluster_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/jobs/cluster/clustertest"
	"github.com/alfpgm/alsvm/internal/testenv"
)

func TestMain(m *testing.M) { testenv.Main(m) }

// onRanks returns each rank's error. Ranks that wait for each other fail the test at once.
func onRanks(t *testing.T, size int, job func(context.Context, *cluster.Group) error) (faults []error) {
	synctest.Test(t, func(t *testing.T) {
		faults = clustertest.OnRanks(t.Context(), size, func(ctx context.Context) error { return job(ctx, cluster.From(ctx)) })
	})
	return faults
}

func sameLists(a, b [][]float64) bool { return slices.EqualFunc(a, b, slices.Equal) }

// A Gathering reuses its memory, so the lists change their lengths from round to round.
func TestGatherAndBroadcast(outer *testing.T) {
	rapid.Check(outer, func(t *rapid.T) {
		size := rapid.IntRange(1, 5).Draw(t, "size")
		rounds := rapid.SliceOfN(rapid.SliceOfN(rapid.SliceOf(rapid.Float64()), size, size), 1, 4).Draw(t, "rounds")
		faults := onRanks(outer, size, func(_ context.Context, g *cluster.Group) error {
			var everywhere, atRoot cluster.Gathering[[]float64]
			for _, lists := range rounds {
				mine, want := slices.Clone(lists[g.Rank()]), lists
				if got := everywhere.AllGather(g, mine, wire.Floats); !sameLists(got, want) {
					return fmt.Errorf("AllGather gave %v", got)
				}
				if g.Rank() > 0 {
					want = [][]float64{mine}
				}
				if got := atRoot.Gather(g, mine, wire.Floats); !sameLists(got, want) {
					return fmt.Errorf("Gather gave rank %d %v", g.Rank(), got)
				}
				if got := cluster.Broadcast(g, mine, wire.Floats); !slices.Equal(got, lists[0]) {
					return fmt.Errorf("Broadcast gave %v", got)
				}
			}
			return nil
		})
		if err := errors.Join(faults...); err != nil {
			t.Fatal(err)
		}
	})
}

// Sums run in the order of the ranks, so all get the same bits.
func TestReductions(outer *testing.T) {
	rapid.Check(outer, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.Float64Range(-1e9, 1e9), 1, 5).Draw(t, "values")
		size, total := len(values), 0.0
		for _, value := range values {
			total += value
		}
		want := []float64{total, float64(size), slices.Max(values), -slices.Min(values), float64(size * (size - 1) / 2)}
		faults := onRanks(outer, size, func(_ context.Context, g *cluster.Group) error {
			mine := values[g.Rank()]
			got := []float64{mine, 1, mine, -mine, float64(g.AllReduceCount(g.Rank()))}
			g.AllReduceSum(&got[0], &got[1])
			g.AllReduceMax(&got[2], &got[3])
			if !slices.Equal(got, want) {
				return fmt.Errorf("rank %d has %v, want %v", g.Rank(), got, want)
			}
			return nil
		})
		if err := errors.Join(faults...); err != nil {
			t.Fatal(err)
		}
	})
}

func TestOneFailureEndsTheJobForAll(t *testing.T) {
	const size, exchanges = 3, 2
	for _, cause := range []error{errors.New("disk full"), context.Canceled} {
		for culprit := range size {
			for when := range exchanges + 1 {
				faults := onRanks(t, size, func(ctx context.Context, g *cluster.Group) error {
					for i := range exchanges + 1 {
						if g.Rank() == culprit && i == when {
							return cause
						}
						if i == exchanges {
							break
						}
						count, ended := g.AllReduceCount(1), i >= when
						if (g.Err() != nil) != ended || (ctx.Err() != nil) != ended || (count == size) == ended {
							t.Errorf("exchange %d, with a failure before %d: count %d, errors %v and %v", i, when, count, g.Err(), ctx.Err())
						}
					}
					return nil
				})
				for rank, err := range faults {
					keepsIdentity := rank == culprit || errors.Is(cause, context.Canceled)
					if fmt.Sprint(err) != cause.Error() || keepsIdentity && !errors.Is(err, cause) {
						t.Errorf("rank %d fails before exchange %d with %q, and rank %d returns %v", culprit, when, cause, rank, err)
					}
				}
			}
		}
	}
}

func TestRanksOutOfStepAllSaySo(t *testing.T) {
	one, two := func(g *cluster.Group) { g.AllReduceSum(new(0.0)) }, func(g *cluster.Group) { g.AllReduceSum(new(0.0), new(0.0)) }
	numbers := func(g *cluster.Group) { cluster.AllGather(g, 1.5, wire.Float) }
	for name, calls := range map[string][2]func(*cluster.Group){
		"one finishes early": {func(*cluster.Group) {}, one},
		"other lengths":      {two, one},
		"other types":        {func(g *cluster.Group) { cluster.AllGather(g, "text", wire.String) }, numbers},
		"other calls":        {one, numbers},
	} {
		for odd := range 3 {
			for rank, err := range onRanks(t, 3, func(_ context.Context, g *cluster.Group) error {
				if g.Rank() == odd {
					calls[0](g)
				} else {
					calls[1](g)
				}
				return nil
			}) {
				if !strings.Contains(fmt.Sprint(err), "out of step") {
					t.Errorf("%s on rank %d: rank %d returns %v", name, odd, rank, err)
				}
			}
		}
	}
}

func TestTrafficCountsAnAnswerOnce(t *testing.T) {
	var got cluster.Traffic
	onRanks(t, 3, func(_ context.Context, g *cluster.Group) error {
		g.AllReduceSum(new(1.0))
		if g.Rank() == 0 {
			got = g.Traffic
		}
		return nil
	})
	const message = 1 + 1 + 8 // the state, a length and a number
	if want := (cluster.Traffic{Exchanges: 1, Received: 2 * message, Sent: message}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestNoGroupIsOneRank(t *testing.T) {
	g := cluster.From(t.Context())
	if g != nil || g.Rank() != 0 || g.Size() != 1 || g.Err() != nil || g.AllReduceCount(7) != 7 ||
		cluster.Broadcast(g, 7, wire.Int) != 7 || !slices.Equal(cluster.Gather(g, 7, wire.Int), []int{7}) {
		t.Error("a nil group does not act as a job of one rank")
	}
}

func TestContextsCarryTheRole(t *testing.T) {
	onRanks(t, 2, func(ctx context.Context, g *cluster.Group) error {
		spread := cluster.WithSpreadRows(ctx)
		alone := cluster.Alone(spread)
		got := []*cluster.Group{cluster.RowGroup(ctx), cluster.From(spread), cluster.RowGroup(spread), cluster.From(alone), cluster.RowGroup(alone)}
		if want := []*cluster.Group{nil, g, g, nil, nil}; g.Size() != 2 || !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
		return nil
	})
}
