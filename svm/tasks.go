package svm

import (
	"context"
	"time"

	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/jobs/checkpoint"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
)

// tasks are independent problems, numbered from 0: class pairs, folds, or paths through a grid.
type tasks[R any] struct {
	order    []int // in which to start them
	run      func(ctx context.Context, i int) (R, error)
	code     wire.Code[R]
	deadline time.Time       // a result after it is not final
	planned  func(count int) // is told how many this rank will run
}

// one returns a task's result from the checkpoint, or else runs it and notes the result there.
func (t tasks[R]) one(ctx context.Context, i int) (R, error) {
	ctx = checkpoint.InPart(ctx, i)
	note := checkpoint.From(ctx)
	if saved, done := note.Value(); done {
		result, err := wire.Decode(saved, t.code)
		return result, checkpoint.Damaged(err)
	}
	result, err := t.run(ctx, i)
	if err == nil && note != nil && (t.deadline.IsZero() || time.Now().Before(t.deadline)) {
		note.Finish(wire.Append(nil, result, t.code))
	}
	return result, err
}

// all deals out the tasks that are left to the ranks in turn, and returns all results to all.
func (t tasks[R]) all(ctx context.Context) (results []R, err error) {
	group, left := cluster.From(ctx), 0
	results = make([]R, len(t.order))
	var mine []int
	for _, i := range t.order {
		if _, done := checkpoint.From(ctx).Part(i).Value(); done {
			if results[i], err = t.one(ctx, i); err != nil {
				return nil, err
			}
		} else if left++; (left-1)%group.Size() == group.Rank() {
			mine = append(mine, i)
		}
	}
	t.planned(len(mine))
	ended := make(chan int, len(mine))
	work := func(ctx context.Context) error {
		return forEach(cluster.Alone(ctx), len(mine), func(ctx context.Context, at int) (err error) {
			if results[mine[at]], err = t.one(ctx, mine[at]); err == nil {
				ended <- mine[at]
			}
			return err
		})
	}
	if group.Size() == 1 {
		return results, work(ctx)
	}
	return results, t.inTouch(ctx, work, mine, ended, results, left)
}

// forEach shares tasks among the threads, and cancels the rest at the first error.
func forEach(ctx context.Context, count int, task func(ctx context.Context, i int) error) error {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	parallel.From(ctx).For(count, func(i int) {
		if ctx.Err() != nil {
			return
		}
		if err := task(ctx, i); err != nil {
			fail(err)
		}
	})
	return context.Cause(ctx)
}

func countTo(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}
