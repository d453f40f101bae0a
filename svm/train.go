// Package svm trains support vector machines by the augmented Lagrangian method. Its inner solver is
// the fast projected gradient method, and second-order ones take over where they are cheaper.
//
// [Auto] makes a good model of a file, and decides all that is not given. [Train] fits a model with given
// [Settings], and checks it in float64. [CrossValidate] estimates how well those do, [Tune] searches
// for the best, and [Assess] estimates how well that search does. [Verify] checks a model from
// any trainer. Rows come from package data, and package models predicts and saves.
package svm

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/jobs"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/split"
	"github.com/alfpgm/alsvm/internal/workset"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
)

// A Result is a trained model, and how its training went.
type Result struct {
	// Model shares its vectors' memory with the training set.
	Model *models.Model
	// VectorRows has, for each support vector, its row in the training set, counted from 0.
	VectorRows []int
	// Coefficients are those of the same rows: the model's, or one for each class if that is [models.Model.ByClass].
	Coefficients [][]float64

	// Part sums up the class pairs. Its Status is Solved if every pair, and every fold for probabilities, met the tolerance.
	Part
	Warnings []*diag.Message

	// Parts has an entry for each pair of classes, or a single one for the other types, unless the settings omit them.
	Parts []Part
}

// A Part describes the solution of one dual problem, or of several together.
type Part struct {
	Status qp.Status
	Certificate
	Rounds     int                // working sets solved, and outer steps on the whole dual
	Steps      int                // of all inner solvers
	InnerSteps workset.InnerSteps // divides Steps among the solvers
	Vectors    int
}

// A Certificate says how far a model is from the optimum of its training problem.
type Certificate struct {
	// Violation is what the tolerance limits: how far the decision values, recomputed
	// in float64, are from the conditions of optimality. It is the worst over the class pairs.
	Violation float64
	// Objective is the dual's, as LIBSVM prints it, summed over the pairs.
	Objective float64
	// ObjectiveError estimates what rounding has done to Objective. Training sums most of its terms from float32.
	ObjectiveError float64
	// Gap is the primal objective less the dual's. With a convex kernel, neither is further than this from the optimum.
	Gap float64
}

func (c *Certificate) include(pair Certificate) {
	c.Violation, c.Objective, c.Gap = max(c.Violation, pair.Violation), c.Objective+pair.Objective, c.Gap+pair.Gap
	c.ObjectiveError += pair.ObjectiveError
}

// Train fits a support vector machine. A classifier of more than two classes is
// trained one against one, or each class against the rest if it is a linear C-SVC of a table with text. If the tolerance cannot be reached, Train returns the
// best model so far and says so in the result's Status. A model that would be mere noise is an error.
func Train(ctx context.Context, set *data.Set, settings Settings) (*Result, error) {
	if err := settings.checkCall(ctx, set); err != nil {
		return nil, err
	}
	ctx, leave := parallel.Enter(ctx, settings.Threads)
	defer leave()
	target, err := settings.fitTarget(set)
	if err == nil && settings.Probabilities {
		settings.Split, err = settings.splitFor(set)
	}
	if err != nil {
		return nil, err
	}
	learned := target.Apply(set)
	p, err := newProblem(learned, settings.started(), settings.kernelFor(allReduceLargestIndex(ctx, set.Rows)), split.NewShuffler(settings.Seed))
	if err != nil {
		return nil, err
	}
	t := newTrainer(p, new(solverPool))
	var result *Result
	warnings, err := settings.checkpointed(ctx, set, "training", func(ctx context.Context) (err error) {
		result, err = t.train(ctx)
		return err
	})
	if err == nil {
		err = setTarget(ctx, result.Model, target, learned)
	}
	if err != nil {
		return nil, err
	}
	result.Warnings = slices.Concat(farLabelWarnings(set, target), result.Warnings, libsvmAdvice(result.Model), warnings)
	result.Model.Readers = set.Readers
	t.solved.transcribe(ctx, 0, result)
	return result, nil
}

// A trainer deals out the class pairs of a problem to solvers, and makes a model of their solutions.
type trainer struct {
	*problem
	solvers     *solverPool
	progress    reporter
	solved      *solutions
	calibration *calibration // nil without probabilities
}

func newTrainer(p *problem, solvers *solverPool) *trainer {
	return &trainer{problem: p, solvers: solvers, progress: reporter{report: p.settings.Progress}}
}

func (t *trainer) train(ctx context.Context) (*Result, error) {
	ctx, err := t.prepare(ctx)
	if err != nil {
		return nil, err
	}
	if err := t.solvePairs(ctx); err != nil {
		return nil, err
	}
	total := t.solved.total()
	if err := t.checkAllPairsBegun(total); err != nil {
		return nil, err
	}
	model, vectorRows := t.solved.model()
	coefficients := model.Coefficients
	if t.pairs.againstRest {
		model, err = t.modelByClass(ctx, t.solved.byClass(vectorRows))
		if err != nil {
			return nil, err
		}
	}
	result := &Result{Model: model, Part: total.Part, Parts: t.solved.parts, Warnings: t.classes.warnings(t.settings.ClassWeights)}
	if !t.isFold {
		if err := t.refuseOrWarn(result, t.checkResolved(total)); err != nil {
			return nil, err
		}
		result.Warnings = append(result.Warnings, t.allAdvice(ctx, model, total)...)
	}
	result.VectorRows, err = t.gatherVectors(ctx, model, vectorRows)
	result.Vectors, result.Coefficients = len(result.VectorRows), model.Coefficients
	if t.pairs.againstRest {
		result.Coefficients = coefficients
	}
	if err == nil && t.settings.Probabilities {
		err = t.addProbabilities(ctx, result)
	}
	return result, err
}

// solvePairs fills t.solved. The tasks of a pair are its own dual, and then any folds for probabilities.
func (t *trainer) solvePairs(ctx context.Context) error {
	t.solved = newSolutions(ctx, t.problem)
	each := t.pairs.tasksOfEach()
	if t.settings.Probabilities {
		t.calibration = newCalibration(t.solved)
	}
	if t.pairs.count*each == 1 { // no task, so that its checkpoint suits any number of ranks
		s := t.solvers.take(t.problem, &t.progress)
		defer t.solvers.put(s)
		t.progress.plan(1)
		f, err := s.solvePair(ctx, firstPair, t.settings)
		t.solved.record(firstPair, &f)
		t.progress.finish(1)
		return t.inPair(firstPair, err)
	}
	var ended atomic.Int64
	return jobs.Batches[outcome]{
		Spans: t.spans(), Code: outcomeCode(len(t.set.Rows)), Deadline: t.settings.deadline, Take: t.takeOutcome,
		Planned: func(count int) { t.progress.plan((count + each - 1) / each) },
		Open: func(jobs.Span) (jobs.Run[outcome], func()) {
			s, ran := t.solvers.take(t.problem, &t.progress), 0
			run := func(ctx context.Context, task int) (outcome, error) {
				ran++
				return t.runTask(ctx, s, task)
			}
			return run, func() {
				t.solvers.put(s)
				all := int(ended.Add(int64(ran)))
				t.progress.finish(all/each - (all-ran)/each)
			}
		},
	}.All(ctx)
}

// runTask returns an outcome whose memory the solver's next task may reuse.
func (t *trainer) runTask(ctx context.Context, s *solver, task int) (o outcome, err error) {
	each := t.pairs.tasksOfEach()
	p := t.pairAt(task / each)
	if fold := task%each - 1; fold >= 0 {
		o, err = s.predictHeldOut(ctx, p, fold)
		return o, t.inPair(p, err)
	}
	o.fit, err = s.solvePair(ctx, p, t.settings)
	s.details = o.appendDetails(s.details[:0])
	o.values = s.details
	return o, t.inPair(p, err)
}

func (t *trainer) takeOutcome(task int, o outcome) error {
	each := t.pairs.tasksOfEach()
	p := t.pairAt(task / each)
	if task%each == 0 {
		o.unpackDetails()
	}
	if each > 1 {
		return t.calibration.take(p, task%each, o)
	}
	t.solved.record(p, &o.fit)
	return nil
}
