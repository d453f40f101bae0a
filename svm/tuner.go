package svm

import (
	"context"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/jobs"
	"github.com/alfpgm/alsvm/internal/search"
	"github.com/alfpgm/alsvm/internal/split"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
)

// A tuner cross-validates the cells that a search asks for.
type tuner struct {
	settings Settings
	search   Search
	nuLimit  nuLimit // of the whole set, which the best cell must train on
	pairs    int     // of classes

	plan    search.Plan
	folds   []foldOf
	shared  *sharedFolds
	solvers *solverPool

	// Of the present call.
	paths    [][]Parameters
	progress *progressSum
	first    int // the task that is made however late it is, so that some cell has a score
}

// A foldOf is one fold of a draw.
type foldOf struct {
	draw   split.Folds
	number int
}

func (t *tuner) heldOut(fold int) []int { return t.folds[fold].draw.Held[t.folds[fold].number] }

// scorer returns a copy of the tuner that has the plan's folds.
func (t tuner) scorer(plan search.Plan) (s search.Scorer, err error) {
	t.plan, t.shared, t.solvers, t.settings.Probabilities = plan, new(sharedFolds), new(solverPool), false
	if t.settings.Split.Kind == SplitTime { // whose draws are all the same
		plan.Draws = 1
	}
	for i := range uint32(plan.Draws) {
		var draw split.Folds
		draw, s.Warnings, err = drawFolds(plan.Set, t.search.Folds, t.settings, split.NewShuffler(t.settings.Seed+i<<20))
		if err != nil {
			return s, err
		}
		folds, rows := draw.Enough(plan.MostHeldOut - s.HeldOut)
		for fold := range folds {
			t.folds = append(t.folds, foldOf{draw, fold})
		}
		s.HeldOut += rows
	}
	s.Score, s.HeldOut = t.score, min(s.HeldOut, len(plan.Set.Rows))
	return s, nil
}

// score returns the cells of the paths, in their order.
func (t *tuner) score(ctx context.Context, paths [][]Parameters) ([]Cell, error) {
	// Fold by fold, since each has quick and slow paths alike: the pace then tells the time left.
	order := split.All(len(paths) * len(t.folds))
	slices.Reverse(order) // a large γ takes longest
	slices.SortStableFunc(order, func(a, b int) int { return a%len(t.folds) - b%len(t.folds) })
	t.first = -1
	if t.paths == nil {
		t.first = t.firstToScore(order, paths)
	}
	t.paths, t.progress = paths, newProgressSum(len(order), t.settings.Progress)
	trials, err := jobs.Tasks[[]trial]{Order: order, Code: codeTrials, Deadline: t.settings.deadline, Planned: t.progress.plan, Run: t.follow}.All(ctx)
	if err != nil {
		return nil, err
	}
	for task, path := range trials {
		if len(path) != len(paths[task/len(t.folds)]) {
			return nil, errMisfit
		}
	}
	return t.average(trials), nil
}

// firstToScore returns the first task that has rows to score and a feasible ν, or −1.
func (t *tuner) firstToScore(order []int, paths [][]Parameters) int {
	for _, task := range order {
		nu := t.settings.with(paths[task/len(t.folds)][0]).nu()
		if len(t.heldOut(task%len(t.folds))) > 0 && t.nuLimit.check(nu) == nil {
			return task
		}
	}
	return -1
}

// A trial is one cell on one fold.
type trial struct {
	Score  float64
	Status qp.Status
	Fault  string // errNoMargin comes with a score, and others without
}

func failedTrials(err error, count int) []trial {
	return slices.Repeat([]trial{{Score: math.NaN(), Fault: wire.PackError(err)}}, count)
}

var codeTrials = wire.List(func(c *wire.Codec, t *trial) {
	wire.Float(c, &t.Score)
	wire.Int(c, &t.Status)
	wire.String(c, &t.Fault)
})

// follow makes the trials of one path on one fold.
func (t *tuner) follow(ctx context.Context, task int) ([]trial, error) {
	path, fold := t.paths[task/len(t.folds)], task%len(t.folds)
	settings, trials := t.settings.sharingFactorMemory(ctx, len(t.paths)*len(t.folds)).with(path[0]), slices.Repeat([]trial{{Score: math.NaN(), Status: qp.TimeLimit}}, len(path))
	settings.Progress = t.progress.part(task)
	if err := t.nuLimit.check(settings.nu()); err != nil {
		return failedTrials(err, len(path)), nil
	}
	if t.plan.SkipsLate && hasPassed(settings.deadline) || task != t.first && settings.isOverdue(t.pairs) {
		return trials, nil
	}
	shared := t.shared.get(fold, func() (train, test *data.Set) { return t.folds[fold].draw.Sets(t.plan.Set, t.folds[fold].number) })
	rest, test := shared.sets()
	p, err := newProblem(rest, settings, settings.kernelFor(largestIndex(t.plan.Set.Rows)), nil)
	if err != nil {
		return nil, err
	}
	p.isFold, p.shared = true, shared
	trainer := newTrainer(p, t.solvers)
	fits, err := trainer.solvePath(ctx, path)
	if err == nil && trainer.isOverdue() {
		if task != t.first {
			return trials, nil
		}
		path, fits = path[:1], fits[:trainer.pairs.count]
	}
	var scorers []*models.Scorer
	if err == nil {
		scorers, err = trainer.scorePath(ctx, fits, len(path), test, t.search.Metric == AUC)
	}
	if err != nil {
		return failedTrials(err, len(trials)), ctx.Err()
	}
	for i := range path {
		trials[i] = trial{Score: search.Score(t.search.Metric, scorers[i].Scores()), Status: qp.Solved}
		for _, f := range fits[i*trainer.pairs.count:][:trainer.pairs.count] {
			if f.Status != qp.Solved {
				trials[i].Status = f.Status
			}
			if f.lacksMargin() || settings.Type == models.NuSVC && f.isNoise(settings.Type) {
				trials[i].Fault = errNoMargin.Error()
			}
		}
	}
	return trials, ctx.Err()
}

func (t *tuner) average(trials [][]trial) (cells []Cell) {
	for p, path := range t.paths {
		for i, point := range path {
			cell, rows := Cell{Parameters: point, Status: qp.Solved}, 0.0
			marginless := 0
			for fold := range t.folds {
				held := t.heldOut(fold)
				trial := trials[p*len(t.folds)+fold][i]
				if !math.IsNaN(trial.Score) {
					cell.Score, rows = cell.Score+trial.Score*float64(len(held)), rows+float64(len(held))
				}
				if trial.Fault == errNoMargin.Error() {
					marginless++
				} else if trial.Fault != "" {
					cell.Err = wire.UnpackError(trial.Fault)
				}
				if trial.Status != qp.Solved {
					cell.Status = trial.Status
				}
			}
			if marginless == len(t.folds) { // so the whole set will hardly have one
				cell.Err = errNoMargin
			}
			cell.Score /= rows
			if cell.Err != nil {
				cell.Score, cell.Status = math.NaN(), 0
			}
			cells = append(cells, cell)
		}
	}
	return cells
}
