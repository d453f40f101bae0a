package split

import (
	"math"
	"slices"

	"github.com/alfpgm/alsvm/data"
)

// countCopies returns how many rows repeat another, label and all, or 0 if that is natural.
// Where columns have few values, new rows will be repeats too. Copies are far more than are left once each column is shuffled.
func countCopies(set *data.Set) int {
	const leastShare, leastCopies, timesChance = 0.05, 5, 4
	hashes := hashRows(set, nil)
	for row, label := range set.Labels {
		hashes[row] += mix(math.Float64bits(label))
	}
	for at, c := range set.Frame.Columns() { // two names are two rows, even if they are no feature; numbers may have been added after copying
		for row := 0; hasFrame(set) && (c.Kind == data.Category || c.Kind == data.Text) && row < len(hashes); row++ {
			hashes[row] = mix(hashes[row] ^ math.Float64bits(set.Frame.Cell(row, at).Number))
		}
	}
	repeats := countRepeats(hashes)
	if float64(repeats) < max(leastShare*float64(len(hashes)), leastCopies) {
		return 0
	}
	features, order := set.Schema.Features(), NewShuffler(0).Shuffle(All(len(hashes)))
	shuffled := hashRows(set, func(row int, index int32) int {
		column := uint64(index)
		if index >= 1 && int(index) <= len(features) { // a column's indicators move together
			column = uint64(features[index-1].Column.Position)
		}
		return (order[row] + int(mix(column)%uint64(len(order)))) % len(order)
	})
	if repeats <= timesChance*countRepeats(shuffled) {
		return 0
	}
	return repeats
}

func countRepeats(hashes []uint64) int {
	slices.Sort(hashes)
	return len(hashes) - len(slices.Compact(hashes))
}

// hashRows sums a hash of each nonzero value for its row, or for the row to which it is moved.
func hashRows(set *data.Set, move func(row int, index int32) int) []uint64 {
	hashes := make([]uint64, len(set.Rows))
	for r, row := range set.Rows {
		for i, index := range row.Indices {
			to := r
			if move != nil {
				to = move(r, index)
			}
			if row.Values[i] != 0 {
				hashes[to] += mix(math.Float64bits(row.Values[i]) ^ mix(uint64(index)))
			}
		}
	}
	return hashes
}

// mix is a step of SplitMix64 (Steele, Lea and Flood, 2014).
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
