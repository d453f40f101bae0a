package models

import (
	"errors"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/internal/decision"
)

// Scores compare predictions with the true labels. A figure that has no meaning
// for the model's type, or for the rows seen, is NaN.
type Scores struct {
	Rows int // that had a label

	Correct  int
	Accuracy float64
	// These are means over the classes, in which each counts the same. Balanced accuracy is the mean recall.
	BalancedAccuracy, F1, AUC float64
	// Classes are the model's, or ±1 for one-class, and then any others that the rows had.
	Classes []ClassScores

	MeanSquaredError, MeanAbsoluteError float64
	SquaredCorrelation                  float64
	R2                                  float64 // 1 less the mean squared error over the labels' variance
}

// ClassScores are the [Scores] of one class.
type ClassScores struct {
	Label float64
	Rows  int
	// Predicted is the class's row of the confusion matrix, with an entry for each of the model's classes.
	Predicted             []int
	Precision, Recall, F1 float64
	// AUC is the mean area under the ROC curves of the class's pairs (Hand and Till, 2001).
	AUC float64
}

// A Scorer gathers [Scores] over any number of rows, in bounded memory.
type Scorer struct {
	regression bool
	known      int // classes that the model predicts
	classes    []ClassScores
	number     map[float64]int
	hits       []int           // by class
	mistakes   map[mistake]int // the rest of the confusion matrix, which is sparse if it is large
	rankings   []ranking       // by pair, once there are decision values

	rows, correct       int
	squares, deviations float64
	mean, spread        [2]float64 // of the labels and the predictions, by Welford's update
	together            float64
}

type mistake struct{ class, predicted int32 }

// NewScorer returns an empty scorer for the model's predictions. That of a nil model is nil, and refuses them.
func (m *Model) NewScorer() *Scorer {
	if m == nil {
		return nil
	}
	s, labels := &Scorer{regression: m.Type.IsRegressor(), number: map[float64]int{}, mistakes: map[mistake]int{}}, m.Labels
	if m.Type == OneClass {
		labels = []float64{1, -1}
	}
	for s.known = len(labels); len(s.classes) < s.known; {
		s.addClass(labels[len(s.classes)])
	}
	return s
}

func (s *Scorer) addClass(label float64) {
	s.number[label], s.classes = len(s.classes), append(s.classes, ClassScores{Label: label})
	s.hits = append(s.hits, 0)
}

// Add counts the predictions whose label is not NaN. AUC needs their decision values.
func (s *Scorer) Add(labels []float64, p *Predictions) error {
	if s == nil || s.number == nil {
		return errors.New("the scorer was not made by a model's NewScorer")
	}
	if p == nil {
		return errors.New("the predictions are nil")
	}
	pairs := pairCount(s.known)
	if len(labels) != len(p.Values) || p.Decisions != nil && !s.regression && (p.Decisions.RawMatrix().Rows != len(labels) || p.Decisions.RawMatrix().Cols != pairs) {
		return errors.New("the predictions are not the model's for these labels")
	}
	if p.Decisions != nil && s.rankings == nil {
		s.rankings = make([]ranking, pairs)
	}
	for r, label := range labels {
		if math.IsNaN(label) {
			continue
		}
		s.rows++
		if s.regression {
			s.addError(label, p.Values[r])
			continue
		}
		class := s.addVote(label, p.Values[r])
		for other := 0; other < s.known && class < s.known && p.Decisions != nil; other++ {
			if pair := decision.PairIndex(s.known, class, other); other != class {
				s.rankings[pair].add(p.Decisions.At(r, pair), class < other, pairs)
			}
		}
	}
	return nil
}

func (s *Scorer) addVote(label, predicted float64) (class int) {
	if label == predicted {
		s.correct++
	}
	class, found := s.number[label]
	if !found && len(s.classes) == 2*MaxClasses {
		return len(s.classes) // a miss that is not listed
	} else if !found {
		class = len(s.classes)
		s.addClass(label)
	}
	if label == predicted && class < s.known {
		s.hits[class]++
	} else if at, found := s.number[predicted]; found && at < s.known {
		s.mistakes[mistake{int32(class), int32(at)}]++
	}
	s.classes[class].Rows++
	return class
}

func (s *Scorer) addError(label, predicted float64) {
	s.squares, s.deviations = s.squares+(predicted-label)*(predicted-label), s.deviations+math.Abs(predicted-label)
	var step float64
	for i, value := range [2]float64{label, predicted} {
		step = value - s.mean[i]
		s.mean[i] += step / float64(s.rows)
		s.spread[i] += step * (value - s.mean[i])
	}
	s.together += step * (label - s.mean[0])
}

// Scores returns the figures so far.
func (s *Scorer) Scores() Scores {
	if s == nil {
		return new(Scorer).Scores()
	}
	none, rows := math.NaN(), float64(s.rows)
	if s.regression {
		return Scores{
			Rows: s.rows, Accuracy: none, BalancedAccuracy: none, F1: none, AUC: none,
			MeanSquaredError: s.squares / rows, MeanAbsoluteError: s.deviations / rows,
			SquaredCorrelation: s.together / s.spread[0] * s.together / s.spread[1], R2: 1 - s.squares/s.spread[0],
		}
	}
	areas := make([]float64, len(s.rankings))
	for pair := range areas {
		areas[pair] = s.rankings[pair].area()
	}
	classes, claims := slices.Clone(s.classes), slices.Clone(s.hits)
	for i := range classes {
		classes[i].Predicted = make([]int, s.known)
		if i < s.known {
			classes[i].Predicted[i] = s.hits[i]
		}
	}
	for m, count := range s.mistakes {
		classes[m.class].Predicted[m.predicted] = count
		claims[m.predicted] += count
	}
	var recall, f1, auc average
	for i := range classes {
		c, hits, claimed := &classes[i], float64(s.hits[i]), float64(claims[i])
		c.Precision, c.Recall, c.F1, c.AUC = hits/claimed, hits/float64(c.Rows), 2*hits/(claimed+float64(c.Rows)), s.classArea(i, areas)
		recall.add(c.Recall)
		f1.add(c.F1)
		auc.add(c.AUC)
	}
	return Scores{
		Rows: s.rows, Correct: s.correct, Accuracy: float64(s.correct) / rows, Classes: classes,
		BalancedAccuracy: recall.value(), F1: f1.value(), AUC: auc.value(),
		MeanSquaredError: none, MeanAbsoluteError: none, SquaredCorrelation: none, R2: none,
	}
}

// classArea returns the mean of the areas of a class's pairs.
func (s *Scorer) classArea(class int, areas []float64) float64 {
	var auc average
	for other := 0; other < s.known && class < s.known && len(areas) > 0; other++ {
		if other != class {
			auc.add(areas[decision.PairIndex(s.known, class, other)])
		}
	}
	return auc.value()
}

// An average passes over NaN.
type average struct{ sum, count float64 }

func (a *average) add(value float64) {
	if !math.IsNaN(value) {
		a.sum, a.count = a.sum+value, a.count+1
	}
}

func (a *average) value() float64 { return a.sum / a.count }
