package svm

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/decision"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/setting"
	"github.com/alfpgm/alsvm/internal/split"
	"github.com/alfpgm/alsvm/models"
)

// A row whose coefficient is below its bound is fitted well. That clears nearly every model of
// being constant without a kernel value, and only the rest predict a sample of their rows.
const (
	classSampleRows      = 256   // of all classes together
	regressionSampleRows = 64    // tell a deviation to a tenth
	nearlyBounded        = 0.999 // of a bound

	// These are shares of the labels' standard deviation.
	tinyCost     = 0.01 // below the default grid of Tune
	flatSpread   = 0.05 // predictions that vary less are as good as constant
	narrowSpread = 0.7  // predictions that vary more have not been held back by C
)

// constantAdvice warns of a model that predicts much the same for all rows. The vectors must not have been gathered.
func (t *trainer) constantAdvice(ctx context.Context) []*diag.Message {
	switch {
	case t.settings.Type.IsRegressor():
		return t.flatAdvice(ctx)
	case t.settings.Type.IsClassifier() && t.pairs.count > 0 && t.mayHaveOneWinner(ctx):
		return t.oneClassAdvice(ctx)
	}
	return nil
}

// mayHaveOneWinner reports whether some class has the rows of all others at their bounds.
func (t *trainer) mayHaveOneWinner(ctx context.Context) bool {
	bounds, wins := make([]float64, len(t.classes.labels)), make([]int, len(t.classes.labels))
	for class, label := range t.classes.labels {
		bounds[class] = t.settings.cost(label)
	}
	weights := make([]float64, len(bounds))
	for row, class := range t.classes.ofRow {
		weights[class] += t.set.Weight(row)
	}
	peers := cluster.RowGroup(ctx)
	peers.AllReduceVector(weights)
	var coefficients []coefficient
	var sum float64
	for p := range t.pairs.all {
		coefficients, sum = t.appendRecorded(coefficients[:0], p), 0
		for _, c := range coefficients {
			sum += math.Abs(c.value) / 2 // the two classes have equal sums
		}
		peers.AllReduceSum(&sum)
		if t.settings.Type == models.NuSVC {
			sum /= t.ledger.equivalents[p.number]
		}
		if sum >= nearlyBounded*bounds[p.negative]*weights[p.negative] {
			wins[p.positive]++
		}
		if sum >= nearlyBounded*bounds[p.positive]*weights[p.positive] {
			wins[p.negative]++
		}
	}
	return slices.Contains(wins, len(wins)-1)
}

func (t *trainer) oneClassAdvice(ctx context.Context) []*diag.Message {
	var rows []int
	for _, members := range t.classes.members() {
		for _, i := range split.Even(len(members), max(classSampleRows/len(t.classes.labels), 1)) {
			rows = append(rows, members[i])
		}
	}
	if t.pairs.count > 1 && t.soonDiffer(rows) {
		return nil
	}
	_, predicted := t.predictSample(ctx, rows)
	if len(predicted) == 0 || slices.Min(predicted) != slices.Max(predicted) {
		return nil
	}
	remedy := diag.New("constant-model", "a larger %v, another %v, or %v", setting.Cost, setting.Gamma, setting.Balanced)
	if t.settings.Type == models.NuSVC {
		remedy = diag.New("constant-model", "a smaller %v or another %v", setting.Nu, setting.Gamma)
	}
	return []*diag.Message{diag.New("constant-model", "the model looks constant: it predicts %s for all %d training rows tried, of every class; try %s",
		t.classes.name(slices.Index(t.classes.labels, predicted[0])), len(predicted), remedy)}
}

// soonDiffer reports whether a few of the rows are enough to find two that get different classes.
// That is the usual case, and with many pairs it costs far less than to prepare for predicting all.
func (t *trainer) soonDiffer(rows []int) bool {
	const tried = 8
	values, votes, first := make([]float64, len(t.set.Rows)), make([]int, len(t.classes.labels)), 0
	var coefficients []coefficient
	for at, i := range split.Even(len(rows), tried) {
		for row := range values {
			values[row] = t.kernel.Eval(t.set.Rows[rows[i]], t.vector(row))
		}
		clear(votes)
		for p := range t.pairs.all {
			coefficients = t.appendRecorded(coefficients[:0], p)
			sum, winner := -t.ledger.rho[p.number], p.negative
			for _, c := range coefficients {
				sum += c.value * values[c.row]
			}
			if sum > 0 {
				winner = p.positive
			}
			votes[winner]++
		}
		if winner := slices.Index(votes, slices.Max(votes)); at == 0 {
			first = winner
		} else if winner != first {
			return true
		}
	}
	return false
}

func (t *trainer) flatAdvice(ctx context.Context) (warnings []*diag.Message) {
	deviation, meanWeight := t.labelDeviation(ctx)
	cost := t.settings.cost(0)
	isTiny := cost*meanWeight < tinyCost*deviation
	if !(deviation > 0) || !isTiny && t.leastRange(ctx) > 10*flatSpread*deviation {
		return nil
	}
	labels, predicted := t.predictSample(ctx, split.Even(len(t.set.Rows), regressionSampleRows))
	spread, wanted := stat.PopStdDev(predicted, nil), stat.PopStdDev(labels, nil)
	if spread < flatSpread*wanted {
		warnings = append(warnings, diag.New("constant-model", "the model is nearly constant: on %d training rows its predictions have a standard deviation of %.3g, and the labels one of %.3g", len(labels), spread, wanted))
	}
	if isTiny && spread < narrowSpread*wanted {
		warnings = append(warnings, diag.New("tiny-cost", "C is %g, which is tiny beside the labels' standard deviation of %.3g; try %v near that", cost, deviation, setting.Cost))
	}
	return warnings
}

// labelDeviation returns the labels' standard deviation and the mean weight, over the rows of all ranks.
func (t *trainer) labelDeviation(ctx context.Context) (deviation, meanWeight float64) {
	rows, weight, sum, squares := float64(len(t.targets)), 0.0, 0.0, 0.0
	for row, label := range t.targets {
		weight, sum = weight+t.set.Weight(row), sum+t.set.Weight(row)*label
	}
	cluster.RowGroup(ctx).AllReduceSum(&rows, &weight, &sum)
	mean := sum / weight
	for row, label := range t.targets {
		squares += t.set.Weight(row) * (label - mean) * (label - mean)
	}
	cluster.RowGroup(ctx).AllReduceSum(&squares)
	return math.Sqrt(squares / weight), weight / rows
}

// leastRange bounds the range of a regression's predictions from below: a row that is not at its bound is missed by at most ε.
func (t *trainer) leastRange(ctx context.Context) float64 {
	bounded, cost := make([]bool, len(t.targets)), t.settings.cost(0)
	for _, c := range t.appendRecorded(nil, firstPair) {
		bounded[c.row] = math.Abs(c.value) >= nearlyBounded*cost*t.set.Weight(c.row)
	}
	above, below := -math.MaxFloat64, -math.MaxFloat64 // how far the labels reach on each side of 0
	for row, label := range t.targets {
		if !bounded[row] {
			above, below = max(above, label), max(below, -label)
		}
	}
	cluster.RowGroup(ctx).AllReduceMax(&above, &below)
	if t.settings.Type == models.NuSVR {
		return above + below - 2*t.ledger.sole.Equivalent
	}
	return above + below - 2*t.settings.epsilon()
}

// predictSample returns the labels and predictions of the rows that all ranks name, or none if they cannot be predicted.
func (t *trainer) predictSample(ctx context.Context, rows []int) (labels, predicted []float64) {
	peers := cluster.RowGroup(ctx)
	var mine []sentRow
	for _, i := range split.Even(len(rows), max(len(rows)/peers.Size(), len(t.classes.labels), 8)) {
		mine = append(mine, sentRow{line: lineOf(t.set, rows[i]), label: t.set.Labels[rows[i]], row: t.set.Rows[rows[i]]})
	}
	sample := inFileOrder(slices.Concat(cluster.AllGather(peers, mine, codeSentRows)...))
	fits := make([]fit, t.pairs.count)
	for p := range t.pairs.all {
		fits[p.number] = fit{coefficients: t.appendRecorded(nil, p), rho: t.ledger.rho[p.number]}
	}
	expansion, err := t.expand(cluster.Alone(ctx), fits)
	noRho, votes := make([]float64, len(fits)), make([]float64, len(t.classes.labels))
	var values []float64
	for batch := range slices.Chunk(sample.Rows, decision.BatchRows(len(fits))) {
		if err == nil {
			values, err = decision.Values(values, expansion, noRho, batch)
		}
		if peers.AllReduceAny(err != nil) {
			return nil, nil
		}
		peers.AllReduceVector(values) // each rank has its own vectors' terms
		for decisions := range slices.Chunk(values[:len(batch)*len(fits)], len(fits)) {
			for i := range fits {
				decisions[i] -= fits[i].rho
			}
			predicted = append(predicted, decision.Prediction(t.settings.Type, t.classes.labels, decisions, votes))
		}
	}
	return sample.Labels, predicted
}
