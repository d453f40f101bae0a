// Package jobs deals independent tasks to threads and ranks, and keeps their results in a checkpoint.
package jobs

import (
	"context"
	"time"

	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/jobs/checkpoint"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
)

// A Run does task i.
type Run[R any] func(ctx context.Context, i int) (R, error)

// Tasks are independent problems, numbered from 0: class pairs, folds, or paths through a grid.
type Tasks[R any] struct {
	Order    []int // in which to start them
	Run      Run[R]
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
	results = make([]R, len(t.Order))
	spans := make([]Span, len(t.Order))
	for at, i := range t.Order {
		spans[at] = Span{i, i + 1}
	}
	return results, Batches[R]{
		Spans: spans, Code: t.Code, Deadline: t.Deadline, Planned: t.Planned,
		Open: func(Span) (Run[R], func()) { return t.Run, func() {} },
		Take: func(i int, result R) error {
			results[i] = result
			return nil
		},
	}.All(ctx)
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
