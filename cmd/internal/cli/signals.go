package cli

import (
	"context"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"
	"time"
)

// A shell reports a death by a signal as this plus the signal's number.
const exitBySignal = 128

// watchSignals returns a context that the first signal to end the program cancels. stop ends the
// watch, and returns that signal or 0. Further ones are dropped, since timeout and a closing terminal send two.
func watchSignals() (ctx context.Context, stop func() syscall.Signal) {
	signal.Ignore(syscall.SIGPIPE) // so that a closed pipe is an error like any other
	signals, first := make(chan os.Signal, 1), make(chan syscall.Signal)
	for _, s := range []os.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(s) { // as under nohup
			signal.Notify(signals, s)
		}
	}
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		caught, _ := (<-signals).(syscall.Signal)
		cancel()
		first <- caught
	}()
	return ctx, func() syscall.Signal {
		signal.Stop(signals)
		close(signals)
		return <-first
	}
}

// checkpointing is set once a run keeps a checkpoint, and writing while it writes an output, when that is saved already.
var checkpointing, writing atomic.Bool

// awaitOutcome gives an interrupted command a moment to tidy up. It may be waiting on a pipe, and never return.
func awaitOutcome(ctx context.Context, outcome <-chan error) error {
	select {
	case err := <-outcome:
		return err
	case <-ctx.Done():
	}
	const moment, forCheckpoint = 500 * time.Millisecond, time.Minute
	for waited := time.Duration(0); waited == 0 || waited < forCheckpoint && checkpointing.Load() && !writing.Load(); waited += moment {
		select {
		case err := <-outcome:
			return err
		case <-time.After(moment):
		}
	}
	return ctx.Err()
}

// Exit ends the process with a command's code. If that stands for a signal, it dies by the
// signal, since a shell takes any other end to mean that its loop or script should go on.
func Exit(code int) {
	if code > exitBySignal && os.Getpid() != 1 { // a container's first process cannot kill itself
		self, err := os.FindProcess(os.Getpid())
		if err == nil && self.Signal(syscall.Signal(code-exitBySignal)) == nil { // which Windows refuses
			time.Sleep(time.Second) // another thread may be the one to get it
		}
	}
	os.Exit(code)
}
