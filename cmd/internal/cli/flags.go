package cli

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// flags is a command's flag set.
type flags struct {
	*pflag.FlagSet
	command *cobra.Command
	respell func(arguments []string) []string // if set, it rewrites forms that pflag has no way to say
	threads int
}

const maxThreads = 1024

func newFlags(c command) *flags {
	f := &flags{command: &cobra.Command{Use: c.name + " [flags] " + c.files, Short: c.summary, Long: c.help}}
	f.FlagSet = f.command.Flags()
	f.SortFlags = false
	run := c.declare(f)
	f.VisitAll(func(flag *pflag.Flag) {
		if choice, ok := flag.Value.(*choice); ok {
			f.suggest(flag.Name, choice.names...)
		} else if value, _ := pflag.UnquoteUsage(flag); value != "FILE" {
			f.suggest(flag.Name)
		}
		flag.Value, flag.DefValue = decimal{flag.Value}, strings.Trim(flag.DefValue, "[]")
	})
	f.command.RunE = func(command *cobra.Command, given []string) error {
		files, usage := strings.Fields(c.files), command.UseLine()
		switch {
		case len(given) > len(files):
			return fmt.Errorf("unexpected argument %q; usage: %s", given[len(files)], usage)
		case len(given) < len(files) && !strings.HasPrefix(files[len(given)], "["):
			return fmt.Errorf("%s is missing; usage: %s", files[len(given)], usage)
		case slices.Contains(given, ""):
			return fmt.Errorf("a file name is empty; usage: %s", usage)
		case f.threads < 0 || f.threads > maxThreads:
			return fmt.Errorf("--threads is %d, but must be from 1 to %d", f.threads, maxThreads)
		case f.threads > 0:
			runtime.GOMAXPROCS(f.threads) // which reading and writing follow too
		}
		return run(command.Context(), append(given, make([]string, len(files)-len(given))...))
	}
	return f
}

// suggest has the shell complete a flag with the words, and not with files. Only the first call for a flag counts.
func (f *flags) suggest(name string, words ...string) {
	_ = f.command.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

func (f *flags) addThreads() {
	f.IntVar(&f.threads, "threads", 0, "use `N` threads (default: one for each core)")
}

func (f *flags) addEncoding(name *string) {
	f.StringVar(name, "encoding", "", "the `NAME` of the data's encoding, such as windows-1252 (default: UTF-8)")
	f.suggest("encoding", "utf-8", "utf-16le", "windows-1250", "windows-1251", "windows-1252", "macintosh", "shift_jis", "gbk", "big5", "euc-kr")
}

// addWords adds a flag that takes one of some words.
func (f *flags) addWords(name, usage string, words []string, choose func(i int)) {
	f.Func(name, usage, func(token string) error {
		at := slices.Index(words, strings.ToLower(token))
		if at < 0 {
			return fmt.Errorf("must be one of %s", strings.Join(words, ", "))
		}
		choose(at)
		return nil
	})
	f.suggest(name, words...)
}

// namesUpTo lists an enumeration that starts at 0.
func namesUpTo[T ~int | ~uint8](last T) (names []string) {
	for value := T(0); value <= last; value++ {
		names = append(names, fmt.Sprint(value))
	}
	return names
}

// A choice is a flag that takes one of some names, or LIBSVM's number for it.
type choice struct {
	names  []string
	short  map[string]string // other spellings of some names
	chosen int
}

func (c *choice) Set(token string) error {
	var options []string
	token = cmp.Or(c.short[strings.ToLower(token)], token)
	number, err := parseWhole(token)
	for i, name := range c.names {
		if err == nil && number == int64(i) || strings.EqualFold(token, name) {
			c.chosen = i
			return nil
		}
		options = append(options, fmt.Sprintf("%d (%s)", i, name))
	}
	return fmt.Errorf("must be %s", strings.Join(options, ", "))
}

func (c *choice) String() string { return c.names[c.chosen] }
func (c *choice) Type() string   { return "choice" }

// addSwitch adds a flag that takes 0 or 1, as LIBSVM's do.
func addSwitch(f *flags, name, letter string, value int, usage string) *choice {
	c := &choice{names: []string{"off", "on"}, chosen: value}
	f.VarP(c, name, letter, usage)
	return c
}

func (c *choice) on() bool { return c.chosen == 1 }

// A duration is a flag's length of time. A bare number is in seconds.
type duration time.Duration

func (d *duration) Set(token string) error {
	if seconds, err := parseNumber(token); err == nil {
		token = strconv.FormatFloat(seconds, 'f', -1, 64) + "s"
	}
	value, err := time.ParseDuration(token)
	*d = duration(value)
	if err != nil || value <= 0 {
		return errors.New("must be a time above 0, such as 60s or 5m")
	}
	return nil
}

func (d *duration) String() string {
	if *d == 0 {
		return ""
	}
	return time.Duration(*d).String()
}

func (d *duration) Type() string { return "time" }
