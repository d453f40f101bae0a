package data

import (
	"strings"

	"github.com/alfpgm/alsvm/internal/format/table"
)

// leastIdentifiers is the fewest rows in which a value of its own for each says anything.
const leastIdentifiers = 8

// namesRows reports whether nearly every row has a text of its own.
func (s *survey) namesRows() bool {
	different, rows := len(s.categories), s.count()
	return different == rows && rows >= leastIdentifiers || different > 20 && 2*different > rows
}

// hasRareValues reports whether a column has many texts, with too few rows of each to learn from.
func (s *survey) hasRareValues() bool {
	return len(s.categories) > 100 && 5*len(s.categories) > s.count()
}

func (s *survey) hasTooManyValues() bool {
	return s.namesRows() || s.hasRareValues() || len(s.categories) > maxCategories
}

// areDifferentIntegers reports whether each row has a whole number of its own.
func (s *survey) areDifferentIntegers() bool {
	return !s.Kind.isWords() && len(s.integers) == s.numbers && s.numbers >= leastIdentifiers
}

func (s *survey) integerRange() (lowest, span float64) {
	return s.integers[0], s.integers[len(s.integers)-1] - s.integers[0] + 1
}

// hasNeighbours does not hold for the steps of an experiment, such as 0, 5, 10.
func (s *survey) hasNeighbours() bool {
	for i := 1; i < len(s.integers); i++ {
		if s.integers[i] == s.integers[i-1]+1 {
			return true
		}
	}
	return false
}

// numbersRows reports whether the values are different whole numbers, and either consecutive or named "id".
func (s *survey) numbersRows() bool {
	if !s.areDifferentIntegers() {
		return false
	}
	folded := table.Fold(s.Name)
	_, span := s.integerRange()
	return folded == "id" || strings.HasSuffix(folded, " id") || strings.HasSuffix(s.Name, "Id") || s.numbers >= 20 && span == float64(s.numbers)
}

// seemsToNumberRows also finds row numbers that a shuffle or a split has left with gaps.
func (s *survey) seemsToNumberRows() bool {
	if namesAnIdentifier(s.Name) { // which a row that was entered twice repeats
		return !s.Kind.isWords() && len(s.integers) >= leastIdentifiers && 10*len(s.integers) >= 9*s.numbers
	}
	if !s.areDifferentIntegers() || s.missing.count > 0 || namesAQuantity(s.Name) {
		return false
	}
	rows := float64(s.numbers)
	lowest, span := s.integerRange()
	areYears := lowest >= 1700 && lowest+span <= 2100
	// Measurements that lay so close would repeat, but for a chance of exp(−rows²/2span).
	crowded := rows*rows >= 20*span && 10*rows >= span || rows >= 20 && 2*rows >= span
	fromStart := lowest >= 0 && lowest <= 1+5*span/rows
	switch {
	case !crowded || areYears || !s.hasNeighbours():
		return false
	case span == rows || namesASerial(s.Name) || s.Position == 1 && s.Name == "":
		return true
	}
	return fromStart && (s.Position == 1 && 5*rows >= span || 3*rows >= 2*span)
}

// isIndex recognises the unnamed first column in which R and pandas write the rows' names.
func (r *inference) isIndex(s *survey) bool {
	if s.at() != 0 || r.Names == nil || r.Names[0] != "" {
		return false
	}
	return r.RowNames || s.areDifferentIntegers() || s.Kind.isWords() && len(s.categories) == s.count() && s.count() >= leastIdentifiers
}
