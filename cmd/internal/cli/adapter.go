package cli

import (
	"context"
	"errors"
)

var errHelped = errors.New("the help was printed")

// adaptQP hands solveQP its arguments unread, since it declares its flags as it runs.
func adaptQP(f *flags) action {
	f.command.DisableFlagParsing = true
	return func(ctx context.Context, arguments []string) error {
		if err := solveQP(ctx, arguments); !errors.Is(err, errHelped) {
			return err
		}
		return nil
	}
}

func (f *flags) parse(arguments []string) (files []string, err error) {
	f.bind(func(_ context.Context, given []string) error {
		files = given
		return nil
	})
	f.command.SilenceErrors, f.command.SilenceUsage = true, true
	f.command.SetArgs(arguments)
	if err = f.command.Execute(); err == nil && files == nil {
		err = errHelped
	}
	return files, err
}
