package models

import (
	"cmp"
	"slices"
)

// A ranking holds the decision values of one pair of classes, for the area under
// its ROC curve. Past a limit, neighbouring values are pooled and count as tied.
type ranking []bin

type bin struct{ value, positives, negatives float64 }

// binLimit is how many bins each of so many pairs may have. They share 2¹⁸, or up to 2²⁰ (25 MB) where
// that leaves a pair fewer than 2¹¹. From 182 classes on, each has the 64 that keep its area within about 0.002.
func binLimit(pairs int) int { return max(1<<18/pairs, min(1<<20/pairs, 1<<11), 64) }

func (r *ranking) add(value float64, positive bool, pairs int) {
	b := bin{value: value, negatives: 1}
	if positive {
		b = bin{value: value, positives: 1}
	}
	limit := binLimit(pairs)
	if len(*r) >= limit {
		total := 0.0
		for _, b := range *r {
			total += b.positives + b.negatives
		}
		r.pool(4 * total / float64(limit)) // any two neighbours then hold more, so half the bins are freed
	}
	if len(*r) == cap(*r) { // append would pass the limit
		*r = append(make(ranking, 0, min(2*len(*r)+1, limit)), *r...)
	}
	*r = append(*r, b)
}

// pool sorts the bins, and joins equal ones and neighbours that hold at most so many rows together.
func (r *ranking) pool(rows float64) {
	slices.SortFunc(*r, func(a, b bin) int { return cmp.Compare(a.value, b.value) })
	kept := (*r)[:min(len(*r), 1)]
	for _, b := range (*r)[len(kept):] {
		last, size := &kept[len(kept)-1], b.positives+b.negatives
		if both := size + last.positives + last.negatives; b.value == last.value || both <= rows {
			*last = bin{last.value + (b.value-last.value)*size/both, last.positives + b.positives, last.negatives + b.negatives}
		} else {
			kept = append(kept, b)
		}
	}
	*r = kept
}

// area is the chance that a positive row ranks above a negative one, or NaN without both.
func (r *ranking) area() float64 {
	r.pool(0)
	var wins, positives, negatives float64
	for _, b := range *r {
		wins += b.positives * (negatives + b.negatives/2)
		positives, negatives = positives+b.positives, negatives+b.negatives
	}
	return wins / (positives * negatives)
}
