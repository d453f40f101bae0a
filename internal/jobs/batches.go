package jobs

import (
	"context"
	"time"

	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/jobs/checkpoint"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
)

// A Span is the tasks from one number up to, but without, another.
type Span struct{ From, To int }

// Batches are [Tasks] that may be too many to keep a result for each, and too short to start one by one.
// One thread runs all those of a span, in order. A checkpoint still knows them singly.
type Batches[R any] struct {
	Spans []Span // in which to start them; together they hold each task once
	// Open prepares for the tasks of a span, and returns what runs them and what follows the last.
	// A result may reuse the memory of the one before.
	Open func(Span) (run Run[R], finish func())
	// Take gets every result on every rank. It may be called for several spans at once, but goes through each in order.
	Take     func(i int, result R) error
	Code     wire.Code[R]
	Deadline time.Time       // a result after it is not final
	Planned  func(count int) // is told how many tasks this rank will run
}

// All deals out the spans that are left to the ranks in turn.
func (b Batches[R]) All(ctx context.Context) error {
	group, note := cluster.From(ctx), checkpoint.From(ctx)
	var mine []Span
	var dealt, planned, awaited int
	for _, span := range b.Spans {
		left := span.unfinished(note)
		if left == 0 {
			if err := b.run(ctx, span, nil); err != nil {
				return err
			}
			continue
		}
		if dealt%group.Size() == group.Rank() {
			mine, planned = append(mine, span), planned+left
		}
		dealt, awaited = dealt+1, awaited+span.To-span.From
	}
	b.Planned(planned)
	work := func(ctx context.Context, out *outbox) error {
		return ForEach(cluster.Alone(ctx), len(mine), func(ctx context.Context, at int) error { return b.run(ctx, mine[at], out) })
	}
	if group.Size() == 1 {
		return work(ctx, nil)
	}
	return b.exchangeWhile(ctx, work, mine, awaited)
}

// unfinished counts the tasks of which the checkpoint has no result.
func (s Span) unfinished(note *checkpoint.Note) int {
	count := s.To - s.From
	for i := s.From; i < s.To && note != nil; i++ {
		if _, done := note.Part(i).Value(); done {
			count--
		}
	}
	return count
}

// run takes the results of a span. If there is an outbox, it also posts them there.
func (b Batches[R]) run(ctx context.Context, span Span, out *outbox) error {
	run, finish := b.Open(span)
	if checkpoint.From(ctx) != nil {
		run = Tasks[R]{Run: run, Code: b.Code, Deadline: b.Deadline}.One
	}
	for i := span.From; i < span.To; i++ {
		result, err := run(ctx, i)
		if err != nil {
			return err
		}
		if out != nil {
			out.post(i, wire.Append(nil, result, b.Code))
		}
		if err := b.Take(i, result); err != nil {
			return err
		}
	}
	finish()
	return nil
}
