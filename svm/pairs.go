package svm

import (
	"context"
	"slices"
	"sync"

	"github.com/alfpgm/alsvm/internal/parallel"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/qp"
)

// A pair is the binary problem between two classes.
type pair struct {
	positive, negative int

	qp.BlockResult
	coefficients   []coefficient
	rho, objective float64
}

// A trainer solves the class pairs of one data set.
type trainer struct {
	settings Settings
	classes  classes
	merged   merged
	gram     *kernel.Gram
	members  [][]int // the merged rows of each class

	mutex    sync.Mutex
	idle     []*workspace
	progress Progress
}

// A workspace is the memory for one pair in progress.
type workspace struct {
	dual   kernel.Dual
	solver qp.BlockSolver
	costs  []float64
}

func (t *trainer) solvePairs(ctx context.Context) ([]pair, error) {
	t.members = make([][]int, len(t.classes.labels))
	for r, row := range t.merged.first {
		t.members[t.classes.ofRow[row]] = append(t.members[t.classes.ofRow[row]], r)
	}
	var pairs []pair
	var order []int
	for i := range t.members {
		for j := i + 1; j < len(t.members); j++ {
			order, pairs = append(order, len(pairs)), append(pairs, pair{positive: i, negative: j})
		}
	}
	// The largest go first, so that the threads finish together.
	size := func(p int) int { return len(t.members[pairs[p].positive]) + len(t.members[pairs[p].negative]) }
	slices.SortStableFunc(order, func(a, b int) int { return size(b) - size(a) })

	t.progress.Pairs = len(pairs)
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	parallel.From(ctx).For(len(pairs), func(i int) {
		if ctx.Err() != nil {
			return
		}
		w := t.takeWorkspace()
		defer t.finish(w)
		if err := t.solve(ctx, &pairs[order[i]], w); err != nil {
			fail(err)
		}
	})
	return pairs, context.Cause(ctx)
}

func (t *trainer) solve(ctx context.Context, p *pair, w *workspace) (err error) {
	rows, cost := slices.Concat(t.members[p.positive], t.members[p.negative]), t.settings.cost()
	w.costs = w.costs[:0]
	for i, r := range rows {
		w.costs = append(w.costs, float64(t.merged.copies[r])*cost)
		if i >= len(t.members[p.positive]) {
			w.costs[i] *= -1
		}
	}
	if err := w.dual.SetCSVC(t.gram, rows, w.costs); err != nil {
		return err
	}
	p.BlockResult, err = w.solver.Solve(ctx, &w.dual, len(rows), qp.BlockSettings{Tolerance: t.settings.Tolerance, Progress: t.report})
	if err != nil {
		return err
	}
	solution := w.dual.Solution()
	p.rho, p.objective = solution.Rho, solution.Objective
	for i, beta := range solution.Coefficients {
		p.coefficients = t.merged.handBack(p.coefficients, rows[i], beta, cost)
	}
	return nil
}

func (t *trainer) takeWorkspace() *workspace {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if len(t.idle) == 0 {
		return &workspace{dual: kernel.Dual{CacheBytes: t.settings.cacheBytes(), NoShrinking: t.settings.NoShrinking}}
	}
	w := t.idle[len(t.idle)-1]
	t.idle = t.idle[:len(t.idle)-1]
	return w
}

func (t *trainer) finish(w *workspace) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.idle = append(t.idle, w)
	t.progress.PairsDone++
}

func (t *trainer) report(r qp.BlockResult) {
	if t.settings.Progress == nil {
		return
	}
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.progress.Rounds, t.progress.Violation = r.Rounds, r.Violation
	t.settings.Progress(t.progress)
}
