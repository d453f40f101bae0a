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
	"github.com/alfpgm/alsvm/qp"
)

// AutoSettings override the choices of [Auto]. The zero value leaves all to it.
type AutoSettings struct {
	// Read says what the table does not show by itself, above all its Label. Tidy is always set.
	Read data.ReadSettings
	// Search is a quick one, unless FullGrid is set.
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

	// Scores are from cross-validating the chosen settings on Tuning.Rows rows. The
	// same rows chose them, so these are a little hopeful.
	Scores models.Scores
	// Baseline scores always predicting Guess on those rows: the commonest class, or the mean.
	Baseline models.Scores
	Guess    float64
}

// Auto reads a table or a LIBSVM-format file, and returns a good model of it. It drops the columns that
// cannot help, fills missing cells, finds the task, scales, searches for the parameters, and trains on all rows.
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
	set, err := read.Load(path)
	if err != nil {
		return nil, err
	}
	result, err := AutoSet(ctx, set, settings)
	if err == nil {
		result.Warnings = append(notices, result.Warnings...)
	}
	return result, err
}

// AutoSet is [Auto] on rows that are at hand.
func AutoSet(ctx context.Context, set *data.Set, settings AutoSettings) (*AutoResult, error) {
	if err := argument.NotNil("context", ctx); err != nil {
		return nil, err
	}
	if err := errors.Join(set.Validate(), settings.Train.Validate()); err != nil {
		return nil, err
	}
	s, search, start := settings.chosenFor(set), settings.Search, time.Now()
	ctx, leave := parallel.Enter(ctx, s.Threads)
	defer leave()
	// Of a time limit, the search gets half, and the score a sixth. The last training has the rest, and at least a third.
	limit := s.TimeLimit
	search.Quick, s.TimeLimit = !settings.FullGrid, partOf(limit, 2)
	tuning, err := Tune(ctx, set, search, s)
	if err != nil {
		return nil, err
	}
	result := &AutoResult{Set: set, Tuning: tuning}
	warnings, err := result.score(ctx, partOf(limit, 6))
	if err != nil {
		return nil, err
	}
	s, tuning.Settings.TimeLimit = tuning.Settings, limit
	if limit > 0 {
		s.TimeLimit = max(limit-time.Since(start), partOf(limit, 3))
	}
	result.Result, err = Train(ctx, set, s)
	if err != nil {
		return nil, err
	}
	result.Warnings = withoutRepeats(slices.Concat(warnings, tuning.Warnings, result.Warnings))
	return result, nil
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

// chosenFor fills in the type, the kernel, the scaling and the tolerance.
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
	if s.Type.IsRegressor() { // the tolerance is in the labels' units
		s.Tolerance = cmp.Or(s.Tolerance, math.Pow10(int(math.Round(math.Log10(search.LabelUnit(set))))-3))
	}
	return s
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

// score cross-validates the chosen settings on the rows of the search, and looks for columns that give the label away.
func (r *AutoResult) score(ctx context.Context, limit time.Duration) (warnings []*diag.Message, err error) {
	s := roughly(r.Tuning.Settings, r.Set)
	s.TimeLimit, s.Checkpoint, s.mayBeRough = limit, "", true
	classes, err := findClasses(r.Set, s.Type)
	if err != nil {
		return nil, err
	}
	sample := split.NewSamples(r.Set, classes.members(), s.Seed).Of(r.Tuning.Rows)
	v, err := crossValidate(ctx, sample, r.Tuning.Search.Folds, s)
	if err != nil {
		return nil, err
	}
	classes, err = findClasses(sample, s.Type) // in the order of the scores
	r.Scores = v.Scores
	r.Guess, r.Baseline = search.Baseline(sample, s.Type, classes.labels)
	warnings = append(leakWarnings(sample, s.Type.IsRegressor()), repeatWarnings(sample)...)
	if v.Status != qp.Solved {
		warnings = append(warnings, diag.New("rough-score", "the trainings for the score ended early (%v), so it is rough", v.Status))
	}
	return warnings, err
}
