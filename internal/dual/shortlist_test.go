package dual

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/alfpgm/alsvm/internal/formulation"
	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
	"github.com/alfpgm/alsvm/internal/workset"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/qp"
)

// Sets of 128 make these rows many enough for shortlists.
func TestRowsLeftOffAShortlistCatchUp(t *testing.T) {
	const n, tolerance = 4200, 1e-3
	random := rand.New(rand.NewPCG(3, 4))
	rows := synthetic.Gaussian(random, n, 3, 1)
	gram, err := kernel.Kernel{Gamma: 0.5}.Tiles(t.Context(), rows)
	if err != nil {
		t.Fatal(err)
	}
	all, targets := noisyCosts(random, rows, 1)
	sample := Sample{Gram: gram, Rows: all, Targets: targets, Bounds: slices.Repeat([]float64{1}, len(all))}
	var d Dual
	for name, build := range map[string]func() error{
		"C-SVC":       func() error { return d.Build(sample, formulation.Machine{}) },
		"nu-SVC":      func() error { return d.Build(sample, formulation.Machine{Type: formulation.NuSVC, Nu: 0.2}) },
		"epsilon-SVR": func() error { return d.Build(sample, formulation.Machine{Type: formulation.EpsilonSVR, Epsilon: 0.5}) },
	} {
		if err := errors.Join(build(), d.begin(t.Context(), true, false)); err != nil {
			t.Fatal(err)
		}
		lists := 0
		result, err := d.solver.Solve(t.Context(), &rounds{Dual: &d}, n, workset.Settings{Tolerance: tolerance, Progress: func(workset.Result) {
			lists += boolCount(d.shrinking.shortlist.roundsLeft == shortlistRounds)
		}})
		if err != nil || result.Status != qp.Solved || lists == 0 {
			t.Fatalf("%s: %+v, %v, after %d shortlists", name, result, err, lists)
		}
		// All rows, and not only those that the last check has recomputed.
		worst, err := d.recompute(t.Context(), d.position, false)
		if err != nil || !(worst < tolerance/4) {
			t.Errorf("%s: a running product is off by %g (%v)", name, worst, err)
		}
	}
}
