package svm

import (
	"context"
	"fmt"
	"sync/atomic"

	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/jobs"
	"github.com/alfpgm/alsvm/internal/migrate"
	"github.com/alfpgm/alsvm/internal/split"
	"github.com/alfpgm/alsvm/models"
)

// A pair is the problem between two classes. The types without classes have a single one, with all rows positive.
type pair struct{ number, positive, negative int }

// pairs lists them in the order of a model. They may be millions, so it keeps nothing for each unless it must.
type pairs struct {
	count    int
	members  [][]int // by class, of which there are two at least
	shuffled [][]int // by pair: the rows in the order of the folds for probabilities, if there are such
}

func (t *trainer) listPairs(random *split.Shuffler) {
	members := t.classes.members()
	t.pairs = pairs{count: len(members) * (len(members) - 1) / 2, members: members}
	if !t.settings.Type.IsClassifier() {
		t.pairs = pairs{count: 1, members: append(members, nil)}
	}
	if t.settings.Probabilities && t.settings.Type != models.OneClass {
		t.pairs.shuffled = make([][]int, t.pairs.count)
		for p := range t.pairs.all {
			t.pairs.shuffled[p.number] = random.Shuffle(t.pairs.appendRows(make([]int, 0, t.pairs.size(p)), p))
		}
	}
}

func (ps *pairs) all(yield func(pair) bool) {
	for p := firstPair; p.number < ps.count && yield(p); {
		p = pair{p.number + 1, p.positive, p.negative + 1}
		if p.negative == len(ps.members) {
			p.positive, p.negative = p.positive+1, p.positive+2
		}
	}
}

var firstPair = pair{negative: 1}

func (ps *pairs) size(p pair) int { return len(ps.members[p.positive]) + len(ps.members[p.negative]) }

func (ps *pairs) appendRows(rows []int, p pair) []int {
	return append(append(rows, ps.members[p.positive]...), ps.members[p.negative]...)
}

// tasksOfEach counts a pair's own, and one for each of its folds for probabilities.
func (ps *pairs) tasksOfEach() int {
	if ps.shuffled == nil {
		return 1
	}
	return 1 + calibrationFolds
}

// solvePairs fills the ledger.
func (t *trainer) solvePairs(ctx context.Context) error {
	t.openLedger(ctx)
	each := t.pairs.tasksOfEach()
	if t.pairs.count*each == 1 { // no task, so that its checkpoint suits any number of ranks
		w := t.workspaces.take(t.settings)
		defer t.workspaces.put(w)
		t.progress.Pairs = 1
		f, err := t.solveIn(ctx, w, problem{settings: t.settings, pair: firstPair, rows: t.pairs.appendRows(nil, firstPair)})
		t.record(&t.batches[0], firstPair, &f)
		t.pairsDone(1)
		return t.inPair(firstPair, err)
	}
	var ended atomic.Int64
	return jobs.Batches[outcome]{
		Spans: t.spans(), Code: t.codeOutcome, Deadline: t.settings.deadline, Take: t.takeOutcome,
		Planned: func(count int) { t.progress.Pairs = (count + each - 1) / each },
		Open: func(span jobs.Span) (jobs.Run[outcome], func()) {
			b, w, ran := t.batchOf(span.From/each), t.workspaces.take(t.settings), 0
			run := func(ctx context.Context, task int) (outcome, error) {
				ran++
				return t.runTask(ctx, w, b, task)
			}
			return run, func() {
				t.workspaces.put(w)
				all := int(ended.Add(int64(ran)))
				t.pairsDone(all/each - (all-ran)/each)
			}
		},
	}.All(ctx)
}

// runTask solves a pair of the batch, or one of its folds. The workspace's next task may reuse the outcome's memory.
func (t *trainer) runTask(ctx context.Context, w *workspace, b *batch, task int) (o outcome, err error) {
	each := t.pairs.tasksOfEach()
	p := b.pair(task / each)
	if fold := task%each - 1; fold >= 0 {
		o, err = t.predictHeldOut(ctx, w, b, p, fold)
		return o, t.inPair(p, err)
	}
	w.rows = t.pairs.appendRows(w.rows[:0], p)
	o.fit, err = t.solveIn(ctx, w, problem{settings: t.settings, batch: b, pair: p, rows: w.rows})
	w.details = o.appendDetails(w.details[:0])
	o.values = w.details
	return o, t.inPair(p, err)
}

// takeOutcome records a pair, once it has the outcomes of all its tasks.
func (t *trainer) takeOutcome(task int, o outcome) error {
	each := t.pairs.tasksOfEach()
	b := t.batchOf(task / each)
	p := b.pair(task / each)
	if each > 1 {
		return t.takeForCalibration(b, p, task%each, o)
	}
	o.unpackDetails()
	t.record(b, p, &o.fit)
	return nil
}

// An outcome is a pair's fit. That of a fold has the decision values of the rows held out.
// If the fold is stratified, its coefficients only name those rows.
type outcome struct {
	fit
	values []float64
}

// details lists what only a pair of the model itself needs of its fit. They travel as the outcome's values, in this order.
func (f *fit) details() (counts [4]*int, sizes [5]*float64) {
	s := &f.InnerSteps
	return [...]*int{&s.FPGM, &s.Newton, &s.Factored, &s.ActiveSet}, [...]*float64{&f.ObjectiveError, &f.stall.rounding, &f.stall.coefficient, &f.stall.margin, &f.coarse}
}

func (f *fit) appendDetails(values []float64) []float64 {
	counts, sizes := f.details()
	for _, count := range counts {
		values = append(values, float64(*count))
	}
	for _, size := range sizes {
		values = append(values, *size)
	}
	return values
}

func (o *outcome) unpackDetails() {
	values := migrate.PairDetails(o.values, o.Objective)
	counts, sizes := o.details()
	for i, value := range values[:min(len(values), len(counts)+len(sizes))] {
		if i < len(counts) {
			*counts[i] = int(value)
		} else {
			*sizes[i-len(counts)] = value
		}
	}
}

func (t *trainer) codeOutcome(c *wire.Codec, o *outcome) {
	t.codeFit(c, &o.fit)
	wire.Floats(c, &o.values)
}

func (t *trainer) pairsDone(count int) {
	if count == 0 {
		return
	}
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.progress.PairsDone += count
	if t.settings.Progress != nil {
		t.settings.Progress(t.progress)
	}
}

// inPair names the classes in any error.
func (t *trainer) inPair(p pair, err error) error {
	if err != nil && t.settings.Type.IsClassifier() {
		return fmt.Errorf("classes %s and %s: %w", t.classes.name(p.positive), t.classes.name(p.negative), err)
	}
	return err
}
