package svm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/jobs"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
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
	ctx, leave := parallel.Enter(ctx, settings.Threads)
	defer leave()
	// Fold by fold, since each has quick and slow paths alike: the pace then tells the time left.
	order := countTo(len(t.paths) * len(held))
	slices.Reverse(order) // a large γ takes longest
	slices.SortStableFunc(order, func(a, b int) int { return a%len(held) - b%len(held) })
	t.settings = t.settings.sharingFactorMemory(ctx, len(order))
	t.progress = newProgressSum(len(order), settings.Progress)
	var trials [][]trial
	settings.tuned = false
	more, err := settings.checkpointed(ctx, set, fmt.Sprintf("a search by %v in %d folds of %v", search.Metric, search.Folds, search.Grid), func(ctx context.Context) (err error) {
		trials, err = jobs.Tasks[[]trial]{Order: order, Code: t.codeTrials, Deadline: t.settings.deadline, Planned: t.progress.plan, Run: t.follow}.All(ctx)
		return err
	})
	if err != nil {
		return nil, err
	}
	settings.tuned = true
	result := &Tuning{Search: search, Cells: t.rank(trials), Warnings: append(warnings, more...)}
	return result.conclude(settings)
}

func (s Search) filled(set *data.Set, settings Settings) (_ Search, err error) {
	if settings.Type == models.OneClass && (slices.ContainsFunc(set.Labels, func(l float64) bool { return math.Abs(l) != 1 }) || !slices.Contains(set.Labels, -1)) {
		return s, errors.New("tuning one_class needs rows with the label 1, and outliers with the label -1")
	}
	s.Metric, err = s.Metric.forType(settings.Type)
	if err == nil {
		s.Grid, err = s.Grid.filled(set, settings)
	}
	s.Folds = cmp.Or(s.Folds, 5)
	return s, err
}

type tuner struct {
	set        *data.Set
	settings   Settings
	metric     Metric
	held       [][]int
	paths      [][]Parameters
	progress   *progressSum
	workspaces workspaces
}

// A trial is one cell on one fold.
type trial struct {
	Score  float64
	Status qp.Status
	Fault  string
}

func (t *tuner) codeTrials(c *wire.Codec, trials *[]trial) {
	wire.List(func(c *wire.Codec, t *trial) {
		wire.Float(c, &t.Score)
		wire.Int(c, &t.Status)
		wire.String(c, &t.Fault)
	})(c, trials)
	c.Require(len(*trials) == len(t.paths[0]))
}

// follow makes the trials of one path on one fold.
func (t *tuner) follow(ctx context.Context, task int) ([]trial, error) {
	path, fold := t.paths[task/len(t.held)], task%len(t.held)
	settings, trials := t.settings.with(path[0]), make([]trial, len(path))
	settings.Progress = t.progress.part(task)
	rest, test := t.set.Subset(otherRows(t.held, fold)), t.set.Subset(t.held[fold])
	trainer, err := newTrainer(rest, settings, settings.kernelFor(largestIndex(t.set.Rows)), nil)
	if err != nil {
		return nil, err
	}
	trainer.workspaces = &t.workspaces
	fits, err := trainer.solvePath(ctx, path)
	var scorers []*models.Scorer
	if err == nil {
		scorers, err = trainer.scorePath(ctx, fits, len(path), test, t.metric == AUC)
	}
	for i := range trials {
		if err != nil {
			trials[i] = trial{Score: math.NaN(), Fault: err.Error()}
			continue
		}
		trials[i] = trial{Score: t.metric.of(scorers[i].Scores()), Status: qp.Solved}
		for _, f := range fits[i*len(trainer.pairs):][:len(trainer.pairs)] {
			if f.Status != qp.Solved {
				trials[i].Status = f.Status
			}
		}
	}
	return trials, ctx.Err()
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
			cell.Score /= rows
			if cell.Err != nil {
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
