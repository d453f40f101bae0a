package svm

import (
	"context"
	"math"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/setting"
	"github.com/alfpgm/alsvm/internal/split"
)

// A Split says how rows are divided into folds, which should match how the model will be used. It has a Kind,
// and for SplitGroup and SplitTime a Column of the table, by its name or its number from 1. One that was
// chosen from the data gives its Reason, and in UnusedTime any column of times that its folds do not follow.
type Split = split.Rule

// A SplitKind is a way to divide rows into folds.
type SplitKind = split.Kind

// The kinds of split.
const (
	// SplitAuto splits by an identifier that repeats, or else by a time in whose order the rows are, or else
	// keeps copies together if equal or nearly equal rows are far more frequent than chance. Failing all those, it is random.
	SplitAuto   = split.Auto
	SplitRandom = split.Random // LIBSVM's folds
	SplitCopies = split.Copies // rows with equal features share a fold
	SplitGroup  = split.Group  // rows with the same value in the column share a fold
	SplitTime   = split.Time   // each fold is a period of the later half, and trains on the rows before it
)

// ChooseSplit returns the split that is given or that the set calls for, and the set without the
// features of a column that names groups: a model for new groups can learn nothing from those.
// [Auto] calls it. The functions that take a set choose the split in the same way, but leave its features alone.
func ChooseSplit(set *data.Set, given Split) (Split, *data.Set, error) {
	if err := set.Validate(); err != nil {
		return Split{}, nil, err
	}
	rule, err := Settings{Split: given}.splitFor(set)
	if _, column := split.ColumnOf(rule, set); err == nil && rule.Kind == SplitGroup {
		set, err = set.Without(column.Position, "names the groups")
	}
	return rule, set, err
}

func (s Settings) splitFor(set *data.Set) (Split, error) {
	if s.AsLIBSVM && s.Split == (Split{}) {
		return Split{Kind: SplitRandom}, nil
	}
	if s.Split.Kind != SplitAuto || set.Schema == nil { // then the classes do not matter
		return split.Choose(s.Split, set, nil)
	}
	classes, err := findClasses(set, findType(set))
	if err != nil {
		return Split{}, err
	}
	return split.Choose(s.Split, set, classes.members())
}

// drawFolds needs a split that has been chosen. It keeps the shares of a classifier's classes in each fold.
func drawFolds(set *data.Set, count int, settings Settings, random *split.Shuffler) (split.Folds, []*diag.Message, error) {
	classes, err := findClasses(set, settings.Type)
	if err != nil {
		return split.Folds{}, nil, err
	}
	warnings := classes.warnings(settings.ClassWeights)
	if count > len(set.Rows) && settings.Split.Kind == SplitRandom {
		warnings = append(warnings, diag.New("few-rows", "there are more folds than rows, so each row is left out once"))
	}
	folds, err := split.Draw(settings.Split, set, classes.members(), count, random)
	if err != nil && settings.Split.Reason != "" {
		err = diag.New("split", "%s, and %w; %v ignores that", settings.Split.Reason, err, setting.RandomSplit)
	}
	return folds, warnings, err
}

// sampleOf draws at most so many rows, with the shares of a classifier's classes.
func (s Settings) sampleOf(set *data.Set, rows int) (*data.Set, error) {
	classes, err := findClasses(set, s.Type)
	if err != nil {
		return nil, err
	}
	return split.NewSamples(set, classes.members(), s.Seed).Of(min(rows, len(set.Rows))), nil
}

// splitForSearch returns the split under which to search. The order of a table does not prove that new rows will be
// later ones, and forward folds choose a flat model where nothing lasts. So if the time was not named, the search
// takes random folds where their cell gains much on rows between the known ones, and more than it loses on later ones.
func splitForSearch(ctx context.Context, set *data.Set, search Search, settings Settings) (Split, error) {
	const sampleRows, leastGain = 1200, 0.2 // a share of the error
	forward, random := settings.Split, Split{Kind: SplitRandom}
	if forward.Kind != SplitTime || forward.Reason == "" {
		return forward, nil
	}
	sample, err := settings.sampleOf(set, sampleRows)
	if err != nil {
		return forward, err
	}
	settings.Progress, settings.Checkpoint = nil, ""
	errorsOf := func(chosenBy Split) (later, between float64) {
		settings.Split = chosenBy
		cell := search.briefly(ctx, sample, settings)
		errorUnder := func(scoredBy Split) float64 {
			cell.Split = scoredBy
			v, err := crossValidate(ctx, sample, search.Folds, cell)
			switch {
			case err != nil: // the search on all rows will tell of any that matters
				return math.NaN()
			case cell.Type.IsRegressor():
				return v.Scores.MeanSquaredError
			}
			return 1 - v.Scores.BalancedAccuracy
		}
		return errorUnder(forward), errorUnder(random)
	}
	later, between := errorsOf(forward)
	laterAtRandom, betweenAtRandom := errorsOf(random)
	if between-betweenAtRandom > max(laterAtRandom-later, leastGain*between) {
		return random, ctx.Err()
	}
	return forward, ctx.Err()
}
