package svm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/parallel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
)

// A Search says what [Tune] tries. The zero value is LIBSVM's grid search.
type Search struct {
	Grid   Grid
	Folds  int // zero means 5
	Metric Metric
}

// A Cell is one point of the grid, cross-validated.
type Cell struct {
	Parameters
	Score  float64   // the mean of the folds' scores, weighted by their rows; NaN if there is none
	Status qp.Status // Solved if every training met the tolerance
	Err    error     // why the cell could not be trained, as with a ν that is too large
}

// A Tuning is the result of [Tune].
type Tuning struct {
	Search Search // with its defaults filled in
	// Cells begin with the best. Of equal ones, that with the smaller C comes first, and then the smaller γ.
	Cells    []Cell
	Settings Settings // those given, with the best cell's parameters
	Warnings []string
}

// Tune cross-validates every cell of a grid on the same folds, which are those of
// [CrossValidate]. Train with the result's Settings to get the model.
//
// Each training starts from the solution for the next smaller C. Progress counts the class pairs of all trainings.
func Tune(ctx context.Context, set *data.Set, search Search, settings Settings) (*Tuning, error) {
	err := settings.check(set)
	if err == nil {
		search, err = search.filled(set, settings)
	}
	if err != nil {
		return nil, err
	}
	held, warnings, err := drawFolds(set, search.Folds, settings, newShuffler(settings.Seed))
	if err != nil {
		return nil, err
	}
	t := &tuner{set: set, settings: settings.started(), metric: search.Metric, held: held, paths: search.Grid.paths()}
	t.settings.Probabilities = false
	trials := make([][]trial, len(t.paths)*len(held))
	ctx, leave := parallel.Enter(ctx, settings.Threads)
	defer leave()
	// Fold by fold, since each has quick and slow paths alike: the pace then tells the time left.
	order := countTo(len(trials))
	slices.SortStableFunc(order, func(a, b int) int { return a%len(held) - b%len(held) })
	t.progress = newProgressSum(len(trials), settings.Progress)
	err = forEach(ctx, len(order), func(ctx context.Context, i int) (err error) {
		trials[order[i]], err = t.follow(ctx, order[i])
		return err
	})
	if err != nil {
		return nil, err
	}
	result := &Tuning{Search: search, Cells: t.rank(trials), Warnings: warnings}
	return result.conclude(settings)
}

func (s Search) filled(set *data.Set, settings Settings) (_ Search, err error) {
	if settings.Type == models.OneClass && (slices.ContainsFunc(set.Labels, func(l float64) bool { return math.Abs(l) != 1 }) || !slices.Contains(set.Labels, -1)) {
		return s, errors.New("tuning one_class needs rows with the label 1, and outliers with the label -1")
	}
	if s.Metric, err = s.Metric.forType(settings.Type); err == nil {
		s.Grid, err = s.Grid.filled(set, settings)
	}
	s.Folds = cmp.Or(s.Folds, 5)
	return s, err
}

type tuner struct {
	set      *data.Set
	settings Settings
	metric   Metric
	held     [][]int
	paths    [][]Parameters
	progress *progressSum
}

// A trial is one cell on one fold.
type trial struct {
	Score  float64
	Status qp.Status
	Fault  string
}

// follow makes the trials of one path on one fold.
func (t *tuner) follow(ctx context.Context, task int) ([]trial, error) {
	path, fold := t.paths[task/len(t.held)], task%len(t.held)
	settings, trials := t.settings.with(path[0]), make([]trial, len(path))
	settings.Progress = t.progress.part(task)
	rest, test := t.set.Subset(otherRows(t.held, fold)), t.set.Subset(t.held[fold])
	trainer, err := newTrainer(rest, settings, settings.kernelFor(t.set.Rows), nil)
	if err != nil {
		return nil, err
	}
	err = trainer.trainPath(ctx, path, func(i int, r *Result) error {
		p, err := r.Model.PredictAll(ctx, test.Rows, models.PredictSettings{Decisions: t.metric == AUC})
		if err != nil {
			return test.Locate(err)
		}
		scorer := r.Model.NewScorer()
		err = scorer.Add(test.Labels, p)
		trials[i] = trial{Score: t.metric.of(scorer.Scores()), Status: r.Status}
		return err
	})
	for i := 0; i < len(trials) && err != nil; i++ {
		trials[i] = trial{Score: math.NaN(), Fault: err.Error()}
	}
	return trials, ctx.Err()
}

// trainPath trains a model for each C of the path. A class pair goes through all of them at once.
func (t *trainer) trainPath(ctx context.Context, path []Parameters, use func(i int, r *Result) error) error {
	if err := t.prepare(ctx); err != nil {
		return err
	}
	fits := make([][]fit, len(t.pairs))
	t.progress.Pairs = len(t.pairs) * len(path)
	err := forEach(ctx, len(t.pairs), func(ctx context.Context, p int) error {
		w := t.takeWorkspace()
		defer t.putWorkspace(w)
		for i, point := range path {
			problem := problem{settings: t.settings.with(point), rows: t.pairs[p].rows(), positive: t.pairs[p].positive, warm: i > 0}
			f, err := t.solveIn(ctx, w, problem)
			if fits[p] = append(fits[p], f); err != nil {
				return t.inPair(&t.pairs[p], err)
			}
			t.pairDone()
		}
		return nil
	})
	for i := 0; i < len(path) && err == nil; i++ {
		for p := range t.pairs {
			t.pairs[p].fit = fits[p][i]
		}
		err = use(i, t.result())
	}
	return err
}

func (t *tuner) rank(trials [][]trial) (cells []Cell) {
	for p, path := range t.paths {
		for i, point := range path {
			cell, rows := Cell{Parameters: point, Status: qp.Solved}, 0.0
			for fold, held := range t.held {
				trial := trials[p*len(t.held)+fold][i]
				if !math.IsNaN(trial.Score) {
					cell.Score, rows = cell.Score+trial.Score*float64(len(held)), rows+float64(len(held))
				}
				if trial.Fault != "" {
					cell.Err = errors.New(trial.Fault)
				}
				if trial.Status != qp.Solved {
					cell.Status = trial.Status
				}
			}
			if cell.Score /= rows; cell.Err != nil {
				cell.Score, cell.Status = math.NaN(), 0
			}
			cells = append(cells, cell)
		}
	}
	slices.SortStableFunc(cells, func(a, b Cell) int {
		return cmp.Or(cmp.Compare(t.metric.loss(a.Score), t.metric.loss(b.Score)), cmp.Compare(a.Cost, b.Cost))
	})
	return cells
}

func (t *Tuning) conclude(settings Settings) (*Tuning, error) {
	best := t.Cells[0]
	if math.IsNaN(best.Score) {
		return nil, cmp.Or(best.Err, fmt.Errorf("no fold has the classes that the metric %v needs", t.Search.Metric))
	}
	t.Settings, t.Warnings = settings.with(best.Parameters), append(t.Warnings, t.Search.Grid.edges(best.Parameters)...)
	var failed, unfinished []Cell
	for _, cell := range t.Cells {
		if cell.Err != nil {
			failed = append(failed, cell)
		} else if cell.Status != qp.Solved {
			unfinished = append(unfinished, cell)
		}
	}
	if len(failed) > 0 {
		t.Warnings = append(t.Warnings, fmt.Sprintf("%d of %d cells could not be trained: %v", len(failed), len(t.Cells), failed[0].Err))
	}
	if len(unfinished) > 0 {
		t.Warnings = append(t.Warnings, fmt.Sprintf("%d of %d cells missed the tolerance (%v), so their scores are rough", len(unfinished), len(t.Cells), unfinished[0].Status))
	}
	return t, nil
}
