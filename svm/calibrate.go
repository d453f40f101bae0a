package svm

import (
	"context"
	"math"
	"slices"
	"sort"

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

// pairOutcomes are those of a pair's own task, and then those of its folds.
type pairOutcomes struct {
	all   [1 + calibrationFolds]outcome
	count int
}

// takeForCalibration keeps the outcome of one of a pair's tasks. With the last, it calibrates and records the pair.
func (t *trainer) takeForCalibration(b *batch, p pair, task int, o outcome) error {
	o.coefficients, o.values = slices.Clone(o.coefficients), slices.Clone(o.values)
	outcomes := t.collect(p, task, o)
	if outcomes == nil {
		return nil
	}
	own := &outcomes[0]
	own.unpackDetails()
	err := t.calibrate(p, &own.fit, outcomes[1:])
	t.record(b, p, &own.fit)
	return err
}

// collect returns all outcomes of the pair, or nil while some are missing.
func (t *trainer) collect(p pair, task int, o outcome) []outcome {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	outcomes := t.unfinished[p.number]
	if outcomes == nil {
		outcomes = new(pairOutcomes)
		t.unfinished[p.number] = outcomes
	}
	outcomes.all[task] = o
	outcomes.count++
	if outcomes.count < len(outcomes.all) {
		return nil
	}
	delete(t.unfinished, p.number)
	return outcomes.all[:]
}

// calibrate fits a pair's probability parameters to decision values of rows that were held out.
func (t *trainer) calibrate(p pair, f *fit, folds []outcome) error {
	l, shuffled := &t.ledger, t.pairs.shuffled[p.number]
	values, rows := make([]float64, 0, len(shuffled)), make([]int, 0, len(shuffled))
	for i, fold := range folds {
		if all := l.transcribed.Folds; all != nil && t.isSolvable(t.holdOut(nil, p, i)) {
			all[p.number] = append(all[p.number], fold.transcribed())
		}
		values, rows = append(values, fold.values...), fold.appendHeld(rows, shuffled, i)
		if fold.Status != qp.Solved {
			f.Status, f.Violation = fold.Status, max(f.Violation, fold.Violation)
		}
	}
	if len(values) != len(rows) || len(rows) == 0 {
		return errMisfit
	}
	positive, weights := make([]bool, len(values)), t.repeats(rows)
	for i, row := range rows {
		positive[i] = t.classes.ofRow[row] == p.positive
		if t.settings.Type.IsRegressor() {
			values[i] = math.Abs(values[i] - t.targets[row])
		}
	}
	if t.settings.Type.IsRegressor() {
		l.probA[p.number] = fitLaplace(values, weights)
		return nil
	}
	a, b := fitStretched(values, weights, positive, t.noiseOf(f, folds))
	if a > 0 { // which would contradict the decision values; the loss is convex, so the best a ≤ 0 is then 0
		clear(values)
		a, b = fitSigmoid(values, weights, positive)
	}
	l.probA[p.number], l.probB[p.number] = a, b
	return nil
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
func (t *trainer) repeats(rows []int) []float64 {
	weights := make([]float64, len(rows))
	for i, row := range rows {
		weights[i] = t.set.Weight(row)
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

// holdOut returns the rows that a fold for probabilities holds out, and in the given memory the rest.
func (t *trainer) holdOut(memory []int, p pair, fold int) (held, rest []int) {
	shuffled := t.pairs.shuffled[p.number]
	if t.stratifies() {
		return t.holdOutStratified(memory, p, fold)
	}
	from, to := split.Share(len(shuffled), fold, calibrationFolds)
	return shuffled[from:to], append(append(memory[:0], shuffled[:from]...), shuffled[to:]...)
}

// isSolvable reports whether LIBSVM trains on such a fold. For a classifier it does so even if no row is held out.
func (t *trainer) isSolvable(held, rest []int) bool {
	if !t.settings.Type.IsClassifier() {
		return len(held) > 0 && len(rest) > 0
	}
	return slices.ContainsFunc(rest, func(row int) bool { return t.classes.ofRow[row] != t.classes.ofRow[rest[0]] })
}

func (t *trainer) predictHeldOut(ctx context.Context, w *workspace, b *batch, p pair, fold int) (o outcome, err error) {
	held, rest := t.holdOut(w.rows, p, fold)
	w.rows = rest
	o.Status, o.values = qp.Solved, make([]float64, len(held))
	if t.stratifies() {
		for _, row := range held {
			o.coefficients = append(o.coefficients, coefficient{row: row})
		}
	}
	switch {
	case len(rest) == 0, len(held) == 0 && transcript.From(ctx) == nil:
		return o, nil
	case !t.isSolvable(held, rest):
		floats.AddConst(map[bool]float64{true: 1, false: -1}[t.classes.ofRow[rest[0]] == p.positive], o.values)
		return o, nil
	case t.isOverdue():
		o.Status = qp.TimeLimit
		return o, nil
	}
	f, err := t.solveIn(ctx, w, problem{settings: t.settings, batch: b, pair: p, rows: rest, calibrating: true})
	if err != nil {
		return o, err
	}
	o.Part, o.rho = f.Part, f.rho
	if !w.wasDirect || f.Status == qp.TimeLimit {
		o.values, err = t.decisionValues(ctx, f, held)
		return o, err
	}
	for i, row := range held {
		o.values[i] = -f.rho
		for _, c := range f.coefficients {
			o.values[i] += c.value * w.small.Value(t.merged.ofRow[row], t.merged.ofRow[c.row])
		}
	}
	return o, nil
}

// noiseOf estimates how far the folds' decision values are from those of exact solutions.
func (t *trainer) noiseOf(f *fit, folds []outcome) (noise float64) {
	for _, fold := range folds {
		noise = max(noise, fold.Violation)
	}
	for _, c := range f.coefficients { // the folds' terms are of the same size
		row := t.set.Rows[c.row]
		noise += 0x1p-50 * math.Abs(c.value*t.kernel.Eval(row, row))
	}
	return noise
}

func (t *trainer) addProbabilities(ctx context.Context, r *Result) error {
	m := r.Model
	if m.Type == models.OneClass {
		return t.addDensityMarks(ctx, r)
	}
	m.ProbA = t.ledger.probA // not nil, even for a single class
	if m.Type.IsClassifier() && t.pairs.count > 0 {
		m.ProbB = t.ledger.probB
	}
	var small []string
	for class, rows := range t.classes.members()[:len(m.Labels)] {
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
func (t *trainer) addDensityMarks(ctx context.Context, r *Result) error {
	const parts = 5
	p, err := r.Model.Plain().PredictAll(ctx, t.set.Rows, models.PredictSettings{Decisions: true})
	if err != nil {
		return t.set.Locate(err)
	}
	values, order := p.Decisions.RawMatrix().Data, make([]int, len(t.set.Rows))
	floats.Argsort(values, order)
	before := append([]float64{0}, t.repeats(order)...) // each value: the count of those below it
	floats.CumSum(before, before)
	firstNormal, _ := slices.BinarySearch(values, 0)
	outliers := before[firstNormal]
	normal := before[len(values)] - outliers
	if min(outliers, normal) < parts {
		return t.refuseOrWarn(r, diag.New("few-outliers", "%.6g rows are outliers and %.6g normal, but probabilities need %d of each; use another %v or more rows, or train without probabilities", outliers, normal, parts, setting.Nu))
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

func (t *trainer) decisionValues(ctx context.Context, f fit, rows []int) ([]float64, error) {
	m := &models.Model{Type: models.EpsilonSVR, Kernel: t.kernel, Rho: []float64{f.rho}} // which predicts the decision value
	for _, c := range f.coefficients {
		m.Vectors, m.Coefficients = append(m.Vectors, t.vector(c.row)), append(m.Coefficients, []float64{c.value})
	}
	part := t.set.Subset(rows)
	predictions, err := m.PredictAll(ctx, part.Rows, models.PredictSettings{})
	if err != nil {
		return nil, part.Locate(err)
	}
	return predictions.Values, nil
}
