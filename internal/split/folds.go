// Package split divides the rows of a set into folds and samples: at random, by group, or forward in time.
// Strata, such as the classes, keep their shares in each as far as the split allows.
package split

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/alfpgm/alsvm/data"
)

// Folds say which rows each fold holds out, and on which it trains.
type Folds struct {
	Held [][]int
	// earliest, in a split by time, are the rows that are never held out. The latest fold
	// then comes first, and each trains only on these and on the folds that follow it in the list.
	earliest []int
}

// Draw returns at most count folds under a rule that has been chosen.
func Draw(rule Rule, set *data.Set, strata [][]int, count int, random *Shuffler) (Folds, error) {
	if count < 2 || len(set.Rows) < 2 {
		return Folds{}, fmt.Errorf("cross-validation needs at least 2 folds and 2 rows, not %d and %d", count, len(set.Rows))
	}
	switch rule.Kind {
	case Copies, Group:
		return byGroup(Units(rule, set), strata, count, random)
	case Time:
		return forward(Units(rule, set), count)
	}
	return atRandom(strata, count, random)
}

// atRandom draws LIBSVM's folds, and shuffles the strata. With as many folds as rows, each row is left out once.
func atRandom(strata [][]int, count int, random *Shuffler) (Folds, error) {
	rows := len(slices.Concat(strata...))
	if count >= rows {
		count, strata = rows, [][]int{All(rows)}
	}
	held := make([][]int, count)
	for _, stratum := range strata {
		random.Shuffle(stratum)
		for i := range held {
			from, to := Share(len(stratum), i, count)
			held[i] = append(held[i], stratum[from:to]...)
			if len(held[i]) == rows {
				return Folds{}, errors.New("one fold holds every row; the classes are too small for so many folds")
			}
		}
	}
	return Folds{Held: held}, nil
}

// byGroup deals out the groups from the largest down, each to the fold that has the least of its rows' strata.
func byGroup(groups, strata [][]int, count int, random *Shuffler) (Folds, error) {
	if len(groups) < 2 {
		return Folds{}, errors.New("all rows are of one group, so none can be held out")
	}
	stratumOf := make([]int, len(slices.Concat(strata...)))
	for s, rows := range strata {
		for _, row := range rows {
			stratumOf[row] = s
		}
	}
	order, held := random.Shuffle(All(len(groups))), make([][]int, min(count, len(groups)))
	slices.SortStableFunc(order, func(a, b int) int { return len(groups[b]) - len(groups[a]) })
	folds, shares := All(len(held)), map[[2]int]float64{} // of a stratum in a fold
	for _, g := range order {
		load := func(fold int) (sum float64) {
			for _, row := range groups[g] {
				sum += shares[[2]int{stratumOf[row], fold}]
			}
			return sum
		}
		fold := slices.MinFunc(folds, func(a, b int) int { return cmp.Or(cmp.Compare(load(a), load(b)), len(held[a])-len(held[b])) })
		held[fold] = append(held[fold], groups[g]...)
		for _, row := range groups[g] {
			shares[[2]int{stratumOf[row], fold}] += 1 / float64(len(strata[stratumOf[row]]))
		}
	}
	return Folds{Held: held}, nil
}

// forward cuts the later half of the times into periods. Less than half would train a model too unlike the last.
func forward(times [][]int, count int) (Folds, error) {
	if len(times) < 2 {
		return Folds{}, errors.New("all rows are of one time, so none is later than another")
	}
	earlier, later := times[:len(times)/2], times[len(times)/2:]
	held := make([][]int, min(count, len(later)))
	for i := range held {
		from, to := Share(len(later), len(held)-1-i, len(held))
		held[i] = slices.Concat(later[from:to]...)
	}
	return Folds{held, slices.Concat(earlier...)}, nil
}

// Training returns the rows on which a fold trains.
func (f Folds) Training(fold int) []int {
	first := f.earliest
	if first == nil {
		first = slices.Concat(f.Held[:fold]...)
	}
	return slices.Concat(first, slices.Concat(f.Held[fold+1:]...))
}

// Sets returns a fold's training rows and its held-out ones. A table's transform is fitted to the former.
func (f Folds) Sets(set *data.Set, fold int) (train, test *data.Set) {
	return set.Split(f.Training(fold), f.Held[fold])
}

// Enough returns how many folds, from the first on, hold out so many rows, and how many they do hold out.
func (f Folds) Enough(wanted int) (folds, rows int) {
	for ; folds < len(f.Held) && rows < wanted; folds++ {
		rows += len(f.Held[folds])
	}
	return folds, rows
}

// Share returns where part i of so many parts lies in a list.
func Share(length, i, parts int) (from, to int) { return i * length / parts, (i + 1) * length / parts }
