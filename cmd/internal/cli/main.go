// Package cli is the code of the alsvm command, and of the three that stand in for LIBSVM's.
package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/alfpgm/alsvm/internal/format/atomicfile"
)

// Exit codes.
const (
	exitFailure    = 1
	exitUnfinished = 3
	exitInfeasible = 4
	exitUnbounded  = 5
)

// An unfinished error reports a result that was written, but misses its tolerance.
type unfinished struct{ error }

// A verdict reports a QP that has no solution, by an exit code of its own.
type verdict struct {
	error
	code int
}

// Main runs alsvm with the given arguments, and returns its exit code.
func Main(arguments []string) int {
	return run("alsvm:", func(ctx context.Context) error { return dispatch(ctx, "alsvm", commands, arguments) })
}

func afterInterrupt(err error) string {
	if _, unsaved, failed := strings.Cut(err.Error(), "\n"); failed {
		return "; " + unsaved
	} else if checkpointing.Load() {
		return "; the same command resumes from the checkpoint"
	}
	return ""
}

// run turns a command's outcome into a message with the given prefix, and a code for [Exit].
func run(prefix string, command func(context.Context) error) int {
	ctx, stop := notifyContext()
	commandEnded := watchMemory(prefix)
	outcome := make(chan error, 1)
	go func() { outcome <- command(ctx) }()
	err := awaitOutcome(ctx, outcome)
	commandEnded()
	if ctx.Err() != nil {
		atomicfile.Abandon()
	}
	stop()
	caught := signalOf(ctx)
	switch {
	case err == nil && caught != 0: // too late to stop this command, but not the script that runs it
		return exitBySignal + int(caught)
	case err == nil:
		return 0
	case caught != 0 || errors.Is(err, context.Canceled): // or another rank was interrupted
		fmt.Fprintln(os.Stderr, prefix, "interrupted"+escape(afterInterrupt(err)))
		return exitBySignal + int(cmp.Or(caught, syscall.SIGINT))
	case errors.Is(err, errUsage):
		return exitFailure
	}
	fmt.Fprintln(os.Stderr, prefix, escape(describeError(err, append([]string{filepath.Base(os.Args[0])}, os.Args[1:]...))))
	if _, ok := errors.AsType[unfinished](err); ok {
		return exitUnfinished
	}
	if v, ok := errors.AsType[verdict](err); ok {
		return v.code
	}
	return exitFailure
}
