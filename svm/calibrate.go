package svm

import (
	"context"
	"math"
	"slices"
	"sort"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/setting"
	"github.com/alfpgm/alsvm/internal/split"
	"github.com/alfpgm/alsvm/internal/transcript"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
)

const calibrationFolds = 5

// A calibration fits each pair's probability parameters, once the outcomes of all its tasks are in.
type calibration struct {
	*solutions
	probA, probB []float64
	heldOut      [][]float64 // by class and row, if each class is against the rest

	mutex      sync.Mutex
	unfinished map[int]*pairOutcomes
}

// pairOutcomes are those of a pair's own task, and then those of its folds.
type pairOutcomes struct {
	all   [1 + calibrationFolds]outcome
	count int
}

func newCalibration(s *solutions) *calibration {
	return &calibration{solutions: s, probA: make([]float64, s.pairs.count), probB: make([]float64, s.pairs.count), heldOut: make([][]float64, len(s.classes.labels)), unfinished: map[int]*pairOutcomes{}}
}

// take keeps the outcome of one of a pair's tasks. With the last, it calibrates and records the pair.
func (c *calibration) take(p pair, task int, o outcome) error {
	o.coefficients, o.values = slices.Clone(o.coefficients), slices.Clone(o.values)
	outcomes := c.collect(p, task, o)
	if outcomes == nil {
		return nil
	}
	err := c.calibrate(p, &outcomes[0].fit, outcomes[1:])
	c.record(p, &outcomes[0].fit)
	return err
}

// collect returns all outcomes of the pair, or nil while some are missing.
func (c *calibration) collect(p pair, task int, o outcome) []outcome {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	outcomes := c.unfinished[p.number]
	if outcomes == nil {
		outcomes = new(pairOutcomes)
		c.unfinished[p.number] = outcomes
	}
	outcomes.all[task] = o
	outcomes.count++
	if outcomes.count < len(outcomes.all) {
		return nil
	}
	delete(c.unfinished, p.number)
	return outcomes.all[:]
}

// calibrate fits a pair's probability parameters to decision values of rows that were held out.
func (c *calibration) calibrate(p pair, f *fit, folds []outcome) error {
	shuffled := c.pairs.shuffled[p.number]
	values, rows := make([]float64, 0, len(shuffled)), make([]int, 0, len(shuffled))
	for i, fold := range folds {
		if all := c.transcribed.Folds; all != nil {
			if held, others := c.holdOut(nil, p, i); c.isSolvable(p, held, others) {
				all[p.number] = append(all[p.number], fold.transcribed())
			}
		}
		values, rows = append(values, fold.values...), fold.appendHeld(rows, shuffled, i)
		if fold.Status != qp.Solved {
			f.Status, f.Violation = fold.Status, max(f.Violation, fold.Violation)
		}
	}
	if len(rows) == 0 && c.folds != nil { // both classes are only among the earliest rows, so their odds stay even
		return nil
	}
	if len(values) != len(rows) || len(rows) == 0 {
		return errMisfit
	}
	if p.negative == allOthers {
		c.keepHeldOut(p.positive, rows, values)
	} else {
		c.probA[p.number], c.probB[p.number] = c.fitPair(p, rows, values, c.noiseOf(f, folds))
	}
	return nil
}

// fitPair takes the decision values of some rows, and their noise.
func (c *calibration) fitPair(p pair, rows []int, values []float64, noise float64) (a, b float64) {
	positive, weights := make([]bool, len(values)), c.repeats(rows)
	for i, row := range rows {
		positive[i] = c.classes.ofRow[row] == p.positive
		if c.settings.Type.IsRegressor() {
			values[i] = math.Abs(values[i] - c.targets[row])
		}
	}
	if c.settings.Type.IsRegressor() {
		return fitLaplace(values, weights), 0
	}
	a, b = fitStretched(values, weights, positive, noise)
	if a > 0 { // which would contradict the decision values; the loss is convex, so the best a ≤ 0 is then 0
		clear(values)
		a, b = fitSigmoid(values, weights, positive)
	}
	return a, b
}

// appendHeld lists the rows that a fold held out: those that it names, or else its share of the shuffled ones.
func (o outcome) appendHeld(rows, shuffled []int, fold int) []int {
	if len(o.coefficients) == 0 {
		from, _ := split.Share(len(shuffled), fold, calibrationFolds)
		return append(rows, shuffled[from:min(from+len(o.values), len(shuffled))]...)
	}
	for _, c := range o.coefficients {
		rows = append(rows, c.row)
	}
	return rows
}

// repeats returns how often each of the rows counts: its weight, but once at least in the mean, since weights
// that sum to 1 do not mean a single row. Class weights do not count, so probabilities are those of the data.
func (p *problem) repeats(rows []int) []float64 {
	weights := make([]float64, len(rows))
	for i, row := range rows {
		weights[i] = p.set.Weight(row)
	}
	floats.Scale(max(1/stat.Mean(weights, nil), 1), weights)
	return weights
}

// fitLaplace returns the scale of a Laplace distribution, without the errors beyond five standard deviations.
func fitLaplace(misses, weights []float64) float64 {
	limit := 5 * math.Sqrt2 * stat.Mean(misses, weights)
	var terms, kept []float64
	for i, miss := range misses {
		if miss <= limit {
			terms, kept = append(terms, weights[i]*miss), append(kept, weights[i])
		}
	}
	return floats.Sum(terms) / floats.Sum(kept)
}

// foldRoles say of each row whether a fold holds it out, trains on it, or does neither.
type foldRoles struct{ isHeld, trains []bool }

// drawCalibrationFolds splits the whole set once, so that a group is held out together in every pair.
func (p *problem) drawCalibrationFolds() error {
	if p.pairs.shuffled == nil || p.settings.Split.Kind <= SplitRandom {
		return nil
	}
	folds, _, err := drawFolds(p.set, calibrationFolds, p.settings, split.NewShuffler(p.settings.Seed))
	p.folds = make([]foldRoles, calibrationFolds)
	for i := range p.folds {
		p.folds[i] = foldRoles{make([]bool, len(p.set.Rows)), make([]bool, len(p.set.Rows))}
	}
	for i, held := range folds.Held {
		for _, row := range held {
			p.folds[i].isHeld[row] = true
		}
		for _, row := range folds.Training(i) {
			p.folds[i].trains[row] = true
		}
	}
	return err
}

func (f foldRoles) divide(memory, rows []int) (held, rest []int) {
	rest = memory[:0]
	for _, row := range rows {
		if f.isHeld[row] {
			held = append(held, row)
		} else if f.trains[row] {
			rest = append(rest, row)
		}
	}
	return held, rest
}

// holdOut returns the rows that a fold for probabilities holds out, and in the given memory the rest.
func (p *problem) holdOut(memory []int, of pair, fold int) (held, rest []int) {
	shuffled := p.pairs.shuffled[of.number]
	if p.folds != nil {
		return p.folds[fold].divide(memory, shuffled)
	}
	if p.stratifies() {
		return p.holdOutStratified(memory, of, fold)
	}
	from, to := split.Share(len(shuffled), fold, calibrationFolds)
	return shuffled[from:to], append(append(memory[:0], shuffled[:from]...), shuffled[to:]...)
}

// isSolvable reports whether LIBSVM trains on such a fold. For a classifier it does so even if no row is held out.
func (p *problem) isSolvable(of pair, held, rest []int) bool {
	if !p.settings.Type.IsClassifier() {
		return len(held) > 0 && len(rest) > 0
	}
	isPositive := func(row int) bool { return p.classes.ofRow[row] == of.positive }
	return slices.ContainsFunc(rest, func(row int) bool { return isPositive(row) != isPositive(rest[0]) })
}

func (s *solver) predictHeldOut(ctx context.Context, p pair, fold int) (o outcome, err error) {
	held, rest := s.holdOut(s.rows, p, fold)
	o.Status, o.values = qp.Solved, make([]float64, len(held))
	if s.folds != nil || s.stratifies() {
		for _, row := range held {
			o.coefficients = append(o.coefficients, coefficient{row: row})
		}
	}
	switch {
	case len(rest) == 0, len(held) == 0 && transcript.From(ctx) == nil:
		return o, nil
	case !s.isSolvable(p, held, rest):
		floats.AddConst(map[bool]float64{true: 1, false: -1}[s.classes.ofRow[rest[0]] == p.positive], o.values)
		return o, nil
	case s.isOverdue():
		o.Status = qp.TimeLimit
		return o, nil
	}
	f, err := s.solveFold(ctx, p, rest)
	if err != nil {
		return o, err
	}
	o.Part, o.rho, o.bounded, o.equivalent = f.Part, f.rho, f.bounded, f.equivalent
	if !s.wasSmall || f.Status == qp.TimeLimit {
		o.values, err = s.decisionValues(ctx, &f, held)
		return o, err
	}
	for i, row := range held {
		o.values[i] = -f.rho
		for _, c := range f.coefficients {
			o.values[i] += c.value * s.small.Value(s.merged.ofRow[row], s.merged.ofRow[c.row])
		}
	}
	return o, nil
}

// noiseOf estimates how far the folds' decision values are from those of exact solutions.
func (p *problem) noiseOf(f *fit, folds []outcome) (noise float64) {
	for _, fold := range folds {
		noise = max(noise, fold.Violation)
	}
	for _, c := range f.coefficients { // the folds' terms are of the same size
		row := p.set.Rows[c.row]
		noise += 0x1p-50 * math.Abs(c.value*p.kernel.Eval(row, row))
	}
	return noise
}

func (t *trainer) addProbabilities(ctx context.Context, r *Result) error {
	m := r.Model
	if m.Type == models.OneClass {
		return t.addDensityMarks(ctx, r)
	}
	if t.pairs.againstRest {
		t.calibration.fitDifferences(r.Violation)
	}
	m.ProbA = t.calibration.probA // not nil, even for a single class
	if m.Type.IsClassifier() && t.pairs.count > 0 {
		m.ProbB = t.calibration.probB
	}
	var small []string
	for class, rows := range t.pairs.members[:len(m.Labels)] {
		if len(rows) < calibrationFolds {
			small = append(small, t.classes.name(class))
		}
	}
	if len(small) > 0 {
		r.Warnings = append(r.Warnings, diag.New("rough-probabilities", "the classes [%s] have fewer than %d rows, so their probabilities are rough", someOf(small), calibrationFolds))
	}
	return nil
}

// addDensityMarks cuts the training rows' decision values into fifths on each side of 0, and marks the middle of each.
func (p *problem) addDensityMarks(ctx context.Context, r *Result) error {
	const parts = 5
	predictions, err := r.Model.Plain().PredictAll(ctx, p.set.Rows, models.PredictSettings{Decisions: true})
	if err != nil {
		return p.set.Locate(err)
	}
	values, order := predictions.Decisions.RawMatrix().Data, make([]int, len(p.set.Rows))
	floats.Argsort(values, order)
	before := append([]float64{0}, p.repeats(order)...) // each value: the count of those below it
	floats.CumSum(before, before)
	firstNormal, _ := slices.BinarySearch(values, 0)
	outliers := before[firstNormal]
	normal := before[len(values)] - outliers
	if min(outliers, normal) < parts {
		return p.refuseOrWarn(r, diag.New("few-outliers", "%.6g rows are outliers and %.6g normal, but probabilities need %d of each; use another %v or more rows, or train without probabilities", outliers, normal, parts, setting.Nu))
	}
	at := func(place float64) float64 { // in the sorted list of all repeats, from 0
		return values[sort.Search(len(values)-1, func(i int) bool { return before[i+1] > place })]
	}
	var edges [2*parts + 1]float64
	for i := range parts {
		edges[i] = at(math.Floor(float64(i) * outliers / parts))
		edges[parts+1+i] = at(outliers - 1 + math.Floor(float64(i+1)*normal/parts))
	}
	for i := range 2 * parts {
		r.Model.DensityMarks = append(r.Model.DensityMarks, (edges[i]+edges[i+1])/2)
	}
	return nil
}

// decisionModel returns a model that predicts the fit's decision value.
func (p *problem) decisionModel(f *fit) *models.Model {
	m := &models.Model{Type: models.EpsilonSVR, Kernel: p.kernel, Rho: []float64{f.rho}}
	for _, c := range f.coefficients {
		m.Vectors, m.Coefficients = append(m.Vectors, p.vector(c.row)), append(m.Coefficients, []float64{c.value})
	}
	return m
}

func (p *problem) decisionValues(ctx context.Context, f *fit, rows []int) ([]float64, error) {
	part := p.set.Subset(rows)
	predictions, err := p.decisionModel(f).PredictAll(ctx, part.Rows, models.PredictSettings{})
	if err != nil {
		return nil, part.Locate(err)
	}
	return predictions.Values, nil
}
