package cli

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"time"
)

// A shell reports a death by a signal as this plus the signal's number.
const exitBySignal = 128

var endingSignals = []os.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP}

// notifyContext leaves out the signals that are ignored, as under nohup. Until stop, those after the
// first are dropped, since timeout and a closing terminal send two.
func notifyContext() (ctx context.Context, stop func()) {
	signal.Ignore(syscall.SIGPIPE) // so that a closed pipe is an error like any other
	return signal.NotifyContext(context.Background(), slices.DeleteFunc(slices.Clone(endingSignals), signal.Ignored)...)
}

// signalOf returns the signal that ended the context, which its cause names, or 0.
func signalOf(ctx context.Context) syscall.Signal {
	for _, s := range endingSignals {
		if strings.HasPrefix(fmt.Sprint(context.Cause(ctx)), s.String()) {
			return s.(syscall.Signal)
		}
	}
	return 0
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
