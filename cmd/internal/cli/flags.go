package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"
)

// flags is a command's flag set, with its file arguments and its help.
type flags struct {
	*pflag.FlagSet
	files       []string // their names in the usage, optional ones in brackets
	description string
	threads     int
}

const maxThreads = 1024

func newFlags(name, files, description string) *flags {
	f := &flags{FlagSet: pflag.NewFlagSet(name, pflag.ContinueOnError), files: strings.Fields(files), description: description}
	f.SortFlags = false
	f.SetOutput(io.Discard)
	f.Usage = func() {}
	return f
}

func (f *flags) addThreads() {
	f.IntVar(&f.threads, "threads", 0, "use `N` threads (default: one for each core)")
}

// parse returns one entry for each file of the usage, empty where an optional one is left out.
func (f *flags) parse(arguments []string) ([]string, error) {
	usage := fmt.Sprintf("alsvm %s [flags] %s", f.Name(), strings.Join(f.files, " "))
	if err := f.ParseAll(arguments, f.set); errors.Is(err, pflag.ErrHelp) {
		const boolMark = "[=true|false]" // pflag's, after every flag that takes no value
		list := strings.ReplaceAll(f.FlagUsages(), boolMark, strings.Repeat(" ", len(boolMark)))
		fmt.Printf("Usage: %s\n\n%s\n\nFlags:\n%s", usage, f.description, list)
		return nil, err
	} else if err != nil {
		return nil, fmt.Errorf(`%w; see "alsvm help %s"`, err, f.Name())
	}
	given := f.Args()
	switch {
	case len(given) > len(f.files):
		return nil, fmt.Errorf("unexpected argument %q; usage: %s", given[len(f.files)], usage)
	case len(given) < len(f.files) && !strings.HasPrefix(f.files[len(given)], "["):
		return nil, fmt.Errorf("%s is missing; usage: %s", f.files[len(given)], usage)
	case slices.Contains(given, ""):
		return nil, fmt.Errorf("a file name is empty; usage: %s", usage)
	case f.threads < 0 || f.threads > maxThreads:
		return nil, fmt.Errorf("--threads is %d, but must be from 1 to %d", f.threads, maxThreads)
	case f.threads > 0:
		runtime.GOMAXPROCS(f.threads) // which reading and writing follow too
	}
	return append(given, make([]string, len(f.files)-len(given))...), nil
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
