package svm

import (
	"context"
	"math"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/search"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
)

// An Assessment says how well a search's model will do on new rows. It rests on rows that had no part in any choice.
type Assessment struct {
	Split Split
	// HeldOut lists the rows that were scored, and Predictions has one for each of them.
	HeldOut     []int
	Predictions []float64
	// Scores has an AUC only if that is the metric. Forward in time, its R2 is against each period's own mean.
	Scores models.Scores
	// Baseline scores always predicting Guess on those rows: the commonest class, or the mean. Forward in time, each period has its own mean.
	Baseline models.Scores
	Guess    float64

	// Score and BaselineScore are the search's metric, or R² in a regression. StandardError is that of Score.
	Score, BaselineScore, StandardError float64
	// BeatsBaseline says that the model is better by more than chance would explain.
	BeatsBaseline bool

	// ScoreStatus is Solved if every training for the score met its tolerance.
	ScoreStatus qp.Status
}

// These bound the cost of an assessment. It is a little pessimistic for a set so large that they matter.
const (
	enoughAssessed   = 2000 // rows, after which further folds are left out
	mostSearchRows   = 4800
	mostTrainingRows = 20_000
)

// Assess estimates how well the model that [Tune] leads to will do, by nested cross-validation. Each fold makes
// a brief quick search of the grid on its training rows alone, trains with the best cell, and predicts the rows
// that it held out. A large set needs only one fold. It keeps no checkpoint.
func Assess(ctx context.Context, set *data.Set, search Search, settings Settings) (*Assessment, error) {
	if err := settings.checkCall(ctx, set); err != nil {
		return nil, err
	}
	return assess(ctx, set, search, settings.forSearch(set), func(ctx context.Context, train *data.Set, s Settings) (Settings, error) {
		return search.briefly(ctx, train, s), ctx.Err()
	})
}

// A chooser makes all choices that depend on the labels, from the given rows alone.
type chooser func(ctx context.Context, train *data.Set, given Settings) (Settings, error)

func assess(ctx context.Context, set *data.Set, given Search, settings Settings, choose chooser) (*Assessment, error) {
	s, err := given.withDefaults(set, settings)
	if err != nil {
		return nil, err
	}
	settings.Checkpoint, settings.Probabilities, settings.mayBeRough = "", false, true
	c, err := newValidator(set, s.Folds, settings)
	if err != nil {
		return nil, err
	}
	c.count, _ = c.folds.Enough(search.RowsFor(enoughAssessed, s.Metric, set))
	c.choose, c.withAUC = choose, s.Metric == AUC
	outcomes, err := c.run(ctx)
	if err != nil {
		return nil, err
	}
	v, held, err := c.conclude(outcomes)
	if err != nil {
		return nil, err
	}
	a := &Assessment{Split: v.Split, HeldOut: held.Rows, Predictions: held.Predictions, Scores: v.Scores, ScoreStatus: v.Status}
	a.Guess, a.Baseline = held.Baseline()
	if c.withAUC {
		a.Scores.AUC, a.Baseline.AUC = c.meanAUC(outcomes), 0.5
	}
	a.Score, a.BaselineScore = search.Figure(s.Metric, a.Scores), search.Figure(s.Metric, a.Baseline)
	const significant = 1.645 // standard errors, which chance exceeds once in twenty times
	ofScore, ofGain := held.StandardErrors(s.Metric, a.Scores, a.Guess)
	a.StandardError, a.BeatsBaseline = ofScore, a.Score-a.BaselineScore > significant*ofGain
	return a, nil
}

func (a *Assessment) warnings(set *data.Set, t models.Type) (warnings []*diag.Message) {
	if !a.BeatsBaseline {
		warnings = warning(search.TrivialModel, "the model is no better than always predicting %s; the features may say too little of this label", search.NameGuess(set, t, a.Guess))
	}
	if a.ScoreStatus != qp.Solved {
		warnings = append(warnings, diag.New("rough-score", "the trainings for the score ended early (%v), so it is rough", a.ScoreStatus))
	}
	return warnings
}

// meanAUC averages the folds' own, since their decision values are not on one scale.
func (c *validator) meanAUC(outcomes []outcome) float64 {
	var sum, rows float64
	for fold, o := range outcomes {
		if held := len(c.folds.Held[fold]); !math.IsNaN(o.values[held]) {
			sum, rows = sum+o.values[held]*float64(held), rows+float64(held)
		}
	}
	return sum / rows
}

// briefly returns the settings at the cell that a brief quick search finds, with a tolerance that is
// enough for a score. Where the rows are too few to search, it takes the usual cell.
func (s Search) briefly(ctx context.Context, set *data.Set, settings Settings) Settings {
	s, learned, usual := s.usual(set, settings)
	if max(len(s.Grid.Costs), len(s.Grid.Gammas), len(s.Grid.Nus), len(s.Grid.Epsilons)) <= 1 {
		return usual
	}
	s.KeepKernel, s.Quick, s.briefRows = s.KeepKernel || !s.Quick, true, mostSearchRows
	silent := settings
	silent.Progress = nil
	found, err := s.run(ctx, learned, silent)
	if err != nil {
		return usual
	}
	return roughly(settings.with(found.Cells[0].Parameters), learned)
}

// usual fits the search's grid to the values that the settings learn of a set, and returns the rough settings at its usual cell.
func (s Search) usual(set *data.Set, settings Settings) (_ Search, learned *data.Set, _ Settings) {
	target, _ := settings.fitTarget(set) // the search on all rows tells of any fault in either
	learned = target.Apply(set)
	s, _ = s.withDefaults(learned, settings)
	cell := search.Problem{Set: learned, Type: settings.Type, Scale: settings.Scale, Grid: s.Grid}.Usual()
	return s, learned, roughly(settings.with(cell), learned)
}

// chooseFor returns the settings for one fold of an assessment, and the rows to train on.
func (c *validator) chooseFor(ctx context.Context, train *data.Set, s Settings) (*data.Set, Settings, error) {
	var err error
	if len(train.Rows) > mostTrainingRows {
		train, err = s.sampleOf(train, mostTrainingRows)
	}
	if err != nil {
		return nil, s, err
	}
	s, err = c.choose(ctx, train, s)
	return train, s, err
}
