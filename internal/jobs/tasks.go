// Package jobs deals independent tasks to threads and ranks, and keeps their results in a checkpoint.
package jobs

import (
	"context"
	"time"

	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/jobs/checkpoint"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
)

// Tasks are independent problems, numbered from 0: class pairs, folds, or paths through a grid.
type Tasks[R any] struct {
	Order    []int // in which to start them
	Run      func(ctx context.Context, i int) (R, error)
	Code     wire.Code[R]
	Deadline time.Time       // a result after it is not final
	Planned  func(count int) // is told how many this rank will run
}

// One returns a task's result from the checkpoint, or else runs it and notes the result there.
func (t Tasks[R]) One(ctx context.Context, i int) (R, error) {
	ctx = checkpoint.InPart(ctx, i)
	note := checkpoint.From(ctx)
	if saved, done := note.Value(); done {
		result, err := wire.Decode(saved, t.Code)
		return result, checkpoint.Damaged(err)
	}
	result, err := t.Run(ctx, i)
	if err == nil && note != nil && (t.Deadline.IsZero() || time.Now().Before(t.Deadline)) {
		note.Finish(wire.Append(nil, result, t.Code))
	}
	return result, err
}

// All deals out the tasks that are left to the ranks in turn, and returns all results to all.
func (t Tasks[R]) All(ctx context.Context) (results []R, err error) {
	group, left := cluster.From(ctx), 0
	results = make([]R, len(t.Order))
	var mine []int
	for _, i := range t.Order {
		if _, done := checkpoint.From(ctx).Part(i).Value(); !done {
			if left%group.Size() == group.Rank() {
				mine = append(mine, i)
			}
			left++
			continue
		}
		results[i], err = t.One(ctx, i)
		if err != nil {
			return nil, err
		}
	}
	t.Planned(len(mine))
	ended := make(chan int, len(mine))
	work := func(ctx context.Context) error {
		return ForEach(cluster.Alone(ctx), len(mine), func(ctx context.Context, at int) (err error) {
			results[mine[at]], err = t.One(ctx, mine[at])
			if err == nil {
				ended <- mine[at]
			}
			return err
		})
	}
	if group.Size() == 1 {
		return results, work(ctx)
	}
	return results, t.exchangeWhile(ctx, work, mine, ended, results, left)
}

// ForEach shares tasks among the threads, and cancels the rest at the first error or panic.
func ForEach(ctx context.Context, count int, task func(ctx context.Context, i int) error) error {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	parallel.From(ctx).For(count, func(i int) {
		if ctx.Err() != nil {
			return
		}
		err := context.Canceled // stays if the task panics, so that the caller need not wait for the rest
		defer func() {
			if err != nil {
				fail(err)
			}
		}()
		err = task(ctx, i)
	})
	return context.Cause(ctx)
}
