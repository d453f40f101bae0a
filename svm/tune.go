package svm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/argument"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
)

// A Search says what [Tune] tries. The zero value is LIBSVM's grid search.
type Search struct {
	Grid   Grid
	Folds  int // zero means 5
	Metric Metric

	// Quick tries the grid on a few hundred rows, and then only the cells around the best on ever more, up to 10,000.
	// Beside the RBF kernel it tries the linear one, unless γ is given or KeepKernel is set.
	Quick, KeepKernel bool

	nuLimit nuLimit // of the whole set, which the best cell must train on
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
	// A quick search lists the cells that it tried on the most rows. It puts first the one that it chose, which
	// may score a little below another if the difference is noise. Its cells of the linear kernel have a Gamma of 0.
	Cells    []Cell
	Rows     int      // on which the cells were scored
	Settings Settings // those given, with the best cell's parameters
	Warnings []*diag.Message
}

// Tune cross-validates every cell of a grid on the same folds, which are those of
// [CrossValidate]. Train with the result's Settings to get the model.
//
// Each training starts from the solution for the next smaller C. Progress counts the class pairs of all trainings.
func Tune(ctx context.Context, set *data.Set, search Search, settings Settings) (*Tuning, error) {
	if err := argument.NotNil("context", ctx); err != nil {
		return nil, err
	}
	err := settings.allCheck(ctx, set)
	if err == nil {
		search, err = search.filled(set, settings)
	}
	if err != nil {
		return nil, err
	}
	ctx, leave := parallel.Enter(ctx, settings.Threads)
	defer leave()
	result := &Tuning{Search: search}
	call, run := "a search", result.tryAll
	if search.Quick {
		call, run = fmt.Sprintf("a quick search (keeping the kernel: %v)", search.KeepKernel), result.climb
	}
	settings.tuned = false
	more, err := settings.checkpointed(ctx, set, fmt.Sprintf("%s by %v in %d folds of %v", call, search.Metric, search.Folds, search.Grid), func(ctx context.Context) error {
		return run(ctx, set, settings.started())
	})
	if err != nil {
		return nil, err
	}
	settings.tuned, result.Warnings = true, append(result.Warnings, more...)
	return result.conclude(set, settings)
}

// tryAll scores every cell of the grid.
func (t *Tuning) tryAll(ctx context.Context, set *data.Set, settings Settings) error {
	scorer, warnings, err := newTuner(set, t.Search, settings)
	if err != nil {
		return err
	}
	t.Rows, t.Warnings = len(set.Rows), warnings
	t.Cells, err = scorer.score(ctx, t.Search.Grid.paths())
	t.Search.Metric.sort(t.Cells)
	return err
}

func (s Search) filled(set *data.Set, settings Settings) (_ Search, err error) {
	if settings.Type == models.OneClass && (slices.ContainsFunc(set.Labels, func(l float64) bool { return math.Abs(l) != 1 }) || !slices.Contains(set.Labels, -1)) {
		return s, errors.New("tuning one_class needs rows with the label 1, and outliers with the label -1")
	}
	s.nuLimit = findNuLimit(set, settings.Type)
	s.Metric, err = s.Metric.forType(settings.Type)
	if err == nil {
		s.Grid, err = s.Grid.filled(set, settings)
	}
	s.Folds = cmp.Or(s.Folds, 5)
	return s, err
}

func (t *Tuning) conclude(set *data.Set, settings Settings) (*Tuning, error) {
	best := t.Cells[0]
	if math.IsNaN(best.Score) {
		return nil, cmp.Or(best.Err, fmt.Errorf("no fold has the classes that the metric %v needs", t.Search.Metric))
	}
	t.Settings = settings.with(best.Parameters)
	trivial, tied := t.trivialWarning(set, settings)
	if trivial != nil {
		t.Warnings = append(t.Warnings, trivial)
	}
	if !tied { // or else all cells tie, and the edge means nothing
		grid := t.Search.Grid
		if t.Search.Quick { // which only glances at ε
			grid.Epsilons = nil
		}
		t.Warnings = append(t.Warnings, grid.edges(best.Parameters)...)
	}
	var failed, unfinished []Cell
	for _, cell := range t.Cells {
		if cell.Err != nil {
			failed = append(failed, cell)
		} else if cell.Status != qp.Solved {
			unfinished = append(unfinished, cell)
		}
	}
	if len(failed) > 0 {
		t.Warnings = append(t.Warnings, diag.New("failed-cells", "%d of %d cells could not be trained: %v", len(failed), len(t.Cells), failed[0].Err))
	}
	if len(unfinished) > 0 {
		t.Warnings = append(t.Warnings, diag.New("rough-score", "%d of %d cells missed the tolerance (%v), so their scores are rough", len(unfinished), len(t.Cells), unfinished[0].Status))
	}
	return t, nil
}
