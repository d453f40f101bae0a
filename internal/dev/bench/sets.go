package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/atomicfile"
	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
)

var generators = map[string]func(rows, classes int) *data.Set{
	"clouds":     func(rows, classes int) *data.Set { return synthetic.Overlapping(rows, 54, classes) },
	"friedman":   func(rows, _ int) *data.Set { return synthetic.Friedman(rows) },
	"topics":     synthetic.Topics,
	"prototypes": synthetic.Prototypes,
}

// A selection says which sets to train on, and with which flags.
type selection struct {
	folder, flags string
	only          []string
}

func (s *selection) define(flags *pflag.FlagSet) {
	flags.StringVar(&s.folder, "data", "", "the `folder` of the data sets (default: the table's)")
	flags.StringVar(&s.flags, "flags", "", "the training `flags` of the sets for which no table gives any")
	flags.StringSliceVar(&s.only, "only", nil, "`names` of the rows to run (default: all)")
}

// rows returns the runs of a built-in table, of a TSV file, or of every set in a folder.
func (s *selection) rows(source string) (rows []row, err error) {
	source = cmp.Or(source, s.folder)
	rows, err = readRows(builtIn.ReadFile, "runs/"+source+".tsv")
	switch {
	case err == nil:
	case isFolder(source):
		s.folder = source
		rows, err = setsIn(source)
	case isFile(source):
		s.folder = cmp.Or(s.folder, filepath.Dir(source))
		rows, err = readRows(os.ReadFile, source)
	default:
		err = fmt.Errorf("%q is no folder, file or built-in table (speed, small, hard, large, types, generated, fashion, tune)", source)
	}
	if err != nil {
		return nil, err
	}
	for _, r := range rows {
		r["name"], r["flags"] = cmp.Or(r["name"], r["data"]), cmp.Or(r["flags"], s.flags)
	}
	return keepNamed(rows, s.only)
}

// keepNamed keeps all rows if there are no names.
func keepNamed(rows []row, names []string) ([]row, error) {
	for _, name := range names {
		if !slices.ContainsFunc(rows, func(r row) bool { return r["name"] == name }) {
			return nil, fmt.Errorf("no row is named %q", name)
		}
	}
	return slices.DeleteFunc(rows, func(r row) bool { return len(names) > 0 && !slices.Contains(names, r["name"]) }), nil
}

// setsIn lists the folder itself if it is a set, and the sets inside it.
func setsIn(folder string) (rows []row, err error) {
	add := func(name, path string) {
		if train := filepath.Join(folder, path, "train"); isFile(train) || isFile(train+".gz") {
			rows = append(rows, row{"name": name, "data": path})
		} else if path != "." {
			notice(name + " is passed over: there is no " + train)
		}
	}
	add(filepath.Base(folder), ".")
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		if isFolder(filepath.Join(folder, entry.Name())) {
			add(entry.Name(), entry.Name())
		}
	}
	if err == nil && len(rows) == 0 {
		err = fmt.Errorf("%s has no NAME/train or NAME/train.gz", folder)
	}
	return rows, err
}

// A problem is a row of a table of runs, with its plain files. It may have no test file.
type problem struct {
	name, train, test string
	flags             []string
}

// flag returns the value of one of LIBSVM's flags.
func (p problem) flag(name, otherwise string) string {
	if i := slices.Index(p.flags, name); i >= 0 && i+1 < len(p.flags) {
		return p.flags[i+1]
	}
	return otherwise
}

var errNoSets = errors.New("no set was found; --data names their folder, and internal/dev/bench/README.md says where to get them")

// eachProblem unpacks or generates each row's files in turn, and passes over the sets that are missing.
func (w workshop) eachProblem(rows []row, folder string, visit func(problem) error) error {
	missing := 0
	err := each(w, rows, func(r row) (err error) {
		p := problem{name: r["name"], flags: strings.Fields(r["flags"])}
		if r["rows"] != "" {
			p.train, p.test, err = w.generate(r)
		} else {
			var testErr error
			p.train, err = w.plainFile(filepath.Join(folder, r["data"], "train"), "train")
			p.test, testErr = w.plainFile(filepath.Join(folder, r["data"], "test"), "test")
			err = errors.Join(err, testErr)
		}
		if err == nil && p.train == "" {
			missing++
			notice(p.name + " is passed over: there is no " + filepath.Join(folder, r["data"], "train"))
		} else if err == nil {
			notice(p.name)
			err = visit(p)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
		return nil
	})
	if missing == len(rows) {
		return errNoSets
	}
	return err
}

func (w workshop) generate(r row) (train, test string, err error) {
	rows, rowsErr := strconv.Atoi(r["rows"])
	testRows, testErr := strconv.Atoi(cmp.Or(r["test rows"], "0"))
	classes, classesErr := strconv.Atoi(cmp.Or(r["classes"], "2"))
	if errors.Join(rowsErr, testErr, classesErr) != nil || generators[r["data"]] == nil || rows < 1 || testRows < 0 || classes < 1 {
		return "", "", errors.New("a generated set needs clouds, topics, prototypes or friedman as its data, and positive counts")
	}
	defer debug.FreeOSMemory() // now, and not beside a timed run
	set := generators[r["data"]](rows+testRows, classes)
	write := func(name string, from, to int) (string, error) {
		part := data.Set{Rows: set.Rows[from:to], Labels: set.Labels[from:to]}
		return w.path(name), atomicfile.Write(w.path(name), atomicfile.Readers{}, part.Write)
	}
	train, err = write("train", 0, rows)
	if err == nil && testRows > 0 {
		test, err = write("test", rows, rows+testRows)
	}
	return train, test, err
}
