package svm

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/dual"
	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/formulation"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/linalg/exactsum"
	"github.com/alfpgm/alsvm/internal/workset"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
)

// A fit is one solved dual.
type fit struct {
	Part
	coefficients []coefficient
	rho          float64
	stall        stall
	coarse       float64 // the violation, if that is not small beside the decision values
}

// A coefficient belongs to a row of the data set.
type coefficient struct {
	row   int
	value float64
}

func (t *trainer) codeFit(c *wire.Codec, f *fit) {
	wire.Int(c, &f.Status)
	for _, count := range [...]*int{&f.Rounds, &f.Steps, &f.Vectors, &f.BoundedVectors} {
		wire.Int(c, count)
	}
	for _, value := range [...]*float64{&f.Violation, &f.Objective, &f.Gap, &f.Equivalent, &f.rho} {
		wire.Float(c, value)
	}
	wire.List(func(c *wire.Codec, k *coefficient) {
		wire.Int(c, &k.row)
		wire.Float(c, &k.value)
		c.Require(k.row >= 0 && k.row < len(t.set.Rows))
	})(c, &f.coefficients)
}

// A problem is one dual, on some rows of the set.
type problem struct {
	settings    Settings
	batch       *batch // that the pair is in; it may be nil for a large one
	pair        pair
	rows        []int
	costs       costs // set by sample
	calibrating bool  // it is a fold for probabilities
	warm        bool  // the workspace holds the solution for a smaller C
}

func (s Settings) bound(set *data.Set, row int) float64 {
	return s.cost(set.Labels[row]) * set.Weight(row)
}

// sample lists a problem's merged rows.
func (t *trainer) sample(w *workspace, p *problem) {
	p.costs = t.costsOf(p)
	s := &w.sample
	for _, r := range s.Rows {
		w.item[r] = 0
	}
	w.item = append(w.item, make([]int, max(len(t.merged.rows)-len(w.item), 0))...)
	s.Gram, s.Rows, s.Targets, s.Bounds = t.gram, s.Rows[:0], s.Targets[:0], s.Bounds[:0]
	for _, row := range p.rows {
		r, target := t.merged.ofRow[row], t.targets[row]
		if t.settings.Type.IsClassifier() {
			target = -1
			if t.classes.ofRow[row] == p.pair.positive {
				target = 1
			}
		}
		if w.item[r] == 0 {
			s.Rows, s.Targets, s.Bounds = append(s.Rows, r), append(s.Targets, target), append(s.Bounds, 0)
			w.item[r] = len(s.Rows)
		}
		s.Bounds[w.item[r]-1] += t.boundOf(p, row)
	}
}

// costs are the bounds of rows of weight 1, in the positive class and in the other.
type costs struct{ positive, negative float64 }

func (t *trainer) costsOf(p *problem) costs {
	if !t.settings.Type.IsClassifier() {
		return costs{positive: p.settings.cost(0)}
	}
	return costs{p.settings.cost(t.classes.labels[p.pair.positive]), p.settings.cost(t.classes.labels[p.pair.negative])}
}

// boundOf is [Settings.bound] for a row of the problem, once that has its costs.
func (t *trainer) boundOf(p *problem, row int) float64 {
	if t.classes.ofRow[row] == p.pair.positive {
		return p.costs.positive * t.set.Weight(row)
	}
	return p.costs.negative * t.set.Weight(row)
}

// solveIn returns a fit whose coefficients last until the workspace's next.
func (t *trainer) solveIn(ctx context.Context, w *workspace, p problem) (f fit, err error) {
	s, calibrating := &w.sample, p.calibrating
	if t.isOverdue() {
		return t.untrained(p), nil
	}
	if p.settings.isHard() && cluster.RowGroup(ctx) == nil {
		if err := t.trySamples(ctx, w, p); err != nil {
			return f, err
		}
	}
	t.sample(w, &p)
	p.warm = p.warm && !w.wasDirect
	w.wasDirect, err = t.solveSmall(ctx, w, &p)
	r, solution := w.small.Result, w.small.Solution
	if err == nil && !w.wasDirect {
		r, solution, err = t.minimise(ctx, w, p)
	}
	if err != nil {
		return f, err
	}
	f.Status, f.Rounds, f.Steps, f.InnerSteps = r.Status, r.Rounds, r.Steps, r.InnerSteps
	f.rho, f.Equivalent = solution.Rho, math.NaN()
	f.Certificate = Certificate{Violation: solution.Violation, Objective: solution.Objective, ObjectiveError: solution.ObjectiveError, Gap: solution.Gap}
	if t.settings.Type == models.NuSVC && solution.Margin < 0 { // the model is saved with the margin's size
		f.Violation -= 4 * solution.Margin
	}
	switch kind := t.settings.Type; {
	case kind == models.NuSVR:
		f.Equivalent = 0 - solution.Margin
	case kind == models.EpsilonSVR, kind == models.CSVC && p.costs.positive == p.costs.negative:
		f.Equivalent = allReduceRatio(ctx, floats.Norm(solution.Coefficients, 1), floats.Sum(s.Bounds))
	}
	t.handBack(&f, &p, solution.Coefficients, w)
	if solution.Fragility > 0 && (t.settings.Type == models.NuSVC || !t.sharedExactly(f, solution.Coefficients, w)) {
		f.Violation += solution.Fragility
	}
	if f.Violation <= t.settings.tolerance() {
		f.Status = qp.Solved
	} else if f.Status == qp.Solved && !calibrating {
		f.Status = qp.Stalled
	}
	if t.isCoarse(solution) {
		f.coarse = solution.Violation
	}
	if f.Status == qp.Stalled {
		f.stall = stall{rounding: solution.Resolution + solution.Fragility, coefficient: floats.Norm(solution.Coefficients, math.Inf(1))}
		if t.settings.Type == models.NuSVC && r.Status == qp.Solved {
			f.stall.margin = solution.Margin
		}
	}
	if p.settings.isHard() && r.Status != qp.TimeLimit && !t.hasHardSolution(solution) {
		return f, p.settings.errNoHardSolution()
	}
	if t.settings.Type == models.NuSVC {
		if t.pairs.count > 1 && !t.isNuFold(p) && !hasMargin(solution.Margin) { // one such pair must not cost the others their model
			solution.Margin = t.settings.tolerance() * 1e-6
			f.Violation += 2 * solution.Margin
		}
		err = f.scaleToMargin(solution.Margin)
	}
	if err == nil && f.stall.margin < 0 && cluster.RowGroup(ctx) == nil {
		err = t.faceTheRows(ctx, &f, p)
	}
	if err != nil && t.isNuFold(p) {
		return t.withoutMargin(f, p), nil
	}
	return f, err
}

// minimise builds the dual of the workspace's sample, and solves it.
func (t *trainer) minimise(ctx context.Context, w *workspace, p problem) (workset.Result, dual.Solution, error) {
	solve := func(err error) (workset.Result, dual.Solution, error) {
		if err == nil {
			err = t.keepJournal(ctx, w, !p.warm)
		}
		if err != nil {
			return workset.Result{}, dual.Solution{}, err
		}
		return t.solveToScale(ctx, w, p.calibrating)
	}
	if t.allLosesDigitsInTube(ctx, w.sample) {
		// Unless it spends more than ν allows, the solution without a tube is ν-SVR's.
		p.warm = false
		r, solution, err := solve(w.dual.Build(w.sample, formulation.Machine{Type: formulation.EpsilonSVR}))
		if err != nil || allReduceRatio(ctx, floats.Norm(solution.Coefficients, 1), floats.Sum(w.sample.Bounds)) <= p.settings.nu() {
			return r, solution, err
		}
	}
	p.warm = p.warm && !p.settings.isHard()
	if p.warm {
		return solve(w.dual.RaiseBounds(ctx, w.sample.Bounds))
	}
	return solve(w.build(t.withAllowedNu(p)))
}

// allLosesDigitsInTube reports whether the problem is a ν-SVR whose bounds are too large for
// its dual, in which a small coefficient is the difference of two variables of their size.
func (t *trainer) allLosesDigitsInTube(ctx context.Context, s dual.Sample) bool {
	if t.settings.Type != models.NuSVR {
		return false
	}
	const room = 1e5 // that a solver needs below the tolerance
	size := floats.Max(s.Bounds) * t.largestKernelValue()
	cluster.RowGroup(ctx).AllReduceMax(&size)
	return 0x1p-52*size*room > t.settings.tolerance()
}

func (t *trainer) largestKernelValue() (largest float64) {
	for _, row := range t.merged.rows {
		largest = max(largest, math.Abs(t.kernel.Eval(row, row)))
	}
	return largest
}

func (t *trainer) tolerance(calibrating bool) float64 {
	tolerance := t.settings.tolerance()
	if kind := t.settings.Type; kind == models.NuSVC || kind == models.NuSVR {
		return tolerance / 2 // the two equalities' violations can add up in the model
	}
	if calibrating && t.settings.Type == models.CSVC {
		return max(tolerance, min(10*tolerance, 0.01)) // the errors average out in the sigmoid's two parameters
	}
	return tolerance
}

func (w *workspace) build(p problem) error {
	return w.dual.Build(w.sample, formulation.Machine{Type: formulation.Type(p.settings.Type), Nu: p.settings.nu(), Epsilon: p.settings.epsilon()})
}

// sharedExactly reports whether the shares of each merged row sum to its coefficient without rounding.
func (t *trainer) sharedExactly(f fit, totals []float64, w *workspace) bool {
	sums := make([]exactsum.Sum, len(totals))
	for _, c := range f.coefficients {
		sums[w.item[t.merged.ofRow[c.row]]-1].AddProduct(1, c.value)
	}
	return slices.EqualFunc(sums, totals, func(sum exactsum.Sum, total float64) bool { return (sum.High-total)+sum.Low == 0 })
}

// handBack shares each merged row's coefficient among as few of its copies as their bounds allow.
func (t *trainer) handBack(f *fit, p *problem, totals []float64, w *workspace) {
	given := w.sample.Bounds // summed again in the same order, so that a full bound is met exactly
	clear(given)
	f.coefficients = w.coefficients[:0]
	for _, row := range p.rows {
		item := w.item[t.merged.ofRow[row]] - 1
		size := math.Abs(totals[item])
		share := size - given[item]
		if share <= 0 {
			continue
		}
		bound := t.boundOf(p, row)
		given[item] += bound
		if size >= given[item] || share >= bound {
			share = bound
			f.BoundedVectors++
		}
		f.coefficients = append(f.coefficients, coefficient{row, math.Copysign(share, totals[item])})
	}
	f.Vectors, w.coefficients = len(f.coefficients), f.coefficients
}

func (t *trainer) report(r workset.Result) {
	if t.settings.Progress == nil {
		return
	}
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.progress.Rounds, t.progress.Violation = r.Rounds, r.Violation
	t.settings.Progress(t.progress)
}
