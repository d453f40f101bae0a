package svm

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/argument"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/setting"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
)

// checkCall is check for a whole set as the caller gave it, which must also have each class that has a weight.
func (s Settings) checkCall(ctx context.Context, set *data.Set) error {
	if err := argument.NotNil("context", ctx); err != nil {
		return err
	}
	if err := s.check(set); err != nil || s.Type != models.CSVC || s.AsLIBSVM {
		return err
	}
	for _, label := range slices.Sorted(maps.Keys(s.ClassWeights)) {
		if !allFindLabel(ctx, set, label) {
			return diag.New("absent-class", "a weight is given for the class %s, but no row has that label; correct %v", text.Show(set.Schema.LabelName(label)), setting.ClassWeights)
		}
	}
	return nil
}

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
