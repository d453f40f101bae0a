// Command api guards the exported API of a module's public packages.
//
//	api write MODULE > BASELINE
//	api check MODULE BASELINE…
//
// MODULE is a folder. A baseline is the API as Go declarations with empty bodies, one
// section of a txtar archive for each package. Unlike the compiler's export data it
// can be read and reviewed, and every later Go understands it.
package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"golang.org/x/exp/apidiff"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "api:", err)
		os.Exit(1)
	}
}

func run(arguments []string) error {
	writing := len(arguments) == 2 && arguments[0] == "write"
	checking := len(arguments) > 2 && arguments[0] == "check"
	if !writing && !checking {
		return errors.New("usage: api write MODULE, or api check MODULE BASELINE…")
	}
	m, err := loadModule(arguments[1])
	if err != nil {
		return err
	}
	if writing {
		baseline, err := m.baseline()
		if err != nil {
			return err
		}
		_, err = os.Stdout.Write(baseline)
		return err
	}
	for _, path := range arguments[2:] {
		baseline, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		if err := m.check(baseline); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	return nil
}

// check returns an error that lists the module's incompatible changes since a baseline.
func (m *module) check(baseline []byte) error {
	changes, err := m.changesSince(baseline)
	if err != nil {
		return err
	}
	var breaks []string
	for _, change := range changes {
		if !change.Compatible {
			breaks = append(breaks, change.Message)
		}
	}
	if len(breaks) > 0 {
		return fmt.Errorf("incompatible changes:\n%s", strings.Join(breaks, "\n"))
	}
	return nil
}

func (m *module) changesSince(baseline []byte) ([]apidiff.Change, error) {
	old, err := readBaseline(baseline, m.importer)
	if err != nil {
		return nil, err
	}
	return apidiff.ModuleChanges(&apidiff.Module{Path: m.Path, Packages: old}, &m.Module).Changes, nil
}
