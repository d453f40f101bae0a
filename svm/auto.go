package svm

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/argument"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/search"
	"github.com/alfpgm/alsvm/internal/split"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
)

// AutoSettings override the choices of [Auto]. The zero value leaves all to it.
type AutoSettings struct {
	// Read says what the table does not show by itself, above all its Label. Tidy is always set.
	Read data.ReadSettings
	// Search is a quick one, unless FullGrid is set. Its Metric is by default the balanced accuracy if a class is
	// rare. Under any but the accuracy, small classes weigh as much as the others, and the model must predict them.
	Search   Search
	FullGrid bool
	// Train is as for [Tune]. Its TimeLimit covers all but reading.
	Train Settings
	// KeepType asks for C-SVC where Train.Type is that zero value. Otherwise the labels choose between C-SVC and ε-SVR.
	KeepType bool
}

// An AutoResult is a model, with how it was chosen and how well it does.
type AutoResult struct {
	// Result is the last training, on all rows. Its Warnings are those of every stage.
	*Result
	Set    *data.Set // as it was read, with its dropped columns
	Tuning *Tuning   // whose Settings trained the model

	// Assessment scores the model on rows that had no part in any choice.
	*Assessment
}

// Auto reads a table or a LIBSVM-format file, and returns a good model of it. It drops the columns that
// cannot help, fills missing cells, finds the task and the split, scales, searches for the parameters, and trains on all rows.
func Auto(ctx context.Context, path string, settings AutoSettings) (*AutoResult, error) {
	if err := argument.NotNil("context", ctx); err != nil {
		return nil, err
	}
	var notices []*diag.Message
	read := settings.Read
	read.Tidy, read.Warn = true, func(message *diag.Message) {
		notices = append(notices, message)
		if settings.Read.Warn != nil {
			settings.Read.Warn(message)
		}
	}
	if settings.Train.Split.Kind == SplitGroup { // or it might be taken for the label
		read = read.Ignoring(settings.Train.Split.Column)
	}
	set, err := read.Load(path)
	if err == nil {
		settings.Train.Split, set, err = ChooseSplit(set, settings.Train.Split)
	}
	if err != nil {
		return nil, err
	}
	result, err := AutoSet(ctx, set, settings)
	if err == nil {
		result.Warnings = append(notices, result.Warnings...)
	}
	return result, err
}

// AutoSet is [Auto] on rows that are at hand. It keeps all their features; [ChooseSplit] drops a column that names groups.
func AutoSet(ctx context.Context, set *data.Set, settings AutoSettings) (*AutoResult, error) {
	if err := argument.NotNil("context", ctx); err != nil {
		return nil, err
	}
	if err := errors.Join(set.Validate(), settings.Train.Validate()); err != nil {
		return nil, err
	}
	a := &automation{set: set, given: settings, settings: settings.chosenFor(set), search: settings.Search, start: time.Now()}
	a.search.Quick, a.search.Folds = !settings.FullGrid, cmp.Or(a.search.Folds, defaultFolds)
	ctx, leave := parallel.Enter(ctx, a.settings.Threads)
	defer leave()
	if err := a.settings.checkCall(ctx, set); err != nil {
		return nil, err
	}
	var err error
	a.settings.Split, err = a.settings.splitFor(set)
	if err != nil {
		return nil, err
	}
	if a.mindsSmallClasses() && (len(classesBelow(rareShare, set)) > 0 || a.search.Metric == BalancedAccuracy && len(classesBelow(smallShare, set)) > 0) {
		a.balance()
	}
	result, err := a.fit(ctx)
	if err == nil && a.mindsSmallClasses() {
		result, err = a.predictSmallClasses(ctx, result)
	}
	if err != nil {
		return nil, err
	}
	s := a.settings
	s.TimeLimit = partOf(s.TimeLimit, 6)
	result.Assessment, err = assess(ctx, set, a.search, s, func(ctx context.Context, train *data.Set, s Settings) (Settings, error) {
		s, err := a.prepareSearch(ctx, train, s)
		return a.search.briefly(ctx, train, s), cmp.Or(err, ctx.Err())
	})
	if err != nil {
		return nil, err
	}
	labels := strayWarnings(set, s.Type)
	if result.BeatsBaseline {
		labels = append(labels, leakWarnings(set.Subset(split.Even(len(set.Rows), result.Tuning.Rows)), s.Type.IsRegressor())...)
	}
	isOutdated := func(m *diag.Message) bool { // by the assessment; on noise, the grid's edge means nothing
		return m.Code == search.TrivialModel || m.Code == search.GridEdge && !result.BeatsBaseline
	}
	result.Warnings = withoutRepeats(slices.Concat(labels, result.warnings(set, s.Type), slices.DeleteFunc(slices.Clone(result.Tuning.Warnings), isOutdated), result.Warnings))
	return result, nil
}

// An automation is one call of [AutoSet]. Of a time limit, the search gets half, the last training
// at least a third, and the assessment a sixth.
type automation struct {
	set      *data.Set
	given    AutoSettings
	settings Settings // with all choices that do not depend on a score
	search   Search
	start    time.Time
}

// fit searches, and trains on all rows.
func (a *automation) fit(ctx context.Context) (*AutoResult, error) {
	s := a.settings
	s.TimeLimit = partOf(s.TimeLimit, 2)
	s, err := a.prepareSearch(ctx, a.set, s.started())
	if err != nil {
		return nil, err
	}
	tuning, err := Tune(ctx, a.set, a.search, s)
	if err != nil {
		return nil, err
	}
	tuning.Settings.TimeLimit, tuning.Settings.deadline, tuning.Settings.Split = a.settings.TimeLimit, time.Time{}, a.settings.Split
	r := &AutoResult{Set: a.set, Tuning: tuning}
	return r, a.train(ctx, r)
}

func (a *automation) train(ctx context.Context, r *AutoResult) (err error) {
	s := r.Tuning.Settings
	if limit := s.TimeLimit; limit > 0 {
		s.TimeLimit = max(limit-partOf(limit, 6)-time.Since(a.start), partOf(limit, 3))
	}
	r.Result, err = Train(ctx, a.set, s)
	return err
}

// prepareSearch makes the choices that need a score, and come before the search.
func (a *automation) prepareSearch(ctx context.Context, set *data.Set, s Settings) (Settings, error) {
	s, err := a.withLabelScale(ctx, set, s)
	if err == nil {
		s.Split, err = splitForSearch(ctx, set, a.search, s)
	}
	return s, err
}

// withLabelScale chooses what a regression learns, and a tolerance in those units. It takes no logarithm
// if a setting is in the labels' units, or if the kernel was named, as it is for a model that LIBSVM is to read.
func (a *automation) withLabelScale(ctx context.Context, set *data.Set, s Settings) (_ Settings, err error) {
	given, grid := a.given.Train, a.search.Grid
	if !s.Type.IsRegressor() {
		return s, nil
	}
	hasUnits := given.Cost != 0 || given.Epsilon != 0 || given.Tolerance != 0 || given.Probabilities || len(grid.Costs)+len(grid.Epsilons) > 0
	if given.LabelScale == LabelsDefault && set.Schema != nil && !hasUnits && !a.search.KeepKernel {
		s.LabelScale, err = chooseLabelScale(ctx, set, a.search, s)
	}
	target, fault := s.fitTarget(set)
	s.Tolerance = cmp.Or(s.Tolerance, math.Pow10(int(math.Round(math.Log10(search.LabelUnit(target.Apply(set)))))-3))
	return s, cmp.Or(err, fault)
}

// partOf divides a time limit, but leaves one that there is.
func partOf(limit time.Duration, parts time.Duration) time.Duration {
	return (limit + parts - 1) / parts
}

func withoutRepeats(messages []*diag.Message) (kept []*diag.Message) {
	for _, message := range messages {
		if !slices.ContainsFunc(kept, func(m *diag.Message) bool { return m.Error() == message.Error() }) {
			kept = append(kept, message)
		}
	}
	return kept
}

// chosenFor fills in the type, the kernel and the scaling.
func (a AutoSettings) chosenFor(set *data.Set) Settings {
	s := a.Train
	if s.Type == models.CSVC && !a.KeepType {
		s.Type = findType(set)
	}
	if isTextAlone(set.Schema) && s.Kernel == kernel.RBF && s.Gamma == 0 && !s.ScaleGamma && !a.Search.KeepKernel && len(a.Search.Grid.Gammas) == 0 && s.Type != models.OneClass {
		s.Kernel = kernel.Linear // among so many features another gains next to nothing, and would keep the texts
	}
	if s.Scale == data.ScaleDefault && s.Kernel != kernel.Precomputed {
		s.Scale = scaleMethodFor(set)
	}
	return s.guardingLabels(set)
}

func isTextAlone(s *data.Schema) bool {
	return s.HasText() && !slices.ContainsFunc(s.Columns, func(c data.Column) bool { return c.Kind != data.Text })
}

// scaleMethodFor leaves the rows of a LIBSVM-format file as they are if they lie in [−1, 1], and sparse if they are so.
func scaleMethodFor(set *data.Set) data.ScaleMethod {
	if set.Schema != nil {
		return data.ScaleMixed
	}
	largest, nonzeros := 0.0, 0.0
	for _, row := range set.Rows {
		nonzeros += float64(len(row.Values))
		for _, value := range row.Values {
			largest = max(largest, math.Abs(value))
		}
	}
	const fewFeatures = 100 // which may as well be stored with their zeros
	switch features := largestIndex(set.Rows); {
	case largest <= 1:
		return data.ScaleNone
	case features > fewFeatures && 2*nonzeros < features*float64(len(set.Rows)):
		return data.ScaleMaxAbs
	}
	return data.ScaleStandard
}
