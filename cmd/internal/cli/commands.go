package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"
)

type command struct {
	name, files   string // optional files are in brackets
	summary, help string
	declare       func(*flags) action
	onRanks       bool // alsvm-mpi has it too
}

// An action runs once the flags are read. It gets each file of the usage, empty where an optional one is left out.
type action func(ctx context.Context, files []string) error

var commands = []command{
	{"auto", "DATA [MODEL]", "Make a good model of a table, deciding all that is not given", autoHelp, auto, true},
	{"train", "DATA [MODEL]", "Train a model and save it, or cross-validate", trainHelp, train, true},
	{"tune", "DATA [MODEL]", "Find the best parameters, train with them and save the model", tuneHelp, tune, true},
	{"predict", "DATA MODEL [OUT]", "Predict rows with a saved model", predictHelp, predict, true},
	{"verify", "DATA MODEL", "Check that a model is optimal for its training data", verifyHelp, verify, false},
	{"info", "FILE", "Describe a data file or a model", infoHelp, info, false},
	{"export", "MODEL PLAIN [RANGE]", "Write a model and its scaling for LIBSVM", exportHelp, export, false},
	{"encode", "DATA MODEL [OUT]", "Write rows as a model sees them, in LIBSVM's format", encodeHelp, encode, false},
	{"scale", "DATA", "Scale the features to a range", scaleHelp, scale, false},
	{"qp", "FILE", "Solve a quadratic or linear program", qpHelp, solveQP, false},
	{"version", "", "Print the version and the SIMD tier", versionHelp, version, true},
}

// dispatch runs the command that the arguments name. Cobra adds help and completion.
func dispatch(ctx context.Context, program string, commands []command, arguments []string) error {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{Use: program, SilenceErrors: true, SilenceUsage: true, DisableSuggestions: true}
	root.PersistentFlags().Bool("help", false, "") // cobra's own would take -h from LIBSVM's shrinking; where that is free, pflag takes it for help
	root.PersistentFlags().Lookup("help").Hidden = true
	root.SetFlagErrorFunc(func(c *cobra.Command, err error) error {
		return fmt.Errorf(`%w; see "%s --help"`, err, c.CommandPath())
	})
	if slices.Equal(arguments, []string{"--version"}) {
		arguments = []string{"version"}
	}
	for _, c := range commands {
		f := newFlags(c)
		root.AddCommand(f.command)
		if len(arguments) > 0 && arguments[0] == c.name && f.respell != nil {
			arguments = append([]string{c.name}, f.respell(arguments[1:])...)
		}
	}
	if len(arguments) == 0 {
		fmt.Fprint(os.Stderr, root.UsageString())
		return errors.New("a command is missing")
	}
	root.SetArgs(arguments)
	return root.ExecuteContext(ctx)
}
