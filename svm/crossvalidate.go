package svm

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/jobs"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/search"
	"github.com/alfpgm/alsvm/internal/split"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
)

// A Validation is the result of [CrossValidate].
type Validation struct {
	// Predictions has one for each row, by the model that did not see it. Forward in time, the earlier half get NaN.
	Predictions []float64
	Scores      models.Scores // of those, without AUC; forward in time, R2 is against each period's own mean
	Split       Split         // that was chosen
	Status      qp.Status     // Solved if every training met the tolerance
	Violation   float64       // the worst of theirs
	Warnings    []*diag.Message
}

// CrossValidate predicts each of the given number of folds from a model trained on
// the others, under the settings' [Split]. A classifier's folds keep the shares of the classes. Progress counts
// the class pairs of all folds.
//
// ν-SVC's ν must suit the whole set. A fold that allows less is trained with the most that it
// allows, and one that leaves no margin predicts its larger class. Both draw a warning.
func CrossValidate(ctx context.Context, set *data.Set, folds int, settings Settings) (*Validation, error) {
	if err := settings.checkCall(ctx, set); err != nil {
		return nil, err
	}
	return crossValidate(ctx, set, folds, settings)
}

func crossValidate(ctx context.Context, set *data.Set, folds int, settings Settings) (*Validation, error) {
	if err := findNuLimit(set, settings.Type).check(settings.nu()); err != nil {
		return nil, err
	}
	c, err := newValidator(set, folds, settings)
	if err != nil {
		return nil, err
	}
	outcomes, err := c.run(ctx)
	if err != nil {
		return nil, err
	}
	v, _, err := c.conclude(outcomes)
	if err != nil {
		return nil, err
	}
	v.Warnings = slices.Concat(c.warnings, c.nuWarnings(outcomes))
	if v.Status != qp.Solved && settings.Scale.Fit(set) == nil {
		v.Warnings = append(v.Warnings, scalingAdvice(set, settings.kernelFor(0))...)
	}
	v.Warnings = append(v.Warnings, labelAdvice(set, settings.Type)...)
	return v, nil
}

// A validator trains on folds, and predicts the rows that they hold out.
type validator struct {
	set      *data.Set
	settings Settings
	folds    split.Folds
	warnings []*diag.Message

	// An assessment changes these.
	count   int     // of the folds that are used, from the first on
	choose  chooser // nil if all folds have the same settings
	withAUC bool    // which follows the predictions in a fold's outcome

	random   []split.Shuffler // as each fold finds it
	features float64
	progress *progressSum
	solvers  solverPool
}

func newValidator(set *data.Set, count int, settings Settings) (_ *validator, err error) {
	settings.Split, err = settings.splitFor(set)
	if err != nil {
		return nil, err
	}
	c, random := &validator{set: set, settings: settings.started(), features: largestIndex(set.Rows)}, split.NewShuffler(settings.Seed)
	c.folds, c.warnings, err = drawFolds(set, count, settings, random)
	c.count = len(c.folds.Held)
	// The folds draw their random numbers one after the other, whichever runs first.
	for fold := 0; fold < c.count && err == nil; fold++ {
		c.random = append(c.random, *random)
		if c.calibrates() {
			train, _ := c.folds.Sets(set, fold)
			_, err = newProblem(train, settings, kernel.Kernel{}, random)
		}
	}
	return c, err
}

// calibrates is false unless the likeliest class is scored, since the vote needs no probabilities.
func (c *validator) calibrates() bool {
	return c.settings.Probabilities && c.settings.AsLIBSVM && c.settings.Type.IsClassifier()
}

func (c *validator) run(ctx context.Context) (outcomes []outcome, _ error) {
	ctx, leave := parallel.Enter(ctx, c.settings.Threads)
	defer leave()
	c.settings, c.progress = c.settings.sharingFactorMemory(ctx, c.count), newProgressSum(c.count, c.settings.Progress)
	unsaved, err := c.settings.checkpointed(ctx, c.set, fmt.Sprintf("cross-validation in %d folds", c.count), func(ctx context.Context) (err error) {
		outcomes, err = jobs.Tasks[outcome]{Order: split.All(c.count), Code: outcomeCode(len(c.set.Rows)), Deadline: c.settings.deadline, Planned: c.progress.plan, Run: c.predictFold}.All(ctx)
		return err
	})
	c.warnings = append(c.warnings, unsaved...)
	return outcomes, err
}

func (c *validator) predictFold(ctx context.Context, fold int) (o outcome, err error) {
	train, test := c.folds.Sets(c.set, fold)
	s := c.settings
	s.Progress, s.Probabilities = c.progress.part(fold), c.calibrates()
	if c.choose != nil {
		train, s, err = c.chooseFor(ctx, train, s)
	}
	if err != nil {
		return o, err
	}
	target, err := s.fitTarget(train)
	if err != nil {
		return o, err
	}
	train = target.Apply(train)
	rest, err := newProblem(train, s, s.kernelFor(c.features), &c.random[fold])
	if err != nil {
		return o, err
	}
	rest.isFold = true
	t := newTrainer(rest, &c.solvers)
	result, err := t.train(ctx)
	if err == nil {
		err = setTarget(ctx, result.Model, target, train)
	}
	if err != nil {
		return o, err
	}
	o.Status, o.Violation = result.Status, result.Violation
	if t.solved.total().lacksMargin {
		o.equivalent = math.Inf(1)
	}
	t.solved.transcribe(ctx, fold, result)
	o.values, err = c.predict(ctx, result.Model, test)
	return o, err
}

func (c *validator) predict(ctx context.Context, m *models.Model, test *data.Set) ([]float64, error) {
	p, err := m.PredictAll(ctx, test.Rows, models.PredictSettings{Probabilities: c.calibrates(), Likeliest: true, Decisions: c.withAUC})
	if err != nil {
		return nil, test.Locate(err)
	}
	if !c.withAUC {
		return p.Values, nil
	}
	scorer := m.NewScorer()
	err = scorer.Add(test.Labels, p)
	return append(p.Values, scorer.Scores().AUC), err
}

// conclude scores the predictions. A label that training takes for a slip counts in full, since it may be true.
func (c *validator) conclude(outcomes []outcome) (v *Validation, held search.HeldOut, err error) {
	classes, err := findClasses(c.set, c.settings.Type)
	target, fault := c.settings.fitTarget(c.set)
	if err := cmp.Or(err, fault); err != nil {
		return nil, held, err
	}
	v = &Validation{Predictions: slices.Repeat([]float64{math.NaN()}, len(c.set.Rows)), Split: c.settings.Split, Status: qp.Solved}
	held = search.HeldOut{Set: c.set, Type: c.settings.Type, Classes: classes.labels, Split: v.Split}
	foldOf := slices.Repeat([]int{-1}, len(c.set.Rows))
	for fold, o := range outcomes {
		if len(o.values) != len(c.folds.Held[fold]) && !c.withAUC {
			return nil, held, errMisfit
		}
		for i, row := range c.folds.Held[fold] {
			v.Predictions[row], foldOf[row] = o.values[i], fold
		}
		v.Violation = max(v.Violation, o.Violation)
		if o.Status != qp.Solved {
			v.Status = o.Status
		}
	}
	for row, fold := range foldOf {
		if fold >= 0 {
			held.Rows, held.Folds, held.Predictions = append(held.Rows, row), append(held.Folds, fold), append(held.Predictions, v.Predictions[row])
		}
	}
	v.Scores, c.warnings = held.Scores(), append(c.warnings, farLabelWarnings(c.set, target)...)
	return v, held, nil
}
