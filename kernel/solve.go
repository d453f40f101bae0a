package kernel

import (
	"context"
	"errors"

	"github.com/alfpgm/alsvm/qp"
)

// Solve minimises the problem. The solver's memory is reused.
func (d *Dual) Solve(ctx context.Context, solver *qp.BlockSolver, settings qp.BlockSettings) (qp.BlockResult, error) {
	switch {
	case d.gram == nil:
		return qp.BlockResult{}, errors.New("kernel: the dual has not been built")
	case d.gram.holders != nil:
		return d.solveSpread(ctx, solver, settings)
	}
	return d.solveWatched(ctx, solver, d, d.watchedValues(), len(d.position), settings)
}

// Variables returns how many the problem has: one or two for each row. Variable v belongs to row v modulo the rows.
func (d *Dual) Variables() int { return len(d.beta) }

func (d *Dual) watchedValues() []float64 {
	if d.Watch == nil {
		return nil
	}
	return d.beta
}

func (d *Dual) solveWatched(ctx context.Context, solver *qp.BlockSolver, p qp.BlockProblem, start []float64, rows int, settings qp.BlockSettings) (qp.BlockResult, error) {
	if d.Watch != nil {
		all := make([]int, len(start))
		for v := range all {
			all[v] = v
		}
		d.Watch(all, start)
		p = watched{p, d.Watch}
	}
	return solver.Solve(ctx, p, rows, settings)
}

type watched struct {
	qp.BlockProblem
	watch func(variables []int, values []float64)
}

func (w watched) Apply(ctx context.Context, set []int, x []float64) error {
	w.watch(set, x)
	return w.BlockProblem.Apply(ctx, set, x)
}
