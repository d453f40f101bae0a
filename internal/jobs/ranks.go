package jobs

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/jobs/checkpoint"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
)

// exchangeInterval is how soon a rank that is at work hears of results, and of a failure elsewhere.
const exchangeInterval = 50 * time.Millisecond

// An update is what a rank has to tell of one task.
type update[R any] struct {
	task, rank int
	ended      bool
	result     R
	record     checkpoint.Record
}

func (t Tasks[R]) codeUpdates(c *wire.Codec, all *[]update[R]) {
	wire.List(func(c *wire.Codec, n *update[R]) {
		wire.Int(c, &n.task)
		wire.Int(c, &n.rank)
		c.Require(n.task >= 0 && n.task < len(t.Order))
		wire.Bool(c, &n.ended)
		if n.ended {
			t.Code(c, &n.result)
		}
		checkpoint.CodeRecord(c, &n.record)
	})(c, all)
}

// exchangeWhile exchanges updates with the other ranks while work runs, until the tasks that are left have ended on all.
func (t Tasks[R]) exchangeWhile(ctx context.Context, work func(context.Context) error, mine []int, ended <-chan int, results []R, left int) (fault error) {
	group, note := cluster.From(ctx), checkpoint.From(ctx)
	ctx, cancel := context.WithCancel(ctx)
	workErr := context.Canceled // stays if the work panics
	var relay parallel.Relay
	idle := make(chan struct{})
	go func() {
		defer close(idle)
		relay.Guard(func() { workErr = work(ctx) })
	}()
	defer func() { cancel(); <-idle; relay.Raise() }()

	told, lastState := map[int]bool{}, time.Now()
	for left > 0 && fault == nil {
		select {
		case <-idle:
			if err := cmp.Or(workErr, ctx.Err()); err != nil {
				return err
			}
		case <-time.After(exchangeInterval):
		}
		var fresh []update[R]
		for range len(ended) {
			i := <-ended
			told[i], fresh = true, append(fresh, update[R]{i, group.Rank(), true, results[i], note.Part(i).Record()})
		}
		if note != nil && group.Rank() > 0 && time.Since(lastState) > note.Interval()/2 {
			lastState = time.Now()
			for _, i := range mine {
				if !told[i] {
					fresh = append(fresh, update[R]{task: i, rank: group.Rank(), record: note.Part(i).Record()})
				}
			}
		}
		left -= t.allGatherUpdates(ctx, fresh, results)
		fault = group.Err()
	}
	return fault
}

// allGatherUpdates sends this rank's, takes in the others', and returns how many tasks have ended. Only rank 0 gets records.
func (t Tasks[R]) allGatherUpdates(ctx context.Context, fresh []update[R], results []R) int {
	group := cluster.From(ctx)
	all := cluster.AllReduce(group, fresh, t.codeUpdates, t.codeUpdates, func(byRank [][]update[R]) (ended []update[R]) {
		for _, n := range slices.Concat(byRank...) {
			if n.rank != group.Rank() {
				checkpoint.From(ctx).Part(n.task).Restore(n.record)
			}
			n.record = checkpoint.Record{}
			if n.ended {
				ended = append(ended, n)
			}
		}
		return ended
	})
	for _, n := range all {
		results[n.task] = n.result
	}
	return len(all)
}
