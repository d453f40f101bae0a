package data

import (
	"slices"

	"github.com/alfpgm/alsvm/internal/format/text"
)

// A categoryStep gives each of a column's categories an indicator.
type categoryStep struct {
	Count int `json:"count"` // of the categories
	// Rare lists, from 1, the categories that also set one more indicator, which is all that a new category sets.
	Rare []int `json:"rare,omitempty"`
	// A missing cell sets the last indicator. If training had none, it gets each category's share of the rows, or nothing if they are many.
	Indicator bool      `json:"indicator,omitempty"`
	Shares    []float64 `json:"shares,omitempty"`
}

func fitCategories(c *Column, cells sample) Step {
	const rareRows, rareShare = 5, 0.01 // a category under both is rare
	const mostShares = 64               // more would be tiny, and make a row dense
	step, counts, rows := &categoryStep{Count: len(c.Categories), Indicator: cells.missing > 0}, make([]float64, len(c.Categories)), float64(len(cells.values))
	for _, category := range cells.values {
		counts[int(category)-1]++
	}
	for i, count := range counts {
		if count < min(rareRows, rareShare*rows) {
			step.Rare = append(step.Rare, i+1)
		}
		if !step.Indicator && step.Count <= mostShares {
			step.Shares = append(step.Shares, count/max(rows, 1))
		}
	}
	return step
}

func (*categoryStep) Tag() string { return "category" }

func (s *categoryStep) suits(c *Column) bool {
	hasShares := len(s.Shares) == s.Count && !slices.ContainsFunc(s.Shares, func(share float64) bool { return !finite(share) })
	return s.Count > 0 && s.Count == len(c.Categories) && slices.IsSorted(s.Rare) && (hasShares || s.Shares == nil)
}

func (s *categoryStep) marksMissing() bool { return s.Indicator }

// expectsNew reports whether most categories were rare, so that most of a new table's may be unknown.
func (s *categoryStep) expectsNew() bool { return 2*len(s.Rare) > s.Count }

func (s *categoryStep) features(c *Column) (features []Feature) {
	for _, category := range c.Categories {
		features = append(features, Feature{Part: "= " + text.Quote(category), Scale: Indicator})
	}
	if len(s.Rare) > 0 {
		features = append(features, Feature{Part: "is rare or new", Scale: Indicator})
	}
	if s.Indicator {
		features = append(features, missingFeature)
	}
	return features
}

func (s *categoryStep) append(dst *Row, first int32, c Cell) {
	rare := first + int32(s.Count)
	switch {
	case c.Missing && s.Indicator:
		put(dst, rare+int32(min(len(s.Rare), 1)), 1)
	case c.Missing:
		for i, share := range s.Shares {
			put(dst, first+int32(i), share)
		}
	case c.Number > 0:
		put(dst, first+int32(c.Number)-1, 1)
		if _, isRare := slices.BinarySearch(s.Rare, int(c.Number)); isRare {
			put(dst, rare, 1)
		}
	case len(s.Rare) > 0:
		put(dst, rare, 1)
	}
}
