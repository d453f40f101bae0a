package svm

import (
	"context"
	"slices"
	"sort"

	"github.com/alfpgm/alsvm/internal/dual"
	"github.com/alfpgm/alsvm/internal/jobs"
	"github.com/alfpgm/alsvm/internal/split"
	"github.com/alfpgm/alsvm/models"
)

// A batch is the pairs that one thread solves in a row: a large one alone, or small ones that have the same positive class.
// Batches depend on the sizes of the classes only, so that sums over them do not depend on threads or ranks.
type batch struct {
	first       pair
	pairs, rows int // the latter summed over the pairs
	isSmall     bool
	tally       tally
}

const (
	leastBatches    = 256     // if there are so many pairs, so that threads and ranks finish together
	mostBatchValues = 1 << 13 // of the kernel between its classes, which then stay in the cache
)

func (b *batch) pair(number int) pair {
	return pair{number, b.first.positive, b.first.negative + number - b.first.number}
}

func (t *trainer) listBatches() {
	t.batches = nil
	var b *batch
	values := 0
	for p := range t.pairs.all {
		size, across := t.pairs.size(p), len(t.pairs.members[p.positive])*len(t.pairs.members[p.negative])
		isSmall := t.pairs.count > 1 && size <= dual.MostSmallRows
		joins := isSmall && b != nil && b.isSmall && b.first.positive == p.positive
		if !joins || b.pairs >= t.pairs.count/leastBatches || values+across > mostBatchValues {
			t.batches = append(t.batches, batch{first: p, isSmall: isSmall})
			b, values = &t.batches[len(t.batches)-1], 0
		}
		b.pairs, b.rows, values = b.pairs+1, b.rows+size, values+across
	}
}

func (t *trainer) batchOf(pair int) *batch {
	return &t.batches[sort.Search(len(t.batches), func(i int) bool { return t.batches[i].first.number > pair })-1]
}

// spans lists the tasks of each batch. The folds of a large pair are worth a thread each.
// The largest go first, so that the threads finish together.
func (t *trainer) spans() (spans []jobs.Span) {
	bySize, each := split.All(len(t.batches)), t.pairs.tasksOfEach()
	slices.SortStableFunc(bySize, func(i, j int) int {
		a, b := &t.batches[i], &t.batches[j]
		return b.rows/b.pairs - a.rows/a.pairs
	})
	for _, i := range bySize {
		b := &t.batches[i]
		from, to := b.first.number*each, (b.first.number+b.pairs)*each
		length := 1
		if b.isSmall {
			length = to - from
		}
		for ; from < to; from += length {
			spans = append(spans, jobs.Span{From: from, To: from + length})
		}
	}
	return spans
}

// prepareSmallPairs computes the kernel values that they share, if the method is free to solve them directly.
func (t *trainer) prepareSmallPairs(ctx context.Context) (err error) {
	if t.settings.Method != MethodAuto || !slices.ContainsFunc(t.batches, func(b batch) bool { return b.isSmall }) {
		return nil
	}
	ofRow := make([]int, len(t.merged.rows))
	for r, row := range t.merged.first {
		ofRow[r] = t.classes.ofRow[row]
	}
	t.smallClasses, err = dual.NewClasses(ctx, t.gram, ofRow)
	return err
}

// solveSmall tries the direct way on the workspace's sample, and reports whether w.small has the solution.
func (t *trainer) solveSmall(ctx context.Context, w *workspace, p *problem) (bool, error) {
	b := p.batch
	if t.smallClasses == nil || b == nil || !b.isSmall {
		return false, nil
	}
	isFirst := w.loaded != b
	if isFirst {
		w.loaded = nil
		if err := w.small.Load(ctx, t.smallClasses, b.first.positive, b.first.negative, b.first.negative+b.pairs-1); err != nil {
			return false, err
		}
		w.loaded = b
	}
	small := dual.SmallProblem{Sample: &w.sample, Negative: p.pair.negative, Tolerance: t.tolerance(p.calibrating), OrdinaryScale: ordinaryScaleOf(p.calibrating)}
	if t.settings.Type == models.NuSVC {
		small.Nu = t.withAllowedNu(*p).settings.nu()
	}
	solved, err := w.small.Solve(ctx, small)
	if solved && isFirst {
		t.report(w.small.Result)
	}
	return solved && !t.isUnresolved(w.small.Solution, p.calibrating), err
}
