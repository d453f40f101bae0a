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
	"github.com/alfpgm/alsvm/internal/split"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
)

// A Validation is the result of [CrossValidate].
type Validation struct {
	Predictions []float64     // for each row, by the model that did not see it
	Scores      models.Scores // of those, without AUC
	Status      qp.Status     // Solved if every training met the tolerance
	Violation   float64       // the worst of theirs
	Warnings    []*diag.Message
}

// CrossValidate predicts each of the given number of folds from a model trained on
// the others. A classifier's folds keep the shares of the classes. Progress counts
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
	random := split.NewShuffler(settings.Seed)
	held, warnings, err := drawFolds(set, folds, settings, random)
	if err != nil {
		return nil, err
	}
	ctx, leave := parallel.Enter(ctx, settings.Threads)
	defer leave()
	c := &validator{set: set, settings: settings.started().sharingFactorMemory(ctx, len(held)), kernel: settings.kernelFor(largestIndex(set.Rows)), held: held, progress: newProgressSum(len(held), settings.Progress)}
	c.settings.Probabilities = settings.Probabilities && settings.AsLIBSVM && settings.Type.IsClassifier() // the vote needs none
	var outcomes []outcome
	more, err := settings.checkpointed(ctx, set, fmt.Sprintf("cross-validation in %d folds", len(held)), func(ctx context.Context) (err error) {
		err = c.drawInOrder(random)
		if err == nil {
			outcomes, err = jobs.Tasks[outcome]{Order: split.All(len(held)), Code: outcomeCode(len(set.Rows)), Deadline: c.settings.deadline, Planned: c.progress.plan, Run: c.predictFold}.All(ctx)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	v := &Validation{Predictions: make([]float64, len(set.Rows)), Status: qp.Solved, Warnings: slices.Concat(warnings, more, c.nuWarnings(outcomes))}
	for fold, o := range outcomes {
		if len(o.values) != len(held[fold]) {
			return nil, errMisfit
		}
		for i, row := range held[fold] {
			v.Predictions[row] = o.values[i]
		}
		v.Violation = max(v.Violation, o.Violation)
		if o.Status != qp.Solved {
			v.Status = o.Status
		}
	}
	if v.Status != qp.Solved && settings.Scale.Fit(set) == nil {
		v.Warnings = append(v.Warnings, scalingAdvice(set, c.kernel)...)
	}
	v.Warnings = append(v.Warnings, labelAdvice(set, settings.Type)...)
	classes, err := findClasses(set, settings.Type)
	scorer := (&models.Model{Type: settings.Type, Labels: classes.labels}).NewScorer()
	err = cmp.Or(err, scorer.Add(set.Labels, &models.Predictions{Values: v.Predictions}))
	v.Scores = scorer.Scores()
	return v, err
}

// drawFolds keeps the shares of a classifier's classes in each fold.
func drawFolds(set *data.Set, count int, settings Settings, random *split.Shuffler) (split.Folds, []*diag.Message, error) {
	classes, err := findClasses(set, settings.Type)
	if err != nil {
		return nil, nil, err
	}
	warnings := classes.warnings(settings.ClassWeights)
	if count > len(set.Rows) {
		warnings = append(warnings, diag.New("few-rows", "there are more folds than rows, so each row is left out once"))
	}
	folds, err := split.Random(classes.members(), count, random)
	return folds, warnings, err
}

type validator struct {
	set      *data.Set
	settings Settings
	kernel   kernel.Kernel
	held     split.Folds
	random   []split.Shuffler // as each fold finds it
	progress *progressSum
	solvers  solverPool
}

// drawInOrder lets the folds draw their random numbers one after the other, whichever runs first.
func (c *validator) drawInOrder(random *split.Shuffler) (err error) {
	for fold := 0; fold < len(c.held) && err == nil; fold++ {
		c.random = append(c.random, *random)
		if c.settings.Probabilities {
			_, _, err = c.problemOf(fold, random)
		}
	}
	return err
}

func (c *validator) problemOf(fold int, random *split.Shuffler) (p *problem, test *data.Set, err error) {
	settings := c.settings
	settings.Progress = c.progress.part(fold)
	rest, test := c.held.Sets(c.set, fold)
	p, err = newProblem(rest, settings, c.kernel, random)
	return p, test, err
}

func (c *validator) predictFold(ctx context.Context, fold int) (o outcome, err error) {
	rest, test, err := c.problemOf(fold, &c.random[fold])
	if err != nil {
		return o, err
	}
	rest.isFold = true
	t := newTrainer(rest, &c.solvers)
	result, err := t.train(ctx)
	if err != nil {
		return o, err
	}
	p, err := result.Model.PredictAll(ctx, test.Rows, models.PredictSettings{Probabilities: t.settings.Probabilities, Likeliest: true})
	if err != nil {
		return o, test.Locate(err)
	}
	o.Status, o.Violation, o.values = result.Status, result.Violation, p.Values
	if t.solved.total().lacksMargin {
		o.equivalent = math.Inf(1)
	}
	t.solved.transcribe(ctx, fold, result)
	return o, nil
}
