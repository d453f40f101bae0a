package checkpoint

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"sync"
	"time"

	"github.com/alfpgm/alsvm/internal/format/atomicfile"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
)

// A Keeper writes a run's notes to a file: now and then, as soon as the run is
// cancelled, and at its end. It never waits for the run or for another rank.
type Keeper struct {
	relay   parallel.Relay // a panic of the callback
	path    string
	readers atomicfile.Readers
	stages  []stage
	present int // among those
	root    *Note

	stop   func() // nil on the ranks that do not write
	writer sync.WaitGroup
}

// Open reads the file if there is one, and returns the context that carries the notes of
// a stage, counted from 0. It refuses another run's first stage, and replaces a later one.
// failed, unless nil, hears of the first of the writes in a row that fail during the run.
func Open(ctx context.Context, path string, readers atomicfile.Readers, interval time.Duration, number int, run Identity, failed func(error)) (context.Context, *Keeper, error) {
	k, group := &Keeper{path: path, readers: readers, root: &Note{book: &book{interval: interval}}}, cluster.From(ctx)
	var record Record
	if group.Rank() == 0 {
		if err := k.load(number, run); err != nil {
			return nil, nil, err
		}
		record = k.stages[number].record
	}
	k.root.Restore(cluster.Broadcast(group, record, CodeRecord))
	if group.Err() != nil {
		return nil, nil, group.Err()
	}
	if group.Rank() == 0 {
		if err := k.save(); err != nil {
			return nil, nil, err
		}
		var running context.Context
		running, k.stop = context.WithCancel(context.Background())
		k.writer.Go(func() { k.keepSaving(ctx, running.Done(), failed) })
	}
	return context.WithValue(ctx, noteKey{}, k.root), k, nil
}

func (k *Keeper) load(number int, run Identity) (err error) {
	k.stages, err = text.Load(k.path, read)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for len(k.stages) <= number {
		k.stages = append(k.stages, stage{Identity: run})
	}
	if err := k.stages[number].admits(run); err != nil && number == 0 {
		return text.InFile(k.path, err)
	} else if err != nil {
		k.stages[number] = stage{}
	}
	k.stages[number].Identity = run
	k.present = number
	return nil
}

func (k *Keeper) save() error {
	k.stages[k.present].record = k.root.Record()
	return atomicfile.WriteDurably(k.path, k.readers, func(w io.Writer) error { return write(w, k.stages) })
}

// keepSaving lets the run go on after a failed write, since the next may work. Close reports the last.
func (k *Keeper) keepSaving(ctx context.Context, closed <-chan struct{}, failed func(error)) {
	working := true
	for ctx.Err() == nil {
		select {
		case <-closed:
			return
		case <-ctx.Done():
		case <-time.After(k.root.Interval()):
		}
		err := k.save()
		if err != nil && working && failed != nil && ctx.Err() == nil {
			k.relay.Guard(func() { failed(err) })
		}
		working = err == nil
	}
}

// Close writes the file for the last time.
func (k *Keeper) Close() error {
	if k.stop == nil {
		return nil
	}
	k.stop()
	k.writer.Wait()
	defer k.relay.Raise()
	return k.save()
}
