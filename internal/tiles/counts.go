package tiles

import (
	"math"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/simd"
)

// A countScale says that all values are small natural multiples of one unit, as indicators are. The squared
// distances of sparse rows then fit bytes, and float32 tiles look the RBF kernel up in a table of those.
type countScale struct {
	unit  float64
	decay *simd.Decay
}

// findCounts lets the float32 tiles use bytes, if the rows allow it. The space then serves no other rows. It is collective.
func (s *space) findCounts(rows []data.Row, peers *cluster.Group) {
	if s.Kind != RBF || s.layout != sparse || s.features > simd.MostCountFeatures {
		return
	}
	negatedUnit := -leastSize(rows[:min(len(rows), unitRows)])
	peers.AllReduceMax(&negatedUnit)
	unit := -negatedUnit
	rate := s.Gamma * unit * unit
	if !peers.AllReduceAny(!(rate <= math.MaxFloat64) || !areCounts(rows, unit)) {
		s.counts = &countScale{unit, simd.NewDecay(rate)}
	}
}

// unitRows are searched for the unit. Counts that have no 1 in so many rows stay in floats.
const unitRows = 1024

// leastSize returns the least absolute value above 0, or infinity.
func leastSize(rows []data.Row) float64 {
	least := math.Inf(1)
	for _, row := range rows {
		for _, value := range row.Values {
			if size := math.Abs(value); size < least && size > 0 {
				least = size
			}
		}
	}
	return least
}

// areCounts reports whether all values are natural multiples of the unit, in rows short enough for bytes.
func areCounts(rows []data.Row, unit float64) bool {
	for _, row := range rows {
		norm := 0.0
		for _, value := range row.Values {
			count := countOf(value, unit)
			if count < 0 || count*unit != value {
				return false
			}
			norm += count * count
		}
		if norm > simd.LargestCountNorm {
			return false
		}
	}
	return true
}

func countOf(value, unit float64) float64 {
	if value == unit { // as most are, which spares the division
		return 1
	}
	return math.RoundToEven(value / unit)
}

// inCounts reports whether tiles of type T come from bytes.
func inCounts[T simd.Float](s *space) bool { return s.counts != nil && simd.SizeOf[T]() == 4 }

func (m *matrix[T]) encodeCounts() {
	m.counted.Reset(len(m.source), countEntries(m.source))
	for _, row := range m.source {
		for i, index := range row.Indices {
			m.counted.Add(m.feature(index), int(countOf(row.Values[i], m.counts.unit)))
		}
		m.counted.EndRow()
	}
}

func countEntries(rows []data.Row) (entries int) {
	for _, row := range rows {
		entries += len(row.Indices)
	}
	return entries
}
