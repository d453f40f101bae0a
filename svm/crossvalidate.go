package svm

import (
	"cmp"
	"context"
	"sync"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/parallel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
)

// A Validation is the result of [CrossValidate].
type Validation struct {
	Predictions []float64     // for each row, by the model that did not see it
	Scores      models.Scores // of those, without AUC
	Status      qp.Status     // Solved if every training met the tolerance
	Violation   float64       // the worst of theirs
	Warnings    []string
}

// CrossValidate predicts each of the given number of folds from a model trained on
// the others. A classifier's folds keep the shares of the classes. Progress counts
// the class pairs of all folds.
func CrossValidate(ctx context.Context, set *data.Set, folds int, settings Settings) (*Validation, error) {
	if err := settings.check(set); err != nil {
		return nil, err
	}
	random := newShuffler(settings.Seed)
	held, warnings, err := drawFolds(set, folds, settings, random)
	if err != nil {
		return nil, err
	}
	v := &Validation{Predictions: make([]float64, len(set.Rows)), Status: qp.Solved, Warnings: warnings}
	c := &validator{set: set, settings: settings.started(), result: v, random: random, held: held, progress: newProgressSum(len(held), settings.Progress)}
	ctx, leave := parallel.Enter(ctx, settings.Threads)
	defer leave()
	if err := forEach(ctx, len(held), func(ctx context.Context, _ int) error { return c.nextFold(ctx) }); err != nil {
		return nil, err
	}
	if v.Status != qp.Solved && settings.Scale.Fit(set) == nil {
		v.Warnings = append(v.Warnings, scalingAdvice(set, settings.kernelFor(nil))...)
	}
	classes, err := findClasses(set, settings.Type)
	scorer := (&models.Model{Type: settings.Type, Labels: classes.labels}).NewScorer()
	err = cmp.Or(err, scorer.Add(set.Labels, &models.Predictions{Values: v.Predictions}))
	v.Scores = scorer.Scores()
	return v, err
}

type validator struct {
	set      *data.Set
	settings Settings
	held     [][]int // the rows of each fold

	mutex      sync.Mutex
	random     *shuffler
	started    int
	progress   *progressSum
	result     *Validation
	workspaces workspaces
}

// begin sets the folds up in their order, whichever thread asks, since each draws random numbers.
func (c *validator) begin() (fold int, t *trainer, err error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	fold, settings := c.started, c.settings
	c.started++
	settings.Probabilities, settings.Progress = settings.Probabilities && settings.Type.IsClassifier(), c.progress.part(fold)
	t, err = newTrainer(c.set.Subset(otherRows(c.held, fold)), settings, settings.kernelFor(c.set.Rows), c.random)
	return fold, t, err
}

func (c *validator) nextFold(ctx context.Context) error {
	fold, t, err := c.begin()
	if err != nil {
		return err
	}
	t.workspaces = &c.workspaces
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
