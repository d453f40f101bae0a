package qp

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/internal/linalg/sparse"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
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

// checkVector returns an error unless v is nil, or has length n and no NaN. Only bounds may be infinite.
func checkVector(prefix, name string, v []float64, n int, isBound bool) error {
	if v != nil && len(v) != n {
		return fmt.Errorf("qp: %s%s has %d entries, but needs %d", prefix, name, len(v), n)
	}
	for i, x := range v {
		if math.IsNaN(x) || math.IsInf(x, 0) && !isBound {
			return fmt.Errorf("qp: %s%s[%d] is %v", prefix, name, i, x)
		}
	}
	return nil
}

// copyOr fills dst from v, or with a default if v is nil.
func copyOr(dst, v []float64, absent float64) []float64 {
	if v == nil {
		vec.Fill(dst, absent)
	}
	copy(dst, v)
	return dst
}

// setIntervals checks two lists of bounds, and only then copies them. The prefix is "Row" or empty.
func setIntervals(l, u []float64, prefix string, lower, upper []float64) error {
	if err := cmp.Or(checkVector(prefix, "Lower", lower, len(l), true), checkVector(prefix, "Upper", upper, len(u), true)); err != nil {
		return err
	}
	interval := func(i int) (low, high float64) {
		low, high = math.Inf(-1), math.Inf(1)
		if lower != nil && lower[i] > -infiniteBound {
			low = lower[i]
		}
		if upper != nil && upper[i] < infiniteBound {
			high = upper[i]
		}
		return low, high
	}
	for i := range l {
		if low, high := interval(i); low > high || low >= infiniteBound || high <= -infiniteBound {
			return fmt.Errorf("qp: no finite value lies between %sLower[%d] = %v and %[1]sUpper[%[2]d] = %[4]v", prefix, i, low, high)
		}
	}
	for i := range l {
		l[i], u[i] = interval(i)
	}
	return nil
}

// Q[i, j] and Q[j, i] may differ by these shares of √(Q[i, i]·Q[j, j]). A computed inverse
// is unsymmetric by its condition number times the rounding, and only the symmetric part
// of Q counts in the objective. But a Q with one triangle empty is most likely half of one.
const mostAsymmetry, mostInOneTriangle = 1e-3, 1e-10

// symmetrised returns (Q + Qᵀ)/2, if the two differ only by the errors of computing Q.
func symmetrised(q linearMap) (linearMap, error) {
	m := q.stored
	if slices.Equal(m.Value, q.transposed.Value) && slices.Equal(m.Index, q.transposed.Index) && slices.Equal(m.Start, q.transposed.Start) {
		return linearMap{stored: m, transposed: m}, nil
	}
	var above, below bool
	m.Each(func(i, j int, _ float64) { above, below = above || i < j, below || i > j })
	allowed := mostInOneTriangle
	if above && below {
		allowed = mostAsymmetry
	}
	var entries []sparse.Entry
	var err error
	m.Each(func(i, j int, value float64) {
		mirror, size := m.At(j, i), max(math.Abs(value), math.Sqrt(math.Abs(m.At(i, i)*m.At(j, j))))
		if err == nil && math.Abs(value-mirror) > allowed*size {
			err = fmt.Errorf("qp: Q is not symmetric: Q[%d, %d] = %v, but Q[%[2]d, %[1]d] = %[4]v", i, j, value, mirror)
		}
		entries = append(entries, sparse.Entry{Row: i, Column: j, Value: value / 2}, sparse.Entry{Row: j, Column: i, Value: value / 2})
	})
	m = sparse.New(m.Rows, m.Rows, entries)
	return linearMap{stored: m, transposed: m}, err
}
