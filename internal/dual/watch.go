package dual

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/workset"
)

// watchAll tells d.Watch, if it is set, the values of all variables.
func (d *Dual) watchAll(values []float64) {
	if d.Watch == nil {
		return
	}
	values = d.gatherValues(values)
	if d.peers.Rank() > 0 || d.peers.Err() != nil || floats.HasNaN(values) {
		return
	}
	all := make([]int, len(values))
	for v := range all {
		all[v] = v
	}
	d.Watch(all, values)
}

// watched returns a problem that tells d.Watch, if it is set, the values of each round.
func (d *Dual) watched(p workset.Problem) workset.Problem {
	if d.Watch == nil {
		return p
	}
	return watched{p, d.Watch}
}

type watched struct {
	workset.Problem
	watch func(variables []int, values []float64)
}

func (w watched) Apply(ctx context.Context, set []int, x []float64) error {
	w.watch(set, x)
	return w.Problem.Apply(ctx, set, x)
}

// observed returns settings that also report each round to observe.
func observed(settings workset.Settings, observe func(workset.Result)) workset.Settings {
	report := settings.Progress
	settings.Progress = func(r workset.Result) {
		observe(r)
		report(r)
	}
	return settings
}
