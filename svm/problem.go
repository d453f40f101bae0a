package svm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/dual"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/split"
	"github.com/alfpgm/alsvm/internal/tiles"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
)

// A problem is the rows and the settings of one training. Once it is prepared, all threads only read it.
type problem struct {
	set      *data.Set
	origins  []int     // by row of set: that in the set as it was given; nil if they are the same
	targets  []float64 // the labels, or zeros for one-class
	settings Settings
	kernel   kernel.Kernel
	classes  classes
	pairs    pairs
	folds    []foldRoles // for probabilities, unless the split is random
	isFold   bool        // of a cross-validation or a search, which wants only a score
	shared   *sharedFold // in a search

	// These are set by prepare.
	peers        *cluster.Group // the ranks that have the other shares of the rows, if any
	scaling      *data.Scaling
	targetScale  float64 // the size of the dual's linear term, or 1 where it has none
	merged       merged
	gram         *tiles.Gram
	batches      []batch
	smallClasses *dual.Classes   // nil unless small pairs are solved directly
	notices      []*diag.Message // warnings about the input
}

// newProblem draws all the random numbers that training needs, in LIBSVM's order.
func newProblem(set *data.Set, settings Settings, k kernel.Kernel, random *split.Shuffler) (p *problem, err error) {
	var rows []int
	if slices.Contains(set.Weights, 0) {
		rows = slices.DeleteFunc(split.All(len(set.Rows)), func(i int) bool { return set.Weights[i] == 0 })
		if len(rows) == 0 {
			return nil, errors.New("every row has the weight 0")
		}
		set = set.Subset(rows)
	}
	p = &problem{set: set, origins: rows, settings: settings, kernel: k, targets: set.Labels}
	if settings.Type == models.OneClass {
		p.targets = make([]float64, len(set.Rows))
	}
	p.classes, err = findClasses(set, settings.Type)
	if err != nil {
		return nil, err
	}
	p.pairs = listPairs(p.classes, settings, random)
	return p, p.drawCalibrationFolds()
}

// prepare does all that the class pairs have in common. It returns the context in which to solve them.
func (p *problem) prepare(ctx context.Context) (_ context.Context, err error) {
	p.joinPeers(ctx)
	if err := p.scale(); err != nil {
		return nil, err
	}
	ctx = p.spreadRows(ctx)
	p.symmetrise()
	p.targetScale = 1
	if p.settings.Type.IsRegressor() {
		p.targetScale = p.allMax(floats.Norm(p.targets, math.Inf(1)))
	}
	p.merged = mergeEqualRows(p.set.Rows, p.targets, parallel.From(ctx))
	p.fitCaches(ctx)
	p.gram, err = p.kernel.Tiles(ctx, p.merged.rows)
	if fault, ok := errors.AsType[*data.RowError](err); ok {
		fault.Row = p.merged.first[fault.Row]
	}
	if err != nil {
		return nil, p.set.Locate(err)
	}
	p.batches = p.pairs.batches()
	return ctx, p.prepareSmallPairs(ctx)
}

// scale scales the rows, and fits the settings that depend on them.
func (p *problem) scale() (err error) {
	given := p.set
	p.scaling, p.set, err = cmp.Or(p.shared, new(sharedFold)).scale(given, p.settings.Scale, p.settings.kernelFor(0).Type == kernel.Linear)
	if err == nil {
		p.balanceClasses()
		p.scaleGamma(given)
	}
	return err
}

func (p *problem) originOf(row int) int {
	if p.origins == nil {
		return row
	}
	return p.origins[row]
}

// vector returns a row as a model keeps it: of a precomputed one, only its number.
func (p *problem) vector(row int) data.Row {
	r := p.set.Rows[row]
	if p.kernel.Type == kernel.Precomputed {
		return data.Row{Indices: r.Indices[:1], Values: r.Values[:1]}
	}
	return r
}

func (p *problem) largestKernelValue() (largest float64) {
	for _, row := range p.merged.rows {
		largest = max(largest, math.Abs(p.kernel.Eval(row, row)))
	}
	return largest
}

// inPair names the classes in any error.
func (p *problem) inPair(of pair, err error) error {
	if err != nil && of.negative == allOthers {
		return fmt.Errorf("class %s against the rest: %w", p.classes.name(of.positive), err)
	}
	if err != nil && p.settings.Type.IsClassifier() {
		return fmt.Errorf("classes %s and %s: %w", p.classes.name(of.positive), p.classes.name(of.negative), err)
	}
	return err
}
