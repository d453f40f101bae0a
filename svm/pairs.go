package svm

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/jobs"
	"github.com/alfpgm/alsvm/internal/transcript"
	"github.com/alfpgm/alsvm/models"
)

// A pair is the problem between two classes. The types without classes have a single one, with all rows positive.
type pair struct {
	positive, negative int
	members            [2][]int
	shuffled           []int // the rows in the order of the folds for probabilities

	fit
	probA, probB float64
	folds        []transcript.Dual // those for probabilities, if there is a transcript
}

func (p *pair) rows() []int { return slices.Concat(p.members[0], p.members[1]) }
func (p *pair) size() int   { return len(p.members[0]) + len(p.members[1]) }

func (t *trainer) listPairs(random *shuffler) {
	members := t.classes.members()
	if !t.settings.Type.IsClassifier() {
		t.pairs = []pair{{negative: 1, members: [2][]int{members[0]}}}
	}
	t.pairs = slices.Grow(t.pairs, len(members)*(len(members)-1)/2)
	for i := range t.classes.labels {
		for j := i + 1; j < len(members); j++ {
			t.pairs = append(t.pairs, pair{positive: i, negative: j, members: [2][]int{members[i], members[j]}})
		}
	}
	for i := 0; i < len(t.pairs) && t.settings.Probabilities && t.settings.Type != models.OneClass; i++ {
		t.pairs[i].shuffled = random.shuffle(t.pairs[i].rows())
	}
}

// solvePairs has a task for each pair, and one for each of its folds for probabilities.
func (t *trainer) solvePairs(ctx context.Context) (err error) {
	each := 1
	if len(t.pairs) > 0 && t.pairs[0].shuffled != nil {
		each += calibrationFolds
	}
	if len(t.pairs)*each == 1 { // no task, so that its checkpoint suits any number of ranks
		p := &t.pairs[0]
		t.progress.Pairs = 1
		p.fit, err = t.solve(ctx, problem{settings: t.settings, pair: p, rows: p.rows()})
		t.pairDone()
		return t.inPair(p, err)
	}
	// The largest go first, so that the threads finish together.
	bySize, order := countTo(len(t.pairs)), make([]int, 0, len(t.pairs)*each)
	slices.SortStableFunc(bySize, func(a, b int) int { return t.pairs[b].size() - t.pairs[a].size() })
	for _, pair := range bySize {
		for task := range each {
			order = append(order, pair*each+task)
		}
	}
	var ended atomic.Int64
	outcomes, err := jobs.Tasks[outcome]{
		Order: order, Code: t.codeOutcome, Deadline: t.settings.deadline,
		Planned: func(count int) { t.progress.Pairs = (count + each - 1) / each },
		Run: func(ctx context.Context, i int) (o outcome, err error) {
			p := &t.pairs[i/each]
			if i%each == 0 {
				o.fit, err = t.solve(ctx, problem{settings: t.settings, pair: p, rows: p.rows()})
				o.packExtras()
			} else {
				o, err = t.predictHeldOut(ctx, p, i%each-1)
			}
			if ended.Add(1)%int64(each) == 0 {
				t.pairDone()
			}
			return o, t.inPair(p, err)
		},
	}.All(ctx)
	if err != nil {
		return err
	}
	return jobs.ForEach(ctx, len(t.pairs), func(ctx context.Context, i int) error {
		t.pairs[i].fit = outcomes[i*each].withExtras()
		if each == 1 {
			return nil
		}
		return t.calibrate(ctx, &t.pairs[i], outcomes[i*each+1:][:calibrationFolds])
	})
}

// An outcome is a pair's fit. That of a fold has, in place of coefficients, the decision values of the rows held out.
type outcome struct {
	fit
	values []float64
}

// extras lists what a pair's fit has gained since the checkpoint's format fixed its code. These travel as the outcome's values.
func (f *fit) extras() (counts []*int, sizes []*float64) {
	s := &f.InnerSteps
	return []*int{&s.FPGM, &s.Newton, &s.Factored, &s.ActiveSet}, []*float64{&f.ObjectiveError, &f.stall.rounding, &f.stall.coefficient, &f.stall.margin, &f.coarse}
}

func (o *outcome) packExtras() {
	counts, sizes := o.extras()
	o.values = make([]float64, 0, len(counts)+len(sizes))
	for _, count := range counts {
		o.values = append(o.values, float64(*count))
	}
	for _, size := range sizes {
		o.values = append(o.values, *size)
	}
}

func (o outcome) withExtras() fit {
	const oldObjectiveError = 1e-4 // relative; release 1 did not record it
	counts, sizes := o.extras()
	if len(o.values) < len(counts)+len(sizes) {
		o.ObjectiveError = oldObjectiveError * math.Abs(o.Objective)
		return o.fit
	}
	for i, count := range counts {
		*count = int(o.values[i])
	}
	for i, size := range sizes {
		*size = o.values[len(counts)+i]
	}
	return o.fit
}

func (t *trainer) codeOutcome(c *wire.Codec, o *outcome) {
	t.codeFit(c, &o.fit)
	wire.Floats(c, &o.values)
}

func (t *trainer) pairDone() {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.progress.PairsDone++
	if t.settings.Progress != nil {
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
