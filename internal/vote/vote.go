// Package vote counts the votes of a one-against-one classifier.
package vote

import "gonum.org/v1/gonum/floats"

// Winner returns the class with the most votes, and the earlier of two with equally many. The decision
// values are those of the pairs (0,1), (0,2), …, (1,2), …, and votes has room for each class.
func Winner(decisions, votes []float64) int {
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
