package svm

import (
	"cmp"
	"context"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/dual"
	"github.com/alfpgm/alsvm/internal/setting"
	"github.com/alfpgm/alsvm/internal/split"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
)

func (s Settings) isHard() bool {
	return s.hasCost() && s.Type != models.NuSVR && s.Cost > largestSetting
}

// checkSeparated tells a solution, if only to the rounding of huge targets, from the end of a dual that is unbounded.
func (s *solver) checkSeparated(ended qp.Status, solution dual.Solution) error {
	const nearly = 1e-3
	if ended == qp.TimeLimit || solution.Violation <= max(s.settings.tolerance(), min(nearly*s.targetScale, 1000*solution.Resolution)) {
		return nil
	}
	cause := "the kernel does not separate the classes"
	if s.settings.Type == models.EpsilonSVR {
		cause = "no function of this kernel is within epsilon of every target"
	}
	return diag.New("not-separable", "%s, as far as float64 can tell, so %v must be finite", cause, setting.Cost)
}

// trySeparatingSamples solves a dual with an infinite cost on ever more of its rows. If some
// of them have no solution, neither have all, and that shows far sooner on a few.
func (s *solver) trySeparatingSamples(ctx context.Context) error {
	if !s.settings.isHard() || s.peers != nil {
		return nil
	}
	const firstRows, growth = 128, 3
	for count := firstRows; count*growth/2 < len(s.rows); count *= growth {
		s.merge(split.Among(s.rows, count))
		s.dual.Watch = nil
		if err := s.dual.Build(s.sample, s.machine()); err != nil {
			return err
		}
		r, solution, err := s.solveToScale(ctx)
		if err := cmp.Or(err, s.checkSeparated(r.Status, solution)); err != nil || r.Status == qp.TimeLimit {
			return err
		}
	}
	return nil
}
