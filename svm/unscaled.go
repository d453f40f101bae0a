package svm

import (
	"math"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/split"
	"github.com/alfpgm/alsvm/kernel"
)

const (
	rangeSampleRows   = 64      // tell a range to well within the factor of 100 that matters
	rangeSampleValues = 1 << 14 // bounds the time on wide rows
	largestScaled     = 20      // no usual scaling leaves many values beyond this
)

// unscaledAdvice warns of features that drown the others. It finds them in a sample of the rows.
func unscaledAdvice(set *data.Set, k kernel.Kernel) []*diag.Message {
	if k.Type == kernel.Precomputed || k.Type == kernel.Custom {
		return nil
	}
	sample, values, largest := set.Subset(split.Even(len(set.Rows), rangeSampleRows)), 0, 0.0
	for _, row := range sample.Rows {
		values += len(row.Values)
		for _, value := range row.Values {
			largest = max(largest, math.Abs(value))
		}
	}
	if largest <= largestScaled {
		return nil
	}
	if values > rangeSampleValues {
		sample = sample.Subset(split.Even(len(sample.Rows), max(len(sample.Rows)*rangeSampleValues/values, 8)))
	}
	present := map[int32]int{}
	for _, row := range sample.Rows {
		for _, index := range row.Indices {
			present[index]++
		}
	}
	// A sample says little about a feature that is mostly absent, such as a word's count.
	ranges := data.FitScaling(sample, data.Interval{})
	ranges.Features = slices.DeleteFunc(ranges.Features, func(f data.FeatureRange) bool { return 4*present[f.Index] < len(sample.Rows) })
	outsized := slices.DeleteFunc(ranges.Outsized(), func(f data.FeatureRange) bool { return f.Max-f.Min <= largestScaled })
	for i := range min(len(outsized), namedFeatures) {
		widen(&outsized[i], set.Rows)
	}
	return outsizedAdvice(set.Schema, outsized)
}

// widen makes a sample's range that of all rows.
func widen(f *data.FeatureRange, rows []data.Row) {
	for _, row := range rows {
		value := 0.0
		if at, found := slices.BinarySearch(row.Indices, f.Index); found {
			value = row.Values[at]
		}
		f.Min, f.Max = min(f.Min, value), max(f.Max, value)
	}
}
