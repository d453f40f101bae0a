package qp

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/internal/linalg/sparse"
)

// A Problem is
//
//	minimise ½xᵀQx + Linearᵀx + Constant
//	subject to  RowLower ≤ Ax ≤ RowUpper,  Lower ≤ x ≤ Upper.
//
// A matrix may be any of gonum's, a [Sparse] or other [mat.NonZeroDoer], or an
// [Operator]. Whatever is nil is absent. A bound of 10²⁰ or more counts as
// infinite, and equal row bounds make an equality.
type Problem struct {
	Q        mat.Matrix // symmetric, with both triangles, and positive semidefinite
	Linear   []float64
	Constant float64

	A                  mat.Matrix
	RowLower, RowUpper []float64

	Lower, Upper []float64
}

const infiniteBound = 1e20

// dimensions returns the numbers of variables and rows, and makes a nil pointer a nil matrix.
func (p *Problem) dimensions() (n, m int, err error) {
	for _, matrix := range []*mat.Matrix{&p.Q, &p.A} {
		if sparse.IsNil(*matrix) {
			*matrix = nil
		}
	}
	n = max(len(p.Linear), len(p.Lower), len(p.Upper))
	if p.A != nil {
		m, n = p.A.Dims()
	}
	if p.Q != nil {
		rows, columns := p.Q.Dims()
		if rows != columns {
			return 0, 0, fmt.Errorf("qp: Q is %d×%d, but must be square", rows, columns)
		}
		if p.A != nil && columns != n {
			return 0, 0, fmt.Errorf("qp: Q has %d columns, but A has %d", columns, n)
		}
		n = columns
	}
	if n <= 0 {
		return 0, 0, errors.New("qp: the problem has no variables")
	}
	if m < 0 || n+m > math.MaxInt32 {
		return 0, 0, fmt.Errorf("qp: %d variables and %d rows are out of range", n, m)
	}
	return n, m, nil
}

// vector returns a copy of v, which must have length n and no NaN, or n defaults if v is nil.
func vector(name string, v []float64, n int, absent float64) ([]float64, error) {
	if v == nil {
		return slices.Repeat([]float64{absent}, n), nil
	}
	if len(v) != n {
		return nil, fmt.Errorf("qp: %s has %d entries, but needs %d", name, len(v), n)
	}
	if i := slices.IndexFunc(v, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) && !math.IsInf(absent, 0) }); i >= 0 {
		return nil, fmt.Errorf("qp: %s[%d] is %v", name, i, v[i])
	}
	return slices.Clone(v), nil
}

// intervals checks and copies two lists of bounds. The prefix is "Row" or empty.
func intervals(prefix string, lower, upper []float64, n int) (l, u []float64, err error) {
	l, err = vector(prefix+"Lower", lower, n, math.Inf(-1))
	if err != nil {
		return nil, nil, err
	}
	u, err = vector(prefix+"Upper", upper, n, math.Inf(1))
	if err != nil {
		return nil, nil, err
	}
	for i := range n {
		if l[i] > u[i] || l[i] >= infiniteBound || u[i] <= -infiniteBound {
			return nil, nil, fmt.Errorf("qp: no finite value lies between %sLower[%d] = %v and %[1]sUpper[%[2]d] = %[4]v", prefix, i, l[i], u[i])
		}
		if l[i] <= -infiniteBound {
			l[i] = math.Inf(-1)
		}
		if u[i] >= infiniteBound {
			u[i] = math.Inf(1)
		}
	}
	return l, u, nil
}

// symmetrised returns (Q + Qᵀ)/2, if the two differ only by rounding.
func symmetrised(q linearMap) (linearMap, error) {
	m := q.stored
	if slices.Equal(m.Value, q.transposed.Value) && slices.Equal(m.Index, q.transposed.Index) && slices.Equal(m.Start, q.transposed.Start) {
		return linearMap{stored: m, transposed: m}, nil
	}
	var entries []sparse.Entry
	var err error
	m.Each(func(i, j int, value float64) {
		mirror, size := m.At(j, i), max(math.Abs(value), math.Sqrt(math.Abs(m.At(i, i)*m.At(j, j))))
		if err == nil && math.Abs(value-mirror) > 1e-10*size {
			err = fmt.Errorf("qp: Q is not symmetric: Q[%d, %d] = %v, but Q[%[2]d, %[1]d] = %[4]v", i, j, value, mirror)
		}
		entries = append(entries, sparse.Entry{Row: i, Column: j, Value: value / 2}, sparse.Entry{Row: j, Column: i, Value: value / 2})
	})
	m = sparse.New(m.Rows, m.Rows, entries)
	return linearMap{stored: m, transposed: m}, err
}
