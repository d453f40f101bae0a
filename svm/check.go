package svm

import (
	"errors"
	"fmt"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/kernel"
)

// check returns an error unless the settings and the set are valid, and suit each other.
func (s Settings) check(set *data.Set) error {
	if err := errors.Join(s.Validate(), set.Validate()); err != nil {
		return err
	}
	if s.Kernel == kernel.Precomputed && s.KernelFunc == nil && (set.Schema != nil || s.Scale > data.ScaleNone) {
		return errors.New("precomputed kernel values cannot be scaled, or come from a table")
	}
	err := checkLabelColumn(set, s.Type)
	if err != nil && set.Source != "" {
		return fmt.Errorf("%s: %w", set.Source, err)
	}
	return err
}
