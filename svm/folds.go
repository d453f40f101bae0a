package svm

import (
	"errors"
	"fmt"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
)

// drawFolds returns the rows of each fold. A classifier's folds keep the shares of the classes.
func drawFolds(set *data.Set, folds int, settings Settings, random *shuffler) (held [][]int, warnings []*diag.Message, err error) {
	if folds < 2 || len(set.Rows) < 2 {
		return nil, nil, fmt.Errorf("cross-validation needs at least 2 folds and 2 rows, not %d and %d", folds, len(set.Rows))
	}
	classes, err := findClasses(set, settings.Type)
	if err != nil {
		return nil, nil, err
	}
	strata, warnings := classes.members(), classes.warnings(settings.ClassWeights)
	if folds > len(set.Rows) {
		warnings = append(warnings, diag.New("few-rows", "there are more folds than rows, so each row is left out once"))
	}
	if folds >= len(set.Rows) {
		folds, strata = len(set.Rows), [][]int{countTo(len(set.Rows))}
	}
	held = make([][]int, folds)
	for _, rows := range strata {
		random.shuffle(rows)
		for i := range held {
			from, to := share(len(rows), i, folds)
			held[i] = append(held[i], rows[from:to]...)
			if len(held[i]) == len(set.Rows) {
				return nil, nil, errors.New("one fold holds every row; the classes are too small for so many folds")
			}
		}
	}
	return held, warnings, nil
}

func otherRows(held [][]int, fold int) []int {
	return slices.Concat(slices.Concat(held[:fold]...), slices.Concat(held[fold+1:]...))
}

// splitFold returns a fold's training rows and its held-out ones. With refill, the missing cells of both get the means of the former.
func splitFold(set *data.Set, held [][]int, fold int, refill bool) (rest, test *data.Set) {
	rest, test = set.Subset(otherRows(held, fold)), set.Subset(held[fold])
	if refill && set.Filled != nil {
		means := knownMeans(rest)
		fill(rest, means)
		fill(test, means)
	}
	return rest, test
}

// A shuffler draws the numbers of glibc's rand, which LIBSVM's folds come from:
// rᵢ = rᵢ₋₃₁ + rᵢ₋₃ modulo 2³², without the lowest bit.
type shuffler struct {
	history [31]uint32
	at      int
}

// newShuffler is srand(seed + 1). A program that never seeds has srand(1).
func newShuffler(seed uint32) *shuffler {
	const modulus = 1<<31 - 1
	s := &shuffler{at: 3}
	s.history[0] = seed%(modulus-1) + 1
	for i := 1; i < len(s.history); i++ {
		s.history[i] = uint32(16807 * uint64(s.history[i-1]) % modulus)
	}
	for range 310 {
		s.next()
	}
	return s
}

func (s *shuffler) next() int {
	n := len(s.history)
	s.history[s.at] += s.history[(s.at+n-3)%n]
	value := s.history[s.at]
	s.at = (s.at + 1) % n
	return int(value >> 1)
}

func (s *shuffler) shuffle(rows []int) []int {
	for i := range rows {
		j := i + s.next()%(len(rows)-i)
		rows[i], rows[j] = rows[j], rows[i]
	}
	return rows
}

// share returns where part i of so many parts lies in a list.
func share(length, i, parts int) (from, to int) { return i * length / parts, (i + 1) * length / parts }

func countTo(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}
