package svm

import (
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

// errNoHardSolution is the end of a dual that is unbounded, or whose solution is beyond float64.
func (s Settings) errNoHardSolution() error {
	cause := "the kernel does not separate the classes"
	if s.Type == models.EpsilonSVR {
		cause = "no function of this kernel is within epsilon of every target"
	}
	return diag.New("not-separable", "%s, as far as float64 can tell, so %v must be finite", cause, setting.Cost)
}

// hasHardSolution tells a solution, if only to the rounding of huge targets, from the end of a dual that is unbounded.
func (t *trainer) hasHardSolution(s dual.Solution) bool {
	const nearly = 1e-3
	return s.Violation <= t.settings.tolerance() || s.Violation <= nearly*t.targetScale && s.Violation <= 1000*s.Resolution
}

// trySamples solves a problem with an infinite cost on ever more of its rows. If some
// of them have no solution, neither have all, and that shows far sooner on a few.
func (t *trainer) trySamples(ctx context.Context, w *workspace, p problem) error {
	const firstRows, growth = 128, 3
	all := p.rows
	for count := firstRows; count*growth/2 < len(all); count *= growth {
		p.rows = nil
		for _, i := range split.Even(len(all), count) {
			p.rows = append(p.rows, all[i])
		}
		t.sample(w, &p)
		w.dual.Watch = nil
		if err := w.build(p); err != nil {
			return err
		}
		r, solution, err := t.solveToScale(ctx, w, false)
		if err != nil || r.Status == qp.TimeLimit {
			return err
		}
		if !t.hasHardSolution(solution) {
			return t.settings.errNoHardSolution()
		}
	}
	return nil
}
