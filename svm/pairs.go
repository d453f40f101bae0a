package svm

import (
	"context"
	"fmt"
	"slices"

	"github.com/alfpgm/alsvm/internal/parallel"
	"github.com/alfpgm/alsvm/models"
)

// A pair is the problem between two classes. The types without classes have a single one, with all rows positive.
type pair struct {
	positive, negative int
	members            [2][]int
	shuffled           []int // the rows in the order of the folds for probabilities

	fit
	probA, probB float64
}

func (p *pair) rows() []int { return slices.Concat(p.members[0], p.members[1]) }
func (p *pair) size() int   { return len(p.members[0]) + len(p.members[1]) }

func (t *trainer) listPairs(random *shuffler) {
	members := t.classes.members()
	if !t.settings.Type.IsClassifier() {
		t.pairs = []pair{{negative: 1, members: [2][]int{members[0]}}}
	}
	for i := range t.classes.labels {
		for j := i + 1; j < len(members); j++ {
			t.pairs = append(t.pairs, pair{positive: i, negative: j, members: [2][]int{members[i], members[j]}})
		}
	}
	for i := 0; i < len(t.pairs) && t.settings.Probabilities && t.settings.Type != models.OneClass; i++ {
		t.pairs[i].shuffled = random.shuffle(t.pairs[i].rows())
	}
}

func (t *trainer) solvePairs(ctx context.Context) error {
	// The largest go first, so that the threads finish together.
	order := countTo(len(t.pairs))
	slices.SortStableFunc(order, func(a, b int) int { return t.pairs[b].size() - t.pairs[a].size() })
	t.progress.Pairs = len(t.pairs)
	return forEach(ctx, len(order), func(ctx context.Context, i int) (err error) {
		p := &t.pairs[order[i]]
		if p.fit, err = t.solve(ctx, problem{settings: t.settings, rows: p.rows(), positive: p.positive}); err == nil && p.shuffled != nil {
			err = t.calibrate(ctx, p)
		}
		t.pairDone()
		return t.inPair(p, err)
	})
}

func (t *trainer) pairDone() {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.progress.PairsDone++; t.settings.Progress != nil {
		t.settings.Progress(t.progress)
	}
}

// inPair names the classes in any error.
func (t *trainer) inPair(p *pair, err error) error {
	if err != nil && t.settings.Type.IsClassifier() {
		return fmt.Errorf("classes %s and %s: %w", t.classes.name(p.positive), t.classes.name(p.negative), err)
	}
	return err
}

// forEach shares tasks among the threads, and cancels the rest at the first error.
func forEach(ctx context.Context, count int, task func(ctx context.Context, i int) error) error {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	parallel.From(ctx).For(count, func(i int) {
		if ctx.Err() != nil {
			return
		}
		if err := task(ctx, i); err != nil {
			fail(err)
		}
	})
	return context.Cause(ctx)
}

func countTo(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}
