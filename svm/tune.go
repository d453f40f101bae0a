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
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/parameter"
	"github.com/alfpgm/alsvm/internal/search"
	"github.com/alfpgm/alsvm/internal/split"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
)

const defaultFolds = 5

// A Search says what [Tune] tries. The zero value is LIBSVM's grid search.
type Search struct {
	Grid   Grid
	Folds  int // zero means 5
	Metric Metric

	// Quick tries the grid on a few hundred rows, and then only the cells around the best on ever more, up to 10,000.
	// Beside the RBF kernel it tries the linear one, unless γ is given or KeepKernel is set.
	Quick, KeepKernel bool

	briefRows int // the most that the brief search within a fold takes
}

// A Grid lists the values that [Tune] tries, in every combination: Costs, Gammas, Nus and Epsilons. An empty list
// means the value in the settings if that is set, and otherwise the default:
//
//	C  2⁻⁵, 2⁻³, …, 2¹⁵; in a regression, up to 2⁹ and times s
//	γ  2⁻¹⁵, 2⁻¹³, …, 2³
//	ν  0.05, 0.1, 0.2, 0.3, 0.5, 0.7; in a regression, 0.25, 0.5, 0.75
//	ε  s/64, s/16, s/4
//
// Here s is the power of two nearest to the labels' standard deviation. If a class is so rare that ν-SVC
// does not allow 0.1, the values of ν are taken as shares of the most that it allows.
type Grid = search.Grid

// Parameters are one point of a [Grid]: Cost, Gamma, Nu and Epsilon. Those that the type and the kernel do not use are NaN.
type Parameters = search.Parameters

// A Cell is [Parameters] with their cross-validated Score and its Status, or the Err why they could not be trained.
type Cell = search.Cell

// A Metric is the figure of [models.Scores] by which [Tune] compares cells.
// Zero means MeanSquaredError for a regression, and otherwise Accuracy.
type Metric = search.Metric

// The metrics.
const (
	Accuracy         = search.Accuracy
	BalancedAccuracy = search.BalancedAccuracy
	F1               = search.F1
	AUC              = search.AUC
	MeanSquaredError = search.MeanSquaredError
)

// A Tuning is the result of [Tune].
type Tuning struct {
	Search Search // with its defaults filled in
	// Cells begin with the best. Of equal ones, that with the smaller C comes first, and then the smaller γ.
	// A quick search lists the cells that it tried on the most rows. It puts first the one that it chose, which
	// may score a little below another if the difference is noise. Its cells of the linear kernel have a Gamma of 0.
	Cells    []Cell
	Rows     int      // on which the cells were scored
	Settings Settings // those given, with the best cell's parameters and the split that was chosen
	Warnings []*diag.Message
}

// Tune cross-validates every cell of a grid on the same folds, which are those of
// [CrossValidate]. Train with the result's Settings to get the model. The best cell's score is hopeful, since
// the same rows chose it; [Assess] gives one that is not.
//
// Each training starts from the solution for the next smaller C. Progress counts the class pairs of all trainings.
func Tune(ctx context.Context, set *data.Set, search Search, settings Settings) (*Tuning, error) {
	if err := settings.checkCall(ctx, set); err != nil {
		return nil, err
	}
	settings = settings.forSearch(set)
	rule, err := settings.splitFor(set)
	target, fault := settings.fitTarget(set)
	if err := cmp.Or(err, fault); err != nil {
		return nil, err
	}
	settings.Split, set = rule, target.Apply(set)
	search, err = search.withDefaults(set, settings)
	if err != nil {
		return nil, err
	}
	ctx, leave := parallel.Enter(ctx, settings.Threads)
	defer leave()
	t := &Tuning{Search: search}
	settings.tuned = false
	unsaved, err := settings.checkpointed(ctx, set, search.describe(), func(ctx context.Context) error {
		found, err := search.run(ctx, set, settings.started())
		t.Cells, t.Rows, t.Warnings = found.Cells, found.Rows, found.Warnings
		return err
	})
	if err != nil {
		return nil, err
	}
	settings.tuned = true
	t.Settings, t.Warnings = settings.with(t.Cells[0].Parameters), append(t.Warnings, unsaved...)
	return t, nil
}

// forSearch guards a table's labels: one far cell would set the grid, and decide among its cells.
func (s Settings) forSearch(set *data.Set) Settings {
	if set.Schema == nil {
		return s
	}
	return s.guardingLabels(set)
}

// describe names the search in a checkpoint.
func (s Search) describe() string {
	call := "a search"
	if s.Quick {
		call = fmt.Sprintf("a quick search (keeping the kernel: %v)", s.KeepKernel)
	}
	return fmt.Sprintf("%s by %v in %d folds of %v", call, s.Metric, s.Folds, s.Grid)
}

func (s Search) withDefaults(set *data.Set, settings Settings) (_ Search, err error) {
	if settings.Type == models.OneClass && (slices.ContainsFunc(set.Labels, func(l float64) bool { return math.Abs(l) != 1 }) || !slices.Contains(set.Labels, -1)) {
		return s, errors.New("tuning one_class needs rows with the label 1, and outliers with the label -1")
	}
	used := parameter.UsedBy(settings.Type, settings.kernelFor(0).Type)
	defaults := search.DefaultGrid(set, settings.Type, findNuLimit(set, settings.Type).most)
	if settings.Loss == LossSquared {
		if len(s.Grid.Epsilons) > 0 {
			return s, errNoTube
		}
		used.Epsilon, defaults.Costs = false, search.CostsWithoutUnits()
	}
	s.Grid = Grid{
		Costs:    axis(used.Cost, s.Grid.Costs, settings.Cost, defaults.Costs),
		Gammas:   axis(used.Gamma && !settings.ScaleGamma, s.Grid.Gammas, settings.Gamma, defaults.Gammas),
		Nus:      axis(used.Nu, s.Grid.Nus, settings.Nu, defaults.Nus),
		Epsilons: axis(used.Epsilon, s.Grid.Epsilons, settings.Epsilon, defaults.Epsilons),
	}
	s.Folds = cmp.Or(s.Folds, defaultFolds)
	s.Metric, err = search.MetricFor(settings.Type, s.Metric)
	return s, cmp.Or(err, search.Validate(s.Grid))
}

// axis returns the values of one parameter in rising order, or none if it has no effect.
func axis(matters bool, given []float64, setting float64, defaults []float64) []float64 {
	switch {
	case !matters:
		return nil
	case len(given) > 0:
		return slices.Compact(slices.Sorted(slices.Values(given)))
	case setting == Zero:
		return []float64{0}
	case setting != 0:
		return []float64{setting}
	}
	return defaults
}

func (s Search) run(ctx context.Context, set *data.Set, settings Settings) (search.Result, error) {
	classes, err := findClasses(set, settings.Type)
	if err != nil {
		return search.Result{}, err
	}
	p := search.Problem{
		Set: set, Classes: classes.labels, Type: settings.Type, Scale: settings.Scale,
		Grid: s.Grid, Metric: s.Metric, Balanced: settings.Balanced, Deadline: settings.deadline, BriefRows: s.briefRows,
		WithLinear: settings.kernelFor(0).Type == kernel.RBF && len(s.Grid.Gammas) > 1 && !s.KeepKernel,
	}
	cells := tuner{settings: settings, search: s, nuLimit: findNuLimit(set, settings.Type), pairs: classes.pairs()}
	if !s.Quick {
		p.NewScorer = cells.scorer
		return p.Full(ctx)
	}
	cells.settings = roughly(settings, set)
	p.NewScorer = cells.scorer
	return p.Quick(ctx, split.NewSamples(set, classes.members(), settings.Seed))
}

// roughly loosens the tolerance of the types whose gradients have a known size.
func roughly(s Settings, set *data.Set) Settings {
	const roughTolerance = 0.02 // a score needs no more
	switch {
	case s.Type == models.CSVC:
		s.Tolerance = max(s.Tolerance, roughTolerance)
	case s.Type.IsRegressor():
		s.Tolerance = roughTolerance * search.LabelUnit(set) / 2
	}
	return s
}

// with returns the settings at a point of the grid.
func (s Settings) with(p Parameters) Settings {
	if p.Gamma == 0 {
		s.Kernel, p.Gamma = kernel.Linear, math.NaN()
	}
	for setting, value := range map[*float64]float64{&s.Cost: p.Cost, &s.Gamma: p.Gamma, &s.Nu: p.Nu, &s.Epsilon: p.Epsilon} {
		if !math.IsNaN(value) {
			*setting = cmp.Or(value, Zero)
		}
	}
	return s
}
