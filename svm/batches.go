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
}

const (
	leastBatches    = 256     // if there are so many pairs, so that threads and ranks finish together
	mostBatchValues = 1 << 13 // of the kernel between its classes, which then stay in the cache
)

func (ps *pairs) batches() (batches []batch) {
	var b *batch
	values := 0
	for p := range ps.all {
		size, across := ps.size(p), len(ps.members[p.positive])*len(ps.negatives(p))
		isSmall := ps.count > 1 && !ps.againstRest && size <= dual.MostSmallRows
		joins := isSmall && b != nil && b.isSmall && b.first.positive == p.positive
		if !joins || b.pairs >= ps.count/leastBatches || values+across > mostBatchValues {
			batches = append(batches, batch{first: p, isSmall: isSmall})
			b, values = &batches[len(batches)-1], 0
		}
		b.pairs, b.rows, values = b.pairs+1, b.rows+size, values+across
	}
	return batches
}

// batchOf returns the place of the batch that has the pair of this number.
func (p *problem) batchOf(number int) int {
	return sort.Search(len(p.batches), func(i int) bool { return p.batches[i].first.number > number }) - 1
}

func (p *problem) pairAt(number int) pair {
	first := p.batches[p.batchOf(number)].first
	return pair{number, first.positive, first.negative + number - first.number}
}

// spans lists the tasks of each batch. The folds of a large pair are worth a thread each.
// The largest go first, so that the threads finish together.
func (p *problem) spans() (spans []jobs.Span) {
	bySize, each := split.All(len(p.batches)), p.pairs.tasksOfEach()
	slices.SortStableFunc(bySize, func(i, j int) int {
		a, b := &p.batches[i], &p.batches[j]
		return b.rows/b.pairs - a.rows/a.pairs
	})
	for _, i := range bySize {
		b := &p.batches[i]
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
func (p *problem) prepareSmallPairs(ctx context.Context) (err error) {
	if p.settings.Method != MethodAuto || p.settings.Loss == LossSquared || !slices.ContainsFunc(p.batches, func(b batch) bool { return b.isSmall }) {
		return nil
	}
	ofRow := make([]int, len(p.merged.rows))
	for r, row := range p.merged.first {
		ofRow[r] = p.classes.ofRow[row]
	}
	p.smallClasses, err = dual.NewClasses(ctx, p.gram, ofRow)
	return err
}

// solveSmall gives a small pair straight to the active-set method, and reports whether s.small has its solution.
func (s *solver) solveSmall(ctx context.Context) (bool, error) {
	b := &s.batches[s.batchOf(s.pair.number)]
	if s.smallClasses == nil || !b.isSmall {
		return false, nil
	}
	isFirst := s.loaded != b
	if isFirst {
		s.loaded = nil
		if err := s.small.Load(ctx, s.smallClasses, b.first.positive, b.first.negative, b.first.negative+b.pairs-1); err != nil {
			return false, err
		}
		s.loaded = b
	}
	small := dual.SmallProblem{Sample: &s.sample, Negative: s.pair.negative}
	small.Tolerance, small.OrdinaryScale = s.tolerance()
	if s.settings.Type == models.NuSVC {
		small.Nu = s.settings.nu()
	}
	solved, err := s.small.Solve(ctx, small)
	if solved && isFirst {
		s.progress.round(s.small.Result)
	}
	return solved && !s.isUnresolved(s.small.Solution), err
}
