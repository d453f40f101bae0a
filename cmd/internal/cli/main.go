// Package cli is the code of the alsvm command, and of the three that stand in for LIBSVM's.
package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/pflag"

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

type command struct {
	name, summary string
	run           func(ctx context.Context, arguments []string) error
	onRanks       bool // alsvm-mpi has it too
}

var commands = []command{
	{"auto", "make a good model of a table, deciding all that is not given", auto, true},
	{"train", "train a model and save it, or cross-validate", train, true},
	{"tune", "find the best parameters, train with them and save the model", tune, true},
	{"predict", "predict rows with a saved model", predict, true},
	{"verify", "check that a model is optimal for its training data", verify, false},
	{"info", "describe a data file or a model", info, false},
	{"export", "write a model and its scaling for LIBSVM", export, false},
	{"encode", "write rows as a model sees them, in LIBSVM's format", encode, false},
	{"scale", "scale the features to a range", scale, false},
	{"qp", "solve a quadratic or linear program", solveQP, false},
	{"version", "print the version and the SIMD tier", version, true},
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
	ctx, stop := watchSignals()
	commandEnded := watchMemory(prefix)
	outcome := make(chan error, 1)
	go func() { outcome <- command(ctx) }()
	err := awaitOutcome(ctx, outcome)
	commandEnded()
	if ctx.Err() != nil {
		atomicfile.Abandon()
	}
	caught := stop()
	switch {
	case err == nil && caught != 0: // too late to stop this command, but not the script that runs it
		return exitBySignal + int(caught)
	case err == nil || errors.Is(err, pflag.ErrHelp):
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

func dispatch(ctx context.Context, program string, commands []command, arguments []string) error {
	if len(arguments) == 0 {
		fmt.Fprint(os.Stderr, overview(program, commands))
		return errors.New("a command is missing")
	}
	name, arguments := arguments[0], arguments[1:]
	if name == "--version" {
		name = "version"
	}
	if name == "help" || name == "-h" || name == "--help" {
		if len(arguments) == 0 {
			return printText(os.Stdout, overview(program, commands))
		}
		name, arguments = arguments[0], []string{"--help"}
	}
	at := slices.IndexFunc(commands, func(c command) bool { return c.name == name })
	if at < 0 {
		return fmt.Errorf(`unknown command %q; see "%s help"`, name, program)
	}
	return commands[at].run(ctx, arguments)
}

func overview(program string, commands []command) string {
	text := "Usage: " + program + " COMMAND [flags] FILE…\n\n"
	for _, c := range commands {
		text += fmt.Sprintf("  %-9s%s\n", c.name, c.summary)
	}
	return text + "\n\"" + program + " help COMMAND\" lists a command's flags.\n"
}
