package split

import (
	"slices"

	"github.com/alfpgm/alsvm/data"
)

// knownMeans returns, by feature, the mean over the rows in which its cell was not missing.
func knownMeans(set *data.Set) func(feature int32) float64 {
	var sums []float64
	missing := map[int32]int{}
	for r, row := range set.Rows {
		for _, feature := range set.Filled[r] {
			missing[feature]++
		}
		for i, feature := range row.Indices {
			sums = append(sums, make([]float64, max(int(feature)+1-len(sums), 0))...)
			if !slices.Contains(set.Filled[r], feature) {
				sums[feature] += row.Values[i]
			}
		}
	}
	return func(feature int32) float64 {
		if int(feature) >= len(sums) {
			return 0
		}
		return sums[feature] / float64(max(len(set.Rows)-missing[feature], 1))
	}
}

// impute gives the missing cells of a subset new values. It copies the rows that it changes.
func impute(set *data.Set, mean func(feature int32) float64) {
	for r, features := range set.Filled {
		if len(features) == 0 {
			continue
		}
		row := data.Row{Indices: slices.Clone(set.Rows[r].Indices), Values: slices.Clone(set.Rows[r].Values)}
		for _, feature := range features {
			at, found := slices.BinarySearch(row.Indices, feature)
			if !found {
				row.Indices, row.Values = slices.Insert(row.Indices, at, feature), slices.Insert(row.Values, at, 0)
			}
			row.Values[at] = mean(feature)
		}
		set.Rows[r] = row
	}
}
