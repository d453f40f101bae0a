package svm

import (
	"math"
	"math/bits"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/parallel"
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
	m, byHash := merged{rows: make([]data.Row, 0, n), first: make([]int, 0, n), ofRow: make([]int, n), hashes: hashes}, make(map[uint64]int, n)
	for i, row := range rows {
		for hash := hashes[i]; ; hash++ {
			r, found := byHash[hash]
			if !found {
				r, byHash[hash] = len(m.rows), len(m.rows)
				m.rows, m.first = append(m.rows, row), append(m.first, i)
			}
			if !found || labels[m.first[r]] == labels[i] && relativeDistance(m.rows[r], row) == 0 {
				m.ofRow[i] = r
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
