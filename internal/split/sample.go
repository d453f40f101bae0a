package split

import (
	"cmp"
	"slices"

	"github.com/alfpgm/alsvm/data"
)

// All returns the numbers below n.
func All(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}

// Even returns at most count of the numbers below n, evenly spaced.
func Even(n, count int) []int {
	sample := make([]int, min(n, count))
	for i := range sample {
		sample[i] = (2*i + 1) * n / (2 * len(sample))
	}
	return sample
}

// Among returns at most count of the rows, evenly spaced.
func Among(rows []int, count int) []int {
	sample := Even(len(rows), count)
	for i, at := range sample {
		sample[i] = rows[at]
	}
	return sample
}

// Samples are random samples of a set, each of which holds the smaller ones. All have a few rows even of the rarest stratum.
type Samples struct {
	set   *data.Set
	order []int
}

// NewSamples shuffles the strata.
func NewSamples(set *data.Set, strata [][]int, seed uint32) Samples {
	const leastOfAStratum = 5
	random, place := NewShuffler(seed), make([]float64, len(set.Rows))
	for _, rows := range strata {
		for i, row := range random.Shuffle(rows) {
			if i >= leastOfAStratum {
				place[row] = float64(i) / float64(len(rows))
			}
		}
	}
	order := All(len(set.Rows))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(place[a], place[b]) })
	return Samples{set, order}
}

// Of returns the sample of so many rows, as they lie in the set.
func (s Samples) Of(rows int) *data.Set {
	return s.set.Subset(slices.Sorted(slices.Values(s.order[:rows])))
}
