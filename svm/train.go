// Package svm trains support vector machines with the augmented Lagrangian fast
// projected gradient method.
//
// [Train] fits a model, and checks it in float64. [CrossValidate] estimates how well
// some [Settings] do, and [Tune] searches for the best. [Verify] checks a model from
// any trainer. Rows come from package data, and package models predicts and saves.
package svm

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/dual"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/split"
	"github.com/alfpgm/alsvm/internal/workset"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
)

// A Result is a trained model, and how its training went.
type Result struct {
	// Model shares its vectors' memory with the training set.
	Model *models.Model
	// VectorRows has, for each of the model's vectors, its row in the training set, counted from 0.
	VectorRows []int

	Status qp.Status // Solved if every class pair, and every fold for probabilities, met the tolerance
	Certificate
	Rounds int // working sets solved, and outer steps on the whole dual
	Steps  int // of all inner solvers
	// InnerSteps divides Steps among the solvers.
	InnerSteps workset.InnerSteps
	Warnings   []*diag.Message

	// Parts has an entry for each pair of classes, or a single one for the other types, unless the settings omit them.
	Parts []Part
}

// A Part describes the solution of one dual problem.
type Part struct {
	Status qp.Status
	Certificate
	Rounds, Steps           int
	InnerSteps              workset.InnerSteps
	Vectors, BoundedVectors int
	// Equivalent is the parameter with which the sister type has the same solution:
	// ν for C-SVC with equal costs and for ε-SVR, C for ν-SVC, and ε for ν-SVR. Otherwise it is NaN.
	Equivalent float64
}

// Train fits a support vector machine. A classifier of more than two classes is
// trained one against one. If the tolerance cannot be reached, Train returns the
// best model so far and says so in the result's Status. A model that would be mere noise is an error.
func Train(ctx context.Context, set *data.Set, settings Settings) (*Result, error) {
	if err := settings.checkCall(ctx, set); err != nil {
		return nil, err
	}
	ctx, leave := parallel.Enter(ctx, settings.Threads)
	defer leave()
	t, err := newTrainer(set, settings.started(), settings.kernelFor(allReduceLargestIndex(ctx, set.Rows)), split.NewShuffler(settings.Seed))
	if err != nil {
		return nil, err
	}
	t.peers, t.advises = cluster.RowGroup(ctx), true
	var result *Result
	warnings, err := settings.checkpointed(ctx, set, "training", func(ctx context.Context) (err error) {
		result, err = t.train(ctx)
		return err
	})
	if err != nil {
		return nil, err
	}
	result.Warnings = append(result.Warnings, warnings...)
	result.Model.Readers = set.Readers
	t.transcribe(ctx, 0, result)
	return result, nil
}

// A trainer fits one model.
type trainer struct {
	set      *data.Set // scaled, once training has begun
	origins  []int     // by row of set: that in the set as it was given; nil if they are the same
	scaling  *data.Scaling
	settings Settings
	kernel   kernel.Kernel
	classes  classes
	pairs    pairs

	peers   *cluster.Group // the ranks that were given the other shares of the rows, if any
	isFold  bool           // of a cross-validation or a search
	advises bool           // it looks for faults in the model, as a fold need not

	targets     []float64 // the labels, or zeros for one-class
	targetScale float64   // the size of the dual's linear term, or 1 where it has none
	merged      merged
	gram        *dual.Gram
	workspaces  *workspaces

	batches      []batch
	smallClasses *dual.Classes // nil unless small pairs are solved directly
	ledger       ledger
	total        tally                 // of all batches, once they are solved
	unfinished   map[int]*pairOutcomes // by pair, under the mutex

	notices []*diag.Message // warnings about the input

	mutex    sync.Mutex
	progress Progress
}

// newTrainer draws all the random numbers that training needs, in LIBSVM's order.
func newTrainer(set *data.Set, settings Settings, k kernel.Kernel, random *split.Shuffler) (t *trainer, err error) {
	var rows []int
	if slices.Contains(set.Weights, 0) {
		rows = slices.DeleteFunc(split.All(len(set.Rows)), func(i int) bool { return set.Weights[i] == 0 })
		if len(rows) == 0 {
			return nil, errors.New("every row has the weight 0")
		}
		set = set.Subset(rows)
	}
	t = &trainer{set: set, origins: rows, settings: settings, kernel: k, targets: set.Labels, workspaces: new(workspaces)}
	if settings.Type == models.OneClass {
		t.targets = make([]float64, len(set.Rows))
	}
	t.classes, err = findClasses(set, settings.Type)
	if err == nil {
		t.listPairs(random)
	}
	return t, err
}

func (t *trainer) originOf(row int) int {
	if t.origins == nil {
		return row
	}
	return t.origins[row]
}

// scale scales the rows, and learns the settings that depend on them.
func (t *trainer) scale() (err error) {
	given := t.set
	t.scaling = t.fitScaling()
	if t.scaling != nil {
		t.set, err = t.scaling.Apply(t.set)
	}
	if err == nil {
		t.balanceClasses()
		t.scaleGamma(given)
	}
	return err
}

// prepare merges the rows, which must have been scaled.
func (t *trainer) prepare(ctx context.Context) (err error) {
	t.symmetrise()
	t.allMeasureTargets(ctx)
	t.merged = mergeEqualRows(t.set.Rows, t.targets, parallel.From(ctx))
	t.fitCaches(ctx)
	t.gram, err = dual.NewGram(ctx, t.kernel, t.merged.rows)
	if fault, ok := errors.AsType[*data.RowError](err); ok {
		fault.Row = t.merged.first[fault.Row]
	}
	if err != nil {
		return t.set.Locate(err)
	}
	t.listBatches()
	return t.prepareSmallPairs(ctx)
}

func (t *trainer) train(ctx context.Context) (*Result, error) {
	if err := t.scale(); err != nil {
		return nil, err
	}
	ctx = t.spreadRows(ctx)
	if err := t.prepare(ctx); err != nil {
		return nil, err
	}
	if err := t.solvePairs(ctx); err != nil {
		return nil, err
	}
	for i := range t.batches {
		t.total.add(t.batches[i].tally)
	}
	if err := t.checkAllPairsBegun(); err != nil {
		return nil, err
	}
	scaled := t.set
	var advice []*diag.Message
	if t.advises && !t.isOverdue() {
		advice = append(t.constantAdvice(ctx), labelAdvice(t.set, t.settings.Type)...)
	}
	if err := t.gatherVectors(ctx); err != nil {
		return nil, err
	}
	result := t.result()
	if t.advises && result.Status == qp.Solved { // any other status says already that the model is unfinished
		if err := t.refuseOrWarn(result, t.checkResolved()); err != nil {
			return nil, err
		}
	}
	result.Warnings = slices.Concat(result.Warnings, t.notices, t.stallAdvice(), t.featureAdvice(scaled, result.Status), t.libsvmAdvice(result.Model))
	if result.Status == qp.Solved {
		result.Warnings = append(result.Warnings, advice...)
	}
	if t.settings.Probabilities {
		if err := t.addProbabilities(ctx, result); err != nil {
			return nil, err
		}
	}
	return result, nil
}

// refuseOrWarn returns the fault, unless svm-train's scripts expect a model in spite of it.
func (t *trainer) refuseOrWarn(r *Result, fault error) error {
	if fault == nil || !t.settings.AsLIBSVM {
		return fault
	}
	r.Warnings = append(r.Warnings, diag.Of(fault))
	return nil
}

// result puts the solved pairs together.
func (t *trainer) result() *Result {
	total := &t.total
	result := &Result{
		Status: cmp.Or(total.status, qp.Solved), Certificate: total.Certificate, Rounds: total.rounds, Steps: total.steps, InnerSteps: total.innerSteps,
		Warnings: t.classes.warnings(t.settings.ClassWeights), Parts: t.ledger.parts,
	}
	result.Model, result.VectorRows = t.assemble()
	return result
}

// assemble lays the pairs' solutions out as LIBSVM does: vectors class by class,
// and in file order within a class.
func (t *trainer) assemble() (m *models.Model, vectorRows []int) {
	set, l := t.set, &t.ledger
	m = &models.Model{Type: t.settings.Type, Kernel: t.kernel, Schema: set.Schema, Scaling: t.scaling, Labels: t.classes.labels, Rho: l.rho, Counts: make([]int, max(len(t.classes.labels), 1))}
	vectorRows = []int{}
	for class := range m.Counts {
		for _, row := range t.pairs.members[class] {
			if slices.ContainsFunc(l.ofRow(row), func(value float64) bool { return value != 0 }) {
				vectorRows = append(vectorRows, row)
				m.Counts[class]++
			}
		}
	}
	m.Vectors, m.Coefficients = make([]data.Row, len(vectorRows)), make([][]float64, len(vectorRows))
	for i, row := range vectorRows {
		m.Vectors[i], m.Coefficients[i], vectorRows[i] = t.vector(row), l.ofRow(row), t.originOf(row)
		if 2*len(vectorRows) < len(set.Rows) { // the model would keep a ledger alive that is mostly zeros
			m.Coefficients[i] = slices.Clone(m.Coefficients[i])
		}
	}
	if !m.Type.IsClassifier() {
		m.Counts = nil
	}
	return m, vectorRows
}

// vector returns a row as a model keeps it: of a precomputed one, only its number.
func (t *trainer) vector(row int) data.Row {
	r := t.set.Rows[row]
	if t.kernel.Type == kernel.Precomputed {
		return data.Row{Indices: r.Indices[:1], Values: r.Values[:1]}
	}
	return r
}
