package svm

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/parallel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
)

// A Validation is the result of [CrossValidate].
type Validation struct {
	Predictions []float64 // for each row, by the model that did not see it
	Status      qp.Status // Solved if every training met the tolerance
	Violation   float64   // the worst of theirs
	Warnings    []string
}

// CrossValidate predicts each of the given number of folds from a model trained on
// the others. A classifier's folds keep the shares of the classes. Progress counts
// the class pairs of all folds.
func CrossValidate(ctx context.Context, set *data.Set, folds int, settings Settings) (*Validation, error) {
	if err := errors.Join(settings.Validate(), set.Validate()); err != nil {
		return nil, err
	}
	if folds < 2 || len(set.Rows) < 2 {
		return nil, fmt.Errorf("cross-validation needs at least 2 folds and 2 rows, not %d and %d", folds, len(set.Rows))
	}
	classes, err := findClasses(set, settings.Type)
	if err != nil {
		return nil, err
	}
	v := &Validation{Predictions: make([]float64, len(set.Rows)), Status: qp.Solved, Warnings: classes.warnings(settings.ClassWeights)}
	strata := classes.members()
	if folds > len(set.Rows) {
		v.Warnings = append(v.Warnings, "there are more folds than rows, so each row is left out once")
	}
	if folds >= len(set.Rows) {
		folds, strata = len(set.Rows), [][]int{countTo(len(set.Rows))}
	}
	c := &validator{set: set, settings: settings.started(), result: v, random: newShuffler(settings.Seed), held: make([][]int, folds), pairsDone: make([]int, folds)}
	for _, rows := range strata {
		c.random.shuffle(rows)
		for i := range c.held {
			from, to := share(len(rows), i, folds)
			c.held[i] = append(c.held[i], rows[from:to]...)
		}
	}
	ctx, leave := parallel.Enter(ctx, settings.Threads)
	defer leave()
	if err := forEach(ctx, folds, func(ctx context.Context, _ int) error { return c.nextFold(ctx) }); err != nil {
		return nil, err
	}
	if v.Status != qp.Solved {
		v.Warnings = append(v.Warnings, scalingAdvice(set, settings.kernelFor(nil))...)
	}
	return v, nil
}

type validator struct {
	set      *data.Set
	settings Settings
	held     [][]int // the rows of each fold

	mutex     sync.Mutex
	random    *shuffler
	started   int
	pairsDone []int
	result    *Validation
}

// begin sets the folds up in their order, whichever thread asks, since each draws random numbers.
func (c *validator) begin() (fold int, t *trainer, err error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	fold, settings := c.started, c.settings
	c.started++
	if settings.Probabilities = settings.Probabilities && settings.Type.IsClassifier(); settings.Progress != nil {
		settings.Progress = func(p Progress) { c.report(fold, p) }
	}
	rows := slices.Concat(slices.Concat(c.held[:fold]...), slices.Concat(c.held[fold+1:]...))
	if len(rows) == 0 {
		return 0, nil, errors.New("one fold holds every row; the classes are too small for so many folds")
	}
	t, err = newTrainer(c.set.Subset(rows), settings, settings.kernelFor(c.set.Rows), c.random)
	return fold, t, err
}

func (c *validator) nextFold(ctx context.Context) error {
	fold, t, err := c.begin()
	if err != nil {
		return err
	}
	result, err := t.train(ctx)
	if err != nil {
		return err
	}
	test := c.set.Subset(c.held[fold])
	p, err := result.Model.PredictAll(ctx, test.Rows, models.PredictSettings{Probabilities: t.settings.Probabilities})
	if err != nil {
		return test.Locate(err)
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for i, row := range c.held[fold] {
		c.result.Predictions[row] = p.Values[i]
	}
	if c.result.Violation = max(c.result.Violation, result.Violation); result.Status != qp.Solved {
		c.result.Status = result.Status
	}
	return nil
}

func (c *validator) report(fold int, p Progress) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.pairsDone[fold] = p.PairsDone
	p.Pairs, p.PairsDone = p.Pairs*len(c.held), 0
	for _, done := range c.pairsDone {
		p.PairsDone += done
	}
	c.settings.Progress(p)
}
