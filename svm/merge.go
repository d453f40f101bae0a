package svm

import (
	"math"
	"math/bits"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
)

// merged is a data set with equal rows of equal label made into one. A gradient
// method would otherwise spread weight over the copies, and keep them all as
// support vectors.
type merged struct {
	rows   []data.Row
	first  []int    // by merged row: its first copy in the set
	ofRow  []int    // by row of the set
	hashes []uint64 // by row of the set
}

func mergeEqualRows(rows []data.Row, labels []float64, pool *parallel.Pool) merged {
	n := len(rows)
	hashes := make([]uint64, n)
	pool.Ranges(n, 1024, func(from, to int) {
		for i := from; i < to; i++ {
			hashes[i] = hashRow(rows[i], labels[i])
		}
	})
	m := merged{rows: make([]data.Row, 0, n), first: make([]int, 0, n), ofRow: make([]int, n), hashes: hashes}
	slots := make([]int32, 2<<bits.Len(uint(n))) // open addressing: 1 + a merged row, or 0
	for i, row := range rows {
		for at := hashes[i]; ; at++ {
			slot := &slots[at&uint64(len(slots)-1)]
			if *slot == 0 {
				m.rows, m.first = append(m.rows, row), append(m.first, i)
				*slot = int32(len(m.rows))
			}
			if first := m.first[*slot-1]; first == i || hashes[first] == hashes[i] && labels[first] == labels[i] && relativeDistance(rows[first], row) == 0 {
				m.ofRow[i] = int(*slot - 1)
				break
			}
		}
	}
	return m
}

// hashRow passes over stored zeros, as relativeDistance does. It names rows in checkpoints, so it must not change.
func hashRow(row data.Row, label float64) uint64 {
	mix := func(value float64, index uint64) uint64 {
		high, low := bits.Mul64(math.Float64bits(value)^0xa0761d6478bd642f, (index+1)*0x9e3779b97f4a7c15)
		return high ^ low
	}
	hash := uint64(0)
	if label != 0 {
		hash = mix(label, 1<<32)
	}
	for i, value := range row.Values {
		if value != 0 {
			hash += mix(value, uint64(row.Indices[i]))
		}
	}
	return hash
}
