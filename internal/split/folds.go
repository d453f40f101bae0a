// Package split divides the rows of a set into folds and samples. Strata, such as the classes, keep their shares in each.
package split

import (
	"errors"
	"fmt"
	"slices"

	"github.com/alfpgm/alsvm/data"
)

// Folds lists the rows that each fold holds out.
type Folds [][]int

// Random draws LIBSVM's folds, and shuffles the strata. With as many folds as rows, each row is left out once.
func Random(strata [][]int, count int, random *Shuffler) (Folds, error) {
	rows := len(slices.Concat(strata...))
	if count < 2 || rows < 2 {
		return nil, fmt.Errorf("cross-validation needs at least 2 folds and 2 rows, not %d and %d", count, rows)
	}
	if count >= rows {
		count, strata = rows, [][]int{All(rows)}
	}
	folds := make(Folds, count)
	for _, stratum := range strata {
		random.Shuffle(stratum)
		for i := range folds {
			from, to := Share(len(stratum), i, count)
			folds[i] = append(folds[i], stratum[from:to]...)
			if len(folds[i]) == rows {
				return nil, errors.New("one fold holds every row; the classes are too small for so many folds")
			}
		}
	}
	return folds, nil
}

// Sets returns a fold's training rows and its held-out ones. A table's transform is fitted to the former.
func (f Folds) Sets(set *data.Set, fold int) (train, test *data.Set) {
	return set.Split(slices.Concat(slices.Concat(f[:fold]...), slices.Concat(f[fold+1:]...)), f[fold])
}

// Share returns where part i of so many parts lies in a list.
func Share(length, i, parts int) (from, to int) { return i * length / parts, (i + 1) * length / parts }
