package qp

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

const (
	evenRatio   = 1 << 10 // of the largest row of a matrix to its smallest, within which the user's units are kept
	mostToProbe = 2048    // variables, for which a product each is affordable
)

// operatorUnits scales a problem whose matrices are known only by their products. If the sizes of their rows and columns
// differ much, a small problem is read entry by entry, and a large one is equilibrated by estimates of those sizes.
func (m *model) operatorUnits(ctx context.Context) units {
	u := units{vec.Ones(m.n), vec.Ones(m.m), 1}
	ofQ, ofColumns, ofRows := make([]float64, m.n), make([]float64, m.n), make([]float64, m.m)
	for pass := 0; ctx.Err() == nil; pass++ {
		m.q.terms(ofQ, u.columns)
		m.a.terms(ofRows, u.columns)
		m.aTransposed.terms(ofColumns, u.rows)
		floats.Mul(ofQ, u.columns)
		floats.Mul(ofRows, u.rows)
		floats.Mul(ofColumns, u.columns)
		if isEven(ofQ) && isEven(ofColumns) && isEven(ofRows) || pass == ruizPasses {
			break
		}
		if m.n <= mostToProbe {
			read := *m
			read.q, read.a, read.diagonal, read.rowNorms = m.q.read(), m.a.read(), ofQ, ofRows
			read.measureMatrices()
			return read.equilibrated(ctx, read.naturalUnits(ctx, false))
		}
		for j, size := range ofQ {
			ofColumns[j] = cmp.Or(size, ofColumns[j])
		}
		rebalance(u.columns, ofColumns)
		rebalance(u.rows, ofRows)
	}
	floats.Scale(1/cmp.Or(vec.Peak(ofRows), 1), u.rows)
	length := m.inUnits(u).lengths().typical()
	floats.Scale(length, u.columns)
	floats.Scale(1/length, u.rows)
	return m.normalised(u)
}

func isEven(sizes []float64) bool {
	least := math.Inf(1)
	for _, size := range sizes {
		if size > 0 {
			least = min(least, size)
		}
	}
	return vec.Peak(sizes) <= evenRatio*least
}
