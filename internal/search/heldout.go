package search

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/split"
	"github.com/alfpgm/alsvm/models"
)

// HeldOut is the predictions for rows that their models did not see.
type HeldOut struct {
	Set     *data.Set
	Type    models.Type
	Classes []float64
	Split   split.Rule

	// These have an entry for each row that is scored.
	Rows, Folds []int
	Predictions []float64
}

// Figure is the score that is reported under a metric, of which more is better.
func Figure(m Metric, s models.Scores) float64 {
	if m == MeanSquaredError {
		return s.R2
	}
	return Score(m, s)
}

// RowsFor returns how many held-out rows a metric needs, where the accuracy needs so many. The others hang on the rarest class.
func RowsFor(rows int, m Metric, set *data.Set) int {
	const ampleShare = 0.1
	if m == Accuracy || m == MeanSquaredError {
		return rows
	}
	counts, rarest := map[float64]int{}, len(set.Labels)
	for _, label := range set.Labels {
		counts[label]++
	}
	for _, count := range counts {
		rarest = min(rarest, count)
	}
	needed := float64(rows) * ampleShare * float64(len(set.Labels)) / float64(rarest)
	return max(rows, int(min(needed, math.MaxInt32)))
}

// Scores returns those of all rows.
func (h HeldOut) Scores() models.Scores { return h.score(h.Predictions, split.All(len(h.Rows))) }

// score counts only the entries at some places. Forward in time, R² is against each period's own mean, as it
// will be on a file of later rows: against the mean of all periods, even a random walk would seem predictable.
func (h HeldOut) score(predictions []float64, places []int) models.Scores {
	labels, values := h.labels(places), make([]float64, len(places))
	for i, at := range places {
		values[i] = predictions[at]
	}
	scores := scoresOf(h.Type, h.Classes, labels, values)
	if means := h.periodMeans(places); means != nil {
		scores.R2 = 1 - scores.MeanSquaredError/scoresOf(h.Type, nil, labels, means).MeanSquaredError
	}
	return scores
}

func scoresOf(t models.Type, classes, labels, predictions []float64) models.Scores {
	scorer := (&models.Model{Type: t, Labels: classes}).NewScorer()
	_ = scorer.Add(labels, &models.Predictions{Values: predictions}) // the lengths agree
	return scorer.Scores()
}

func (h HeldOut) labels(places []int) (labels []float64) {
	for _, at := range places {
		labels = append(labels, h.Set.Labels[h.Rows[at]])
	}
	return labels
}

// periodMeans returns for each place the mean label of its fold, in a regression forward in time whose folds are not single rows.
func (h HeldOut) periodMeans(places []int) (means []float64) {
	if h.Split.Kind != split.Time || !h.Type.IsRegressor() {
		return nil
	}
	sums, counts := map[int]float64{}, map[int]float64{}
	for _, at := range places {
		sums[h.Folds[at]] += h.Set.Labels[h.Rows[at]]
		counts[h.Folds[at]]++
	}
	if len(counts) == len(places) {
		return nil
	}
	for _, at := range places {
		means = append(means, sums[h.Folds[at]]/counts[h.Folds[at]])
	}
	return means
}

// Baseline returns the best prediction that looks at no feature, and its scores.
func (h HeldOut) Baseline() (guess float64, _ models.Scores) {
	all := split.All(len(h.Rows))
	guess, scores := baseline(h.labels(all), h.Type, h.Classes)
	if means := h.periodMeans(all); means != nil {
		scores = h.score(means, all)
	}
	if h.Type.IsRegressor() {
		scores.R2 = 0 // but for rounding
	}
	return guess, scores
}

// StandardErrors returns that of the metric's [Figure], and that of its gain over the baseline, by a jackknife that leaves out
// whole groups or stretches of time. An AUC comes from the folds' decision values, so its error is estimated from the sizes of the classes.
func (h HeldOut) StandardErrors(m Metric, scores models.Scores, guess float64) (ofScore, ofGain float64) {
	if m == AUC {
		inverses, classes := 0.0, 0.0
		for _, c := range scores.Classes {
			if c.Rows > 0 {
				inverses, classes = inverses+1/float64(c.Rows), classes+1
			}
		}
		ofScore = math.Sqrt(scores.AUC * (1 - scores.AUC) / 3 * inverses * 4 / classes / classes) // Mann and Whitney's, at ½
		return ofScore, ofScore
	}
	partOf, parts := h.parts()
	guesses := slices.Repeat([]float64{guess}, len(h.Rows))
	var figures, gains []float64
	for part := range parts {
		rest := slices.DeleteFunc(split.All(len(h.Rows)), func(at int) bool { return partOf[at] == part })
		figure, baseline := Figure(m, h.score(h.Predictions, rest)), 0.0
		if m != MeanSquaredError {
			baseline = Figure(m, h.score(guesses, rest))
		}
		if math.Abs(figure) <= math.MaxFloat64 {
			figures, gains = append(figures, figure), append(gains, figure-baseline)
		}
	}
	least := 0.0
	if m == BalancedAccuracy || m == F1 {
		least = recallError(scores)
	}
	return max(jackknife(figures), least), max(jackknife(gains), least)
}

// recallError is the standard error of the mean recall, with two hits and two misses added to each
// class (Agresti and Coull, 1998). A jackknife sees no doubt in a recall of 0 or 1, however few the rows.
func recallError(scores models.Scores) float64 {
	var variances, classes float64
	for _, c := range scores.Classes {
		if rows := float64(c.Rows); rows > 0 {
			recall := (c.Recall*rows + 2) / (rows + 4)
			variances, classes = variances+recall*(1-recall)/(rows+4), classes+1
		}
	}
	return math.Sqrt(variances) / classes
}

func jackknife(estimates []float64) float64 {
	if len(estimates) < 2 {
		return math.NaN()
	}
	return math.Sqrt(float64(len(estimates)-1) * stat.PopVariance(estimates, nil))
}

// parts divides the entries into parts that are about independent.
func (h HeldOut) parts() (partOf []int, count int) {
	const mostParts, mostStretches = 50, 10
	units := split.Units(h.Split, h.Set.Subset(h.Rows))
	order, count := split.All(len(units)), min(len(units), mostStretches)
	if h.Split.Kind != split.Time {
		order, count = split.NewShuffler(0).Shuffle(order), min(len(units), mostParts)
	}
	partOf = make([]int, len(h.Rows))
	for i, unit := range order {
		for _, at := range units[unit] {
			partOf[at] = i * count / len(units)
		}
	}
	return partOf, count
}
