package svm

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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
	own.unpackExtras()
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
	values := make([]float64, 0, len(shuffled))
	for i, fold := range folds {
		if all := l.transcribed.Folds; all != nil && t.isSolvable(t.split(nil, p, i)) {
			all[p.number] = append(all[p.number], fold.transcribed())
		}
		values = append(values, fold.values...)
		if fold.Status != qp.Solved {
			f.Status, f.Violation = fold.Status, max(f.Violation, fold.Violation)
		}
	}
	if len(values) != len(shuffled) {
		return errMisfit
	}
	positive := make([]bool, len(values))
	for i, row := range shuffled {
		positive[i] = t.classes.ofRow[row] == p.positive
		if t.settings.Type.IsRegressor() {
			values[i] = math.Abs(values[i] - t.targets[row])
		}
	}
	if t.settings.Type.IsRegressor() {
		// The scale of a Laplace distribution, without the errors beyond five standard deviations.
		limit := 5 * math.Sqrt2 * floats.Sum(values) / float64(len(values))
		values = slices.DeleteFunc(values, func(miss float64) bool { return miss > limit })
		l.probA[p.number] = floats.Sum(values) / float64(len(values))
	} else {
		l.probA[p.number], l.probB[p.number] = fitStretched(values, positive, t.noiseOf(f, folds))
	}
	return nil
}

// split returns the rows that a fold for probabilities holds out, and in the given memory the rest.
func (t *trainer) split(memory []int, p pair, fold int) (held, rest []int) {
	shuffled := t.pairs.shuffled[p.number]
	from, to := share(len(shuffled), fold, calibrationFolds)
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
	held, rest := t.split(w.rows, p, fold)
	w.rows = rest
	o.Status, o.values = qp.Solved, make([]float64, len(held))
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
	o.fit = fit{Part: f.Part, rho: f.rho}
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

// fitStretched is fitSigmoid for values of any size. Its stopping rule and its ridge are meant for a range of
// about 1 or more. Values that differ only by noise, as a constant model's do, are left as they are.
func fitStretched(values []float64, positive []bool, noise float64) (a, b float64) {
	const rounding = 1e-14 // of values near 1
	low, high := floats.Min(values), floats.Max(values)
	span := high - low
	if span >= 1 || span <= 2*noise+rounding*math.Abs(low) {
		return fitSigmoid(values, positive)
	}
	stretched := make([]float64, len(values))
	for i, value := range values {
		stretched[i] = (value - low) / span
	}
	a, b = fitSigmoid(stretched, positive)
	return a / span, b - a/span*low
}

// fitSigmoid fits P(positive) = 1/(1 + exp(a·value + b)) by Newton's method on the
// cross-entropy, with Platt's softened targets (Lin, Lin and Weng, 2007).
func fitSigmoid(values []float64, positive []bool) (a, b float64) {
	var positives, negatives float64
	for _, is := range positive {
		if is {
			positives++
		} else {
			negatives++
		}
	}
	targets := make([]float64, len(values))
	for i, is := range positive {
		targets[i] = 1 / (negatives + 2)
		if is {
			targets[i] = 1 - 1/(positives+2)
		}
	}
	loss := func(a, b float64) (sum float64) {
		for i, value := range values {
			z := a*value + b
			sum += targets[i]*z + max(-z, 0) + math.Log1p(math.Exp(-math.Abs(z)))
		}
		return sum
	}
	b = math.Log((negatives + 1) / (positives + 1))
	for step, now := 0, loss(a, b); step < 100; step++ {
		ga, gb, haa, hab, hbb := 0.0, 0.0, 1e-12, 0.0, 1e-12
		for i, value := range values {
			p := 1 / (1 + math.Exp(a*value+b))
			ga, gb = ga+value*(targets[i]-p), gb+targets[i]-p
			haa, hab, hbb = haa+value*value*p*(1-p), hab+value*p*(1-p), hbb+p*(1-p)
		}
		if max(math.Abs(ga), math.Abs(gb)) < 1e-5 {
			break
		}
		determinant := haa*hbb - hab*hab
		da, db := (hab*gb-hbb*ga)/determinant, (hab*ga-haa*gb)/determinant
		for t := 1.0; ; t /= 2 {
			if t < 1e-10 {
				return a, b
			}
			if next := loss(a+t*da, b+t*db); next < now+1e-4*t*(ga*da+gb*db) {
				a, b, now = a+t*da, b+t*db, next
				break
			}
		}
	}
	return a, b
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
	reversed, first := 0, ""
	for p := range t.pairs.all {
		if m.Type.IsClassifier() && m.ProbA[p.number] > 0 {
			if reversed == 0 {
				first = t.classes.name(p.positive) + " and " + t.classes.name(p.negative)
			}
			reversed++
		}
	}
	var small []string
	for class, rows := range t.classes.members()[:len(m.Labels)] {
		if len(rows) < calibrationFolds {
			small = append(small, t.classes.name(class))
		}
	}
	if len(small) > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the classes [%s] have fewer than %d rows, too few to calibrate probabilities", someOf(small), calibrationFolds))
	}
	if reversed > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the fitted sigmoid points the wrong way in %d class pairs, first for %s: there the probabilities contradict the decision values", reversed, first))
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
	values := p.Decisions.RawMatrix().Data
	slices.Sort(values)
	outliers, _ := slices.BinarySearch(values, 0)
	normal := len(values) - outliers
	if min(outliers, normal) < parts {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%d rows are outliers and %d normal, but probabilities need %d of each; the model has none", outliers, normal, parts))
		return nil
	}
	var edges [2*parts + 1]float64
	for i := range parts {
		edges[i], edges[parts+1+i] = values[i*outliers/parts], values[outliers-1+(i+1)*normal/parts]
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
