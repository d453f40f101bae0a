package svm

import (
	"cmp"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/split"
)

// savedPrecision covers the fewest digits with which trainers save a vector, which is six.
const savedPrecision = 1e-5

// A matcher finds the row that a saved support vector came from.
type matcher struct {
	rows   []data.Row
	class  []int
	unused []int // copies of each row that no vector has taken
	keys   []float64
	byKey  []int
}

func newMatcher(rows []data.Row, class, copies []int) *matcher {
	m := &matcher{rows: rows, class: class, unused: copies, keys: make([]float64, len(rows)), byKey: split.All(len(rows))}
	for r, row := range rows {
		m.keys[r], _ = project(row)
	}
	slices.SortStableFunc(m.byKey, func(a, b int) int { return cmp.Compare(m.keys[a], m.keys[b]) })
	return m
}

// project returns a row's product with a fixed, irregular vector, and how far rounding the row can move it.
func project(row data.Row) (key, slack float64) {
	for i, index := range row.Indices {
		mixed := (uint64(index) + 1) * 0x9e3779b97f4a7c15
		term := row.Values[i] * (1 + float64((mixed^mixed>>29)*0xbf58476d1ce4e5b9>>11)*0x1p-53) * 0x1p-32
		key, slack = key+term, slack+savedPrecision*math.Abs(term)
	}
	return key, slack
}

// find returns the nearest row of the class, an unused one if it can, or −1 if none is within rounding.
func (m *matcher) find(vector data.Row, class int) int {
	key, slack := project(vector)
	at, _ := slices.BinarySearchFunc(m.byKey, key-slack, func(r int, key float64) int { return cmp.Compare(m.keys[r], key) })
	best, least := -1, math.Inf(1)
	for ; at < len(m.byKey) && m.keys[m.byKey[at]] <= key+slack; at++ {
		r := m.byKey[at]
		distance := relativeDistance(m.rows[r], vector)
		if m.class[r] != class || distance > savedPrecision {
			continue
		}
		if m.unused[r] <= 0 {
			distance++
		}
		if distance < least {
			best, least = r, distance
		}
	}
	if best >= 0 {
		m.unused[best]--
	}
	return best
}

// relativeDistance is the largest relative difference in one feature. It passes over stored zeros.
func relativeDistance(a, b data.Row) (distance float64) {
	for i, j := 0, 0; i < len(a.Values) || j < len(b.Values); {
		switch {
		case i < len(a.Values) && a.Values[i] == 0:
			i++
		case j < len(b.Values) && b.Values[j] == 0:
			j++
		case i == len(a.Values) || j == len(b.Values) || a.Indices[i] != b.Indices[j]:
			return 1
		default:
			if a.Values[i] != b.Values[j] {
				distance = max(distance, math.Abs(1-b.Values[j]/a.Values[i]), 0x1p-53)
			}
			i, j = i+1, j+1
		}
	}
	return distance
}
