package jobs

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/jobs/checkpoint"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
)

// exchangeInterval is how soon a rank that is at work hears of results, and of a failure elsewhere.
const exchangeInterval = 50 * time.Millisecond

// An update is what a rank has to tell of one task.
type update struct {
	task, rank int
	ended      bool
	result     []byte
	record     checkpoint.Record
}

func (b Batches[R]) updateCode() wire.Code[[]update] {
	tasks := 0
	for _, span := range b.Spans {
		tasks += span.To - span.From
	}
	return wire.List(func(c *wire.Codec, n *update) {
		wire.Int(c, &n.task)
		wire.Int(c, &n.rank)
		c.Require(n.task >= 0 && n.task < tasks)
		wire.Bool(c, &n.ended)
		wire.Bytes(c, &n.result)
		checkpoint.CodeRecord(c, &n.record)
	})
}

// An outbox holds the results that the other ranks have yet to hear of.
type outbox struct {
	mutex   sync.Mutex
	updates []update
}

func (o *outbox) post(task int, result []byte) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	o.updates = append(o.updates, update{task: task, ended: true, result: result})
}

func (o *outbox) collect() (updates []update) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	updates, o.updates = o.updates, nil
	return updates
}

// exchangeWhile exchanges updates with the other ranks while work runs, until the tasks that are left have ended on all.
func (b Batches[R]) exchangeWhile(ctx context.Context, work func(context.Context, *outbox) error, mine []Span, left int) error {
	group, note := cluster.From(ctx), checkpoint.From(ctx)
	ctx, cancel := context.WithCancel(ctx)
	workErr := context.Canceled // stays if the work panics
	var relay parallel.Relay
	var out outbox
	idle := make(chan struct{})
	go func() {
		defer close(idle)
		relay.Guard(func() { workErr = work(ctx, &out) })
	}()
	defer func() { cancel(); <-idle; relay.Raise() }()

	told, lastState, code := map[int]bool{}, time.Now(), b.updateCode()
	for left > 0 {
		select {
		case <-idle:
			if err := cmp.Or(workErr, ctx.Err()); err != nil {
				return err
			}
		case <-time.After(exchangeInterval):
		}
		fresh := out.collect()
		for i := range fresh {
			n := &fresh[i]
			told[n.task], n.rank, n.record = true, group.Rank(), note.Part(n.task).Record()
		}
		if note != nil && group.Rank() > 0 && time.Since(lastState) > note.Interval()/2 {
			lastState = time.Now()
			for _, span := range mine {
				for i := span.From; i < span.To; i++ {
					if !told[i] {
						fresh = append(fresh, update{task: i, rank: group.Rank(), record: note.Part(i).Record()})
					}
				}
			}
		}
		ended := allGatherUpdates(ctx, fresh, code)
		if err := cmp.Or(group.Err(), b.takeOthers(ended, group.Rank())); err != nil {
			return err
		}
		left -= len(ended)
	}
	<-idle // the last result is posted before it is taken
	return workErr
}

// takeOthers takes the results that come from other ranks than this one.
func (b Batches[R]) takeOthers(ended []update, rank int) error {
	for _, n := range ended {
		if n.rank == rank {
			continue
		}
		result, err := wire.Decode(n.result, b.Code)
		if err == nil {
			err = b.Take(n.task, result)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// allGatherUpdates sends this rank's, and returns those of all ranks whose tasks have ended. Only rank 0 gets records.
func allGatherUpdates(ctx context.Context, fresh []update, code wire.Code[[]update]) []update {
	group := cluster.From(ctx)
	return cluster.AllReduce(group, fresh, code, code, func(byRank [][]update) (ended []update) {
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
}
