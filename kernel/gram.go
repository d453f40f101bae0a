package kernel

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/simd"
)

// A Gram is the kernel matrix of a list of rows, which is never formed. Any
// number of [Dual] problems may use it at once.
type Gram struct {
	space   *space
	rows    []data.Row
	holders *cluster.Group // nil, unless the rows are one rank's share
	single  func() *matrix[float32]
	double  func() *matrix[float64]
}

// Training squares kernel values and sums them, which must not overflow.
const largestKernelValue = 1e140

// NewGram prepares the rows, which must be valid and must not change afterwards.
// A row on which the kernel overflows gives a [data.RowError].
func NewGram(ctx context.Context, k Kernel, rows []data.Row) (*Gram, error) {
	pool, holders := parallel.From(ctx), cluster.RowGroup(ctx)
	s, err := validSpace(k, rows, true, pool, holders)
	if err != nil {
		return nil, err
	}
	if !(s.sensitivity(s.largestNorm) <= largestKernelValue) || s.layout == pairwise {
		if err := findOverflow(k, rows); err != nil {
			return nil, err
		}
	}
	return &Gram{space: s, rows: rows, holders: holders, single: onDemand[float32](s, rows, pool.Threads()), double: onDemand[float64](s, rows, pool.Threads())}, ctx.Err()
}

func validSpace(k Kernel, rows []data.Row, training bool, pool *parallel.Pool, holders *cluster.Group) (*space, error) {
	tier, err := simd.Selected()
	if err == nil {
		err = k.Validate()
	}
	if err == nil {
		err = validateRows(rows)
	}
	if err == nil && k.Type == Precomputed {
		err = checkSerialNumbers(rows, training)
	}
	if err != nil {
		return nil, err
	}
	return newSpace(k, rows, tier, pool, holders), holders.Err()
}

func validateRows(rows []data.Row) error {
	for r, row := range rows {
		if err := row.Validate(); err != nil {
			return &data.RowError{Row: r, Err: err}
		}
	}
	return nil
}

// onDemand encodes in a pool of its own: in the caller's, it might take up work that waits for it.
func onDemand[T simd.Float](s *space, rows []data.Row, threads int) func() *matrix[T] {
	return sync.OnceValue(func() *matrix[T] {
		m := new(matrix[T])
		pool := parallel.NewPool(min(threads, 1+len(rows)/(4*rowsPerTask)))
		defer pool.Close()
		m.encode(s, rows, pool)
		return m
	})
}

// findOverflow looks for a row whose values with other rows may be too large.
func findOverflow(k Kernel, rows []data.Row) error {
	k.Coef0 = math.Abs(k.Coef0) // then no value exceeds the largest K(x, x)
	for r, row := range rows {
		if !(math.Abs(k.Eval(row, row)) <= largestKernelValue) || math.IsInf(Kernel{Type: Linear}.Eval(row, row), 0) {
			return overflow(k, r, row)
		}
	}
	return nil
}

func overflow(k Kernel, r int, row data.Row) error {
	switch k.Type {
	case Precomputed:
		return &data.RowError{Row: r, Err: errShortRow}
	case Custom:
		return &data.RowError{Row: r, Err: errors.New("the kernel function's value is too large, or not a number")}
	}
	cause := fmt.Errorf("the %v kernel overflows; scale the features, or use smaller parameters", k.Type)
	if len(row.Values) > 0 {
		i := floats.MaxIdx(row.Values)
		if least := floats.MinIdx(row.Values); -row.Values[least] > row.Values[i] {
			i = least
		}
		cause = fmt.Errorf(`"%d:%g": %w`, row.Indices[i], row.Values[i], cause)
	}
	return &data.RowError{Row: r, Err: cause}
}
