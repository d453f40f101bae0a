// Package vote turns decision values into a prediction.
package vote

import "gonum.org/v1/gonum/floats"

// A Type is a models.Type.
type Type interface {
	IsClassifier() bool
	IsRegressor() bool
}

// Prediction returns a classifier's label, a regression's value, or ±1 for one-class.
func Prediction(t Type, labels, decisions, votes []float64) float64 {
	switch {
	case t.IsClassifier():
		return labels[winner(decisions, votes)]
	case t.IsRegressor():
		return decisions[0]
	case decisions[0] > 0:
		return 1
	}
	return -1
}

// winner returns the class with the most votes, and the earlier of two with equally many. The decision
// values are those of the pairs (0,1), (0,2), …, (1,2), …, and votes has room for each class.
func winner(decisions, votes []float64) int {
	clear(votes)
	for i := range votes {
		for j := i + 1; j < len(votes); j++ {
			if decisions[0] > 0 {
				votes[i]++
			} else {
				votes[j]++
			}
			decisions = decisions[1:]
		}
	}
	return floats.MaxIdx(votes)
}
